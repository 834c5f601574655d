"""WebP: its chunks, and its pixels through Pillow."""

import struct
from collections.abc import Iterator
from pathlib import Path

from ....limits import Limits
from ..frame import Frame
from ..parts import Part, label
from . import pillow
from .bounds import enforce_size, take
from .metadata import add_profile, add_xmp, apply_exif, share_appearance
from .remainder import add_trailer

_CHUNK_HEADER = struct.Struct("<4sI")
_FORM_SIZE = 4  # "WEBP"
_CODING = (b"VP8X", b"VP8 ", b"VP8L", b"ALPH", b"ANIM", b"ANMF")
_METADATA = {b"ICCP": add_profile, b"EXIF": apply_exif, b"XMP ": add_xmp}
# An ANMF chunk has a place, a size, a duration and flags, and then chunks of its own.
_DURATION = slice(12, 15)
_FRAME_HEADER_SIZE = 16
_PLAYS = slice(4, 6)  # in ANIM


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """Every frame. The first has the metadata."""
    data = path.read_bytes()
    _, size = _CHUNK_HEADER.unpack_from(data)
    end = _CHUNK_HEADER.size + size
    chunks = list(_chunks(take(data, _CHUNK_HEADER.size, size)[_FORM_SIZE:]))
    first_by_name = dict(reversed(chunks))
    patches = [content for name, content in chunks if name == b"ANMF"]
    limits.enforce("pages", len(patches), f"{len(patches):,} frames")
    for patch in patches:
        chunks += _chunks(patch[_FRAME_HEADER_SIZE:])
    stated_size = _stated_size(first_by_name)
    enforce_size(limits, *stated_size)

    with pillow.open_image(data[:end], "WEBP") as image:
        if image.size != stated_size or getattr(image, "n_frames", 1) != max(1, len(patches)):
            raise ValueError("the decoder finds another size or other frames than the file states")
        first = None
        for number in range(max(1, len(patches))):
            image.seek(number)
            frame = pillow.to_frame(image)
            if len(patches) > 1:
                frame.duration = int.from_bytes(patches[number][_DURATION], "little")
                frame.plays = int.from_bytes(first_by_name[b"ANIM"][_PLAYS], "little")
                frame.clear_has_colour = False
            if first is None:
                first = frame
                _apply_chunks(frame, chunks)
                add_trailer(frame, data[end:])
            share_appearance(first, frame)
            yield frame


def _chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """The name and content of each. Contents are padded to an even length."""
    position = 0
    while position < len(data):
        name, size = _CHUNK_HEADER.unpack(take(data, position, _CHUNK_HEADER.size))
        position += _CHUNK_HEADER.size
        yield name, take(data, position, size)
        position += size + size % 2


def _stated_size(first_by_name: dict[bytes, bytes]) -> tuple[int, int]:
    """Width and height, from the canvas or else from the header of the lossless or the lossy stream."""
    if canvas := first_by_name.get(b"VP8X"):
        return int.from_bytes(canvas[4:7], "little") + 1, int.from_bytes(canvas[7:10], "little") + 1
    fourteen_bits = 0x3FFF
    if lossless := first_by_name.get(b"VP8L"):
        sizes = int.from_bytes(lossless[1:5], "little")
        return (sizes & fourteen_bits) + 1, (sizes >> 14 & fourteen_bits) + 1
    width, height = struct.unpack_from("<6xHH", first_by_name.get(b"VP8 ", b""))
    return width & fourteen_bits, height & fourteen_bits


def _apply_chunks(frame: Frame, chunks: list[tuple[bytes, bytes]]) -> None:
    for name, content in chunks:
        if name in _METADATA:
            _METADATA[name](frame, content)
        elif name not in _CODING:
            frame.parts.append(Part(f"WebP chunk {label(name)}", content))
