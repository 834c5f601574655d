"""Office documents against PDFs and page images of them. Only these comparisons load the PDF libraries."""

from collections.abc import Iterator
from typing import NamedTuple

import pikepdf
from pypdfium2 import PdfImage

from ....limits import Limits
from ....text import brief, counted
from ....verify.comparison import Comparison, reading_output
from ...pdf.carried import Part, place_of
from ...pdf.compare.document import Document as PdfDocument
from ...pdf.read import annotations, open_pdf, page_text, pages_of, subdictionary
from .. import information
from ..carried import stored_name
from ..document import CONTENT, Document, StoryKind
from ..read.hyperlinks import target
from ..read.properties import Name
from ..story import Story
from .documents import read_source
from .drawn import against_own_drawing
from .ink import is_blank
from .parts import Holdings, account_for_parts
from .pictures import Graphic, Sort, digest_of_pixels
from .printed_text import compare_printed_text, squeezed
from .properties import compare_pages, compare_properties
from .text import compare_words
from .traces import Found, compare_traces


class _Printout(NamedTuple):
    """What a PDF has of a document, but for its pictures."""

    pages: list[str]
    comments: list[str]
    links: list[str]
    information: dict[str, str]
    carried: dict[str, bytes]


def _read_printout(comparison: Comparison) -> _Printout:
    with open_pdf(comparison.outputs[0].path, comparison.limits) as pdf:
        marks = [annotation for page in pdf.pages for annotation in annotations(page.obj)]
        comments = [str(mark.get("/Contents", "")) for mark in marks]
        actions = (subdictionary(mark, "/A") for mark in marks)
        links = [target(str(action.get("/URI", action.get("/F", "")))) for action in actions]
        entries = {key: str(value) for key, value in subdictionary(pdf.trailer, "/Info").items()}
        parts = PdfDocument(pdf, comparison.outputs[0].path).carried_source_parts()
        carried = {stored_name(name): data or b"" for name, data in parts.items()}
    pages = [page_text(page) for page in pages_of(comparison.outputs)]
    return _Printout(pages, comments, links, entries, carried)


def _report_what_print_lacks(comparison: Comparison, source: Document, holdings: Holdings) -> None:
    account_for_parts(comparison, source, holdings)
    if source.objects and all(map(holdings.carries, source.parts)):
        comparison.changed(
            "embedded objects", f"{len(source.objects)}, printed as pictures and carried whole"
        )
    elif source.objects:
        comparison.lost("embedded objects", f"{len(source.objects)}, of which a print has only pictures")
    if source.sheets is not None:
        comparison.lost("cell values", "they are printed as formatted, and can no longer be computed with")


def to_images(comparison: Comparison) -> None:
    """Compare a document with pictures of its pages."""
    _report_what_print_lacks(comparison, read_source(comparison), Holdings("", {}))
    against_own_drawing(comparison)


def _add_labels_as_stories(source: Document) -> None:
    """The text in a workbook's cells. Numbers are printed as formatted, so they cannot be looked for."""
    for number, sheet in enumerate(source.sheets or [], 1):
        for cell in sheet.cells.values():
            if isinstance(cell.value, str):
                source.add(StoryKind.TEXT_BOXES, Story.of(cell.value), number)


def _external_links(source: Document) -> Iterator[str]:
    for place, stories in source.stories.items():
        for story in stories if place.kind not in (StoryKind.COMMENTS, StoryKind.MASTERS) else ():
            for paragraph in () if story.optional else story.all_paragraphs():
                yield from (run.link for run in paragraph.runs if run.text.strip())
    for sheet in source.sheets or []:
        yield from sheet.links.values()
    yield from source.shape_links


def _compare_links(comparison: Comparison, source: Document, output: _Printout) -> None:
    """A link within the document leads to a place on a page, which the source cannot tell."""
    wanted = {link for link in _external_links(source) if link and not link.startswith("#")}
    if missing := wanted - set(output.links):
        comparison.lost("links", f"missing: {brief(sorted(missing))}")
    elif wanted:
        comparison.kept("links", counted(len(wanted), "target"))


def _pixels(image: pikepdf.Stream, limits: Limits) -> bytes | None:
    """Their digest, or None if the image cannot be decoded."""
    try:
        stored = pikepdf.PdfImage(image)
        limits.enforce("pixels", stored.width * stored.height, "a picture")
        return digest_of_pixels(stored.as_pil_image())
    except (pikepdf.PdfError, pikepdf.UnsupportedImageTypeError, NotImplementedError, OSError, ValueError):
        return None


