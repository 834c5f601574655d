"""The layer section of a Photoshop file, and the form that it has in a TIFF."""

import re
import struct
from collections.abc import Iterator
from typing import NamedTuple

from ..parts import DOCUMENT_DATA, Part, label
from ..resources import PHOTOSHOP_SIGNATURE
from .bounds import take
from .remainder import is_padding

RAW, PACKBITS, ZIP, ZIP_WITH_PREDICTION = range(4)

_BLOCK_HEADER = struct.Struct(">4s4sI")
_BLOCK_START = re.compile(rb"\0{0,3}(?=8BIM|8B64)")  # writers pad to two bytes, or to four
#: Deeper files keep their layers in one of these blocks.
_DEEP_LAYERS = (b"Lr16", b"Lr32", b"Layr")
_LAYER_KEYS = {16: b"Lr16", 32: b"Lr32"}
#: These say that the merged picture has transparency.
_MERGED_TRANSPARENCY = (b"Mtrn", b"Mt16", b"Mt32")
#: The colours in which the editor shows masks, and which of its engines it last used.
_EDITOR_SETTINGS = dict.fromkeys((b"FMsk", b"LMsk", b"cinf"), "a setting of the editor")
_MASK_COLOUR = b"LMsk"
_MASK_COLOUR_SIZE = 13


class Layers(NamedTuple):
    """The section, taken apart."""

    #: The number of layers, their records, and then their channels.
    info: bytes
    #: The colour in which the editor shows masks.
    mask_colour: bytes
    #: What the section holds for the whole document, such as patterns, by its key.
    blocks: list[tuple[bytes, bytes]]

    @property
    def layer_count(self) -> int:
        """Groups count too."""
        return abs(int.from_bytes(self.info[:2], signed=True))

    @property
    def has_transparency(self) -> bool:
        """Whether the merged picture's first further channel is its transparency."""
        is_negative = int.from_bytes(self.info[:2], signed=True) < 0
        return is_negative or any(key in _MERGED_TRANSPARENCY for key, _ in self.blocks)

    @property
    def records(self) -> bytes:
        """The layers' records, and then their channels."""
        return self.info[2:]

    @property
    def parts(self) -> list[Part]:
        """The blocks, for a file whose layers need no carrying."""
        return [
            Part(f"Photoshop block {label(key)}", content, _EDITOR_SETTINGS.get(key, ""))
            for key, content in self.blocks
            if content and key not in _MERGED_TRANSPARENCY
        ]


def section(data: bytes, position: int) -> tuple[bytes, int]:
    """The content of a section that starts with its size, and where it ends."""
    size = int.from_bytes(take(data, position, 4))
    return take(data, position + 4, size), position + 4 + size


def split_layers(data: bytes) -> Layers:
    """Take the layer section apart."""
    info, position = section(data, 0) if data else (b"", 0)
    mask_colour = b""
    if position + 4 <= len(data) and not _BLOCK_START.match(data, position):
        mask_colour, position = section(data, position)
    tagged = []
    for key, content in blocks(data, position):
        if key in _DEEP_LAYERS:
            if not is_padding(info):
                tagged.append((b"rest", info))
            info = content
        else:
            tagged.append((key, content))
    return Layers(info, mask_colour, tagged)


def blocks(data: bytes, position: int) -> Iterator[tuple[bytes, bytes]]:
    """The key and content of each tagged block. What follows the last has the key "rest"."""
    while start := _BLOCK_START.match(data, position):
        _, key, size = _BLOCK_HEADER.unpack_from(data, start.end())
        position = start.end() + _BLOCK_HEADER.size + size
        yield key, take(data, position - size, size)
    if not is_padding(data[position:]):
        yield b"rest", data[position:]


def document_data(layers: Layers, bits: int) -> bytes:
    """The whole section as Photoshop writes it into a big-endian TIFF, where all of it is tagged blocks."""
    tagged = [(_LAYER_KEYS.get(bits, b"Layr"), layers.info), *layers.blocks]
    if len(layers.mask_colour) >= _MASK_COLOUR_SIZE and _MASK_COLOUR not in dict(layers.blocks):
        tagged.insert(1, (_MASK_COLOUR, layers.mask_colour))
    pieces = [DOCUMENT_DATA]
    for key, content in tagged:
        pieces += [
            _BLOCK_HEADER.pack(PHOTOSHOP_SIGNATURE, key, len(content)),
            content,
            bytes(-len(content) % 4),
        ]
    return b"".join(pieces)
