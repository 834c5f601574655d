"""Office documents, read on both sides by something other than LibreOffice."""

from collections import Counter

from ....text import brief
from ....tools.programs import SOFFICE
from ....verify.comparison import Comparison, reading_output
from ..carried import FOLDER
from ..document import CONTENT, Document, StoryKind
from ..formats import FORMATS, ODF_FAMILIES
from ..read.documents import read_document
from ..read.odf.document import odf_problem
from .cells import compare_cells
from .fields import compare_fields
from .parts import Holdings, account_for_parts
from .pictures import compare_pictures
from .properties import compare_objects, compare_pages, compare_properties
from .shown import compare_concealed, compare_shape_counts
from .text import all_text, compare_stories, compare_words
from .traces import Found, compare_traces

_SURROUNDINGS = {StoryKind.HEADERS, StoryKind.FOOTERS, StoryKind.MASTERS}


def validate(comparison: Comparison) -> None:
    """A sound package is not yet a valid document, so this can only find fault."""
    for file in comparison.outputs:
        if FORMATS.family_of(file.pronom) not in ODF_FAMILIES:
            continue
        problem = odf_problem(file.path)
        if problem:
            comparison.validated("the ODF package check", passed=False, problem=problem)


def read_source(comparison: Comparison) -> Document:
    """The source, whose readers the record then names."""
    file = comparison.sources[0]
    source = read_document(file.path, file.pronom, comparison.limits)
    comparison.read_by(*source.readers)
    return source


def _is_blank(document: Document) -> bool:
    """LibreOffice gives even an empty sheet a header, and an empty slide a master."""
    is_text = document.sheets is None and document.slides is None
    kinds = {place.kind for place, stories in document.stories.items() if stories}
    has_text = all_text(document) if is_text else kinds - _SURROUNDINGS
    has_cells = any(sheet.cells for sheet in document.sheets or [])
    return not (has_text or has_cells or document.pictures or document.shapes_without_text.total())


def _shows_nothing(comparison: Comparison, output: Document) -> bool:
    """A drawing's shapes may have no colour, or lie beside the page. Only printing it tells."""
    if output.slides is None or not SOFFICE.find():
        return False
    from .ink import prints_blank  # loads the PDF libraries

    return prints_blank(comparison.outputs[0], comparison.timeout)


def _found_in(comparison: Comparison, output: Document) -> Found:
    values = [cell.value for sheet in output.sheets or [] for cell in sheet.cells.values()]
    return Found(
        text=" ".join((all_text(output), *(value for value in values if isinstance(value, str)))),
        pages=len(output.slides or []),
        pictures=len({picture.data for picture in output.pictures}) + len(output.objects),
        is_blank=_is_blank(output) or _shows_nothing(comparison, output),
        numbers=[value for value in values if isinstance(value, float)],
    )


def _holdings(output: Document) -> Holdings:
    carried = {
        part.name.removeprefix(FOLDER): part.data for part in output.parts if part.name.startswith(FOLDER)
    }
    return Holdings(FOLDER, carried, {part.data for part in output.parts if not part.name.startswith(FOLDER)})


def _compare_slides(comparison: Comparison, before: list[bool], after: list[bool]) -> None:
    if len(before) != len(after):
        comparison.lost("slides", f"{len(before)} became {len(after)}")
    elif changed := [
        number for number, (old, new) in enumerate(zip(before, after, strict=True), 1) if old != new
    ]:
        comparison.lost("slides", f"hidden in only one of the two: slide {brief(changed)}")
    else:
        comparison.kept("slides", str(len(before)))


def _compare_shape_links(comparison: Comparison, source: Document, output: Document) -> None:
    if missing := Counter(source.shape_links) - Counter(output.shape_links):
        comparison.lost("links", f"missing from shapes and pictures: {brief(missing)}")


def _compare_what_shows(comparison: Comparison, source: Document, output: Document) -> None:
    """An output in OpenDocument can hold all the text, and yet show something else."""
    compare_fields(comparison, source)
    compare_concealed(comparison, source, output)
    compare_shape_counts(comparison, source, output)


def _compare_content(comparison: Comparison, source: Document, output: Document) -> None:
    if source.sheets is not None:
        compare_cells(comparison, source, output)
    if source.slides is not None:
        _compare_slides(comparison, source.slides, output.slides or [])
    if source.ascii_words is not None:
        compare_words(comparison, source.ascii_words, all_text(output))
    elif "text" not in source.unread | output.unread:
        compare_stories(comparison, source, output)
        if FORMATS.family_of(comparison.outputs[0].pronom) in ODF_FAMILIES:
            _compare_what_shows(comparison, source, output)
    _compare_shape_links(comparison, source, output)
    compare_pages(comparison, source.pages, output.pages)
    compare_pictures(comparison, source, output)
    compare_objects(comparison, source, output)


def compare(comparison: Comparison) -> None:
    """Compare one office document with another, as far as both can be read."""
    source = read_source(comparison)
    file = comparison.outputs[0]
    with reading_output():
        output = read_document(file.path, file.pronom, comparison.limits)
    comparison.read_by(*output.readers)
    for name, why in output.unread.items():
        comparison.unchecked(name, f"of the output: {why}")
    if CONTENT in output.unread:
        return
    if CONTENT not in source.unread:
        _compare_content(comparison, source, output)
    else:
        compare_traces(comparison, _found_in(comparison, output))
    compare_properties(comparison, source.properties, output.properties)
    account_for_parts(comparison, source, _holdings(output))
    comparison.confirmed = True
