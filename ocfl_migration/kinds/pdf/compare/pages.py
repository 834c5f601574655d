"""The pages of PDFs against each other. One whose content and resources are unchanged need not be drawn."""

import io
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import TYPE_CHECKING, TypeVar

import pikepdf

from ....errors import unreadable
from ....verify.comparison import Comparison
from ..illustrator import private_data
from ..read import elements, is_dictionary, numbers, open_in_pdfium, page_text, rectangle, subdictionary
from .canvases import Canvas, Likeness, Matchers, compare_canvases, uncover
from .content import content_of
from .document import Document, Entries, decoded, has_image_codec
from .entries import compare_entries
from .matcher import Matcher
from .resources import RESOURCE_KINDS

if TYPE_CHECKING:
    from pypdfium2 import PdfPage

#: How far the edge of a page's box may move, in points. Writers round it, Ghostscript to two decimals.
BOX_TOLERANCE = 0.05
#: The property of each entry of a page that has one. Any other belongs to `other parts`.
PAGE_PROPERTIES = {"/StructParents": "tags", "/Metadata": "metadata", "/AF": "attachments"}
_INNER_BOXES = ("/BleedBox", "/TrimBox", "/ArtBox")
#: The entries that make up what a page shows, and its place in the page tree.
PAGE_CONTENT = (
    *("/Type", "/Parent", "/Contents", "/Resources", "/Group", "/Annots"),
    *("/MediaBox", "/CropBox", *_INNER_BOXES, "/Rotate", "/UserUnit"),
)
_LETTER = pikepdf.Rectangle(0, 0, 612, 792)  # what viewers take a page without a size for

_EMPTY = (0, "")  # the summary of a page without objects or text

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


def _box(page: pikepdf.Object, key: str, outer: pikepdf.Rectangle) -> pikepdf.Rectangle:
    """One of a page's boxes, which ends at the box around it, and is that box unless it is stated."""
    box = rectangle(page.get(key)) & outer
    return box if box.width > 0 and box.height > 0 else outer


def boxes_of(page: pikepdf.Object) -> dict[str, pikepdf.Rectangle]:
    """Each of the page's five boxes, as it applies."""
    media = rectangle(page.get("/MediaBox"))
    if not media.width or not media.height:
        media = _LETTER
    crop = _box(page, "/CropBox", media)
    inner = {key: _box(page, key, media) if key in page else crop for key in _INNER_BOXES}
    return {"/MediaBox": media, "/CropBox": crop, **inner}


def _rotation(page: pikepdf.Object) -> int:
    return int(sum(numbers(page.get("/Rotate")))) // 90 * 90 % 360


def unit_of(page: pikepdf.Object) -> float:
    """How many points the page's unit has."""
    return sum(numbers(page.get("/UserUnit"))) or 1


def shown_size(page: pikepdf.Object) -> tuple[float, float]:
    """The width and height of the page as it is shown, in its own units."""
    box = boxes_of(page)["/CropBox"]
    return (box.height, box.width) if _rotation(page) % 180 else (box.width, box.height)


def _compare_size(comparison: Comparison, source: pikepdf.Object, output: pikepdf.Object, where: str) -> None:
    output_boxes = boxes_of(output)
    for key, box in boxes_of(source).items():
        before, after = numbers(box.as_array()), numbers(output_boxes[key].as_array())
        if any(abs(one - other) > BOX_TOLERANCE for one, other in zip(before, after, strict=True)):
            one, other = (" ".join(f"{edge:g}" for edge in edges) for edges in (before, after))
            comparison.lost("size", f"the {key} of {where} was {one}, and is {other}")
    if _rotation(source) != _rotation(output) or unit_of(source) != unit_of(output):
        comparison.lost("size", f"{where} has another rotation or unit")
    width, height = shown_size(source)
    comparison.kept("size", f"{width * unit_of(source):.0f} × {height * unit_of(source):.0f} pt")


