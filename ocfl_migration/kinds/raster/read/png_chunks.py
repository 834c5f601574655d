"""The chunks of a PNG file, and the metadata in them."""

import struct
import zlib
from collections.abc import Sequence
from typing import NamedTuple

from ....errors import unsupported
from ..frame import METRES_PER_INCH, SRGB_CHROMATICITIES, SRGB_GAMMA, Frame
from ..parts import CARRYING_CHUNK, Part, label, unpack_parts
from ..resources import PHOTOSHOP_SIGNATURE
from .bounds import take
from .metadata import (
    EXIF_PREFIX,
    add_comment,
    add_iptc,
    add_profile,
    add_resolution,
    add_xmp,
    apply_exif,
    apply_photoshop,
    comment_text,
)

SIGNATURE = b"\x89PNG\r\n\x1a\n"
#: The size of a chunk's data, and its name. The data and a CRC follow.
CHUNK_HEADER = struct.Struct(">I4s")
CRC_SIZE = 4
#: gAMA and cHRM hold their values times this.
GAMMA_SCALE = 1e5
XMP_KEYWORD = "XML:com.adobe.xmp"
#: ImageMagick and ExifTool keep a binary block in a text chunk whose keyword starts so.
RAW_PROFILE = "Raw profile type "

_LARGEST_TEXT = 64 << 20  # bytes that a compressed metadata chunk may hold
_CRITICAL = (b"IHDR", b"PLTE", b"IDAT", b"IEND")
_RESOLUTION = struct.Struct(">IIB")
_SRGB = (SRGB_GAMMA, *SRGB_CHROMATICITIES)
_SRGB_GAMMA_DATA = struct.pack(">I", round(SRGB_GAMMA * GAMMA_SCALE))
_SRGB_TOLERANCE = 0.002
_FIREWORKS_CHUNKS = (b"mkBF", b"mkBT", b"mkTS")
_RAW_PROFILES = {"exif": apply_exif, "iptc": add_iptc, "xmp": add_xmp, "icc": add_profile, "icm": add_profile}
_COLOUR_STATEMENT = "compared as the colour profile"
#: Chunks that an output may do without, and why.
_NEEDLESS = {
    b"sRGB": _COLOUR_STATEMENT,
    b"gAMA": _COLOUR_STATEMENT,
    b"cHRM": _COLOUR_STATEMENT,
    b"PLTE": "a palette suggested for old screens",
    b"sPLT": "a palette suggested for old screens",
    b"hIST": "counted from the pixels",
    b"tIME": "the time of saving",
    b"iDOT": "an index",
}


class Chunk(NamedTuple):
    """A part of a PNG file."""

    name: bytes
    data: bytes


def split_chunks(data: bytes) -> tuple[list[Chunk], bytes]:
    """Every chunk up to IEND, and what follows that."""
    if not data.startswith(SIGNATURE):
        raise ValueError("it has no PNG signature")
    chunks: list[Chunk] = []
    position = len(SIGNATURE)
    while not chunks or chunks[-1].name != b"IEND":
        size, name = CHUNK_HEADER.unpack(take(data, position, CHUNK_HEADER.size))
        position += CHUNK_HEADER.size
        content = take(data, position, size)
        if zlib.crc32(content, zlib.crc32(name)) != int.from_bytes(take(data, position + size, CRC_SIZE)):
            raise ValueError(
                f"the checksum of its chunk {label(name)} at byte {position - CHUNK_HEADER.size:,} is wrong"
            )
        if name[:1].isupper() and name not in _CRITICAL:
            raise unsupported(f"the critical PNG chunk {label(name)} is not supported.")
        chunks.append(Chunk(name, content))
        position += size + CRC_SIZE
    return chunks, data[position:]


def apply_chunks(frame: Frame, chunks: Sequence[Chunk]) -> None:
    """Account for the chunks that the pixels have not used."""
    for chunk in sorted(chunks, key=lambda chunk: chunk.name != b"pHYs"):  # it overrules Exif
        part = Part(f"PNG chunk {label(chunk.name)}", chunk.data, _why_needless(frame, chunk))
        try:
            _apply_chunk(frame, chunk, part)
        except (zlib.error, struct.error, ValueError):  # malformed, so all we can do is to keep it
            frame.parts.append(part)
    if not frame.icc:
        _apply_gamma(frame, dict(reversed(chunks)))


