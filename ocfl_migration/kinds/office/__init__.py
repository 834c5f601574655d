"""Office documents, by LibreOffice: to OpenDocument or PDF/A, compared by other readers."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from ...convert.protocol import Request
from ...files import File
from ...formats import Family
from ...limits import Limits
from ...tools.programs import SOFFICE, VERAPDF
from ...verify.comparison import Comparison
from ..kind import BuiltinConverter, Comparer, Kind
from ..pdf.formats import PDFA_OPTIONS, PDFA_TARGETS
from .formats import FORMATS, ODF_FAMILIES, OFFICE

if TYPE_CHECKING:
    from PIL.Image import Image


def _to_odf(request: Request) -> None:
    from .convert.odf import convert

    convert(request)


def _to_pdfa(request: Request) -> None:
    from .convert.pdfa import convert

    convert(request)


def _recognise(path: Path, family: Family) -> str:
    from .read.recognise import recognise

    return recognise(path, family)


def _validate(comparison: Comparison) -> None:
    from .compare.documents import validate

    validate(comparison)


def _compare(comparison: Comparison) -> None:
    from .compare.documents import compare

    compare(comparison)


def _compare_with_pdf(comparison: Comparison) -> None:
    from .compare.printed import to_pdf

    to_pdf(comparison)


def _compare_with_images(comparison: Comparison) -> None:
    from .compare.printed import to_images

    to_images(comparison)


def _draw_pages(file: File, side: int, limits: Limits) -> Iterator["Image"]:
    from .drawn_pages import draw_pages

    return draw_pages(file, side, limits)


KIND = Kind(
    name="office",
    formats=FORMATS,
    recognise=_recognise,
    converters=(
        BuiltinConverter(
            name="odf",
            run=_to_odf,
            sources=OFFICE,
            targets=ODF_FAMILIES,
            extension="odt",
            extensions={"sheet": "ods", "slides": "odp", "drawing": "odg"},
            tools=(SOFFICE,),
        ),
        BuiltinConverter(
            name="office-pdfa",
            run=_to_pdfa,
            sources=OFFICE,
            targets=PDFA_TARGETS,
            extension="pdf",
            tools=(SOFFICE,),
            optional_tools=(VERAPDF,),
            options=PDFA_OPTIONS,
        ),
    ),
    comparers=(
        Comparer(sources=OFFICE, outputs=OFFICE, run=_compare),
        Comparer(sources=OFFICE, outputs=("pdf",), run=_compare_with_pdf),
        Comparer(sources=OFFICE, outputs=("raster",), run=_compare_with_images, many_files=True),
    ),
    validators=dict.fromkeys(OFFICE, _validate),
    properties=(
        "text",
        "pages",
        "sheets",
        "slides",
        "cell values",
        "precision",
        "formulas",
        "number formats",
        "links",
        "images",
        "metadata",
        "macros",
        "embedded objects",
        "formatting",
    ),
    essential=("text", "sheets", "slides", "cell values"),
    rule_sets={
        name: Path(__file__).with_name(f"{name}.toml") for name in ("office", "more-office", "drawings")
    },
    page_drawers=dict.fromkeys(OFFICE, _draw_pages),
)