def _content_bytes(page: pikepdf.Object) -> bytes | None:
    """None if it cannot be decoded."""
    parts = [decoded(part) for part in elements(page.get("/Contents")) if isinstance(part, pikepdf.Stream)]
    return None if None in parts else b"\n".join(part.strip() for part in parts if part)


def _decodes(document: Document, stream: pikepdf.Stream) -> bool:
    """Of a stream that is cut short, qpdf gives what there is, with a warning."""
    is_read = has_image_codec(stream) or document.digest(stream) is not None
    return not document.pdf.get_warnings() and is_read


def _place_of(document: Document, stream: pikepdf.Stream) -> str:
    entry = document.pdf.get_xref_table().get(stream.objgen)
    offset = f" at byte {entry.offset:,}" if entry and entry.offset else ""
    return f"object {stream.objgen[0]}{offset}"


def check_decoding(comparison: Comparison, source: Document) -> None:
    """Two readers that both fail at a stream would agree about it, so each has to decode."""
    streams = [each for each in source.dictionaries if isinstance(each, pikepdf.Stream)]
    source.was_repaired |= bool(source.pdf.get_warnings())  # qpdf mends an object when it first reads it
    broken = {stream.objgen for stream in streams if not _decodes(source, stream)}
    for number, page in enumerate(source.pages, 1):
        for part in elements(page.get("/Contents")):
            if isinstance(part, pikepdf.Stream) and part.objgen in broken:
                place = _place_of(source, part)
                raise unreadable(f"the content of page {number} cannot be decoded: {place} is damaged.")
    if broken:
        comparison.unchecked("independent reading", f"object {min(broken)[0]} cannot be decoded")


def check_size(comparison: Comparison, page: Canvas, where: str) -> None:
    """PDFium has to find the size that pikepdf reads in the page's dictionary."""
    sizes = zip(shown_size(page.stored), page.shown.get_size(), strict=True)
    if any(abs(stated - found) > BOX_TOLERANCE for stated, found in sizes):
        comparison.unchecked("independent reading", f"pikepdf and PDFium find other sizes for {where}")


def _likeness(
    comparison: Comparison, matchers: Matchers, source: Canvas, output: Canvas, where: str
) -> Likeness:
    """pikepdf wrote the output from what it read, so PDFium has to find the same on both pages."""
    if _content_bytes(source.stored) != _content_bytes(output.stored):
        return Likeness.REWRITTEN
    before, after = ([page.stored.get("/Resources"), page.stored.get("/Group")] for page in (source, output))
    likeness = matchers.likeness(before, after)
    was_repaired = matchers.exact.source.was_repaired
    if likeness is not Likeness.UNCHANGED:
        return Likeness.REWRITTEN if was_repaired else likeness
    summaries = _summary(source.shown), _summary(output.shown)
    if was_repaired and summaries[0] == _EMPTY != summaries[1]:
        comparison.unchecked("independent reading", f"the source is damaged, and PDFium finds {where} empty")
        return likeness
    return Likeness.REWRITTEN if was_repaired or summaries[0] != summaries[1] else likeness


def _summary(page: "PdfPage") -> tuple[int, str]:
    """How many objects PDFium finds on the page, and its text."""
    import pypdfium2.raw as pdfium

    return pdfium.FPDFPage_CountObjects(page), page_text(page)


def _report_unchanged(comparison: Comparison, page: Canvas) -> None:
    comparison.kept("appearance", "the content and its resources are unchanged")
    resources = subdictionary(page.stored, "/Resources")
    if subdictionary(resources, "/Font").keys():
        comparison.kept("text")
    drawn = (each for _, each in subdictionary(resources, "/XObject").items())
    if any(isinstance(each, pikepdf.Stream) and each.get("/Subtype") == "/Image" for each in drawn):
        comparison.kept("images")


def _unused_images_and_forms(page: pikepdf.Object) -> int:
    used = {resource.value.objgen for resource in content_of(page).resources}
    listed = subdictionary(subdictionary(page, "/Resources"), "/XObject").items()
    return sum(isinstance(each, pikepdf.Stream) and each.objgen not in used for _, each in listed)


