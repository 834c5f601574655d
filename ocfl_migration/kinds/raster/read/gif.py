"""GIF, shown as browsers show it: what no patch covers is transparent."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..frame import PALETTE_SIZE, Frame, Samples, from_array, from_indices
from ..parts import Part, label
from .bounds import enforce_size, take
from .canvas import Canvas, Disposal
from .metadata import (
    add_comment,
    add_iptc,
    add_profile,
    add_xmp,
    apply_photoshop,
    comment_text,
    share_appearance,
)
from .remainder import add_trailer

_SCREEN = struct.Struct("<6xHHBxB")  # width, height, flags, and the pixels' aspect
_DESCRIPTOR = struct.Struct("<HHHHB")  # left, top, width, height and flags
_CONTROL = struct.Struct("<BHB")  # flags, the delay in hundredths of a second, and the transparent index
_IMAGE, _EXTENSION, _END = b",!;"
_GRAPHIC_CONTROL, _COMMENT, _APPLICATION = 0xF9, 0xFE, 0xFF
# The flags of the screen and of a descriptor.
_HAS_TABLE = 0x80
_INTERLACED = 0x40
_TABLE_BITS = 0x07
# The flags of a graphic control.
_HAS_TRANSPARENCY = 0x01
_WAITS_FOR_USER = 0x02
_DISPOSALS = {2: Disposal.CLEAR, 3: Disposal.RESTORE}

_LOOP_APPLICATIONS = (b"NETSCAPE2.0", b"ANIMEXTS1.0")
_LOOP = struct.Struct("<BH")  # 1, and the number of repeats
#: XMP is stored raw, and ends in a ramp of bytes that brings any reader of sub-blocks to its end.
_XMP_APPLICATION = b"XMP DataXMP"
_XMP_RAMP = b"\x01\xff\xfe"
_BLOCK_APPLICATIONS = {b"ICCRGBG1012": add_profile, b"MGK8BIM0000": apply_photoshop, b"MGKIPTC0000": add_iptc}


class _Extension(NamedTuple):
    label: int
    blocks: list[bytes]
    #: The blocks as the file has them, each after its size.
    stored: bytes


class _Patch(NamedTuple):
    left: int
    top: int
    width: int
    height: int
    flags: int
    colours: bytes
    codes: bytes
    control: bytes


@dataclass
class _Contents:
    patches: list[_Patch] = field(default_factory=list)
    extensions: list[_Extension] = field(default_factory=list)
    trailer: bytes = b""


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """Every frame. The first has the metadata."""
    data = path.read_bytes()
    width, height, flags, aspect = _SCREEN.unpack_from(data)
    contents = _walk(data, flags)
    limits.enforce("pages", len(contents.patches), f"{len(contents.patches):,} frames")
    width = max([width, *(patch.left + patch.width for patch in contents.patches)])
    height = max([height, *(patch.top + patch.height for patch in contents.patches)])
    enforce_size(limits, width, height)
    canvas = Canvas(width, height)
    first = None
    for patch in contents.patches:
        frame = _show(patch, canvas, is_alone=len(contents.patches) == 1)
        if first is None:
            first = frame
            if aspect:  # a pixel's width over its height, in 64ths, less 15
                frame.set_resolution(64, aspect + 15, per_inch=None)
            if (patch.width, patch.height) != (width, height):
                frame.left_out["the background colour"] = "the margin is transparent, as browsers show it"
            for extension in contents.extensions:
                _apply_extension(frame, extension)
            add_trailer(frame, contents.trailer)
        share_appearance(first, frame)
        frame.plays = first.plays
        yield frame


def _walk(data: bytes, screen_flags: int) -> _Contents:
    contents = _Contents()
    shared_colours = _colour_table(data, _SCREEN.size, screen_flags)
    position = _SCREEN.size + len(shared_colours)
    control = bytes(_CONTROL.size)
    while position < len(data):  # many files lack the mark at their end
        kind = data[position]
        position += 1
        if kind == _END:
            break
        if kind == _EXTENSION:
            blocks, end = _sub_blocks(data, position + 1)
            extension = _Extension(data[position], blocks, data[position + 1 : end])
            is_control = extension.label == _GRAPHIC_CONTROL and list(map(len, blocks)) == [_CONTROL.size]
            if is_control:
                control = blocks[0]
            if not is_control or control[0] & _WAITS_FOR_USER:
                contents.extensions.append(extension)
            position = end
        elif kind == _IMAGE:
            left, top, width, height, flags = _DESCRIPTOR.unpack_from(data, position)
            colours = _colour_table(data, position + _DESCRIPTOR.size, flags)
            start = position + _DESCRIPTOR.size + len(colours)
            _, position = _sub_blocks(data, start + 1)  # after the size of the codes
            codes = data[start:position]
            contents.patches.append(
                _Patch(left, top, width, height, flags, colours or shared_colours, codes, control)
            )
            control = bytes(_CONTROL.size)
        elif kind:  # a stray 0 is padding
            raise ValueError(f"it has no block at offset {position - 1}")
    contents.trailer = data[position:]
    return contents


def _colour_table(data: bytes, start: int, flags: int) -> bytes:
    return take(data, start, 3 * 2 ** ((flags & _TABLE_BITS) + 1)) if flags & _HAS_TABLE else b""


def _sub_blocks(data: bytes, position: int) -> tuple[list[bytes], int]:
    """Blocks that each start with their size, up to an empty one; and where that ends."""
    blocks = []
    while size := take(data, position, 1)[0]:
        blocks.append(take(data, position + 1, size))
        position += 1 + size
    return blocks, position + 1


def _indices(patch: _Patch) -> Samples:
    """giflib decodes the patch as a file of its own, whose colours are its indices."""
    import imagecodecs

    screen = b"GIF89a" + struct.pack("<HHB2x", patch.width, patch.height, _HAS_TABLE | _TABLE_BITS)
    greys = np.arange(PALETTE_SIZE, dtype=np.uint8).repeat(3).tobytes()
    descriptor = _DESCRIPTOR.pack(0, 0, patch.width, patch.height, patch.flags & _INTERLACED)
    alone = screen + greys + bytes([_IMAGE]) + descriptor + patch.codes + bytes([_END])
    return imagecodecs.gif_decode(alone, 0, asrgb=False).reshape(patch.height, patch.width)


def _show(patch: _Patch, canvas: Canvas, *, is_alone: bool) -> Frame:
    if not patch.colours:
        raise unsupported("a GIF without a colour table is not supported.")
    flags, delay, transparent_index = _CONTROL.unpack(patch.control)
    indices = _indices(patch)
    opaque = from_indices(indices, np.frombuffer(patch.colours, np.uint8).reshape(-1, 3))
    is_clear = (indices == transparent_index) & bool(flags & _HAS_TRANSPARENCY)
    if is_alone and indices.shape == canvas.shape and not is_clear.any():
        return opaque
    samples = np.dstack([opaque.samples, np.where(is_clear, np.uint8(0), np.uint8(255))])
    disposal = _DISPOSALS.get(flags >> 2 & 0b111, Disposal.KEEP)
    shown = canvas.show(samples, patch.left, patch.top, blend=canvas.samples is not None, disposal=disposal)
    frame = from_array(shown[..., :3] if shown[..., 3].all() else shown, bits=8)
    frame.clear_has_colour = False
    if not is_alone:
        frame.duration = 10.0 * delay
    return frame


def _apply_extension(frame: Frame, extension: _Extension) -> None:
    if extension.label == _COMMENT:
        add_comment(frame, comment_text(b"".join(extension.blocks)))
        return
    if extension.label != _APPLICATION or not extension.blocks:
        frame.parts.append(Part(f"GIF extension {extension.label}", extension.stored))
        return
    application, *blocks = extension.blocks
    content = b"".join(blocks)
    if application in _LOOP_APPLICATIONS and len(content) == _LOOP.size and content[0] == 1:
        _, repeats = _LOOP.unpack(content)
        frame.plays = repeats + 1 if repeats else 0
    elif application == _XMP_APPLICATION and _XMP_RAMP in extension.stored:
        add_xmp(frame, extension.stored[1 + len(application) :].rpartition(_XMP_RAMP)[0])
    elif application in _BLOCK_APPLICATIONS:
        _BLOCK_APPLICATIONS[application](frame, content)
    else:
        frame.parts.append(Part(f"GIF application {label(application)}", application + content))
