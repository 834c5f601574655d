"""SGI images, whose samples past 8 bits Pillow would cut without a word."""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ....limits import Limits
from ..frame import Frame, from_array
from . import pillow


def read_sgi(path: Path, limits: Limits) -> Iterator[Frame]:
    data = path.read_bytes()
    packed, size, width, height, channels = struct.unpack_from(">BB2xHHH", data, 2)
    if size == 1:
        yield from pillow.read(path, "sgi", limits)
        return
    limits.enforce("pixels", width * height * max(1, channels // 4), f"{width:,} × {height:,} pixels")
    if not packed:
        rows = np.frombuffer(data, ">u2", channels * height * width, 512).astype(np.uint16)
    else:
        rows = np.empty((channels * height, width), np.uint16)
        for row, start in zip(rows, np.frombuffer(data, ">u4", len(rows), 512), strict=True):
            words, at, x = np.frombuffer(data, ">u2", (len(data) - int(start)) // 2, int(start)), 0, 0
            while x < width and (count := int(words[at]) & 0x7F):
                literal = words[at] & 0x80
                row[x : x + count] = words[at + 1 : at + 1 + count] if literal else words[at + 1]
                at, x = at + 1 + (count if literal else 1), x + count
            if x != width:
                raise ValueError("a row has the wrong length")
    yield from_array(rows.reshape(channels, height, width).transpose(1, 2, 0)[::-1], 16)