def _printed_pictures(comparison: Comparison) -> set[bytes | None]:
    """The pixels of each image that a page draws. PDFium tells which those are."""
    objects = (item for page in pages_of(comparison.outputs) for item in page.get_objects())
    drawn = {bytes(item.get_data()) for item in objects if isinstance(item, PdfImage)}
    with open_pdf(comparison.outputs[0].path, comparison.limits) as pdf:
        streams = (item for item in pdf.objects if isinstance(item, pikepdf.Stream))
        images = (item for item in streams if item.get("/Subtype") == "/Image")
        return {_pixels(image, comparison.limits) for image in images if image.read_raw_bytes() in drawn}


def _compare_pictures(comparison: Comparison, source: Document) -> None:
    shown = {picture.data for picture in source.pictures if not picture.optional}
    if not shown:
        return
    graphics = [Graphic(data, comparison.limits) for data in shown]
    printed = _printed_pictures(comparison)
    absent = [graphic for graphic in graphics if not graphic.pixels or graphic.pixels not in printed]
    has_others = printed - {graphic.pixels for graphic in graphics if graphic.pixels}
    if not has_others and any(graphic.sort is Sort.BITMAP for graphic in absent):
        comparison.lost("images", f"{len(absent)} of {len(graphics)} are missing")
    elif absent:
        comparison.unchecked(
            "images", f"{len(absent)} of {len(graphics)} may be cropped, or drawn as vectors"
        )
    else:
        comparison.kept("images", str(len(graphics)))


def _compare_information(comparison: Comparison, source: Document, output: _Printout) -> None:
    entries = {name: information.entry(name, value) for name, value in source.properties.items()}
    before = {name: text for name, (_, text) in entries.items()}
    after = {name: output.information[key] for name, (key, _) in entries.items() if key in output.information}
    for name in after.keys() & {Name.CREATED, Name.MODIFIED}:  # UTC has several spellings
        after[name] = after[name].replace("+00'00'", "Z").replace("+00'00", "Z")
    compare_properties(comparison, before, after)


def _report_blank_pages(comparison: Comparison, texts: list[str]) -> None:
    """Text can be extracted although it is invisible, painted over or cropped away."""
    for number, (text, page) in enumerate(zip(texts, pages_of(comparison.outputs), strict=True), 1):
        if text.strip() and is_blank(page):
            comparison.lost("text", f"page {number} shows nothing of its text")


def _look_for_losses(comparison: Comparison, output: _Printout) -> None:
    """All that can be done where the source's content is not read."""
    shows_nothing = all(map(is_blank, pages_of(comparison.outputs)))
    objects = (item for page in pages_of(comparison.outputs) for item in page.get_objects())
    pictures = sum(isinstance(item, PdfImage) for item in objects)
    text = " ".join(output.pages + output.comments)
    compare_traces(comparison, Found(text, len(output.pages), pictures, shows_nothing, numbers=None))


def _compare_slides(comparison: Comparison, source: Document, page_count: int) -> None:
    """A page of notes for each slide may follow the slides."""
    slide_count = len(source.slides or [])
    comparison.same("slides", slide_count, slide_count if page_count == 2 * slide_count else page_count)


def to_pdf(comparison: Comparison) -> None:
    """Compare a document with a PDF of it: by its text, or by its appearance if the PDF has no text."""
    with reading_output():
        output = _read_printout(comparison)
    source = read_source(comparison)
    has_text = bool("".join(output.pages).strip())
    if not has_text:
        against_own_drawing(comparison)
    comparison.read_by("PDFium", "pikepdf")
    _report_what_print_lacks(comparison, source, Holdings(place_of(Part.SOURCE_PARTS), output.carried))
    _compare_information(comparison, source, output)
    if CONTENT in source.unread:
        _look_for_losses(comparison, output)
    if not has_text or CONTENT in source.unread:
        return
    _report_blank_pages(comparison, output.pages)
    if source.ascii_words is not None:
        compare_words(comparison, list(map(squeezed, source.ascii_words)), squeezed("".join(output.pages)))
    else:
        _add_labels_as_stories(source)
        compare_printed_text(comparison, source, output.pages, output.comments)
    if source.slides is not None:
        _compare_slides(comparison, source, len(output.pages))
    compare_pages(comparison, source.pages, len(output.pages))
    _compare_links(comparison, source, output)
    _compare_pictures(comparison, source)
    comparison.confirmed = True
