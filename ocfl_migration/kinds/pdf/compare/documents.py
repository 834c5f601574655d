"""PDF: conformance, every page's text and looks, and the structure around the pages."""

import re
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from itertools import zip_longest
from pathlib import Path

from pikepdf.models.metadata import decode_pdf_date

from ....files import File
from ....text import brief
from ....verify.comparison import Comparison, reading_output
from ..formats import PDFA_LEVELS
from ..read import draw, open_pdf, page_text, pages_of
from ..verapdf import conformance
from .appearance import FONT_TOLERANCE, TOLERANCE, compare_drawings, scale_for
from .structure import Structure

#: Metadata about the file as a file, which whatever saves it may state anew.
_OF_THE_FILE = re.compile(
    r"(.*})?(Producer|Creator(Tool)?|CreationDate|CreateDate|ModDate|ModifyDate|MetadataDate|Trapped|PDFVersion"
    r"|format|InstanceID|DocumentID)|\{http://www.aiim.org/pdfa/.*"
)


def validate(found: Comparison) -> None:
    results = [
        conformance(file.path, PDFA_LEVELS[file.pronom], found.timeout)
        for file in found.outputs
        if file.pronom in PDFA_LEVELS
    ]
    for result in sorted(results, key=lambda result: not result.passed):
        found.validated(result.validator, result.passed, "; ".join(result.problems[:3]))


def letters(text: str) -> Counter[str]:
    return Counter(re.sub(r"[\s\x00-\x1f\ufffe\xad-]", "", unicodedata.normalize("NFKC", text)))


def _compare_pages(found: Comparison, tolerance: int) -> None:
    before = after = 0
    for a, b in zip_longest(pages_of(found.sources), pages_of(found.outputs)):
        before, after = before + (a is not None), after + (b is not None)
        if a is None or b is None:
            continue
        sizes = [f"{page.get_width():.0f} × {page.get_height():.0f} pt" for page in (a, b)]
        close = all(abs(p - q) < 1 for p, q in zip(a.get_size(), b.get_size(), strict=True))
        found.same("size", sizes[0], sizes[not close])
        old, new = page_text(a), page_text(b)
        if missing := letters(old) - letters(new):
            found.lost("text", f"page {before} lacks {missing.total():,} characters")
        elif old.split() != new.split():
            found.changed(
                "text", f"every character is there, but page {before} spaces or orders them otherwise"
            )
        elif old.strip():
            found.kept("text")
        scale = scale_for(a)
        compare_drawings(found, before, draw(a, scale), draw(b, scale), scale, tolerance)
    found.same("pages", before, after)
    found.confirmed = True


def _moment(text: str) -> datetime | str:
    """A date in PDF's or XMP's spelling as a point in time; other text as it is."""
    try:
        return decode_pdf_date(text) if text.startswith("D:") else datetime.fromisoformat(text)
    except ValueError:
        return text


def _compare_metadata(found: Comparison, a: Structure, b: Structure) -> None:
    stated = a.xmp()
    set_aside = bool(a.packet()) and a.packet() == b.packet(set_aside=True)
    if set_aside:
        found.changed("metadata", "XMP that PDF/A does not permit is set aside whole in /PieceInfo")
    elif stated is None and a.packet() != b.packet():
        found.lost("metadata", "an XMP packet that is not well-formed was dropped")
    wanted = [item for item in (*a.information(), *(() if set_aside else stated or ())) if item[1]]
    now = [*b.information(), *(b.xmp() or ())]
    have = [" ".join(value.split()) for _, value in now]
    moments = {(key, _moment(value)) for key, value in now if key.endswith("Date")}
    missing = [
        (key, value)
        for key, value in wanted
        if (key, _moment(value)) not in moments and not any(" ".join(value.split()) in each for each in have)
    ]
    if lost := [key.rpartition("}")[2] for key, _ in missing if not _OF_THE_FILE.fullmatch(key)]:
        found.lost("metadata", f"missing: {brief(dict.fromkeys(lost))}")
    elif wanted:
        found.kept("metadata")
    if restated := [
        f"{key.rpartition('}')[2]} was {value}" for key, value in missing if _OF_THE_FILE.fullmatch(key)
    ]:
        found.changed("file properties", "; ".join(restated)[:600])


def _compare_images(found: Comparison, a: Structure, b: Structure) -> None:
    (shapes, lossy), (new_shapes, new_lossy) = a.images(), b.images()
    found.survive("images", shapes, new_shapes)
    if new_lossy - lossy:
        found.lost("images", f"{len(new_lossy - lossy)} compressed anew with loss")


def compare(found: Comparison) -> None:
    with open_pdf(found.sources[0].path, found.limits) as source:
        with reading_output():
            output = open_pdf(found.outputs[0].path, found.limits)
        with output:
            a, b = Structure(source), Structure(output)
            after = b.parts()
            for name, items in a.parts().items():
                found.survive(name, items, after[name])
            _compare_metadata(found, a, b)
            _compare_images(found, a, b)
            if a.signatures:
                found.lost("signatures", f"{a.signatures} would no longer match the file")
            if source.is_encrypted and not output.is_encrypted:
                found.changed("encryption", "removed, with the restrictions on its use")
            if embedded := sorted(set(a.missing_fonts) - set(b.missing_fonts)):
                found.changed("fonts", f"stand-ins embedded for {', '.join(embedded)}")
    _compare_pages(found, FONT_TOLERANCE if embedded else TOLERANCE)


def structure_lost(found: Comparison) -> None:
    """For outputs that have pages and nothing else."""
    for file in found.sources:
        with open_pdf(file.path, found.limits) as source:
            structure = Structure(source)
            for name, items in structure.parts().items():
                found.survive(name, items, ())
            found.survive("signatures", ["a signature"] * structure.signatures, ())
            found.survive(
                "metadata", [k for k, v in structure.information() if v and not _OF_THE_FILE.fullmatch(k)], ()
            )


def compare_parts(found: Comparison) -> None:
    """PDFs that were split or joined. Page numbers shift, so the structure is only counted."""
    totals: list[Counter[str]] = [Counter(), Counter()]
    for total, files in zip(totals, (found.sources, found.outputs), strict=True):
        for file in files:
            with open_pdf(file.path, found.limits) as document:
                structure = Structure(document)
                total.update({name: len(items) for name, items in structure.parts().items()})
                total["signatures"] += structure.signatures if files is found.sources else 0
    for name, count in totals[0].items():
        if count:
            found.same(name, count, min(count, totals[1][name]))
    found.unchecked("metadata", "not compared between several files")
    _compare_pages(found, TOLERANCE)


@contextmanager
def through_pdf(found: Comparison) -> Iterator[tuple[Path, Comparison]]:
    """A place for a PDF that stands in for the source, and a comparison that reports into `found`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "reference.pdf")
        inner = replace(found, sources=(File(path, found.sources[0].name, "fmt/276"),))
        yield path, inner
        found.confirmed = inner.confirmed
