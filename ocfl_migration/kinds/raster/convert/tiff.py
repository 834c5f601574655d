"""`tiff`: lossless TIFF with every page, and the source's metadata.

The file is put together here: tifffile cannot write EXIF directories, and as a reader only it is an
independent judge of the result.
"""

import struct
from fractions import Fraction
from typing import IO

import imagecodecs
import numpy as np

from ....convert.protocol import Request
from ..exif import Tag, pack_directory
from ..frame import COLOURS, Frame, Samples, rescale
from ..read.frames import frames

_PHOTOMETRIC = {"grey": 1, "RGB": 2, "CMYK": 5, "Lab": 8}
_COMPRESSION = {"none": 1, "lzw": 5, "deflate": 8}
_STRIP = 1 << 18  # bytes
LARGEST_CLASSIC = 4_000_000_000


def _numbers(code: str, *values: int) -> Tag:
    return Tag({"H": 3, "I": 4, "Q": 16}[code], len(values), struct.pack(f"<{len(values)}{code}", *values))


def _fraction(value: float) -> Tag:
    return Tag(
        5,
        1,
        struct.pack(
            "<II", *Fraction(value).limit_denominator(int(4e9 / (value + 4e3)) or 1).as_integer_ratio()
        ),
    )


def _metadata(frame: Frame) -> dict[int, Tag]:
    # 15748 dots a metre is 400 dpi as nearly as a BMP or PNG can say it.
    x, y = (
        (round(v) if abs(v - round(v)) < 0.0254 and v > 1 else v for v in frame.dpi)
        if frame.dpi
        else (frame.aspect, 1)
    )
    tags = {282: _fraction(x), 283: _fraction(y), 296: _numbers("H", 2 if frame.dpi else 1)}
    if frame.comments:
        text = "\n".join(
            value if key == "Comment" else f"{key}: {value}" for key, value in frame.comments.items()
        )
        if ("main", 270) not in frame.tags and text.isascii() and "\0" not in text:
            tags[270] = Tag(2, len(text) + 1, text.encode() + b"\0")  # ImageDescription
        elif ("main", 40092) not in frame.tags:
            data = text.encode("utf-16-le") + b"\0\0"
            tags[40092] = Tag(1, len(data), data)  # XPComment
    icc = frame.icc or (frame.gamma_profile() if frame.gamma else None)
    for code, kind, block in ((700, 1, frame.xmp), (33723, 7, frame.iptc), (34675, 7, icc)):
        if block:
            tags[code] = Tag(kind, len(block), block)
    return tags


def _layout(frame: Frame) -> tuple[Samples, dict[int, Tag]]:
    """The samples as they are stored, and the tags that say how."""
    samples, tags = frame.samples, {262: _numbers("H", _PHOTOMETRIC[frame.model])}
    if frame.palette:
        samples = frame.palette[0][..., None]
        tags = {262: _numbers("H", 3), 320: Tag(3, 768, (frame.palette[1].T.astype("<u2") * 257).tobytes())}
    elif samples.dtype.kind == "u" or (samples.dtype == bool and samples.shape[2] > 1):
        samples = rescale(samples, 2**frame.bits - 1, 8 * samples.itemsize)
    height, width, channels = samples.shape
    tags |= {
        256: _numbers("I", width),
        257: _numbers("I", height),
        277: _numbers("H", channels),
        284: _numbers("H", 1),
    }
    tags[258] = _numbers("H", *[1 if samples.dtype == bool else 8 * samples.itemsize] * channels)
    if samples.dtype.kind in "if":
        tags[339] = _numbers("H", *[2 if samples.dtype.kind == "i" else 3] * channels)
    if extra := frame.samples.shape[2] - COLOURS[frame.model]:
        tags[338] = _numbers("H", {"straight": 2, "premultiplied": 1}.get(frame.alpha, 0), *[0] * (extra - 1))
    return samples, tags


def _strip(rows: Samples, predict: bool, compression: str) -> bytes:
    if rows.dtype == bool:
        rows = np.packbits(rows[..., 0], axis=1)
    elif predict:
        rows = np.concatenate([rows[:, :1], rows[:, 1:] - rows[:, :-1]], axis=1)
    data = rows.astype(rows.dtype.newbyteorder("<"), copy=False).tobytes()
    if compression == "none":
        return data
    return bytes(imagecodecs.lzw_encode(data) if compression == "lzw" else imagecodecs.deflate_encode(data))


def _write_page(stream: IO[bytes], frame: Frame, compression: str, link: int, big: bool) -> int:
    """`link` is where the page before points to this one. Returns where this one points to the next."""
    samples, own = _layout(frame)
    word = "Q" if big else "I"
    predict = (
        compression != "none" and samples.dtype.kind == "u" and samples.itemsize <= 2 and not frame.palette
    )
    rows = min(len(samples), max(1, _STRIP // samples[0].nbytes))
    offsets, sizes = [], []
    for start in range(0, len(samples), rows):
        offsets.append(stream.tell())
        sizes.append(stream.write(_strip(samples[start : start + rows], predict, compression)))
    own |= {259: _numbers("H", _COMPRESSION[compression]), 278: _numbers("I", rows), **_metadata(frame)}
    own |= {273: _numbers(word, *offsets), 279: _numbers(word, *sizes)} | (
        {317: _numbers("H", 2)} if predict else {}
    )
    stream.write(b"\0" * (stream.tell() % 2))
    offset = stream.tell()
    directory = pack_directory(
        frame.tags | {("main", code): tag for code, tag in own.items()}, "main", offset, big
    )
    stream.seek(link)
    stream.write(struct.pack(f"<{word}", offset))
    stream.seek(offset)
    stream.write(directory)
    entries = int.from_bytes(directory[:2], "little")
    return offset + (8 + 20 * entries if big else 2 + 12 * entries)


def _write(request: Request, big: bool) -> bool:
    """False if the pages might not fit a classic TIFF."""
    with open(request.destination, "wb") as stream:
        link = stream.write(b"II+\0\x08\0\0\0" if big else b"II*\0")
        stream.write(bytes(link))
        for frame in frames(request.source, request.source_format, request.limits):
            if (
                not big and stream.tell() + frame.samples.nbytes * 3 // 2 > LARGEST_CLASSIC
            ):  # LZW can grow by half
                return False
            link = _write_page(stream, frame, request.options.get("compression", "deflate"), link, big)
    return True


def convert(request: Request) -> None:
    request.used("imagecodecs", "Pillow", "tifffile")
    if not _write(request, big=False):
        _write(request, big=True)
