"""Parts of BMP, GIF and TGA files that Pillow passes over without a word."""

import re
import struct
from pathlib import Path

import numpy as np

from ..frame import Frame
from .metadata import comment_text


def _bmp(frame: Frame, path: Path) -> None:
    with open(path, "rb") as stream:
        head = stream.read(138).ljust(138, b"\0")
        start, header, width, height, bits, compression = struct.unpack_from("<IIii2xHI", head, 10)
        if header == 124 and head[70:74] == b"DEBM":
            offset, size = struct.unpack_from("<II", head, 126)
            stream.seek(14 + offset)
            frame.icc = stream.read(size)
        if header >= 40 and (bits, compression) == (32, 0):  # the spare byte, where many programs keep alpha
            stream.seek(start)
            spare = np.fromfile(stream, np.uint8, 4 * width * abs(height))[3::4].reshape(-1, width)
            if spare.any() and spare.min() < 255:
                frame.samples = np.dstack([frame.samples, spare[::-1] if height > 0 else spare])
                frame.alpha = "straight"


def _gif(frame: Frame, path: Path) -> None:
    data = path.read_bytes()
    if found := re.search(rb"(?s)\x21\xff\x0bXMP DataXMP([^\x01]*)\x01\xff\xfe", data):
        frame.xmp = found[1]
    if found := re.search(rb"\x21\xff\x0bICCRGBG1012", data):
        blocks, position = [], found.end()
        while size := data[position]:
            blocks.append(data[position + 1 : position + 1 + size])
            position += 1 + size
        frame.icc = b"".join(blocks)


def _tga(frame: Frame, path: Path) -> None:
    with open(path, "rb") as stream:
        stream.seek(max(0, path.stat().st_size - 26))
        footer = stream.read()
        if footer.endswith(b"TRUEVISION-XFILE.\0") and (offset := int.from_bytes(footer[:4], "little")):
            stream.seek(offset)
            area = stream.read(495)
            for key, text in (("Author", area[2:43]), ("Description", area[43:367]), ("Job", area[379:420])):
                if words := b" ".join(text.replace(b"\0", b" ").split()):
                    frame.comments[key] = comment_text(words)


PASSED_OVER = {"bmp": _bmp, "gif": _gif, "tga": _tga}