def _content_entries(document: Document, page: pikepdf.Object) -> Entries:
    """What the streams of a page's content state beside their encoding. Usually that is nothing."""
    streams = elements(page.get("/Contents"))
    return {key: value for stream in streams for key, value in document.entries(stream).items()}


def _report_private_data(
    comparison: Comparison, matcher: Matcher, source: pikepdf.Object, output: pikepdf.Object
) -> None:
    """It may hold more than the pages show, and only Illustrator can read it."""
    before, after = private_data(source), private_data(output)
    if before is not None and matcher.same(before, after):
        comparison.carried("Illustrator's private data", "/PieceInfo/Illustrator of its pages")


def _compare_dictionaries(
    comparison: Comparison, matchers: Matchers, source: pikepdf.Object, output: pikepdf.Object, where: str
) -> None:
    matcher = matchers.with_stand_ins
    skip = PAGE_CONTENT if "/Thumb" in output else (*PAGE_CONTENT, "/Thumb")
    if "/Thumb" in source and "/Thumb" not in output:
        comparison.left_out("thumbnails of the pages", "derived previews")
    compare_entries(comparison, matcher, source, output, owner=where, names=PAGE_PROPERTIES, skip=skip)
    _report_private_data(comparison, matcher, source, output)
    contents = _content_entries(matcher.source, source), _content_entries(matcher.output, output)
    compare_entries(comparison, matcher, *contents, owner=f"the content of {where}")
    resources = (subdictionary(page, "/Resources") for page in (source, output))
    compare_entries(comparison, matcher, *resources, owner=f"the resources of {where}", skip=RESOURCE_KINDS)


def compare_page(
    comparison: Comparison, matchers: Matchers, source: Canvas, output: Canvas, where: str
) -> Likeness:
    """Compare two pages, but for their annotations."""
    check_size(comparison, source, where)
    _compare_size(comparison, source.stored, output.stored, where)
    _compare_dictionaries(comparison, matchers, source.stored, output.stored, where)
    likeness = _likeness(comparison, matchers, source, output, where)
    if likeness is not Likeness.REWRITTEN:
        _report_unchanged(comparison, source)
    elif _unused_images_and_forms(source.stored) > _unused_images_and_forms(output.stored):
        comparison.left_out("images and forms that a page lists", "it does not draw them")
    if likeness is not Likeness.UNCHANGED:
        uncover(source.shown)
        uncover(output.shown)
        compare_canvases(comparison, matchers.with_stand_ins, source, output, likeness, where)
    return likeness


def _with_every_layer(document: Document) -> bytes:
    """A copy in which no layer is switched off."""
    copy = io.BytesIO()
    with pikepdf.open(document.path) as pdf:
        for layer in filter(is_dictionary, elements(subdictionary(pdf.Root, "/OCProperties").get("/OCGs"))):
            layer.Usage = pikepdf.Dictionary()
        pdf.Root.OCProperties = pikepdf.Dictionary()
        pdf.save(copy, fix_metadata_version=False)
    return copy.getvalue()


def compare_hidden_layers(
    comparison: Comparison, source: Document, output: Document, pages: list[int]
) -> None:
    """Draw the pages of these numbers once more, with every layer on."""
    from . import drawings, glyphs

    with open_in_pdfium(_with_every_layer(source)) as one, open_in_pdfium(_with_every_layer(output)) as other:
        for number in pages:
            where = f"page {number}, with every layer on,"
            before, after = one[number - 1], other[number - 1]
            uncover(before)
            uncover(after)
            texts = glyphs.PageText(before), glyphs.PageText(after)
            texts[0].respell(source.symbols_misread)
            pairs = glyphs.compare_text(comparison, *texts, where, is_tagged=False)
            with drawings.without_stand_ins(before, after, [pair for pair in pairs if pair.has_stand_in]):
                drawings.compare_finely(comparison, before, after, where)
            before.close()
            after.close()
