"""PNG and animated PNG. Pillow only inflates and unfilters; what the samples mean is worked out here."""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from ....limits import Limits
from ..frame import PALETTE_SIZE, Frame, Samples, from_array, from_indices, rescale
from ..parts import Part
from .bounds import enforce_size
from .canvas import Canvas, Disposal
from .metadata import share_appearance
from .png_chunks import Chunk, apply_chunks, split_chunks
from .remainder import add_trailer, is_padding

_HEADER = struct.Struct(">IIBBxxB")
_FRAME_CONTROL = struct.Struct(">4xIIIIHHBB")
_SEQUENCE_NUMBER_SIZE = 4
_GREY, _RGB, _INDEXED, _GREY_ALPHA, _RGBA = 0, 2, 3, 4, 6
_CHANNELS = {_GREY: 1, _RGB: 3, _INDEXED: 1, _GREY_ALPHA: 2, _RGBA: 4}
_DEPTHS = {
    _GREY: (1, 2, 4, 8, 16),
    _RGB: (8, 16),
    _INDEXED: (1, 2, 4, 8),
    _GREY_ALPHA: (8, 16),
    _RGBA: (8, 16),
}
#: Pillow's mode for pixels of so many bytes.
_MODES = {1: "L", 2: "LA", 3: "RGB", 4: "RGBA"}
_DISPOSALS = (Disposal.KEEP, Disposal.CLEAR, Disposal.RESTORE)
_PIECE_SIZE = 1 << 16  # bytes that are inflated at a time


class _Header(NamedTuple):
    width: int
    height: int
    bits: int
    colour_type: int
    interlace: int


@dataclass
class _Patch:
    """The data of one picture, and the content of its fcTL if it is a frame of the animation."""

    control: bytes = b""
    pieces: list[bytes] = field(default_factory=list)


@dataclass
class _Contents:
    header: _Header
    patches: list[_Patch] = field(default_factory=list)
    palette: bytes = b""
    transparency: bytes = b""
    animation: bytes = b""
    others: list[Chunk] = field(default_factory=list)


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """Every frame. The first has the metadata."""
    return decode(path.read_bytes(), limits)


def decode(data: bytes, limits: Limits) -> Iterator[Frame]:
    """The same for a file that another one holds."""
    chunks, trailer = split_chunks(data)
    contents = _sort_chunks(chunks)
    enforce_size(limits, contents.header.width, contents.header.height)
    limits.enforce("pages", len(contents.patches), f"{len(contents.patches):,} frames")
    frames = _animation(contents) if contents.animation else _still(contents)
    first = next(frames)
    apply_chunks(first, contents.others)
    for patch in contents.patches:
        if not is_padding(surplus := _after_the_stream(b"".join(patch.pieces))):
            first.parts.append(Part("bytes after the compressed pixels", surplus))
    add_trailer(first, trailer)
    yield first
    for frame in frames:
        share_appearance(first, frame)
        yield frame


def _sort_chunks(chunks: list[Chunk]) -> _Contents:
    header = _Header(*_HEADER.unpack(chunks[0].data))
    if chunks[0].name != b"IHDR" or header.bits not in _DEPTHS.get(header.colour_type, ()):
        raise ValueError("its header is invalid")
    contents = _Contents(header)
    key_size = 2 * _CHANNELS[header.colour_type] if header.colour_type in (_GREY, _RGB) else None
    for name, data in chunks[1:]:
        is_early = not any(patch.pieces for patch in contents.patches[:1])
        is_key = header.colour_type == _INDEXED or len(data) == key_size
        if name == b"IDAT":
            contents.patches = contents.patches or [_Patch()]
            contents.patches[0].pieces.append(data)
        elif name == b"fcTL" and contents.animation:
            contents.patches.append(_Patch(control=data))
        elif name == b"fdAT" and contents.animation:
            contents.patches[-1].pieces.append(data[_SEQUENCE_NUMBER_SIZE:])
        elif name == b"acTL" and is_early and not contents.animation:
            contents.animation = data
        elif name == b"PLTE" and header.colour_type == _INDEXED and not contents.palette:
            contents.palette = data
        elif name == b"tRNS" and is_early and is_key and not contents.transparency:
            contents.transparency = data
        elif name != b"IEND" or data:
            contents.others.append(Chunk(name, data))
    if not contents.patches or (header.colour_type == _INDEXED and not contents.palette):
        raise ValueError("it lacks its pixels or its palette")
    return contents


