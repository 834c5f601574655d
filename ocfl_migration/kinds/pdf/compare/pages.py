"""The pages of PDFs against each other: their number, size, text and appearance."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import TYPE_CHECKING, TypeVar

from ....verify.comparison import Comparison
from ..read import draw, page_text, pages_of
from .appearance import compare_drawings, scale_for

if TYPE_CHECKING:
    from pypdfium2 import PdfPage

#: Page sizes that differ by less than this, in points, are the same.
SIZE_TOLERANCE = 1
#: Spaces, control characters and hyphens, which come and go with the layout. U+FFFE is PDFium's hyphen.
_LAYOUT_CHARACTERS = re.compile(r"[\s\x00-\x1f\ufffe\xad-]")

_OutputPage = TypeVar("_OutputPage")


def paired_pages(
    comparison: Comparison, source_pages: Iterable["PdfPage"], output_pages: Iterable[_OutputPage]
) -> Iterator[tuple[int, "PdfPage", _OutputPage]]:
    """The number and both versions of each page that both sides have. Reports the counts at the end."""
    source_count = 0
    output_count = 0
    for source, output in zip_longest(source_pages, output_pages):
        if source is not None:
            source_count += 1
        if output is not None:
            output_count += 1
        if source is not None and output is not None:
            yield source_count, source, output
    comparison.same("pages", source_count, output_count)


def _size_label(page: "PdfPage") -> str:
    return f"{page.get_width():.0f} × {page.get_height():.0f} pt"


def _compare_size(comparison: Comparison, source: "PdfPage", output: "PdfPage") -> None:
    same_width = abs(source.get_width() - output.get_width()) < SIZE_TOLERANCE
    same_height = abs(source.get_height() - output.get_height()) < SIZE_TOLERANCE
    if same_width and same_height:
        comparison.kept("size", _size_label(source))
    else:
        comparison.same("size", _size_label(source), _size_label(output))


def _characters(text: str) -> Counter[str]:
    return Counter(_LAYOUT_CHARACTERS.sub("", unicodedata.normalize("NFKC", text)))


def _compare_text(comparison: Comparison, source_text: str, output_text: str, page_number: int) -> None:
    missing = _characters(source_text) - _characters(output_text)
    if missing:
        comparison.lost("text", f"page {page_number} lacks {missing.total():,} characters")
    elif source_text.split() != output_text.split():
        detail = f"every character is there, but page {page_number} spaces or orders them otherwise"
        comparison.changed("text", detail)
    elif source_text.strip():
        comparison.kept("text")


def compare_pages(comparison: Comparison, tolerance: int) -> None:
    """Compare all the pages of the sources with those of the outputs. `tolerance` is for their appearance."""
    pairs = paired_pages(comparison, pages_of(comparison.sources), pages_of(comparison.outputs))
    for number, source, output in pairs:
        _compare_size(comparison, source, output)
        _compare_text(comparison, page_text(source), page_text(output), number)
        scale = scale_for(source)
        compare_drawings(
            comparison,
            draw(source, scale),
            draw(output, scale),
            page_number=number,
            scale=scale,
            tolerance=tolerance,
        )
    comparison.confirmed = True
