"""PDF against PDF: conformance, the pages, and the structure around the pages."""

import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ....files import File
from ....limits import Limits
from ....verify.comparison import Comparison, reading_output
from ..formats import PDFA_LEVELS
from ..read import open_pdf
from ..verapdf import conformance
from .appearance import FONT_TOLERANCE, TOLERANCE
from .metadata import compare_metadata, information_entries
from .pages import compare_pages
from .structure import Structure

_PDF_1_7 = "fmt/276"


def validate(comparison: Comparison) -> None:
    """Hold each output that claims to be PDF/A to its level."""
    results = [
        conformance(file.path, PDFA_LEVELS[file.pronom], comparison.timeout)
        for file in comparison.outputs
        if file.pronom in PDFA_LEVELS
    ]
    # Those that passed come first, so that they do not overwrite the finding on one that did not.
    for result in sorted(results, key=lambda result: not result.passed):
        comparison.validated(result.validator, result.passed, result.summary)


def _compare_images(comparison: Comparison, source: Structure, output: Structure) -> None:
    source_images = source.images()
    output_images = output.images()
    comparison.survive("images", source_images.shapes, output_images.shapes)
    recompressed = output_images.lossy_digests - source_images.lossy_digests
    if recompressed:
        comparison.lost("images", f"{len(recompressed)} compressed anew with loss")


def _compare_structure(comparison: Comparison, source: Structure, output: Structure) -> None:
    output_parts = output.parts()
    for name, items in source.parts().items():
        comparison.survive(name, items, output_parts[name])
    compare_metadata(comparison, source.pdf, output.pdf)
    _compare_images(comparison, source, output)
    if source.signatures:
        comparison.lost("signatures", f"{source.signatures} would no longer match the file")
    if source.pdf.is_encrypted and not output.pdf.is_encrypted:
        comparison.changed("encryption", "removed, with the restrictions on its use")


def compare(comparison: Comparison) -> None:
    """Compare one PDF with another."""
    with open_pdf(comparison.sources[0].path, comparison.limits) as source_pdf:
        with reading_output():
            output_pdf = open_pdf(comparison.outputs[0].path, comparison.limits)
        with output_pdf:
            source = Structure(source_pdf)
            output = Structure(output_pdf)
            _compare_structure(comparison, source, output)
            substituted_fonts = sorted(set(source.missing_fonts) - set(output.missing_fonts))
    if substituted_fonts:
        comparison.changed("fonts", f"stand-ins embedded for {', '.join(substituted_fonts)}")
    compare_pages(comparison, FONT_TOLERANCE if substituted_fonts else TOLERANCE)


def report_structure_lost(comparison: Comparison) -> None:
    """For outputs that have pages and nothing else."""
    for file in comparison.sources:
        with open_pdf(file.path, comparison.limits) as pdf:
            structure = Structure(pdf)
            for name, items in structure.parts().items():
                comparison.survive(name, items, ())
            comparison.survive("signatures", ["a signature"] * structure.signatures, ())
            entries = information_entries(pdf)
            keys = [entry.key for entry in entries if entry.value and not entry.is_file_property]
            comparison.survive("metadata", keys, ())


def _count_parts(files: Sequence[File], limits: Limits, *, with_signatures: bool) -> Counter[str]:
    """By property, how many items the files have together."""
    counts: Counter[str] = Counter()
    for file in files:
        with open_pdf(file.path, limits) as pdf:
            structure = Structure(pdf)
            for name, items in structure.parts().items():
                counts[name] += len(items)
            if with_signatures:
                counts["signatures"] += structure.signatures
    return counts


def compare_parts(comparison: Comparison) -> None:
    """PDFs that were split or joined. Page numbers shift, so the structure is only counted."""
    source_counts = _count_parts(comparison.sources, comparison.limits, with_signatures=True)
    # A signature that is copied into another file does not match that file.
    output_counts = _count_parts(comparison.outputs, comparison.limits, with_signatures=False)
    for name, count in source_counts.items():
        if count:
            comparison.same(name, count, min(count, output_counts[name]))
    comparison.unchecked("metadata", "not compared between several files")
    compare_pages(comparison, TOLERANCE)


@contextmanager
def through_pdf(comparison: Comparison) -> Iterator[tuple[Path, Comparison]]:
    """A place for a PDF that stands in for the source, and a comparison that reports into `comparison`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "reference.pdf")
        stand_in = File(path, comparison.sources[0].name, _PDF_1_7)
        inner = replace(comparison, sources=(stand_in,))  # the two share one dictionary of properties
        yield path, inner
        comparison.confirmed = inner.confirmed
