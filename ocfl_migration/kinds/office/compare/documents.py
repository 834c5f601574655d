"""Office documents, read on both sides by something other than LibreOffice."""

import re
import unicodedata
from collections import Counter

from ....text import brief
from ....verify.comparison import Comparison, reading_output
from ..formats import FORMATS, ODF_FAMILIES
from ..tally.document import Document
from ..tally.documents import read_document
from ..tally.odf import odf_problem
from .cells import compare_cells

_SOFT_HYPHEN = "\xad"
_LETTERS_AND_DIGITS = re.compile(r"[^\W_]+")


def validate(comparison: Comparison) -> None:
    """A sound package is not yet a valid document, so this can only find fault."""
    for file in comparison.outputs:
        if FORMATS.family_of(file.pronom) not in ODF_FAMILIES:
            continue
        problem = odf_problem(file.path)
        if problem:
            comparison.validated("the ODF package check", passed=False, problem=problem)


def _words(text: str) -> list[str]:
    normalised = unicodedata.normalize("NFKC", text.replace(_SOFT_HYPHEN, ""))
    return _LETTERS_AND_DIGITS.findall(normalised.casefold())


def _lost_words(source_words: list[str], output_words: list[str]) -> list[str]:
    """Notes and frames move about, so words are counted, not followed in order.

    Readers also disagree on where words end. So a missing word is not lost if the output has it when its
    words are run together, and the words that only the output has can supply the letters.
    """
    source_counts = Counter(source_words)
    output_counts = Counter(output_words)
    missing = source_counts - output_counts
    if not missing:
        return []
    surplus = output_counts - source_counts
    spare_letters = Counter("".join(surplus.elements()))
    run_together = "".join(output_words)
    lost = []
    for word, count in missing.items():
        needed_letters = Counter(word * count)
        if word in run_together and needed_letters <= spare_letters:
            spare_letters -= needed_letters
        else:
            lost.append(word)
    return lost


def compare_text(comparison: Comparison, source_text: str, output_text: str, reader: str) -> None:
    """The text is kept if every word of the source is in the output."""
    source_words = _words(source_text)
    lost = _lost_words(source_words, _words(output_text))
    if lost:
        comparison.lost("text", f"missing words: {brief(lost)}")
    else:
        comparison.kept("text", f"{len(source_words):,} words, read by {reader}")


def at_least(comparison: Comparison, name: str, source_count: int | None, output_count: int | None) -> None:
    """The property is kept if the output has as many as the source, or more. None is an unknown count."""
    if not source_count:
        return
    if output_count is None:
        comparison.unchecked(name, "the output's reader cannot count them")
    else:
        comparison.same(name, source_count, min(source_count, output_count))


def compare_pages(comparison: Comparison, source_count: int | None, output_count: int | None) -> None:
    """Another number of pages is no loss, since each program lays out the text in its own way."""
    if not source_count or not output_count:
        return
    if source_count == output_count:
        comparison.kept("pages", str(source_count))
    else:
        comparison.changed("pages", f"the source states {source_count}; laid out anew it has {output_count}")


def read_source(comparison: Comparison) -> Document | None:
    """The source; or None, with its content reported as unchecked, if it has no independent reader."""
    file = comparison.sources[0]
    source = read_document(file.path, file.pronom, comparison.limits)
    if source is None:
        comparison.unchecked("content", "this format has no reader but the converter's own")
    return source


def _is_blank(document: Document) -> bool:
    has_cells = any((document.sheets or {}).values())
    return not (_words(document.text or "") or document.images or has_cells)


def _compare_content(comparison: Comparison, source: Document, output: Document) -> None:
    if source.sheets is not None:
        compare_cells(comparison, source.sheets, output.sheets or {}, source.reader)
    else:
        compare_text(comparison, source.text or "", output.text or "", source.reader)
    if source.slides is not None:
        comparison.same("slides", source.slides, output.slides)
    compare_pages(comparison, source.pages, output.pages)
    at_least(comparison, "images", source.images, output.images)
    at_least(comparison, "formulas", source.formulas, output.formulas)
    for name, count in source.parts.items():
        at_least(comparison, name, count, output.parts.get(name, 0))
    comparison.confirmed = True


def compare(comparison: Comparison) -> None:
    """Compare one office document with another, as far as both can be read."""
    source = read_source(comparison)
    file = comparison.outputs[0]
    with reading_output():
        output = read_document(file.path, file.pronom, comparison.limits)
    if output is None:
        comparison.unchecked("content", "the output's format has no reader here")
    elif source is not None:
        _compare_content(comparison, source, output)
    elif _is_blank(output):
        comparison.lost("text", "the output is blank")
