"""What we read of a PNG file without Pillow: its chunks, its metadata, and samples of 16 bits."""

import io
import struct
import zlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ..frame import METRES_PER_INCH, SRGB_CHROMATICITIES, SRGB_GAMMA, Frame, Samples
from .metadata import PHOTOSHOP_SIGNATURE, apply_exif, apply_photoshop

SIGNATURE = b"\x89PNG\r\n\x1a\n"
#: The size of a chunk's data, and its name. The data and a CRC follow.
CHUNK_HEADER = struct.Struct(">I4s")
CRC_SIZE = 4
#: gAMA and cHRM hold their values times this.
GAMMA_SCALE = 1e5
XMP_KEYWORD = "XML:com.adobe.xmp"
#: Bytes that a compressed metadata chunk may hold.
LARGEST_TEXT = 64 << 20

_BIT_DEPTH_OFFSET = 8  # in IHDR
_SRGB = (SRGB_GAMMA, *SRGB_CHROMATICITIES)
_SRGB_GAMMA_DATA = struct.pack(">I", round(SRGB_GAMMA * GAMMA_SCALE))
_SRGB_TOLERANCE = 0.002
#: ImageMagick keeps a binary block in a text chunk whose keyword starts so.
_RAW_PROFILE = "Raw profile type "
_RAW_PROFILE_TYPES = ("exif", "app1", "iptc", "8bim", "xmp")
_FIREWORKS_CHUNKS = (b"mkBF", b"mkBT", b"mkTS")


class Chunk(NamedTuple):
    """A part of a PNG file."""

    name: bytes
    data: bytes


def read_chunks(path: Path) -> Iterator[Chunk]:
    """Every chunk; those with pixels come without their data."""
    with open(path, "rb") as stream:
        stream.seek(len(SIGNATURE))
        while len(header := stream.read(CHUNK_HEADER.size)) == CHUNK_HEADER.size:
            size, name = CHUNK_HEADER.unpack(header)
            if name in (b"IDAT", b"fdAT"):
                yield Chunk(name, b"")
                stream.seek(size + CRC_SIZE, io.SEEK_CUR)
            else:
                yield Chunk(name, stream.read(size))
                stream.seek(CRC_SIZE, io.SEEK_CUR)
            if name == b"IEND":
                return
    raise ValueError("the PNG file is cut off")


def bit_depth(chunks: Sequence[Chunk]) -> int:
    """Bits for each sample, as the first chunk, IHDR, states them."""
    return chunks[0].data[_BIT_DEPTH_OFFSET]


def decode_16_bits(path: Path, frame_count: int) -> list[Samples]:
    """The samples of each frame, which Pillow would cut to 8 bits."""
    import imagecodecs

    data = path.read_bytes()
    if frame_count > 1:
        return list(imagecodecs.apng_decode(data))
    return [imagecodecs.png_decode(data)]


def apply_png(frame: Frame, chunks: Sequence[Chunk]) -> None:
    """Take the metadata that the chunks hold."""
    first_by_name = dict(reversed(chunks))
    if b"pHYs" in first_by_name:
        x, y, in_metres = struct.unpack(">IIB", first_by_name[b"pHYs"])
        frame.set_resolution(x, y, METRES_PER_INCH if in_metres else None)
    if b"iCCP" in first_by_name:
        _, _, after_name = first_by_name[b"iCCP"].partition(b"\0")
        frame.icc = _inflate(after_name[1:])  # the first byte is the compression method
    elif b"sRGB" not in first_by_name:
        _apply_gamma(frame, first_by_name)
    for chunk in chunks:
        if chunk.name == b"eXIf":
            apply_exif(frame, chunk.data)
        elif chunk.name in (b"tEXt", b"zTXt", b"iTXt"):
            keyword, text = _keyword_and_text(chunk)
            _apply_text(frame, keyword, text)
        elif chunk.name == b"cICP":
            frame.extras["colour profile"] = 1
        elif chunk.name in _FIREWORKS_CHUNKS:
            frame.extras["layers"] = 1


def _apply_gamma(frame: Frame, first_by_name: Mapping[bytes, bytes]) -> None:
    """Values that only repeat sRGB are left out: a reader assumes those anyway."""
    if b"gAMA" not in first_by_name and b"cHRM" not in first_by_name:
        return
    data = first_by_name.get(b"gAMA", _SRGB_GAMMA_DATA) + first_by_name.get(b"cHRM", b"")
    values = tuple(value / GAMMA_SCALE for (value,) in struct.iter_unpack(">I", data))
    is_srgb = all(abs(value - srgb) <= _SRGB_TOLERANCE for value, srgb in zip(values, _SRGB, strict=False))
    if values[0] and not is_srgb:
        frame.gamma = values


def _inflate(data: bytes) -> bytes:
    inflater = zlib.decompressobj()
    inflated = inflater.decompress(data, LARGEST_TEXT)
    if inflater.unconsumed_tail:
        raise ValueError("a compressed metadata chunk is larger than 64 MiB")
    return inflated


def _keyword_and_text(chunk: Chunk) -> tuple[str, str]:
    keyword, _, rest = chunk.data.partition(b"\0")
    if chunk.name == b"iTXt":  # a compression flag and method, a language, a translated keyword, the text
        is_compressed = rest[0]
        data = rest[2:].split(b"\0", 2)[-1]
        if is_compressed:
            data = _inflate(data)
        text = data.decode(errors="replace")
    elif chunk.name == b"zTXt":  # a compression method, the text
        text = _inflate(rest[1:]).decode("latin-1")
    else:
        text = rest.decode("latin-1")
    return keyword.decode("latin-1"), text


def _apply_text(frame: Frame, keyword: str, text: str) -> None:
    profile_type = keyword.removeprefix(_RAW_PROFILE).lower()
    if keyword == XMP_KEYWORD:
        frame.xmp = text.encode()
    elif keyword.startswith(_RAW_PROFILE) and profile_type in _RAW_PROFILE_TYPES:
        _apply_raw_profile(frame, profile_type, text)
    elif keyword in frame.comments:
        frame.comments[keyword] += f"\n{text}"
    else:
        frame.comments[keyword] = text


def _apply_raw_profile(frame: Frame, profile_type: str, text: str) -> None:
    hex_lines = text.split()[2:]  # after a name and a length
    data = bytes.fromhex("".join(hex_lines))
    if data.startswith(PHOTOSHOP_SIGNATURE):
        apply_photoshop(frame, data)
    elif profile_type == "iptc":
        frame.iptc = data
    elif profile_type == "xmp":
        frame.xmp = data
    else:
        apply_exif(frame, data)
