"""`png`: PNG, animated where the source is, with the source's metadata."""

import io
import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import IO

import imagecodecs
import numpy as np
from PIL import Image

from ....codes import ReasonCode
from ....convert.protocol import Request
from ....errors import RefusedError
from ..frame import COLOURS, METRES_PER_INCH, ORIENTATION_KEY, Frame, Samples, rescale
from ..read.frames import frames
from ..read.png import CHUNK_HEADER, CRC_SIZE, GAMMA_SCALE, SIGNATURE, XMP_KEYWORD, Chunk
from ..read.preview import as_rgb_image
from .directories import pack_exif

_COLOUR_MODELS = ("grey", "RGB")  # that PNG has
# The units of pHYs.
_NO_UNIT = 0
_METRE = 1
_LONGEST_KEYWORD = 79  # bytes
_LARGEST_DELAY = 0xFFFF
# What stands between a chunk's keyword and its content.
_DEFLATED = b"\0\0"  # the keyword's end, and compression method 0
_PLAIN_TEXT = b"\0\0\0\0\0"  # the keyword's end, no compression, no language, no translated keyword


def convert(request: Request) -> None:
    """Write the first page, or every frame of an animation."""
    request.used("imagecodecs", "Pillow")
    with open(request.destination, "wb") as stream:
        writer = _Writer(stream)
        for frame in frames(request.source, request.source_format, request.limits):
            writer.add(_turned_upright(frame))
            if frame.duration is None:
                break  # PNG has no pages; the verification says so if there were more
        writer.finish()


class _Writer:
    """Puts the chunks of separately encoded frames together as one file."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.stream = stream
        self.frame_count = 0
        self.plays = 1
        #: An animation numbers its fcTL and fdAT chunks in one sequence.
        self.sequence_number = 0
        #: Where acTL stands. It holds the number of frames, which is known only at the end.
        self.animation_control_offset: int | None = None
        stream.write(SIGNATURE)

    def add(self, frame: Frame) -> None:
        chunks = _picture_chunks(_encode(frame))
        header = next(chunks)
        is_first = self.frame_count == 0
        if is_first:
            self._write_head(header, frame)
        if frame.duration is not None:
            self._write_numbered(b"fcTL", _frame_control(header, frame.duration))
        for chunk in chunks:
            if is_first:
                self._write(chunk.name, chunk.data)
            else:
                self._write_numbered(b"fdAT", chunk.data)
        self.frame_count += 1
        self.plays = frame.plays

    def finish(self) -> None:
        self._write(b"IEND", b"")
        if self.animation_control_offset is not None:
            self.stream.seek(self.animation_control_offset)
            self._write_animation_control()

    def _write_head(self, header: Chunk, frame: Frame) -> None:
        self._write(header.name, header.data)
        if frame.duration is not None:
            self.animation_control_offset = self.stream.tell()
            self._write_animation_control()  # to hold its place
        for chunk in _metadata_chunks(frame):
            self._write(chunk.name, chunk.data)

    def _write_animation_control(self) -> None:
        self._write(b"acTL", struct.pack(">II", self.frame_count, self.plays))

    def _write_numbered(self, name: bytes, data: bytes) -> None:
        self._write(name, struct.pack(">I", self.sequence_number) + data)
        self.sequence_number += 1

    def _write(self, name: bytes, data: bytes) -> None:
        crc = struct.pack(">I", zlib.crc32(name + data))
        self.stream.write(CHUNK_HEADER.pack(len(data), name) + data + crc)


def _frame_control(header: Chunk, milliseconds: float) -> bytes:
    """The data of fcTL after its number, for a frame that replaces the whole picture."""
    ticks_a_second = 1000 if milliseconds < _LARGEST_DELAY + 1 else 10
    delay = min(round(milliseconds * ticks_a_second / 1000), _LARGEST_DELAY)
    width_and_height = header.data[:8]
    return struct.pack(">8s8xHH2x", width_and_height, delay, ticks_a_second)


def _turned_upright(frame: Frame) -> Frame:
    """Many PNG readers pass over an orientation tag, so the samples are turned instead."""
    if frame.is_upright:
        return frame
    turned = replace(frame, samples=frame.upright(), palette=None, tags=dict(frame.tags))
    del turned.tags[ORIENTATION_KEY]
    if frame.is_sideways:
        turned.aspect = 1 / frame.aspect
        if frame.dpi:
            turned.dpi = (frame.dpi[1], frame.dpi[0])
    return turned


def _encode(frame: Frame) -> bytes:
    """A whole PNG file of this frame's pixels."""
    if frame.duration is not None:  # every frame of an animation must have the layout of the first
        return _encode_samples(_as_rgba(_storable_samples(frame), has_alpha=bool(frame.alpha)))
    if frame.palette:
        image = Image.fromarray(frame.palette.indices)
        image.putpalette(frame.palette.colours.tobytes())
        return _encode_image(image)
    if frame.bits == 1 and frame.samples.shape[2] == 1:
        return _encode_image(Image.fromarray(frame.samples[..., 0]))
    return _encode_samples(_storable_samples(frame))


