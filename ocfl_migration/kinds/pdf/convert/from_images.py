"""`images-pdf`: page images to one PDF/A."""

import zlib
from typing import Any

import numpy as np
import pikepdf
from pikepdf import Name

from ....codes import ReasonCode
from ....convert.protocol import Request
from ....errors import RefusedError
from ...raster.formats import FORMATS as RASTER_FORMATS
from ...raster.frame import COLOURS, Frame, Samples, rescale
from ...raster.read.frames import frames
from . import pdfa

_SPACES = {"grey": Name.DeviceGray, "RGB": Name.DeviceRGB, "CMYK": Name.DeviceCMYK}


def _image(document: Any, samples: Samples, bits: int, space: Any) -> Any:
    if bits == 1:
        data = np.packbits(samples.reshape(len(samples), -1), axis=1).tobytes()
    else:
        wide = 16 if bits > 8 else 8
        data, bits = rescale(samples, 2**bits - 1, wide).astype(f">u{wide // 8}").tobytes(), wide
    image = document.make_stream(b"", Type=Name.XObject, Subtype=Name.Image, ColorSpace=space)
    image.write(zlib.compress(data), filter=Name.FlateDecode)
    image.Width, image.Height, image.BitsPerComponent = samples.shape[1], samples.shape[0], bits
    return image


def _add_page(document: Any, frame: Frame, jpeg: bytes | None) -> None:
    if frame.model not in _SPACES or frame.samples.dtype.kind not in "ub":
        raise RefusedError(
            f"a PDF page cannot hold these {frame.model} samples. Use the tiff converter.",
            code=ReasonCode.TARGET_CANNOT_HOLD,
        )
    samples, colours = frame.upright(), COLOURS[frame.model]
    space: Any = _SPACES[frame.model]
    if icc := frame.icc or (frame.gamma_profile() if frame.gamma else None):
        space = pikepdf.Array([Name.ICCBased, document.make_stream(icc, N=colours)])
    image = _image(document, samples[..., :colours], frame.bits, space)
    if jpeg and frame.orientation == 1 and frame.model != "CMYK":
        image.write(jpeg, filter=Name.DCTDecode)  # as it is: smaller, and not compressed again
    if frame.alpha:
        image.SMask = _image(document, samples[..., colours:][..., :1], frame.bits, Name.DeviceGray)
    x, y = (frame.dpi or (72, 72 / frame.aspect))[:: -1 if frame.orientation > 4 else 1]
    width, height = round(samples.shape[1] * 72 / x, 3), round(samples.shape[0] * 72 / y, 3)
    page = pikepdf.Dictionary(Type=Name.Page, MediaBox=[0, 0, width, height])
    page.Resources = pikepdf.Dictionary(XObject=pikepdf.Dictionary(Im0=image))
    page.Contents = document.make_stream(f"{width} 0 0 {height} 0 0 cm /Im0 Do".encode())
    document.pages.append(pikepdf.Page(page))


def convert(request: Request) -> None:
    merged = request.destination.parent.with_name("merged.pdf")
    with pikepdf.new() as document:
        for source in request.sources:
            for number, frame in enumerate(frames(source.path, source.pronom, request.limits)):
                as_it_is = RASTER_FORMATS.family_of(source.pronom) == "jpeg" and not number
                _add_page(document, frame, source.path.read_bytes() if as_it_is else None)
        document.save(merged)
    pdfa.make_conform(merged, request)
