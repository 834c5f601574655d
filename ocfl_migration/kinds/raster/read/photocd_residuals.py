"""The Huffman-coded differences by which a Photo CD's picture departs from the doubled smaller one."""

import struct

import numpy as np

from ....errors import unsupported
from ..frame import Samples
from .bounds import CutOffError, take

_ENTRY = struct.Struct(">BHb")  # the length of a code less one, the code from the left, and its difference
_LONGEST_CODE = 16  # bits
#: A row starts with these 24 bits; then come two for its plane, 13 for its number, and a spare one.
_ROW_MARK = 0xFFFFFE
_ROW_HEADER_BITS = 40
#: Of luma and the two chromas.
_PLANE_CODES = (0, 2, 3)


def add_residuals(data: bytes, position: int, start: int, planes: list[Samples]) -> int:
    """Correct the planes, luma first, by the code tables at `position` and the rows from `start` on.

    Returns where the rows end.
    """
    tables = []
    for _ in planes:
        count = take(data, position, 1)[0] + 1
        tables.append(_lookup(take(data, position + 1, count * _ENTRY.size), position))
        position += 1 + count * _ENTRY.size
    padded = np.frombuffer(data + bytes(3), np.uint8).astype(np.uint32)
    windows = (
        padded[:-3] << 24 | padded[1:-2] << 16 | padded[2:-1] << 8 | padded[3:]
    )  # 32 bits from each byte
    rows, end = _row_spans(windows, start, len(planes[0]))
    if not end:
        raise CutOffError(len(data), start)
    if any(code not in _PLANE_CODES[: len(planes)] for code, _ in rows):
        raise unsupported("a Photo CD picture with residuals for further planes is not supported.")
    for plane, table, code in zip(planes, tables, _PLANE_CODES, strict=False):
        numbers = range(0, len(planes[0]), 2 if code else 1)  # chroma goes by the rows of the luma
        if missing := [number for number in numbers if (code, number) not in rows]:
            raise ValueError(f"its residuals from byte {start:,} on lack row {missing[0]:,}")
        spans = np.array([rows[code, number] for number in numbers])
        plane[:] = np.clip(plane + _differences(windows, spans, table, plane.shape[1]), 0, 255)
    return end


def _lookup(entries: bytes, position: int) -> tuple[Samples, Samples]:
    """For any 16 bits, the length of the code that they start with, or 0; and its difference."""
    lengths, differences = np.zeros((2, 2**_LONGEST_CODE), np.int16)
    for last_bit, code, difference in _ENTRY.iter_unpack(entries):
        if last_bit >= _LONGEST_CODE:
            raise ValueError(f"its code table at byte {position:,} is invalid")
        starting_so = slice(code, code + 2 ** (_LONGEST_CODE - last_bit - 1))
        lengths[starting_so], differences[starting_so] = last_bit + 1, difference
    return lengths, differences


def _row_spans(windows: Samples, start: int, height: int) -> tuple[dict[tuple[int, int], list[int]], int]:
    """Between which bits the codes of each row lie, by its plane and number; and the byte after the last.

    A row whose number is past the picture ends them all.
    """
    marks = (
        8 * (start + np.flatnonzero(windows[start:] >> (8 - bit) & 0xFFFFFF == _ROW_MARK)) + bit
        for bit in range(8)
    )
    rows: dict[tuple[int, int], list[int]] = {}
    span: list[int] = []
    for mark in np.sort(np.concatenate(list(marks))).tolist():
        span.append(mark)
        plane, number = divmod(int(_next_16_bits(windows, np.array(mark + 24))) >> 1, 2**13)
        if number >= height:
            return rows, (mark + _ROW_HEADER_BITS + 7) // 8
        span = rows[plane, number] = [mark + _ROW_HEADER_BITS]
    return {}, 0


def _next_16_bits(windows: Samples, bits: Samples) -> Samples:
    return np.asarray(windows.take(bits >> 3, mode="clip") >> (16 - (bits & 7)) & 0xFFFF)


def _differences(windows: Samples, spans: Samples, table: tuple[Samples, Samples], width: int) -> Samples:
    """All rows are decoded side by side, a column at a time."""
    lengths, values = table
    bits = spans[:, 0].copy()
    is_valid = np.ones(len(spans), bool)
    differences = np.empty((width, len(spans)), np.int16)
    for column in differences:
        codes = _next_16_bits(windows, bits)
        column[:] = values[codes]
        is_valid &= lengths[codes] > 0
        bits += lengths[codes]
    is_valid &= bits <= spans[:, 1]
    if not is_valid.all():
        position = spans[is_valid.argmin(), 0] // 8
        raise ValueError(f"its row of residuals at byte {position:,} has invalid codes")
    return differences.T