def _encode_image(image: Image.Image) -> bytes:
    """Pillow writes palettes and single bits, which imagecodecs does not."""
    buffer = io.BytesIO()
    image.save(buffer, "PNG")
    return buffer.getvalue()


def _encode_samples(samples: Samples) -> bytes:
    if samples.shape[2] == 1:
        samples = samples[..., 0]
    return bytes(imagecodecs.png_encode(np.ascontiguousarray(samples)))


def _storable_samples(frame: Frame) -> Samples:
    """Grey or RGB with its alpha, at 8 or 16 bits: the nearest that PNG has."""
    if frame.samples.dtype.kind not in "ub":
        raise RefusedError(
            "PNG cannot hold signed or floating-point samples. Use the tiff converter.",
            code=ReasonCode.TARGET_CANNOT_HOLD,
        )
    if frame.model not in _COLOUR_MODELS:
        return np.asarray(as_rgb_image(frame))
    channels = COLOURS[frame.model] + bool(frame.alpha)
    bits = 16 if frame.bits > 8 else 8
    return rescale(frame.samples[..., :channels], 2**frame.bits - 1, bits)


def _as_rgba(samples: Samples, *, has_alpha: bool) -> Samples:
    if has_alpha:
        colours = samples[..., :-1]
        alpha = samples[..., -1:]
    else:
        colours = samples
        alpha = np.full_like(samples[..., :1], np.iinfo(samples.dtype).max)
    height, width, _ = samples.shape
    rgb = np.broadcast_to(colours, (height, width, 3))
    return np.concatenate([rgb, alpha], axis=2)


def _picture_chunks(png: bytes) -> Iterator[Chunk]:
    """IHDR, PLTE and IDAT of a PNG file."""
    position = len(SIGNATURE)
    while position < len(png):
        size, name = CHUNK_HEADER.unpack_from(png, position)
        start = position + CHUNK_HEADER.size
        if name in (b"IHDR", b"PLTE", b"IDAT"):
            yield Chunk(name, png[start : start + size])
        position = start + size + CRC_SIZE


def _metadata_chunks(frame: Frame) -> Iterator[Chunk]:
    yield from _colour_chunks(frame)
    if frame.dpi:
        x, y = (round(dpi / METRES_PER_INCH) for dpi in frame.dpi)
        yield Chunk(b"pHYs", struct.pack(">IIB", x, y, _METRE))
    elif frame.aspect != 1:
        aspect = Fraction(frame.aspect).limit_denominator(10_000)
        yield Chunk(b"pHYs", struct.pack(">IIB", aspect.numerator, aspect.denominator, _NO_UNIT))
    if frame.tags:
        yield Chunk(b"eXIf", pack_exif(frame.tags))
    yield from _text_chunks(frame)


def _colour_chunks(frame: Frame) -> Iterator[Chunk]:
    if frame.icc and frame.model in _COLOUR_MODELS:
        yield Chunk(b"iCCP", b"ICC profile" + _DEFLATED + zlib.compress(frame.icc))
    elif frame.gamma:
        gamma, *chromaticities = (struct.pack(">I", round(value * GAMMA_SCALE)) for value in frame.gamma)
        yield Chunk(b"gAMA", gamma)
        if chromaticities:
            yield Chunk(b"cHRM", b"".join(chromaticities))


def _text_chunks(frame: Frame) -> Iterator[Chunk]:
    texts = {key: comment.encode() for key, comment in frame.comments.items()}
    if frame.xmp:
        texts[XMP_KEYWORD] = frame.xmp
    for key, text in texts.items():
        keyword = key.encode("latin-1", "replace")[:_LONGEST_KEYWORD]
        yield Chunk(b"iTXt", keyword + _PLAIN_TEXT + text)
    if frame.iptc:  # as ImageMagick and ExifTool keep it
        profile = f"\niptc\n{len(frame.iptc):8}\n{frame.iptc.hex()}\n"
        yield Chunk(b"zTXt", b"Raw profile type iptc" + _DEFLATED + zlib.compress(profile.encode()))
