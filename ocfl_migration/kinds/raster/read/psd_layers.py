"""The layer section of a Photoshop file: whether it holds anything that the merged picture does not."""

import re
import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..frame import Samples
from ..parts import Part, label
from .bounds import take
from .remainder import is_padding

RAW, PACKBITS, ZIP, ZIP_WITH_PREDICTION = range(4)

_BLOCK_HEADER = struct.Struct(">4s4sI")
_BLOCK_START = re.compile(rb"\0{0,3}(?=8BIM|8B64)")  # writers pad to two bytes, or to four
#: Deeper files keep their layers in one of these blocks.
_DEEP_LAYERS = (b"Lr16", b"Lr32", b"Layr")
#: These say that the merged picture has transparency.
_MERGED_TRANSPARENCY = (b"Mtrn", b"Mt16", b"Mt32")
#: The colours in which the editor shows masks, and which of its engines it last used.
_EDITOR_SETTINGS = (b"FMsk", b"LMsk", b"cinf")

_BOUNDS = struct.Struct(">iiiiH")  # top, left, bottom, right, and the number of channels
_CHANNEL = struct.Struct(">hI")
_TRANSPARENCY_CHANNEL = -1
_BLENDING = struct.Struct(">4x4sBxBx")  # the mode, opacity and flags
_HIDDEN = 0x02
#: What every layer of pixels has: its name, ID, colour label, locks, time of change and blending switches.
_PLAIN_KEYS = frozenset(
    {b"luni", b"lnsr", b"lyid", b"clbl", b"infx", b"knko", b"lspf", b"lclr", b"shmd", b"fxrp", b"tsly"}
)
_DEFAULT_NAME = re.compile(rb"Background|(L|Layer )\d+|")


class Layers(NamedTuple):
    """The section, taken apart."""

    layer_count: int
    #: Whether the merged picture's first further channel is its transparency.
    has_transparency: bool
    #: The layers' records, and then their channels.
    records: bytes
    #: What the section holds for the whole document, such as patterns.
    parts: list[Part]


def section(data: bytes, position: int) -> tuple[bytes, int]:
    """The content of a section that starts with its size, and where it ends."""
    size = int.from_bytes(take(data, position, 4))
    return take(data, position + 4, size), position + 4 + size


def split_layers(data: bytes) -> Layers:
    """Take the layer section apart."""
    info, position = section(data, 0) if data else (b"", 0)
    if position + 4 <= len(data) and not _BLOCK_START.match(data, position):
        _, position = section(data, position)  # the colour in which the editor shows masks
    has_transparency = False
    parts = []
    for key, content in _blocks(data, position):
        if key in _DEEP_LAYERS:
            info = content
        elif key in _MERGED_TRANSPARENCY:
            has_transparency = True
        elif content:
            needless = "a setting of the editor" if key in _EDITOR_SETTINGS else ""
            parts.append(Part(f"Photoshop block {label(key)}", content, needless))
    count = int.from_bytes(info[:2], signed=True)
    return Layers(abs(count), has_transparency or count < 0, info[2:], parts)


def _blocks(data: bytes, position: int) -> Iterator[tuple[bytes, bytes]]:
    """The key and content of each tagged block. What follows the last has the key "rest"."""
    while start := _BLOCK_START.match(data, position):
        _, key, size = _BLOCK_HEADER.unpack_from(data, start.end())
        position = start.end() + _BLOCK_HEADER.size + size
        yield key, take(data, position - size, size)
    if not is_padding(data[position:]):
        yield b"rest", data[position:]


def lone_layer(layers: Layers, merged: Samples, colours: int) -> Part | None:
    """The only layer's record, if that layer is mere pixels, and just those of the merged picture.

    `merged` has the stored colour channels, and then transparency if there is any.
    """
    records = layers.records
    top, left, bottom, right, channel_count = _BOUNDS.unpack_from(records)
    position = _BOUNDS.size + channel_count * _CHANNEL.size
    channels = list(_CHANNEL.iter_unpack(records[_BOUNDS.size : position]))
    mode, opacity, flags = _BLENDING.unpack_from(records, position)
    extra, position = section(records, position + _BLENDING.size)
    mask, name_start = section(extra, 0)
    _, name_start = section(extra, name_start)  # blending ranges, which need a layer below
    name = take(extra, name_start + 1, extra[name_start])
    keys = {key for key, _ in _blocks(extra, name_start + (len(name) + 4) // 4 * 4)}

    height, width, _ = merged.shape
    is_plain = mode == b"norm" and opacity == 255 and not flags & _HIDDEN and not mask and keys <= _PLAIN_KEYS
    if not is_plain or not (0 <= top < bottom <= height and 0 <= left < right <= width):
        return None
    record = records[:position]
    opaque = np.iinfo(merged.dtype).max
    layer = np.zeros((height, width, colours + 1), merged.dtype)
    area = layer[top:bottom, left:right]
    area[..., _TRANSPARENCY_CHANNEL] = opaque
    for channel, size in channels:
        if not _TRANSPARENCY_CHANNEL <= channel < colours:
            return None
        area[..., channel] = _channel(take(records, position, size), area)
        position += size
    if not _is_merged(layer, merged) or not is_padding(records[position:]):
        return None
    needless = "its pixels are the picture's" if _DEFAULT_NAME.fullmatch(name) else ""
    return Part("the record of the only layer", record, needless)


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
