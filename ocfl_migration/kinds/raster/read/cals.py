"""CALS rasters of type 1: a header of text records, and one picture in the coding of a Group 4 fax."""

import re
from collections.abc import Iterator
from pathlib import Path

import imagecodecs
import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..frame import Frame
from ..parts import Part
from .bounds import enforce_size, take
from .remainder import add_trailer

_HEADER_SIZE = 2048
_RECORD_SIZE = 128
#: The directions of a row and of the rows, in degrees: left to right, and top to bottom.
_UPRIGHT = [0, 270]
#: These bits end the coding, and can stand nowhere else in it.
_END_OF_BLOCK = bytes([0] * 11 + [1]) * 2


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """The file's one picture."""
    data = path.read_bytes()
    header = take(data, 0, _HEADER_SIZE)
    records = _records(header)
    if records.get("rtype") != [1] or records.get("rorient", _UPRIGHT) != _UPRIGHT:
        raise unsupported("a CALS file in tiles, or one that is turned or mirrored, is not supported.")
    if len(records.get("rpelcnt", ())) != 2:
        raise ValueError(f"its header, the first {_HEADER_SIZE:,} bytes, states no size")
    width, height = records["rpelcnt"]
    enforce_size(limits, width, height)
    end = _end_of_coding(data)
    is_black = imagecodecs.ccittfax4_decode(data[_HEADER_SIZE:end], height=height, width=width)
    frame = Frame((is_black == 0).reshape(height, width, 1), "grey", bits=1)
    for density in records.get("rdensty", ())[:1]:
        frame.set_resolution(density, density, 1.0)
    frame.parts.append(Part("CALS header", header))
    add_trailer(frame, data[end:])
    yield frame


def _records(header: bytes) -> dict[str, list[int]]:
    """The numbers in each record, by its name."""
    records = {}
    for start in range(0, len(header), _RECORD_SIZE):
        name, _, value = header[start : start + _RECORD_SIZE].decode("latin-1").partition(":")
        records[name.lower()] = [int(number) for number in re.findall("[0-9]+", value)]
    return records


def _end_of_coding(data: bytes) -> int:
    bits = np.unpackbits(np.frombuffer(data, np.uint8, offset=_HEADER_SIZE)).tobytes()
    start = bits.find(_END_OF_BLOCK)
    if start < 0:
        raise ValueError(f"the file is cut off at byte {len(data):,}, before the end of its fax coding")
    return _HEADER_SIZE + (start + len(_END_OF_BLOCK) + 7) // 8
