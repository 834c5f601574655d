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
from ...raster.convert.directories import pack_exif
from ...raster.convert.source import carried_archive
from ...raster.formats import FORMATS as RASTER_FORMATS
from ...raster.frame import COLOURS, Frame, Samples, rescale
from ...raster.parts import comment_part
from ...raster.read.frames import frames
from ...raster.resources import pack_resources
from ...raster.tiff_tags import Orientation
from ..carried import ImagePart
from ..geometry import POINTS_PER_INCH, UPRIGHT_MATRICES, upright_resolution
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


def _frame_image(document: pikepdf.Pdf, frame: Frame) -> pikepdf.Stream:
    """The upright frame with its transparency."""
    if frame.model not in _DEVICE_SPACES or frame.samples.dtype.kind not in _UNSIGNED_OR_BOOLEAN:
        raise RefusedError(
            f"a PDF page cannot hold these {frame.model} samples. Use the tiff converter.",
            code=ReasonCode.TARGET_CANNOT_HOLD,
        )
    samples = frame.upright()
    colours = COLOURS[frame.model]
    image = _image(document, samples[..., :colours], frame.bits, _colour_space(document, frame))
    if frame.alpha:
        alpha = samples[..., colours : colours + 1]
        image.SMask = _image(document, alpha, frame.bits, Name.DeviceGray)
    return image


def _jpeg_image(document: pikepdf.Pdf, frame: Frame, jpeg: bytes) -> pikepdf.Stream:
    """The file as it is, with all its metadata: smaller, and not compressed again."""
    height, width, _ = frame.samples.shape
    image = document.make_stream(b"", Type=Name.XObject, Subtype=Name.Image, Width=width, Height=height)
    image.write(jpeg, filter=Name.DCTDecode)
    image.ColorSpace = _colour_space(document, frame)
    image.BitsPerComponent = frame.bits
    return image


def _add_page(document: pikepdf.Pdf, frame: Frame, image: pikepdf.Stream, orientation: int) -> None:
    """Add a page that the frame's image fills, at its printed size."""
    rows, columns, _ = frame.upright().shape
    x_dpi, y_dpi = upright_resolution(frame)
    width = round(columns * POINTS_PER_INCH / x_dpi, 3)
    height = round(rows * POINTS_PER_INCH / y_dpi, 3)
    matrix = pikepdf.Matrix(*UPRIGHT_MATRICES[orientation]) @ pikepdf.Matrix().scaled(width, height)
    page = pikepdf.Dictionary(Type=Name.Page, MediaBox=[0, 0, width, height])
    page.Resources = pikepdf.Dictionary(XObject=pikepdf.Dictionary(Im0=image))
    page.Contents = document.make_stream(matrix.encode() + b" cm /Im0 Do")
    document.pages.append(pikepdf.Page(page))


def _parts_of(frame: Frame, page_number: int) -> dict[str, bytes]:
    """All that the frame has beside its samples, for the PDF to carry."""
    comments = [comment_part(keyword, text) for keyword, text in frame.comments.items()]
    parts = {
        ImagePart.EXIF: pack_exif(frame) if frame.tags else None,
        ImagePart.XMP: frame.xmp,
        ImagePart.IPTC: frame.iptc,
        ImagePart.RESOURCES: pack_resources(frame.resources),
        ImagePart.OTHERS: carried_archive(frame.parts + comments),
    }
    return {part.name_for(page_number): data for part, data in parts.items() if data}


def _add_pages(document: pikepdf.Pdf, source: File, limits: Limits) -> dict[str, bytes]:
    """Returns the parts that the pages do not hold."""
    is_jpeg = RASTER_FORMATS.family_of(source.pronom) == "jpeg"
    parts: dict[str, bytes] = {}
    for index, frame in enumerate(frames(source.path, source.pronom, limits)):
        if is_jpeg and index == 0 and frame.model != "CMYK":  # readers disagree on whether that is inverted
            image = _jpeg_image(document, frame, source.path.read_bytes())
            _add_page(document, frame, image, frame.orientation)
        else:
            _add_page(document, frame, _frame_image(document, frame), Orientation.TOP_LEFT)
            parts |= _parts_of(frame, len(document.pages))
    return parts


def convert(request: Request) -> None:
    """Write one PDF/A with a page for each frame of each source."""
    merged = request.destination.parent.with_name("merged.pdf")
    parts: dict[str, bytes] = {}
    with pikepdf.new() as document:
        for source in request.sources:
            try:
                parts |= _add_pages(document, source, request.limits)
            except MigrationError as error:
                raise restated(error, f"{source.path.name}: {error}") from error
        document.save(merged)
    pdfa.make_conform(merged, request, parts)
