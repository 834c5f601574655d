"""`tiff`: lossless TIFF with every page, and the source's metadata."""

import io
import struct
from pathlib import Path
from typing import Any

import numpy as np
import tifffile

from ..media import raster
from ..media.raster.exif import Tag, Tags, pack_directory
from ..media.raster.frame import COLOURS, Frame, rescale
from .protocol import Request

_PHOTOMETRIC = {"grey": "minisblack", "RGB": "rgb", "CMYK": "separated", "Lab": "cielab"}
#: tifffile writes no EXIF directories. It writes these neighbours, and `_attach` renumbers them.
_STAND_INS = {"exif": (34664, 34665), "gps": (34852, 34853)}


def _main_tags(frame: Frame) -> dict[int, Tag]:
    tags = {code: tag for (group, code), tag in frame.tags.items() if group == "main"}
    if frame.comments:
        text = "\n".join(
            value if key == "Comment" else f"{key}: {value}" for key, value in frame.comments.items()
        )
        if 270 not in tags and text.isascii() and "\0" not in text:
            tags[270] = Tag(2, len(text) + 1, text.encode() + b"\0")  # ImageDescription
        else:
            data = text.encode("utf-16-le") + b"\0\0"
            tags.setdefault(40092, Tag(1, len(data), data))  # XPComment
    icc = frame.icc or (frame.gamma_profile() if frame.gamma else None)
    for code, kind, block in ((700, 1, frame.xmp), (33723, 7, frame.iptc), (34675, 7, icc)):
        if block:
            tags[code] = Tag(kind, len(block), block)
    return tags


def _value(tag: Tag) -> bytes | tuple[int, ...]:
    if tag.type in (5, 10):  # tifffile miscounts fractions that come as bytes
        return struct.unpack(f"<{2 * tag.count}{'I' if tag.type == 5 else 'i'}", tag.data)
    return tag.data


def _groups(tags: Tags) -> list[str]:
    present = {"exif" if group == "interop" else group for group, _ in tags}
    return [group for group in _STAND_INS if group in present]


def _write(writer: Any, frame: Frame, compression: str, exif: bool) -> None:
    samples, extra = frame.samples, frame.samples.shape[2] - COLOURS[frame.model]
    options: dict[str, Any] = {"photometric": _PHOTOMETRIC[frame.model]}
    if frame.palette:
        samples = frame.palette[0]
        options = {"photometric": "palette", "colormap": frame.palette[1].T.astype(np.uint16) * 257}
    elif samples.dtype.kind == "u":
        samples = rescale(samples, 2**frame.bits - 1, 8 * samples.itemsize)
    if samples.ndim == 3 and samples.shape[2] == 1:
        samples = samples[..., 0]
    elif samples.ndim == 3:
        options["planarconfig"] = "contig"
    if extra:
        options["extrasamples"] = [{"straight": 2, "premultiplied": 1}.get(frame.alpha, 0)] + [0] * (
            extra - 1
        )
    if compression != "none":
        options["compression"] = "adobe_deflate" if compression == "deflate" else compression
        options["predictor"] = samples.dtype.kind == "u" and samples.itemsize <= 2 and not frame.palette
    if frame.dpi:
        # 15748 dots a metre is 400 dpi as nearly as a BMP or PNG can say it.
        dpi = [
            round(value) if abs(value - round(value)) < 0.0254 and value > 1 else value for value in frame.dpi
        ]
        options |= {"resolution": dpi, "resolutionunit": "inch"}
    elif frame.aspect != 1:
        options |= {"resolution": (frame.aspect, 1), "resolutionunit": "none"}
    tags = [(code, tag.type, tag.count, _value(tag), False) for code, tag in _main_tags(frame).items()]
    tags += [(_STAND_INS[group][0], 4, 1, b"\0\0\0\0", False) for group in _groups(frame.tags) if exif]
    writer.write(samples, extratags=tags, metadata=None, software=False, maxworkers=1, **options)


def _attach(path: Path, pages: dict[int, Tags]) -> None:
    with tifffile.TiffFile(path) as tiff:
        places = [
            (tiff.pages[number].aspage().tags[_STAND_INS[group][0]].offset, group, tags)
            for number, tags in pages.items()
            for group in _groups(tags)
        ]
    with open(path, "r+b") as stream:
        for place, group, tags in places:
            stream.write(b"\0" * (stream.seek(0, io.SEEK_END) % 2))
            offset = stream.tell()
            stream.write(pack_directory(tags, group, offset))
            stream.seek(place)
            stream.write(struct.pack("<HHII", _STAND_INS[group][1], 4, 1, offset))


def _write_all(request: Request, big: bool) -> bool:
    """False if the pages would not fit a classic TIFF."""
    with_exif: dict[int, Tags] = {}
    with tifffile.TiffWriter(request.destination, bigtiff=big, byteorder="<") as writer:
        for number, frame in enumerate(raster.frames(request.source, request.source_format, request.limits)):
            if not big and writer.filehandle.tell() + frame.samples.nbytes > 4_000_000_000:
                return False
            _write(writer, frame, request.options.get("compression", "deflate"), exif=not big)
            if _groups(frame.tags) and not big:
                with_exif[number] = frame.tags
    if with_exif:
        _attach(request.destination, with_exif)
    return True


def convert(request: Request) -> None:
    request.used("tifffile", "imagecodecs", "Pillow")
    if not _write_all(request, big=False):
        _write_all(request, big=True)
