"""`png`: PNG, animated where the source is, with the source's metadata."""

import io
import math
import re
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
from ..parts import CARRYING_CHUNK, comment_part
from ..read.png_chunks import (
    CHUNK_HEADER,
    GAMMA_SCALE,
    RAW_PROFILE,
    SIGNATURE,
    XMP_KEYWORD,
    Chunk,
    split_chunks,
)
from ..read.preview import as_rgb_image
from ..resources import pack_resources
from .directories import pack_exif
from .repair import repair_tags
from .source import carried_archive, source_frames

_COLOUR_MODELS = ("grey", "RGB")  # that PNG has
# The units of pHYs.
_NO_UNIT = 0
_METRE = 1
#: Printable Latin-1, with single spaces within.
_KEYWORD = re.compile(r"(?=.{1,79}$)[!-~¡-ÿ]+( [!-~¡-ÿ]+)*")
_LARGEST_DELAY = 0xFFFF
# What stands between a chunk's keyword and its content.
_DEFLATED = b"\0\0"  # the keyword's end, and compression method 0
_PLAIN_TEXT = b"\0\0\0\0\0"  # the keyword's end, no compression, no language, no translated keyword


def convert(request: Request) -> None:
    """Write the first page, or every frame of an animation."""
    request.used("imagecodecs", "Pillow")
    with open(request.destination, "wb") as stream:
        writer = _Writer(stream)
        for frame in source_frames(request):
            request.notes.extend(repair_tags(frame))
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
        self.archive = b""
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
        if self.archive:  # last, where programs that read ZIP find it
            self._write(CARRYING_CHUNK, self.archive)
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
        self.archive = _archive_of(frame)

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
    seconds = Fraction(milliseconds / 1000)
    seconds = seconds.limit_denominator(max(1, _LARGEST_DELAY // max(1, math.ceil(seconds))))
    width_and_height = header.data[:8]
    return struct.pack(">8s8xHH2x", width_and_height, seconds.numerator, seconds.denominator)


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
        return _encode_samples(_with_alpha(frame))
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


def _with_alpha(frame: Frame) -> Samples:
    samples = _storable_samples(frame)
    if frame.alpha:
        return samples
    return np.dstack([samples, np.full_like(samples[..., 0], np.iinfo(samples.dtype).max)])


def _picture_chunks(png: bytes) -> Iterator[Chunk]:
    """IHDR, PLTE and IDAT of a PNG file."""
    chunks, _ = split_chunks(png)
    return (chunk for chunk in chunks if chunk.name in (b"IHDR", b"PLTE", b"IDAT"))


def _metadata_chunks(frame: Frame) -> Iterator[Chunk]:
    yield from _colour_chunks(frame)
    if frame.dpi:
        x, y = (round(dpi / METRES_PER_INCH) for dpi in frame.dpi)
        yield Chunk(b"pHYs", struct.pack(">IIB", x, y, _METRE))
    elif frame.aspect != 1:
        aspect = Fraction(frame.aspect).limit_denominator(10_000)
        yield Chunk(b"pHYs", struct.pack(">IIB", aspect.numerator, aspect.denominator, _NO_UNIT))
    if frame.tags:
        yield Chunk(b"eXIf", pack_exif(frame))
    yield from _text_chunks(frame)


def _archive_of(frame: Frame) -> bytes:
    unfit = [comment_part(*comment) for comment in frame.comments.items() if not _fits_a_text_chunk(*comment)]
    return carried_archive(frame.parts + unfit)


def _colour_chunks(frame: Frame) -> Iterator[Chunk]:
    if frame.icc and frame.model in _COLOUR_MODELS:
        yield Chunk(b"iCCP", b"ICC profile" + _DEFLATED + zlib.compress(frame.icc))
    elif frame.gamma:
        gamma, *chromaticities = (struct.pack(">I", round(value * GAMMA_SCALE)) for value in frame.gamma)
        yield Chunk(b"gAMA", gamma)
        if chromaticities:
            yield Chunk(b"cHRM", b"".join(chromaticities))


def _fits_a_text_chunk(keyword: str, text: str) -> bool:
    return bool(_KEYWORD.fullmatch(keyword)) and "\0" not in text


def _text_chunks(frame: Frame) -> Iterator[Chunk]:
    for keyword, text in frame.comments.items():
        if _fits_a_text_chunk(keyword, text):
            yield Chunk(b"iTXt", keyword.encode("latin-1") + _PLAIN_TEXT + text.encode())
    if frame.xmp:
        yield Chunk(b"iTXt", XMP_KEYWORD.encode() + _PLAIN_TEXT + frame.xmp.rstrip(b"\0"))
    for name, block in (("iptc", frame.iptc), ("8bim", pack_resources(frame.resources))):
        if block:  # as ImageMagick and ExifTool keep it
            profile = f"\n{name}\n{len(block):8}\n{block.hex()}\n"
            yield Chunk(b"zTXt", (RAW_PROFILE + name).encode() + _DEFLATED + zlib.compress(profile.encode()))
