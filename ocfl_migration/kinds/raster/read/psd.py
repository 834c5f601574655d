"""Photoshop files: the merged picture, with its resources."""

import struct
from collections.abc import Iterator
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..exif import EXIF, MAKER_NOTE_KEY
from ..frame import COLOURS, PALETTE_SIZE, Frame, Samples, from_array, from_indices
from ..parts import TIFF_LAYERS, Part
from ..resources import ResourceId, split_resources
from ..tiff_tags import Tag
from .bounds import enforce_size, take
from .metadata import apply_photoshop, apply_pixel_aspect
from .psd_layers import PACKBITS, RAW, Layers, document_data, section, split_layers
from .psd_lone_layer import lone_layer, picture_of_layer, rounding
from .remainder import add_trailer, is_padding

_HEADER = struct.Struct(">4xH6xHIIHH")
_PSD_VERSION = 1  # 2 is PSB, the large document format
_HAS_MERGED_PICTURE = slice(4, 5)  # in the version info
#: Exif's opaque values that hold numbers in the file's byte order: besides the maker note, the OECF, the
#: spatial frequency response, the colour filter pattern and the device settings.
_BOUND_TO_BYTE_ORDER = frozenset({MAKER_NOTE_KEY, *((EXIF, tag) for tag in (34856, 41484, 41730, 41995))})


class _Mode(IntEnum):
    """The colour modes that we can read."""

    BITMAP = 0
    GREYSCALE = 1
    INDEXED = 2
    RGB = 3
    CMYK = 4
    MULTICHANNEL = 7
    DUOTONE = 8
    LAB = 9


#: Of the stored channels: indices, the tones of a duotone and the first of several inks are read as grey.
_MODELS: dict[int, str] = {
    _Mode.BITMAP: "grey",
    _Mode.GREYSCALE: "grey",
    _Mode.INDEXED: "grey",
    _Mode.RGB: "RGB",
    _Mode.CMYK: "CMYK",
    _Mode.MULTICHANNEL: "grey",
    _Mode.DUOTONE: "grey",
    _Mode.LAB: "Lab",
}


class _Header(NamedTuple):
    version: int
    channels: int
    height: int
    width: int
    bits: int
    mode: int

    @property
    def colours(self) -> int:
        return COLOURS[_MODELS[self.mode]]


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """The merged picture. Layers that hold anything more are a part that only a TIFF can take."""
    data = path.read_bytes()
    header = _Header(*_HEADER.unpack_from(data))
    if header.version != _PSD_VERSION or header.mode not in _MODELS or header.bits not in (1, 8, 16, 32):
        raise unsupported(f"Photoshop mode {header.mode} at {header.bits} bits is not supported.")
    enforce_size(limits, header.width, header.height, header.channels)
    if header.channels < header.colours:
        raise ValueError("it has too few channels for its colour mode")
    colour_table, position = section(data, _HEADER.size)
    resource_block, position = section(data, position)
    layer_section, position = section(data, position)
    stored, end = _merged_samples(data, position, header)
    resources = {resource.id: resource.data for resource in split_resources(resource_block)[0]}
    layers = split_layers(layer_section)
    has_transparency = layers.has_transparency and header.channels > header.colours
    is_merged = resources.get(ResourceId.VERSION_INFO, b"")[_HAS_MERGED_PICTURE]
    is_single = layers.layer_count == 1 and header.bits in (8, 16) and header.mode != _Mode.INDEXED
    drawn = None
    if is_single and is_merged == b"\0":
        drawn = picture_of_layer(layers, stored, header.colours, limits)

    if header.mode == _Mode.INDEXED:
        frame = _indexed(stored, colour_table, resources.get(ResourceId.TRANSPARENT_INDEX, b""))
        colour_table = colour_table[3 * PALETTE_SIZE :]
    elif drawn is not None:
        further = stored[..., header.colours + has_transparency :]
        frame = _direct(np.dstack([drawn, further]), header, may_be_blended=False)
        frame.left_out["the stand-in for the merged picture"] = "the picture is the only layer's pixels"
    else:
        frame = _direct(stored, header, may_be_blended=has_transparency)
    if has_transparency or drawn is not None:
        frame.alpha = "straight"
    frame.clear_has_colour = False
    if header.mode == _Mode.DUOTONE:  # without them it is shown in grey
        frame.parts.append(Part("the inks of the duotone", colour_table, loss="colour model"))
    elif header.mode == _Mode.MULTICHANNEL:  # TIFF would show the first in grey
        frame.parts.append(Part("the inks of the channels", colour_table, loss="colour model"))
    elif not is_padding(colour_table):
        frame.parts.append(Part("Photoshop colour mode data", colour_table))
    apply_photoshop(frame, resource_block)
    apply_pixel_aspect(frame)
    merged = stored[..., : header.colours + has_transparency]
    if is_single and (record := lone_layer(layers, merged, header.colours)):
        frame.parts += [record, *layers.parts]
    elif layers.layer_count:
        _add_layers(frame, layers, header.bits)
        frame.is_placeholder = is_merged == b"\0" and drawn is None
        frame.may_be_placeholder = not is_merged
    else:
        frame.parts += layers.parts
    add_trailer(frame, data[end:])
    yield frame


