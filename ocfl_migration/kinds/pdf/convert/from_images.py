"""`images-pdf`: page images to one PDF/A."""

import zlib

import numpy as np
import pikepdf
from pikepdf import Name

from ....codes import ReasonCode
from ....convert.protocol import Request
from ....errors import MigrationError, RefusedError, restated
from ....files import File
from ....limits import Limits
from ...raster.formats import FORMATS as RASTER_FORMATS
from ...raster.frame import COLOURS, Frame, Samples, rescale
from ...raster.read.frames import frames
from ..geometry import POINTS_PER_INCH, upright_resolution
from . import pdfa

_DEVICE_SPACES = {"grey": Name.DeviceGray, "RGB": Name.DeviceRGB, "CMYK": Name.DeviceCMYK}
_UNSIGNED_OR_BOOLEAN = "ub"  # NumPy's codes for the types of sample that a PDF image can hold


def _packed(samples: Samples, bits: int) -> tuple[bytes, int]:
    """The samples as a PDF image stores them, and their depth there: 1, 8 or 16 bits."""
    if bits == 1:
        rows = samples.reshape(len(samples), -1)
        return np.packbits(rows, axis=1).tobytes(), 1
    depth = 16 if bits > 8 else 8
    rescaled = rescale(samples, 2**bits - 1, depth)
    return rescaled.astype(f">u{depth // 8}").tobytes(), depth


def _image(
    document: pikepdf.Pdf, samples: Samples, bits: int, colour_space: pikepdf.Object
) -> pikepdf.Stream:
    data, depth = _packed(samples, bits)
    image = document.make_stream(b"", Type=Name.XObject, Subtype=Name.Image, ColorSpace=colour_space)
    image.write(zlib.compress(data), filter=Name.FlateDecode)
    image.Width = samples.shape[1]
    image.Height = samples.shape[0]
    image.BitsPerComponent = depth
    return image


def _colour_space(document: pikepdf.Pdf, frame: Frame) -> pikepdf.Object:
    profile = frame.icc
    if not profile and frame.gamma:
        profile = frame.gamma_profile()
    if not profile:
        return _DEVICE_SPACES[frame.model]
    return pikepdf.Array([Name.ICCBased, document.make_stream(profile, N=COLOURS[frame.model])])


def _frame_image(document: pikepdf.Pdf, frame: Frame, jpeg: bytes | None) -> pikepdf.Stream:
    """The upright frame with its transparency. `jpeg` is the frame's file, if that is a JPEG."""
    if frame.model not in _DEVICE_SPACES or frame.samples.dtype.kind not in _UNSIGNED_OR_BOOLEAN:
        raise RefusedError(
            f"a PDF page cannot hold these {frame.model} samples. Use the tiff converter.",
            code=ReasonCode.TARGET_CANNOT_HOLD,
        )
    samples = frame.upright()
    colours = COLOURS[frame.model]
    image = _image(document, samples[..., :colours], frame.bits, _colour_space(document, frame))
    if jpeg and frame.is_upright and frame.model != "CMYK":
        image.write(jpeg, filter=Name.DCTDecode)  # as it is: smaller, and not compressed again
    if frame.alpha:
        alpha = samples[..., colours : colours + 1]
        image.SMask = _image(document, alpha, frame.bits, Name.DeviceGray)
    return image


def _add_page(document: pikepdf.Pdf, frame: Frame, jpeg: bytes | None) -> None:
    """Add a page that the frame fills, at its printed size."""
    image = _frame_image(document, frame, jpeg)
    x_dpi, y_dpi = upright_resolution(frame)
    width = round(int(image.Width) * POINTS_PER_INCH / x_dpi, 3)
    height = round(int(image.Height) * POINTS_PER_INCH / y_dpi, 3)
    page = pikepdf.Dictionary(Type=Name.Page, MediaBox=[0, 0, width, height])
    page.Resources = pikepdf.Dictionary(XObject=pikepdf.Dictionary(Im0=image))
    page.Contents = document.make_stream(f"{width} 0 0 {height} 0 0 cm /Im0 Do".encode())
    document.pages.append(pikepdf.Page(page))


def _add_pages(document: pikepdf.Pdf, source: File, limits: Limits) -> None:
    is_jpeg = RASTER_FORMATS.family_of(source.pronom) == "jpeg"
    for index, frame in enumerate(frames(source.path, source.pronom, limits)):
        jpeg = source.path.read_bytes() if is_jpeg and index == 0 else None
        _add_page(document, frame, jpeg)


def convert(request: Request) -> None:
    """Write one PDF/A with a page for each frame of each source."""
    merged = request.destination.parent.with_name("merged.pdf")
    with pikepdf.new() as document:
        for source in request.sources:
            try:
                _add_pages(document, source, request.limits)
            except MigrationError as error:
                raise restated(error, f"{source.path.name}: {error}") from error
        document.save(merged)
    pdfa.make_conform(merged, request)
