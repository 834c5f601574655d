"""Scitex's continuous tone pictures: a row of each ink in turn."""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..frame import CENTIMETRES_PER_INCH, Frame
from ..parts import Part
from .bounds import enforce_size, take
from .remainder import add_trailer

_HEADER_SIZE = 2048
#: The type; then the unit, the number of inks, which they are, height and width in that unit and in pixels,
#: and the direction of the scan.
_HEADER = struct.Struct(">80x2s942xBBH14s14s12s12sB")
#: By the number of inks and their mask. Red, green and blue are stored as the first three.
_MODELS = {(4, 0b1111): "CMYK", (3, 0b0111): "RGB", (1, 0b1000): "grey"}
_UNITS_PER_INCH = {0: 10 * CENTIMETRES_PER_INCH, 1: 1.0}


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """The file's one picture."""
    data = path.read_bytes()
    header = take(data, 0, _HEADER_SIZE)
    kind, unit, inks, mask, tall, wide, rows, columns, direction = _HEADER.unpack_from(header)
    if kind != b"CT" or (inks, mask) not in _MODELS or direction:
        raise unsupported("a Scitex file of line work, of special inks or scanned sideways is not supported.")
    try:
        width, height = int(columns.strip(b"\0")), int(rows.strip(b"\0"))
    except ValueError:
        raise ValueError("its size at byte 1,056 is no number") from None
    enforce_size(limits, width, height)
    row_size = width + width % 2
    stored = take(data, _HEADER_SIZE, height * inks * row_size)
    samples = np.frombuffer(stored, np.uint8).reshape(height, inks, row_size)[..., :width].transpose(0, 2, 1)
    model = _MODELS[inks, mask]
    frame = Frame(~samples if model == "CMYK" else samples, model, bits=8)  # full ink is stored as 0
    if _length(wide) and _length(tall):
        frame.set_resolution(width / _length(wide), height / _length(tall), _UNITS_PER_INCH.get(unit))
    frame.parts.append(Part("Scitex header", header))
    add_trailer(frame, data[_HEADER_SIZE + len(stored) :])
    yield frame


def _length(text: bytes) -> float:
    try:
        return float(text.strip(b"\0"))
    except ValueError:
        return 0
