"""Silicon Graphics images."""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..frame import Frame, from_array
from ..parts import Part
from .bounds import enforce_size, take
from .metadata import add_comment, comment_text
from .remainder import Span, add_unclaimed

_HEADER = struct.Struct(">2xBBHHHHII4x80sI")
_HEADER_SIZE = 512
_NO_NAME = b"no name"  # as SGI's library calls every image
# The sample that starts a run has its length, and whether so many samples follow or one that is repeated.
_RUN_LENGTH_MASK = 0x7F
_LITERAL_RUN = 0x80


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """The file's one picture."""
    data = path.read_bytes()
    header = take(data, 0, _HEADER_SIZE)
    has_runs, sample_size, dimensions, width, height, channels, darkest, brightest, name, map_kind = (
        _HEADER.unpack_from(header)
    )
    if sample_size not in (1, 2) or map_kind:
        raise unsupported("an SGI image that is dithered, indexed or deeper than 16 bits is not supported.")
    height = height if dimensions > 1 else 1
    channels = channels if dimensions > 2 else 1
    enforce_size(limits, width, height, channels)
    row_count, row_size = channels * height, width * sample_size
    if has_runs:
        stored, claimed = _decode_rows(data, row_count, row_size, sample_size)
    else:
        stored = take(data, _HEADER_SIZE, row_count * row_size)
        claimed = [Span(0, _HEADER_SIZE + len(stored))]
    planes = np.frombuffer(stored, f">u{sample_size}").astype(f"u{sample_size}", copy=False)
    bottom_up = planes.reshape(channels, height, width).transpose(1, 2, 0)
    frame = from_array(bottom_up[::-1], bits=8 * sample_size)

    name, _, after_name = name.partition(b"\0")
    if name != _NO_NAME:
        add_comment(frame, comment_text(name))
    if any(after_name + header[_HEADER.size :]) or darkest or brightest not in (0, 2**frame.bits - 1):
        frame.parts.append(Part("SGI header", header, needless="the range of the samples, and filler"))
    add_unclaimed(frame, data, claimed)
    yield frame


def _decode_rows(data: bytes, row_count: int, row_size: int, sample_size: int) -> tuple[bytes, list[Span]]:
    """All rows, and the spans that they and their two tables take up."""
    tables = take(data, _HEADER_SIZE, 8 * row_count)
    offsets, sizes = np.frombuffer(tables, ">u4").reshape(2, row_count).tolist()
    claimed = [Span(0, _HEADER_SIZE + len(tables))]
    rows = []
    for offset, size in zip(offsets, sizes, strict=True):
        rows.append(_decode_row(take(data, offset, size), row_size, sample_size))
        claimed.append(Span(offset, offset + size))
    return b"".join(rows), claimed


def _decode_row(runs: bytes, row_size: int, sample_size: int) -> bytes:
    row = bytearray()
    position = 0
    while len(row) < row_size:
        control = take(runs, position, sample_size)[-1]
        length = control & _RUN_LENGTH_MASK
        if not length:
            break
        is_literal = control & _LITERAL_RUN
        values = take(runs, position + sample_size, sample_size * (length if is_literal else 1))
        row += values if is_literal else values * length
        position += sample_size + len(values)
    if len(row) != row_size:
        raise ValueError("a row has the wrong length")
    return bytes(row)
