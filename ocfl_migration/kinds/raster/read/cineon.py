"""Kodak's Cineon: the printing densities of a scanned negative."""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..exif import Field
from ..frame import ORIENTATION_KEY, Frame, from_levels
from ..parts import Part
from ..tiff_tags import FieldType, Orientation
from .bounds import enforce_size, take
from .remainder import add_trailer

_BYTE_ORDERS = {b"\x80\x2a\x5f\xd7": ">", b"\xd7\x5f\x2a\x80": "<"}
_HEADER_SIZE = 1024  # without the sections for the film industry and for users
_ORIENTATION, _CHANNEL_COUNT = 192, 193
_CHANNEL = "2xBxII16x"  # bits, width and height
_CHANNELS = slice(196, 196 + 3 * 28)
_LAYOUT = "680xBBBBII"  # interleave, packing, sign, sense, and the padding after a row and after a channel
#: Pixel by pixel, each in 32 bits from the left, unsigned, and positive.
_USUAL_LAYOUT = [0, 5, 0, 0]
_UNDEFINED = 0xFFFFFFFF
_BITS = 10
_LARGEST = 2**_BITS - 1
_ORIENTATIONS = (
    Orientation.TOP_LEFT,
    Orientation.BOTTOM_LEFT,
    Orientation.TOP_RIGHT,
    Orientation.BOTTOM_RIGHT,
)
_MEANING = (
    "The samples are Cineon's 10-bit logarithmic printing densities, with no conversion for display."
    " The top 10 of each sample's 16 bits are its code value."
)


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """The file's one picture."""
    data = path.read_bytes()
    header = take(data, 0, _HEADER_SIZE)
    if header[:4] not in _BYTE_ORDERS:
        raise ValueError("it has no Cineon signature at byte 0")
    order = _BYTE_ORDERS[header[:4]]
    (start,) = struct.unpack_from(f"{order}4xI", header)
    (bits, width, height), *others = set(struct.iter_unpack(order + _CHANNEL, header[_CHANNELS]))
    *layout, row_padding, _ = struct.unpack_from(order + _LAYOUT, header)
    if header[_CHANNEL_COUNT] != 3 or others or bits != _BITS or layout != _USUAL_LAYOUT:
        raise unsupported("a Cineon file other than of three channels of 10 bits in 32 is not supported.")
    if header[_ORIENTATION] >= len(_ORIENTATIONS) or row_padding not in (0, _UNDEFINED):
        raise unsupported("a Cineon file that is scanned sideways or has padded rows is not supported.")
    if start < _HEADER_SIZE:
        raise ValueError("the offset at byte 4 puts its pixels within its header")
    enforce_size(limits, width, height)
    pixels = np.frombuffer(take(data, start, 4 * width * height), f"{order}u4").reshape(height, width)
    frame = from_levels([pixels >> shift & _LARGEST for shift in (22, 12, 2)], [_LARGEST] * 3)
    if header[_ORIENTATION]:
        value = struct.pack("<H", _ORIENTATIONS[header[_ORIENTATION]])
        frame.tags[ORIENTATION_KEY] = Field(FieldType.SHORT, 1, value)
    frame.notes.append(_MEANING)
    frame.parts.append(Part("Cineon header", data[:start]))
    spare = (pixels & 0b11).astype(np.uint8)
    if spare.min() != spare.max():
        frame.parts.append(Part("spare bits of the pixels", spare.tobytes()))
    add_trailer(frame, data[start + pixels.nbytes :])
    yield frame
