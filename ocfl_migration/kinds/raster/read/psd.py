"""Photoshop files, whose samples past 8 bits Pillow would cut without a word."""

import struct
from collections.abc import Iterator
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..frame import COLOURS, PALETTE_SIZE, Frame, Samples, from_array
from .metadata import apply_photoshop
from .size_limit import enforce_size

_SIGNATURE_SIZE = 4
_HEADER_SIZE = 26
_PSD_VERSION = 1  # 2 is PSB, the large document format
# The merged picture's compression. Other values are kinds of ZIP.
_RAW = 0
_PACKBITS = 1
#: A file of 16 bits keeps its layers in a block with this key.
_DEEP_LAYERS_KEY = b"8BIMLr16"


class _Mode(IntEnum):
    """The colour modes that we can read."""

    BITMAP = 0
    GREYSCALE = 1
    INDEXED = 2
    RGB = 3
    CMYK = 4


#: Of the stored channels: indices are read as grey.
_MODELS: dict[int, str] = {
    _Mode.BITMAP: "grey",
    _Mode.GREYSCALE: "grey",
    _Mode.INDEXED: "grey",
    _Mode.RGB: "RGB",
    _Mode.CMYK: "CMYK",
}


class _Header(NamedTuple):
    version: int
    channels: int
    height: int
    width: int
    bits: int
    mode: int


def read_psd(path: Path, limits: Limits) -> Iterator[Frame]:
    """The merged picture. Layers are counted, so that their loss shows."""
    data = path.read_bytes()
    header = _Header(*struct.unpack_from(">H6xHIIHH", data, _SIGNATURE_SIZE))
    enforce_size(limits, header.width, header.height)
    if header.version != _PSD_VERSION or header.mode not in _MODELS or header.bits not in (1, 8, 16):
        raise unsupported(f"Photoshop mode {header.mode} at {header.bits} bits cannot be read.")
    colour_table, position = _section(data, _HEADER_SIZE)
    resources, position = _section(data, position)
    layers, position = _section(data, position)
    samples = _merged_samples(data, position, header)
    if header.mode == _Mode.INDEXED:
        frame = from_array(_look_up_colours(samples, colour_table), bits=8, model="RGB")
    else:
        frame = from_array(samples, header.bits, _MODELS[header.mode])
    apply_photoshop(frame, resources)
    layer_count = _count_layers(layers)
    if layer_count > 1:
        frame.extras["layers"] = layer_count
    yield frame


def _section(data: bytes, position: int) -> tuple[bytes, int]:
    """The content of a section that starts with its size, and where it ends."""
    (size,) = struct.unpack_from(">I", data, position)
    start = position + 4
    return data[start : start + size], start + size


def _merged_samples(data: bytes, position: int, header: _Header) -> Samples:
    """The last section: two bytes for the compression, and then one channel after the other."""
    import imagecodecs

    compression = data[position + 1]
    pixels = data[position + 2 :]
    rows = header.channels * header.height
    if compression == _PACKBITS:
        pixels = bytes(imagecodecs.packbits_decode(pixels[2 * rows :]))  # after each row's packed size
    elif compression != _RAW:
        raise unsupported("a zipped Photoshop picture cannot be read.")
    row_size = (header.width * header.bits + 7) // 8
    planes: Samples = np.frombuffer(pixels, np.uint8, rows * row_size)
    planes = planes.reshape(header.channels, header.height, -1)
    if header.bits == 1:
        planes = np.unpackbits(planes, axis=2, count=header.width) == 0
    elif header.bits == 16:
        planes = planes.view(">u2").astype(np.uint16)
    samples = planes.transpose(1, 2, 0).copy()
    if header.mode == _Mode.CMYK:  # Photoshop has full ink at 0
        inks = COLOURS["CMYK"]
        samples[..., :inks] = ~samples[..., :inks]
    return samples


def _look_up_colours(samples: Samples, colour_table: bytes) -> Samples:
    """Replace the channel of indices by RGB. The table has all reds, all greens, then all blues."""
    colours = np.frombuffer(colour_table, np.uint8, 3 * PALETTE_SIZE).reshape(3, PALETTE_SIZE).T
    return np.concatenate([colours[samples[..., 0]], samples[..., 1:]], axis=2)


def _count_layers(section: bytes) -> int:
    key_position = section.find(_DEEP_LAYERS_KEY)
    start = 0 if key_position < 0 else key_position + len(_DEEP_LAYERS_KEY)
    size = int.from_bytes(section[start : start + 4])
    if not size:
        return 0
    count: int = struct.unpack_from(">h", section, start + 4)[0]
    return abs(count)  # the sign says whether the merged picture has transparency
