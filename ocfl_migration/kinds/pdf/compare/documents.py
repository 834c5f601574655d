"""PDF against PDF: conformance, the pages, and the structure around the pages."""

import functools
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from copy import copy
from pathlib import Path

from ....codes import ReasonCode
from ....errors import RefusedError, UnsupportedError, cause_of
from ....files import File
from ....text import brief
from ....verify.comparison import Comparison, reading_output
from .. import illustrator
from ..carried import Part, place_of
from ..claims import claimed_level
from ..formats import FORMATS, PDFA_LEVELS
from ..read import missing_fonts, open_in_pdfium, open_pdf
from ..verapdf import conformance
from .annotation_looks import compare_appearances
from .annotations import compare_annotations, pair_annotations
from .canvases import Canvas, Likeness, Matchers
from .catalog import compare_catalog
from .claims import compare_claims
from .document import Document
from .forms import compare_form, label_fields
from .inventory import inventory
from .layers import label_layers
from .matcher import Matcher
from .metadata import compare_metadata
from .pages import check_decoding, compare_hidden_layers, compare_page
from .storage import report_deleted

_PDF_1_7 = "fmt/276"


def _claimed_level(comparison: Comparison, file: File) -> str:
    """Of a file that is PDF/X as well as PDF/A, PRONOM may name either first."""
    if FORMATS.family_of(file.pronom) != "pdfx":
        return PDFA_LEVELS.get(file.pronom, "")
    with reading_output(), open_pdf(file.path, comparison.limits) as pdf:
        return claimed_level(pdf)


def validate(comparison: Comparison) -> None:
    """Hold each output that claims to be PDF/A to its level."""
    results = [
        conformance(file.path, level, comparison.timeout)
        for file in comparison.outputs
        if (level := _claimed_level(comparison, file))
    ]
    # Those that passed come first, so that they do not overwrite the finding on one that did not.
    for result in sorted(results, key=lambda result: not result.passed):
        comparison.validated(result.validator, result.passed, result.summary)


@contextmanager
def opened(comparison: Comparison, files: Sequence[File]) -> Iterator[list[Document]]:
    """The comparison's sources or its outputs. A source has to decode."""
    comparison.read_by("pikepdf", "PDFium")
    with ExitStack() as stack:
        documents = []
        for file in files:
            with reading_output() if file in comparison.outputs else nullcontext():
                pdf = stack.enter_context(open_pdf(file.path, comparison.limits))
            documents.append(Document(pdf, file.path))
            if file not in comparison.outputs:
                check_decoding(comparison, documents[-1])
                if illustrator.shows_only_a_notice(pdf, file.path):
                    comparison.lost("appearance", f"the artwork: {illustrator.NO_PDF_CONTENT}")
        yield documents


def canvases(comparison: Comparison, documents: Sequence[Document]) -> Iterator[tuple[Document, Canvas]]:
    """Each page as both libraries read it. Each is closed when the next is asked for."""
    for document in documents:
        with open_in_pdfium(document.path) as shown:
            if len(shown) != len(document.pages):
                counts = f"pikepdf finds {len(document.pages)} pages, and PDFium {len(shown)}"
                comparison.unchecked("independent reading", counts)
                if any(document.path == file.path for file in comparison.outputs):
                    comparison.lost("pages", f"in the output, {counts}")
            for stored, page in zip(document.pages, shown, strict=False):
                yield document, Canvas(stored, page)
                page.close()


def output_canvases(comparison: Comparison, outputs: Sequence[Document]) -> Iterator[tuple[Document, Canvas]]:
    """The same of outputs. One that PDFium cannot read is refused."""
    try:
        yield from canvases(comparison, outputs)
    except UnsupportedError as error:
        message = f"the output is broken: {cause_of(error)} Check the converter."
        raise RefusedError(message, code=ReasonCode.BROKEN_OUTPUT) from None


def _matchers(source: Document, output: Document) -> Matchers:
    return Matchers(Matcher(source, output), Matcher(source, output, stand_ins=True))


