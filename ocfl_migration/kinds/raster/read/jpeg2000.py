"""JPEG 2000. The decoder gets only the codestream: given the whole file, it would apply the ICC profile."""

import struct
from collections.abc import Iterator
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..frame import COLOURS, Frame, Samples, from_array
from .bounds import enforce_size, take
from .jpeg2000_boxes import CODESTREAM_BOX, Box, apply_boxes, apply_segments, marker_segments, split_boxes
from .metadata import add_profile
from .remainder import add_trailer

#: The reference grid's far and near corner, and the number of components. Three bytes follow for each.
_SIZE = struct.Struct(">2xIIII16xH")
_DEPTH_MASK = 0x7F  # the bits less one; the top bit is the sign

# The colr box has a method, two further bytes, and then a colour space's number or an ICC profile.
_ENUMERATED_METHOD = 1
_COLOUR_CONTENT = slice(3, None)
_ICC_COLOUR_SPACE = slice(16, 20)
_PROFILE_MODELS = {b"GRAY": "grey", b"RGB ": "RGB", b"CMYK": "CMYK"}

_CHANNEL_DEFINITION = struct.Struct(">HHH")  # a channel, its type, and which colour it is
_COLOUR_CHANNEL = 0
_ALPHA = {1: "straight", 2: "premultiplied"}
_COMPONENT_MAPPING = struct.Struct(">HBB")  # a component, whether it is an index, and the palette's column


class _ColourSpace(IntEnum):
    """The enumerated colour spaces that we can read."""

    UNSTATED = 0  # also the number of bi-level
    CMYK = 12
    SRGB = 16
    GREY = 17
    SYCC = 18


_MODELS: dict[int, str] = {
    _ColourSpace.UNSTATED: "",
    _ColourSpace.CMYK: "CMYK",
    _ColourSpace.SRGB: "RGB",
    _ColourSpace.GREY: "grey",
    _ColourSpace.SYCC: "RGB",
}


class _Layout(NamedTuple):
    """What the codestream states."""

    height: int
    width: int
    components: int
    bits: int
    is_subsampled: bool


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """The first codestream of a JP2 or JPX file, or a bare one."""
    data = path.read_bytes()
    boxes, trailer = split_boxes(data)
    codestream, colour, palette, mapping, definitions = (
        _pop(boxes, name) for name in (CODESTREAM_BOX, b"colr", b"pclr", b"cmap", b"cdef")
    )
    if not codestream:
        raise ValueError("the file is cut off, or has no codestream")
    segments = list(marker_segments(codestream))
    layout = _layout(segments[0][1])
    enforce_size(limits, layout.width, layout.height, layout.components)
    model, space = _colour_space(colour)
    is_ycc = space == _ColourSpace.SYCC or (layout.is_subsampled and space == _ColourSpace.UNSTATED)
    if layout.is_subsampled and not (is_ycc and layout.components == COLOURS["RGB"]):
        raise unsupported("subsampled JPEG 2000 components are not supported, but for YCC's chroma.")
    if is_ycc:  # no target has it, so the decoder has to see the box and make RGB
        samples, definitions = _decode(data), b""
    else:
        samples = _decode(codestream)
    if samples.shape != (layout.height, layout.width, layout.components):
        raise ValueError("the decoder finds another size than the file states")

    frame = _look_up(samples, palette, mapping, model) if palette else from_array(samples, layout.bits, model)
    if frame.samples.shape[2] < COLOURS[frame.model]:
        raise ValueError("too few components for its colour space")
    if definitions:
        _order_channels(frame, definitions)
    if space is None:
        add_profile(frame, colour[_COLOUR_CONTENT])
    apply_boxes(frame, boxes)
    apply_segments(frame, segments)
    add_trailer(frame, trailer)
    yield frame


def _decode(data: bytes) -> Samples:
    import imagecodecs

    try:
        return np.atleast_3d(imagecodecs.jpeg2k_decode(data))
    except NotImplementedError as error:
        raise unsupported(f"this kind of JPEG 2000 is not supported: {error}.") from None


def _pop(boxes: list[Box], name: bytes) -> bytes:
    """Take the first box of this name out of the list."""
    for index, box in enumerate(boxes):
        if box.name == name:
            return boxes.pop(index).data
    return b""


def _layout(size_segment: bytes) -> _Layout:
    right, bottom, left, top, count = _SIZE.unpack_from(size_segment)
    components = take(size_segment, _SIZE.size, 3 * count)  # each a depth, and two steps of subsampling
    if len(set(components[::3])) > 1:
        raise unsupported("JPEG 2000 components that differ in depth are not supported.")
    is_subsampled = components != bytes([components[0], 1, 1]) * count
    return _Layout(bottom - top, right - left, count, (components[0] & _DEPTH_MASK) + 1, is_subsampled)


def _colour_space(box: bytes) -> tuple[str, int | None]:
    """The colour model, or "" if the components have to tell; and the space's number, if it has one."""
    if not box:
        return "", _ColourSpace.UNSTATED
    content = box[_COLOUR_CONTENT]
    space = int.from_bytes(content[:4]) if box[0] == _ENUMERATED_METHOD else None
    model = _PROFILE_MODELS.get(content[_ICC_COLOUR_SPACE]) if space is None else _MODELS.get(space)
    if model is None:
        raise unsupported(f"the JPEG 2000 colour space {space or 'of its profile'} is not supported.")
    return model, space


def _look_up(samples: Samples, palette: bytes, mapping: bytes, model: str) -> Frame:
    entry_count, column_count = struct.unpack_from(">HB", palette)
    depths = take(palette, 3, column_count)
    routes = list(_COMPONENT_MAPPING.iter_unpack(mapping))
    if (
        len(set(depths)) != 1
        or depths[0] >= 16
        or not routes
        or not all(is_index for _, is_index, _ in routes)
    ):
        raise unsupported("this kind of JPEG 2000 palette is not supported.")
    bits = depths[0] + 1
    size = (bits + 7) // 8
    entries = np.frombuffer(take(palette, 3 + column_count, entry_count * column_count * size), f">u{size}")
    columns = entries.astype(f"u{size}").reshape(entry_count, column_count).T
    channels = [columns[column].take(samples[..., component], mode="clip") for component, _, column in routes]
    return from_array(np.dstack(channels), bits, model)


def _order_channels(frame: Frame, box: bytes) -> None:
    """Colours first and in their order, then transparency, then the rest."""
    definitions = list(_CHANNEL_DEFINITION.iter_unpack(box[2:]))
    colours = sorted((colour, channel) for channel, kind, colour in definitions if kind == _COLOUR_CHANNEL)
    alphas = [(channel, kind) for channel, kind, _ in definitions if kind in _ALPHA][:1]
    order = [channel for _, channel in colours] + [channel for channel, _ in alphas]
    order += [channel for channel in range(frame.samples.shape[2]) if channel not in order]
    if len(colours) != COLOURS[frame.model] or sorted(order) != list(range(frame.samples.shape[2])):
        raise unsupported("these JPEG 2000 channel definitions are not supported.")
    if order != sorted(order):
        frame.samples = frame.samples[..., order]
    frame.alpha = _ALPHA[alphas[0][1]] if alphas else ""
