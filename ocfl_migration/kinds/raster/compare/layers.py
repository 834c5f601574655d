"""Photoshop's layers in a TIFF: equal bytes are not enough, since a reader has to find layers in them."""

import io
from typing import TYPE_CHECKING

from ....verify.comparison import Comparison
from ..frame import Frame
from ..parts import DOCUMENT_DATA, TIFF_LAYERS

if TYPE_CHECKING:
    from psd_tools.psd.layer_and_mask import LayerInfo
    from psd_tools.psd.tagged_blocks import TaggedBlocks

#: By the signature of the first block.
_BYTE_ORDERS = {b"8BIM": ">", b"MIB8": "<"}
_LAYER_KEYS = (b"Layr", b"Lr16", b"Lr32")


def layer_block(frame: Frame) -> bytes:
    """The layers as TIFF's tag 37724 has them, or nothing."""
    return next((part.data for part in frame.parts if part.name == TIFF_LAYERS), b"")


def compare_layers(comparison: Comparison, source: Frame, output: Frame) -> None:
    """The numbers in the block have to be in the byte order of the file around it."""
    block = layer_block(source)
    if not block or block != layer_block(output):
        return  # a missing part is reported with the others
    own_order = _BYTE_ORDERS.get(block.removeprefix(DOCUMENT_DATA)[:4])
    if output.byte_order in (own_order, source.byte_order):
        comparison.kept("layers", "byte for byte")
    else:
        comparison.lost("layers", "they are not in the byte order of the output")


def contents(info: "LayerInfo | None", blocks: "TaggedBlocks | None") -> dict[bytes, object]:
    """What psd-tools has read of a layer section, by the keys of its blocks."""
    found: dict[bytes, object] = {}
    for block in (blocks or {}).values():
        key = bytes(getattr(block.key, "value", block.key))
        if key in _LAYER_KEYS:
            info = block.data
        else:
            found[key] = block.tobytes()
    if info and info.layer_records and info.channel_image_data:
        records = [record.tobytes() for record in info.layer_records]
        channels = [channel.tobytes() for layer in info.channel_image_data for channel in layer]
        found[b"Layr"] = (info.layer_count, records, channels)
    return found


def holds_all(block: bytes, expected: dict[bytes, object]) -> bool:
    """Whether psd-tools finds in the block for a TIFF all that it has found in the PSD."""
    from psd_tools.psd.layer_and_mask import LayerInfoBlock
    from psd_tools.psd.tagged_blocks import TaggedBlocks

    try:
        blocks = TaggedBlocks.read(io.BytesIO(block.removeprefix(DOCUMENT_DATA)), padding=4)
        for each in blocks.values():
            if getattr(each.key, "value", each.key) in _LAYER_KEYS and isinstance(each.data, bytes):
                each.data = LayerInfoBlock.frombytes(each.data)  # it leaves those of 8 bits unread
        found = contents(None, blocks)
    except MemoryError:
        raise
    except Exception:  # decoders raise what they like
        return False
    return b"Layr" in found and all(found.get(key) == value for key, value in expected.items())
