"""A Photoshop file's only layer: whether it repeats the merged picture, or can stand for a missing one."""

import re
import struct
import zlib
from typing import NamedTuple

import numpy as np

from ....limits import Limits
from ..frame import Samples
from ..parts import Part
from .bounds import enforce_size, take
from .psd_layers import PACKBITS, RAW, ZIP_WITH_PREDICTION, Layers, blocks, section
from .remainder import is_padding

_BOUNDS = struct.Struct(">iiiiH")  # top, left, bottom, right, and the number of channels
_CHANNEL = struct.Struct(">hI")
_TRANSPARENCY_CHANNEL = -1
_BLENDING = struct.Struct(">4x4sBBBx")  # the mode, opacity, clipping and flags
_HIDDEN = 0x02
_PIXELS_ARE_IRRELEVANT = 0x10
#: A blending range that hides nothing.
_WHOLE_RANGE = b"\0\0\xff\xff"
#: What every layer of pixels has: its name, ID, colour label, locks, time of change and blending switches.
_PLAIN_KEYS = frozenset(
    {b"luni", b"lnsr", b"lyid", b"clbl", b"infx", b"knko", b"lspf", b"lclr", b"shmd", b"fxrp", b"tsly"}
)
#: Text and placed objects, of which the layer's pixels are Photoshop's own drawing; and two editing aids.
_DRAWN_KEYS = frozenset({b"TySh", b"PlLd", b"SoLd", b"sn2P", b"lyvr"})
_DEFAULT_NAME = re.compile(rb"Background|(L|Layer )\d+|")


class _Record(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int
    #: The number of each, and the size of its data.
    channels: list[tuple[int, int]]
    #: Whether it is visible, opaque, in normal mode, and without a mask.
    is_normal: bool
    #: Whether its pixels count, and neither clipping, blending ranges nor a knockout hide any.
    shows_every_pixel: bool
    name: bytes
    keys: set[bytes]
    #: Where its channels start.
    end: int


def _first_record(records: bytes) -> _Record:
    top, left, bottom, right, channel_count = _BOUNDS.unpack_from(records)
    position = _BOUNDS.size + channel_count * _CHANNEL.size
    channels = list(_CHANNEL.iter_unpack(records[_BOUNDS.size : position]))
    mode, opacity, clipping, flags = _BLENDING.unpack_from(records, position)
    extra, end = section(records, position + _BLENDING.size)
    mask, name_start = section(extra, 0)
    ranges, name_start = section(extra, name_start)
    name = take(extra, name_start + 1, extra[name_start])
    tagged = dict(blocks(extra, name_start + (len(name) + 4) // 4 * 4))
    is_normal = mode == b"norm" and opacity == 255 and not flags & _HIDDEN and not mask
    is_hiding = clipping or ranges.replace(_WHOLE_RANGE, b"") or any(tagged.get(b"knko", b""))
    shows_every_pixel = not is_hiding and not flags & _PIXELS_ARE_IRRELEVANT
    return _Record(top, left, bottom, right, channels, is_normal, shows_every_pixel, name, set(tagged), end)


def lone_layer(layers: Layers, merged: Samples, colours: int) -> Part | None:
    """The only layer's record, if that layer is mere pixels, and just those of the merged picture.

    `merged` has the stored colour channels, and then transparency if there is any.
    """
    record = _first_record(layers.records)
    height, width, _ = merged.shape
    is_within = 0 <= record.top < record.bottom <= height and 0 <= record.left < record.right <= width
    if not record.is_normal or not record.keys <= _PLAIN_KEYS or not is_within:
        return None
    layer = _on_canvas(layers.records, record, merged, colours)
    if layer is None or not _is_merged(layer, merged):
        return None
    needless = "its pixels are the picture's" if _DEFAULT_NAME.fullmatch(record.name) else ""
    return Part("the record of the only layer", layers.records[: record.end], needless)


def picture_of_layer(layers: Layers, stand_in: Samples, colours: int, limits: Limits) -> Samples | None:
    """The only layer's colours and transparency, if Photoshop would show just those, with no arithmetic."""
    record = _first_record(layers.records)
    if not record.is_normal or not record.shows_every_pixel or not record.keys <= _PLAIN_KEYS | _DRAWN_KEYS:
        return None
    if record.top >= record.bottom or record.left >= record.right:
        return None
    enforce_size(limits, record.right - record.left, record.bottom - record.top)
    return _on_canvas(layers.records, record, stand_in, colours)


def _on_canvas(records: bytes, record: _Record, canvas: Samples, colours: int) -> Samples | None:
    """None if the layer has other channels than colours and transparency."""
    if {channel for channel, _ in record.channels} - {_TRANSPARENCY_CHANNEL} != set(range(colours)):
        return None
    shape = (record.bottom - record.top, record.right - record.left, colours + 1)
    area = np.full(shape, np.iinfo(canvas.dtype).max, canvas.dtype)
    position = record.end
    for channel, size in record.channels:
        area[..., channel] = _channel(take(records, position, size), area)
        position += size
    if not is_padding(records[position:]):
        return None
    layer = np.zeros((*canvas.shape[:2], colours + 1), canvas.dtype)
    shown = layer[max(record.top, 0) : max(record.bottom, 0), max(record.left, 0) : max(record.right, 0)]
    shown[:] = area[max(-record.top, 0) :, max(-record.left, 0) :][: len(shown), : shown.shape[1]]
    return layer


def _channel(data: bytes, area: Samples) -> Samples:
    import imagecodecs

    height, width, _ = area.shape
    compression, stored = int.from_bytes(data[:2]), data[2:]
    if compression == PACKBITS:
        stored = bytes(imagecodecs.packbits_decode(stored[2 * height :]))  # after each row's packed size
    elif compression != RAW:
        stored = zlib.decompressobj().decompress(stored, height * width * area.itemsize)
    values = np.frombuffer(stored, f">u{area.itemsize}", height * width).reshape(height, width)
    return values.cumsum(axis=1, dtype=area.dtype) if compression == ZIP_WITH_PREDICTION else values


def _is_merged(layer: Samples, merged: Samples) -> bool:
    """Whether the merged picture is the layer, as it is or blended with white."""
    opaque = int(np.iinfo(layer.dtype).max)
    colours, alpha = layer[..., :-1], layer[..., -1:]
    merged_colours, merged_alpha = merged[..., : colours.shape[2]], merged[..., colours.shape[2] :]
    if not (alpha == (merged_alpha if merged_alpha.size else opaque)).all():
        return False
    return bool((colours == merged_colours).all()) or is_blend_with_white(merged_colours, colours, alpha)


def is_blend_with_white(blend: Samples, colours: Samples, alpha: Samples) -> bool:
    """Exactly where the colours are opaque, and else but for rounding. Photoshop has 15 bits for 16."""
    white = int(np.iinfo(colours.dtype).max)
    expected = white - (white - colours) * (alpha / np.float32(white))
    return bool((np.abs(expected - blend) <= np.where(alpha == white, 0, rounding(white))).all())


def rounding(white: int) -> int:
    """By how many levels a blend may be off."""
    return 1 if white <= 255 else 4