def _why_needless(frame: Frame, chunk: Chunk) -> str:
    if chunk.name == b"bKGD" and not frame.alpha:
        return "a background that never shows"
    if chunk.name == b"bKGD" and set(chunk.data) <= {0, 255} and all(chunk.data[1::2]) and chunk.data[1:]:
        return "a white background, as viewers assume"
    if chunk.name == b"sBIT" and set(chunk.data) == {frame.bits}:
        return "it repeats the depth"
    return _NEEDLESS.get(chunk.name, "")


def _apply_chunk(frame: Frame, chunk: Chunk, part: Part) -> None:
    if chunk.name == b"pHYs":
        x, y, in_metres = _RESOLUTION.unpack(chunk.data)
        add_resolution(frame, x, y, METRES_PER_INCH if in_metres else None, part)
    elif chunk.name == b"iCCP":
        _, _, after_name = chunk.data.partition(b"\0")
        add_profile(frame, _inflate(after_name[1:]))  # the first byte is the compression method
    elif chunk.name == b"eXIf":
        apply_exif(frame, chunk.data)
    elif chunk.name in (b"tEXt", b"zTXt", b"iTXt"):
        _apply_text(frame, chunk, part)
    elif chunk.name == CARRYING_CHUNK:
        frame.parts += unpack_parts(chunk.data, part.name)
    elif chunk.name == b"cICP":
        frame.parts.append(part._replace(loss="colour profile"))
    elif chunk.name in _FIREWORKS_CHUNKS:
        frame.parts.append(part._replace(loss="layers"))
    else:
        frame.parts.append(part)


def is_srgb(gamma_and_chromaticities: Sequence[float]) -> bool:
    """Whether the values only repeat what a reader assumes anyway."""
    pairs = zip(gamma_and_chromaticities, _SRGB, strict=False)
    return all(abs(value - srgb) <= _SRGB_TOLERANCE for value, srgb in pairs)


def _apply_gamma(frame: Frame, first_by_name: dict[bytes, bytes]) -> None:
    data = first_by_name.get(b"gAMA", _SRGB_GAMMA_DATA) + first_by_name.get(b"cHRM", b"")
    if b"sRGB" in first_by_name or len(data) not in (4, 4 * len(_SRGB)):
        return
    gamma, *chromaticities = (value / GAMMA_SCALE for (value,) in struct.iter_unpack(">I", data))
    values = (gamma or SRGB_GAMMA, *(chromaticities if all(chromaticities[1::2]) else ()))
    if not is_srgb(values):
        frame.gamma = values


def _inflate(data: bytes) -> bytes:
    inflater = zlib.decompressobj()
    inflated = inflater.decompress(data, _LARGEST_TEXT)
    if not inflater.eof or inflater.unused_data:
        raise ValueError("a compressed chunk is too large, cut off, or followed by other bytes")
    return inflated


def _apply_text(frame: Frame, chunk: Chunk, part: Part) -> None:
    stored_keyword, rest = chunk.data.split(b"\0", 1)
    keyword = stored_keyword.decode("latin-1")
    if chunk.name == b"iTXt":  # a compression flag and method, a language, a translated keyword, the text
        language, translation, data = rest[2:].split(b"\0", 2)
        data = _inflate(data) if rest[0] else data
        text = comment_text(data)
        if translation or language not in (b"", b"x-default"):
            frame.parts.append(part)  # a comment has no place for these
    else:
        data = _inflate(rest[1:]) if chunk.name == b"zTXt" else rest  # after a compression method
        text = data.decode("latin-1").rstrip("\0")
    if keyword == XMP_KEYWORD:
        add_xmp(frame, data)
    elif keyword.startswith(RAW_PROFILE):
        _apply_raw_profile(frame, keyword.removeprefix(RAW_PROFILE).lower(), text)
    else:
        add_comment(frame, text, keyword)


def _apply_raw_profile(frame: Frame, profile_type: str, text: str) -> None:
    _, _, _, hex_lines = text.split("\n", 3)  # after an empty line, a name and a length
    data = bytes.fromhex("".join(hex_lines.split()))
    if data.startswith(PHOTOSHOP_SIGNATURE):
        apply_photoshop(frame, data)
    elif data.startswith(EXIF_PREFIX):
        apply_exif(frame, data)
    elif profile_type in _RAW_PROFILES:
        _RAW_PROFILES[profile_type](frame, data)
    else:
        frame.parts.append(Part(f"PNG raw profile {label(profile_type.encode())}", data))
