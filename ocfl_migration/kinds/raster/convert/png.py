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
from ..frame import COLOURS, Frame, Samples, rescale
from ..read.frames import frames
from ..read.preview import as_rgb_image
from .directories import pack_exif

Chunk = tuple[bytes, bytes]


def _put(stream: IO[bytes], name: bytes, data: bytes) -> None:
    stream.write(struct.pack(">I4s", len(data), name) + data + struct.pack(">I", zlib.crc32(name + data)))


def _samples(frame: Frame) -> Samples:
    """Grey or RGB with its alpha, at 8 or 16 bits: the nearest that PNG has."""
    if frame.samples.dtype.kind not in "ub":
        raise RefusedError(
            "PNG cannot hold signed or floating-point samples. Use the tiff converter.",
            code=ReasonCode.TARGET_CANNOT_HOLD,
        )
    if frame.model not in ("grey", "RGB"):
        return np.asarray(as_rgb_image(frame))
    samples = frame.samples[..., : COLOURS[frame.model] + bool(frame.alpha)]
    return rescale(samples, 2**frame.bits - 1, 16 if frame.bits > 8 else 8)


def _upright(frame: Frame) -> Frame:
    """Many PNG readers pass over an orientation tag, so the samples are turned instead."""
    if frame.orientation == 1:
        return frame
    turned = replace(frame, samples=frame.upright(), palette=None, tags=dict(frame.tags))
    del turned.tags["main", 274]
    if frame.orientation > 4:
        turned.dpi, turned.aspect = frame.dpi and (frame.dpi[1], frame.dpi[0]), 1 / frame.aspect
    return turned


def _encoded(frame: Frame, animated: bool) -> Iterator[Chunk]:
    """IHDR, PLTE and IDAT."""
    if not animated and (frame.palette or (frame.bits == 1 and frame.samples.shape[2] == 1)):
        image = Image.fromarray(frame.palette[0] if frame.palette else frame.samples[..., 0])
        if frame.palette:
            image.putpalette(frame.palette[1].tobytes())
        buffer = io.BytesIO()
        image.save(buffer, "PNG")
        data = buffer.getvalue()
    else:
        samples = _samples(frame)
        if animated:  # every frame must have the layout of the first
            colours = samples[..., :-1] if frame.alpha else samples
            alpha = (
                samples[..., -1:]
                if frame.alpha
                else np.full_like(samples[..., :1], np.iinfo(samples.dtype).max)
            )
            samples = np.concatenate([np.broadcast_to(colours, (*samples.shape[:2], 3)), alpha], axis=2)
        data = bytes(
            imagecodecs.png_encode(
                np.ascontiguousarray(samples[..., 0] if samples.shape[2] == 1 else samples)
            )
        )
    position = 8
    while position < len(data):
        size, name = struct.unpack_from(">I4s", data, position)
        if name in (b"IHDR", b"PLTE", b"IDAT"):
            yield name, data[position + 8 : position + 8 + size]
        position += size + 12


def _metadata(frame: Frame) -> Iterator[Chunk]:
    if frame.icc and frame.model in ("grey", "RGB"):
        yield b"iCCP", b"ICC profile\0\0" + zlib.compress(frame.icc)
    elif frame.gamma:
        packed = b"".join(struct.pack(">I", round(value * 1e5)) for value in frame.gamma)
        yield b"gAMA", packed[:4]
        if packed[4:]:
            yield b"cHRM", packed[4:]
    if frame.dpi:
        yield b"pHYs", struct.pack(">IIB", *(round(value / 0.0254) for value in frame.dpi), 1)
    elif frame.aspect != 1:
        yield (
            b"pHYs",
            struct.pack(">IIB", *Fraction(frame.aspect).limit_denominator(10_000).as_integer_ratio(), 0),
        )
    if frame.tags:
        yield b"eXIf", pack_exif(frame.tags)
    texts = {key: value.encode() for key, value in frame.comments.items()}
    if frame.xmp:
        texts["XML:com.adobe.xmp"] = frame.xmp
    for key, text in texts.items():
        yield b"iTXt", key.encode("latin-1", "replace")[:79] + b"\0\0\0\0\0" + text
    if frame.iptc:  # as ImageMagick and ExifTool keep it
        profile = f"\niptc\n{len(frame.iptc):8}\n{frame.iptc.hex()}\n"
        yield b"zTXt", b"Raw profile type iptc\0\0" + zlib.compress(profile.encode())


def convert(request: Request) -> None:
    request.used("imagecodecs", "Pillow")
    with open(request.destination, "wb") as stream:
        stream.write(b"\x89PNG\r\n\x1a\n")
        sequence = control = 0
        upright = map(_upright, frames(request.source, request.source_format, request.limits))
        for number, frame in enumerate(upright):
            animated = frame.duration is not None
            chunks = _encoded(frame, animated)
            header = next(chunks)
            if not number:
                _put(stream, *header)
                if animated:
                    control = stream.tell()
                    _put(stream, b"acTL", bytes(8))
                for chunk in _metadata(frame):
                    _put(stream, *chunk)
            if frame.duration is not None:
                scale = 1000 if frame.duration < 65536 else 10
                delay = min(round(frame.duration * scale / 1000), 65535)
                _put(stream, b"fcTL", struct.pack(">I8s8xHH2x", sequence, header[1][:8], delay, scale))
                sequence += 1
            for name, data in chunks:
                _put(stream, *((b"fdAT", struct.pack(">I", sequence) + data) if number else (name, data)))
                sequence += bool(number)
            if not animated:
                break  # PNG has no pages; the verification says so if there were more
        _put(stream, b"IEND", b"")
        if control:
            stream.seek(control)
            _put(stream, b"acTL", struct.pack(">II", number + 1, frame.plays))
