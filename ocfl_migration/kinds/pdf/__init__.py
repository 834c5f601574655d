"""PDF and PostScript: to PDF/A, and to and from page images."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...convert.protocol import Request
from ...files import File
from ...formats import Family
from ...limits import Limits
from ...tools.programs import GHOSTSCRIPT, VERAPDF
from ...verify.comparison import Comparison
from ..kind import BuiltinConverter, Comparer, Kind
from .formats import FORMATS, PDFA_LEVELS, PDFA_OPTIONS, PDFA_TARGETS

if TYPE_CHECKING:
    from PIL.Image import Image


def _to_pdfa(request: Request) -> None:
    from .convert.pdfa import convert

    convert(request)


def _repair_pdfa(request: Request) -> None:
    from .convert.pdfa import repair

    repair(request)


def _to_page_images(request: Request) -> None:
    from .convert.page_images import convert

    convert(request)


def _from_images(request: Request) -> None:
    from .convert.from_images import convert

    convert(request)


def _validate(comparison: Comparison) -> None:
    from .compare.documents import validate

    validate(comparison)


def _compare(comparison: Comparison) -> None:
    from .compare.documents import compare
    from .envelope import has_pdf_header

    source = comparison.sources[0]
    if FORMATS.family_of(source.pronom) == "ai" and not has_pdf_header(source.path):
        _compare_postscript(comparison)  # PRONOM has one identifier for both forms of Illustrator 9
    else:
        compare(comparison)


def _compare_parts(comparison: Comparison) -> None:
    from .compare.documents import compare_parts

    compare_parts(comparison)


def _compare_with_images(comparison: Comparison) -> None:
    from .compare.page_images import pdf_to_images

    pdf_to_images(comparison)


def _compare_from_images(comparison: Comparison) -> None:
    from .compare.from_images import images_to_pdf

    images_to_pdf(comparison)


def _compare_postscript(comparison: Comparison) -> None:
    from .compare.postscript import compare

    compare(comparison)


def _measure(file: File, limits: Limits) -> dict[str, Any]:
    from .read import measure

    return measure(file, limits)


def _conforms(file: File, limits: Limits) -> bool | None:
    from .verapdf import conforms

    return conforms(file, limits)


def _recognise(path: Path, family: Family) -> str:
    from .recognise import recognise

    return recognise(path, family)


def _preview(file: File, side: int, limits: Limits) -> "Image":
    from .read import preview

    return preview(file, side, limits)


def _draw_pdf(file: File, side: int, limits: Limits) -> Iterator["Image"]:
    from .drawn_pages import draw_pdf

    return draw_pdf(file, side, limits)


def _draw_postscript(file: File, side: int, limits: Limits) -> Iterator["Image"]:
    from .drawn_pages import draw_postscript

    return draw_postscript(file, side, limits)


def _check_dpi(dpi: int) -> str:
    return "dpi must be above 0." if dpi == 0 else ""


def _group_by_mimetype(mimetype: str) -> str:
    return "pdf" if mimetype == "application/pdf" else ""


KIND = Kind(
    name="pdf",
    formats=FORMATS,
    group_by_mimetype=_group_by_mimetype,
    recognise=_recognise,
    converters=(
        BuiltinConverter(
            name="pdfa",
            run=_to_pdfa,
            sources=("pdf", "pdfa", "pdfx", "postscript", "eps", "ai", "ai-ps"),
            targets=PDFA_TARGETS,
            extension="pdf",
            optional_tools=(VERAPDF, GHOSTSCRIPT),
            tools_by_group={"postscript": (GHOSTSCRIPT,)},
            options=PDFA_OPTIONS,
        ),
        BuiltinConverter(
            name="pdfa-repair",
            run=_repair_pdfa,
            sources=("pdfa",),
            targets=("pdfa",),
            extension="pdf",
            tools=(VERAPDF,),
            optional_tools=(GHOSTSCRIPT,),
            options={"level": tuple(PDFA_LEVELS.values())},
        ),
        BuiltinConverter(
            name="pages",
            run=_to_page_images,
            sources=("pdf", "pdfa", "pdfx"),
            targets=("png",),
            extension="png",
            options={"dpi": int},
            option_checks={"dpi": _check_dpi},
            many=True,
        ),
        BuiltinConverter(
            name="images-pdf",
            run=_from_images,
            sources=("raster",),
            targets=PDFA_TARGETS,
            extension="pdf",
            optional_tools=(VERAPDF,),
            options=PDFA_OPTIONS,
            merges=True,
        ),
    ),
    comparers=(
        Comparer(sources=("pdf",), outputs=("pdf",), run=_compare),
        Comparer(sources=("pdf",), outputs=("pdf",), run=_compare_parts, many_files=True),
        Comparer(sources=("pdf",), outputs=("raster",), run=_compare_with_images, many_files=True),
        Comparer(sources=("raster",), outputs=("pdf",), run=_compare_from_images, many_files=True),
        Comparer(sources=("postscript",), outputs=("pdf", "raster"), run=_compare_postscript),
    ),
    validators={"pdf": _validate},
    properties=(
        "pages",
        "size",
        "text",
        "appearance",
        "links",
        "annotations",
        "bookmarks",
        "forms",
        "attachments",
        "tags",
        "metadata",
        "file properties",
        "images",
        "scripts",
        "signatures",
        "layers",
        "page labels",
        "fonts",
        "encryption",
        "independent reading",
    ),
    essential=("pages", "size", "text", "appearance", "images"),
    rule_sets={
        name: Path(__file__).with_name(f"{name}.toml")
        for name in ("pdfa", "pdfa-repair", "pdfx", "illustrator")
    },
    facts={"pages": float, "encrypted": bool, "fonts_embedded": bool, "conforms": bool},
    costly_facts={"conforms": _conforms},
    measures={"pdf": _measure},
    previews={"pdf": _preview},
    page_drawers={"pdf": _draw_pdf, "postscript": _draw_postscript},
)