def _after_the_stream(data: bytes) -> bytes:
    """What follows the end of a zlib stream. Reading to there also checks its checksum."""
    inflater = zlib.decompressobj()
    for start in range(0, len(data), _PIECE_SIZE):
        inflater.decompress(data[start : start + _PIECE_SIZE])
        if inflater.eof:
            return inflater.unused_data + data[start + _PIECE_SIZE :]
    return b""


def _still(contents: _Contents) -> Iterator[Frame]:
    yield _decode(contents, contents.patches[0], contents.header)


def _animation(contents: _Contents) -> Iterator[Frame]:
    frame_count, plays = struct.unpack(">II", contents.animation)
    shown = [patch for patch in contents.patches if patch.control]
    if not shown or len(shown) != frame_count:
        raise ValueError(f"it has {len(shown)} frames, and states {frame_count}")
    canvas = Canvas(contents.header.width, contents.header.height)
    for patch in shown:
        width, height, left, top, delay, ticks_a_second, disposal, blend = _FRAME_CONTROL.unpack(
            patch.control
        )
        if left + width > contents.header.width or top + height > contents.header.height:
            raise ValueError("a frame reaches outside the picture")
        decoded = _with_alpha(_decode(contents, patch, contents.header._replace(width=width, height=height)))
        samples = canvas.show(decoded, left, top, blend=bool(blend), disposal=_DISPOSALS[disposal])
        frame = from_array(samples, 8 * samples.itemsize)
        frame.clear_has_colour = False
        if frame_count > 1:
            frame.duration = 1000 * delay / (ticks_a_second or 100)
            frame.plays = plays
        if patch is shown[0] and patch is not contents.patches[0]:
            frame.parts.append(Part("the picture for viewers without animation", b"", loss="frames"))
        yield frame


def _with_alpha(frame: Frame) -> Samples:
    samples = rescale(frame.samples, 2**frame.bits - 1, max(frame.bits, 8))
    if frame.alpha:
        return samples
    return np.dstack([samples, np.full_like(samples[..., 0], np.iinfo(samples.dtype).max)])


def _decode(contents: _Contents, patch: _Patch, header: _Header) -> Frame:
    samples = _stored_samples(b"".join(patch.pieces), header)
    if header.colour_type == _INDEXED:
        frame = from_indices(samples[..., 0], np.frombuffer(contents.palette, np.uint8).reshape(-1, 3))
        if not contents.transparency:
            return frame
        alphas = np.frombuffer(contents.transparency.ljust(PALETTE_SIZE, b"\xff"), np.uint8)
        frame = from_array(np.dstack([frame.samples, alphas[samples]]), bits=8)
    elif contents.transparency:
        largest = 2**header.bits - 1
        key = np.frombuffer(contents.transparency, ">u2") & largest
        alpha = (samples != key).any(axis=2).astype(samples.dtype) * largest
        frame = from_array(np.dstack([samples, alpha]), header.bits)
    else:
        return from_array(samples > 0 if header.bits == 1 else samples, header.bits)
    frame.clear_has_colour = False
    return frame


def _stored_samples(data: bytes, header: _Header) -> Samples:
    """Height × width × channels."""

    def unfiltered(mode: str, layout: str) -> Samples:
        image = Image.frombytes(mode, (header.width, header.height), data, "zip", layout, header.interlace)
        return np.asarray(image).reshape(header.height, header.width, -1)

    if header.bits < 8:
        return unfiltered("P", f"P;{header.bits}")
    channels = _CHANNELS[header.colour_type]
    if header.bits == 8:
        return unfiltered(_MODES[channels], _MODES[channels])
    if 2 * channels in _MODES:
        return unfiltered(_MODES[2 * channels], _MODES[2 * channels]).view(">u2").astype(np.uint16)
    # Pillow has no mode for such wide pixels. It keeps the high byte of each sample, in either byte order.
    mode = _MODES[channels]
    high, low = unfiltered(mode, f"{mode};16B"), unfiltered(mode, f"{mode};16L")
    return np.asarray(high.astype(np.uint16) << 8 | low)