def _merged_samples(data: bytes, position: int, header: _Header) -> tuple[Samples, int]:
    """The last section, and where it ends: the compression, and then one channel after the other."""
    import imagecodecs

    compression = int.from_bytes(take(data, position, 2))
    position += 2
    rows = header.channels * header.height
    size = rows * ((header.width * header.bits + 7) // 8)
    if compression == PACKBITS:
        row_sizes = np.frombuffer(take(data, position, 2 * rows), ">u2")
        position += row_sizes.nbytes
        stored = take(data, position, int(row_sizes.sum()))
        pixels = bytes(imagecodecs.packbits_decode(stored))
    elif compression == RAW:
        pixels = stored = take(data, position, size)
    else:
        raise unsupported("a zipped Photoshop picture is not supported.")
    if len(pixels) != size:
        raise ValueError("its rows have another length than it states")
    planes: Samples = np.frombuffer(pixels, np.uint8).reshape(header.channels, header.height, -1)
    if header.bits == 1:
        planes = np.unpackbits(planes, axis=2, count=header.width) == 0
    elif header.bits == 16:
        planes = planes.view(">u2").astype(np.uint16)
    elif header.bits == 32:
        planes = planes.view(">f4").astype(np.float32)
    return planes.transpose(1, 2, 0), position + len(stored)


def _direct(stored: Samples, header: _Header, *, may_be_blended: bool) -> Frame:
    """Further channels are saved selections or spot inks, and so no alpha."""
    frame = Frame(stored.copy(), _MODELS[header.mode], header.bits)
    colours = frame.samples[..., : header.colours]
    if may_be_blended and header.bits > 1 and _undo_blend_with_white(colours, frame, header):
        frame.left_out["the blend of translucent pixels with white"] = "undone, to the nearest level"
    if header.mode == _Mode.CMYK:  # Photoshop has full ink at 0
        colours[:] = ~colours
    elif header.mode == _Mode.LAB:  # and a and b around the middle, where TIFF has them signed
        colours[..., 1:] ^= 1 << header.bits - 1
    return frame


def _undo_blend_with_white(colours: Samples, frame: Frame, header: _Header) -> bool:
    """Photoshop blends the merged picture with white. Other writers do not, as a too dark pixel shows."""
    alpha = frame.samples[..., header.colours]
    white = 1 if header.bits == 32 else 2**header.bits - 1
    translucent = (alpha > 0) & (alpha < white)
    if not translucent.any():
        return False
    if header.bits == 32 or header.mode == _Mode.LAB:
        raise unsupported("translucent pixels in a Photoshop file of Lab or of 32 bits are not supported.")
    darkness = white - colours[translucent].astype(np.int64)
    opacity = alpha[translucent].astype(np.int64)[:, None]
    if (darkness > opacity + rounding(white)).any():
        return False
    colours[translucent] = white - np.minimum((darkness * white + opacity // 2) // opacity, white)
    return True


def _indexed(stored: Samples, colour_table: bytes, transparent_index: bytes) -> Frame:
    """The table has all reds, all greens, then all blues."""
    colours = np.frombuffer(take(colour_table, 0, 3 * PALETTE_SIZE), np.uint8).reshape(3, PALETTE_SIZE).T
    indices, further = stored[..., 0], stored[..., 1:]
    opaque = from_indices(indices, colours)
    if transparent_index:
        alpha = (indices != int.from_bytes(transparent_index)).astype(np.uint8) * 255
        return from_array(np.dstack([opaque.samples, alpha, further]), bits=8)
    return Frame(np.dstack([opaque.samples, further]), "RGB", bits=8) if further.size else opaque


def _add_layers(frame: Frame, layers: Layers, bits: int) -> None:
    """They are big-endian, and so the TIFF around them has to be, unless that would spoil the Exif."""
    comment = frame.tags.get((EXIF, Tag.USER_COMMENT))
    has_utf16 = comment is not None and comment.data.startswith(b"UNICODE")
    if frame.byte_order == "<" and (has_utf16 or frame.tags.keys() & _BOUND_TO_BYTE_ORDER):
        frame.parts.append(Part("big-endian layers beside little-endian Exif", layers.info, loss="layers"))
    else:
        frame.byte_order = ">"
        frame.parts.append(Part(TIFF_LAYERS, document_data(layers, bits), loss="layers"))
