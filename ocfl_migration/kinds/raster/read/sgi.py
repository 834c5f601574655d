"""SGI images, whose samples past 8 bits Pillow would cut without a word."""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ....limits import Limits
from ..frame import Frame, Samples, from_array
from . import pillow

_MAGIC_SIZE = 2
_HEADER_SIZE = 512
# The word that starts a run has its length, and whether so many samples follow or one that is repeated.
_RUN_LENGTH_MASK = 0x7F
_LITERAL_RUN = 0x80


def read_sgi(path: Path, limits: Limits) -> Iterator[Frame]:
    """The file's one picture."""
    data = path.read_bytes()
    has_runs, sample_size, width, height, channels = struct.unpack_from(">BB2xHHH", data, _MAGIC_SIZE)
    if sample_size == 1:
        yield from pillow.read(path, "sgi", limits)
        return
    pixels = width * height * max(1, channels // 4)  # many channels weigh as much as further pictures
    limits.enforce("pixels", pixels, f"{width:,} × {height:,} pixels")
    row_count = channels * height
    rows: Samples
    if has_runs:
        rows = np.empty((row_count, width), np.uint16)
        row_offsets = np.frombuffer(data, ">u4", count=row_count, offset=_HEADER_SIZE)
        for row, offset in zip(rows, row_offsets, strict=True):
            _decode_row(data, int(offset), row)
    else:
        rows = np.frombuffer(data, ">u2", count=row_count * width, offset=_HEADER_SIZE).astype(np.uint16)
    bottom_up = rows.reshape(channels, height, width).transpose(1, 2, 0)
    yield from_array(bottom_up[::-1], bits=16)


def _decode_row(data: bytes, offset: int, row: Samples) -> None:
    """Fill `row` from the runs at `offset`."""
    words = np.frombuffer(data, ">u2", count=(len(data) - offset) // 2, offset=offset)
    width = len(row)
    position = column = 0
    while column < width:
        control = int(words[position])
        position += 1
        length = control & _RUN_LENGTH_MASK
        if not length:
            break
        if control & _LITERAL_RUN:
            row[column : column + length] = words[position : position + length]
            position += length
        else:
            row[column : column + length] = words[position]
            position += 1
        column += length
    if column != width:
        raise ValueError("a row has the wrong length")
