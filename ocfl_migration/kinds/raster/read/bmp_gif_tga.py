"""Parts of BMP, GIF and TGA files that Pillow passes over without a word."""

import re
import struct
from pathlib import Path

import numpy as np

from ..frame import Frame
from .metadata import comment_text

# A BMP starts with a file header and an info header, whose size tells its version. Offsets are in the file.
_BMP_FILE_HEADER_SIZE = 14
_BMP_V3_HEADER_SIZE = 40
_BMP_V5_HEADER_SIZE = 124
_BMP_HEADERS_SIZE = _BMP_FILE_HEADER_SIZE + _BMP_V5_HEADER_SIZE
#: The offset of the pixels, the info header's size, width, height, bits for each pixel, and compression.
_BMP_LAYOUT = struct.Struct("<10xIIii2xHI")
_BMP_COLOUR_SPACE = slice(70, 74)
_BMP_PROFILE_EMBEDDED = b"DEBM"
_BMP_PROFILE_LOCATION_OFFSET = 126
_BMP_UNCOMPRESSED = 0  # BI_RGB

# Application extensions. XMP is stored raw, and ends in a ramp of bytes that brings any reader to its end.
_GIF_XMP = re.compile(rb"(?s)\x21\xff\x0bXMP DataXMP([^\x01]*)\x01\xff\xfe")
_GIF_ICC_START = re.compile(rb"\x21\xff\x0bICCRGBG1012")

_TGA_FOOTER_SIZE = 26
_TGA_SIGNATURE = b"TRUEVISION-XFILE.\0"
_TGA_EXTENSION_SIZE = 495
#: Where the texts stand in the extension area.
_TGA_TEXTS = {"Author": slice(2, 43), "Description": slice(43, 367), "Job": slice(379, 420)}


def _complete_bmp(frame: Frame, path: Path) -> None:
    """An embedded profile, and the spare byte of 32-bit pixels, where many programs keep alpha."""
    with open(path, "rb") as stream:
        headers = stream.read(_BMP_HEADERS_SIZE).ljust(_BMP_HEADERS_SIZE, b"\0")
        pixels_offset, header_size, width, height, bits, compression = _BMP_LAYOUT.unpack_from(headers)
        if header_size == _BMP_V5_HEADER_SIZE and headers[_BMP_COLOUR_SPACE] == _BMP_PROFILE_EMBEDDED:
            offset, size = struct.unpack_from("<II", headers, _BMP_PROFILE_LOCATION_OFFSET)
            stream.seek(_BMP_FILE_HEADER_SIZE + offset)
            frame.icc = stream.read(size)
        if header_size >= _BMP_V3_HEADER_SIZE and bits == 32 and compression == _BMP_UNCOMPRESSED:
            stream.seek(pixels_offset)
            pixels = np.fromfile(stream, np.uint8, 4 * width * abs(height))
            spare = pixels[3::4].reshape(-1, width)
            if height > 0:  # the rows are stored from the bottom up
                spare = spare[::-1]
            if spare.any() and spare.min() < 255:  # all 0 or all 255 is mere padding
                frame.samples = np.dstack([frame.samples, spare])
                frame.alpha = "straight"


def _complete_gif(frame: Frame, path: Path) -> None:
    """XMP and an ICC profile."""
    data = path.read_bytes()
    if xmp := _GIF_XMP.search(data):
        frame.xmp = xmp[1]
    if icc_start := _GIF_ICC_START.search(data):
        frame.icc = _gif_sub_blocks(data, icc_start.end())


def _gif_sub_blocks(data: bytes, position: int) -> bytes:
    """Join blocks that each start with their size, up to an empty one."""
    blocks = []
    while size := data[position]:
        position += 1
        blocks.append(data[position : position + size])
        position += size
    return b"".join(blocks)


def _complete_tga(frame: Frame, path: Path) -> None:
    """The texts in the extension area of TGA 2.0."""
    with open(path, "rb") as stream:
        stream.seek(max(0, path.stat().st_size - _TGA_FOOTER_SIZE))
        footer = stream.read()
        extension_offset = int.from_bytes(footer[:4], "little")
        if not footer.endswith(_TGA_SIGNATURE) or not extension_offset:
            return
        stream.seek(extension_offset)
        extension = stream.read(_TGA_EXTENSION_SIZE)
    for key, place in _TGA_TEXTS.items():
        words = extension[place].replace(b"\0", b" ").split()
        if words:
            frame.comments[key] = comment_text(b" ".join(words))


#: By family: what adds those parts to the first frame.
PASSED_OVER = {"bmp": _complete_bmp, "gif": _complete_gif, "tga": _complete_tga}