def _report_allowances(comparison: Comparison, matchers: Matchers) -> None:
    """Say what the matchers have passed although it differs."""
    source, output = matchers.exact.sides
    for key in sorted(matchers.exact.carried_keys | matchers.with_stand_ins.carried_keys):
        comparison.carried(f"the original {key}", place_of(Part.ENTRIES))
    if matchers.exact.defines_cmyk or matchers.with_stand_ins.defines_cmyk:
        comparison.changed("appearance", "device CMYK has a profile of ordinary four-colour printing")
    if missing_fonts(source.dictionaries):
        from .missing_fonts import report_stand_ins  # loads fontTools

        report_stand_ins(comparison, source, output)


def _compare_pages(comparison: Comparison, matchers: Matchers) -> None:
    source, output = matchers.exact.sides
    comparison.same("pages", len(source.pages), len(output.pages))
    rewritten = []
    pairs = zip(canvases(comparison, [source]), output_canvases(comparison, [output]), strict=False)
    for number, ((_, before), (_, after)) in enumerate(pairs, 1):
        if compare_page(comparison, matchers, before, after, f"page {number}") is Likeness.REWRITTEN:
            rewritten.append(number)
    if rewritten and "/OCProperties" in source.pdf.Root:
        compare_hidden_layers(comparison, source, output, rewritten)


def compare_documents(comparison: Comparison, source: Document, output: Document) -> Matcher:
    """Compare all but the metadata."""
    report_deleted(comparison, source)  # first, as drawing an annotation adds objects to its document
    pairs = pair_annotations(source, output)
    for document in (source, output):
        label_fields(document)
        label_layers(document)
    matchers = _matchers(source, output)
    _compare_pages(comparison, matchers)
    compare_annotations(comparison, matchers.with_stand_ins, pairs)
    compare_appearances(comparison, matchers, pairs)
    compare_form(comparison, matchers.with_stand_ins)
    compare_catalog(comparison, matchers.with_stand_ins)
    _report_allowances(comparison, matchers)
    return matchers.exact


def compare(comparison: Comparison) -> None:
    """Compare one PDF with another."""
    with (
        opened(comparison, comparison.sources) as (source,),
        opened(comparison, comparison.outputs) as (output,),
    ):
        matcher = compare_documents(comparison, source, output)
        compare_metadata(comparison, matcher)
        compare_claims(comparison, source, output)
    comparison.confirmed = True


def report_structure_lost(comparison: Comparison, source: Document) -> None:
    """For outputs that have pages and nothing else."""
    for name, items in inventory(source).items():
        comparison.lost(name, f"missing: {brief(dict.fromkeys(items))}")
    report_deleted(comparison, source)


def _count_parts(documents: Sequence[Document]) -> Counter[str]:
    """By property, how many items the documents have together."""
    counts: Counter[str] = Counter()
    for document in documents:
        counts.update({name: len(items) for name, items in inventory(document).items()})
    return counts


def compare_parts(comparison: Comparison) -> None:
    """PDFs that were split or joined. Page numbers shift, so what is not on a page is only counted."""
    with opened(comparison, comparison.sources) as sources, opened(comparison, comparison.outputs) as outputs:
        found = _count_parts(outputs)
        found["signatures"] = 0  # one that is copied into another file does not match that file
        for name, count in _count_parts(sources).items():
            if name != "metadata" and found[name] < count:
                comparison.lost(name, f"{count} became {found[name]}")
        comparison.unchecked("metadata", "not compared between several files")
        comparison.same("pages", *(sum(len(each.pages) for each in side) for side in (sources, outputs)))
        for document in (*sources, *outputs):
            label_layers(document)
        matchers_of = functools.cache(_matchers)
        pairs = zip(canvases(comparison, sources), output_canvases(comparison, outputs), strict=False)
        for number, ((source, before), (output, after)) in enumerate(pairs, 1):
            compare_page(comparison, matchers_of(source, output), before, after, f"page {number}")


@contextmanager
def through_pdf(comparison: Comparison) -> Iterator[tuple[Path, Comparison]]:
    """A place for a PDF that stands in for the source, and a comparison that reports into `comparison`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "reference.pdf")
        stand_in = File(path, comparison.sources[0].name, _PDF_1_7)
        inner = copy(comparison)  # the two share their findings
        inner.sources = (stand_in,)
        yield path, inner
        comparison.confirmed = inner.confirmed
