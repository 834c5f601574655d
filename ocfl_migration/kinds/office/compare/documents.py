"""Office documents, read on both sides by something other than LibreOffice."""

import math
import re
import unicodedata
from collections import Counter

from ....text import brief
from ....verify.comparison import Comparison, reading_output
from ..document import Cells, Document
from ..formats import FORMATS
from ..read.documents import read_document
from ..read.odf import odf_problem


def validate(found: Comparison) -> None:
    """A sound package is not yet a valid document, so this can only find fault."""
    for file in found.outputs:
        if FORMATS.family_of(file.pronom) in ("odt", "ods", "odp") and (problem := odf_problem(file.path)):
            found.validated("the ODF package check", False, problem)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text.replace("\xad", "")).casefold())


def compare_text(found: Comparison, before: str, after: str, reader: str) -> None:
    """Notes and frames move about, so words are counted, not followed in order."""
    old, new = _words(before), _words(after)
    missing = Counter(old) - Counter(new)
    # Readers also disagree on where words end: look for what is missing within the words left over.
    surplus = Counter(new) - Counter(old)
    spare = Counter("".join(surplus.elements()))
    joined = "".join(new) if missing else ""
    lost = []
    for word, count in missing.items():
        needed = Counter(word * count)
        if word in joined and needed <= spare:
            spare -= needed
        else:
            lost.append(word)
    if lost:
        found.lost("text", f"missing words: {brief(lost)}")
    else:
        found.kept("text", f"{len(old):,} words, read by {reader}")


def _cell_loss(a: str | float, b: str | float | None) -> str:
    """The property that is lost between two cell values, or ""."""
    if isinstance(a, str):
        return "" if a.split() == str(b if b is not None else "").split() else "cell values"
    if not isinstance(b, float) or not math.isclose(a, b, rel_tol=1e-6, abs_tol=1e-7):
        return "cell values"
    return "" if math.isclose(a, b, rel_tol=1e-14, abs_tol=1e-10) else "precision"  # ODF has 15 digits


def _compare_cells(found: Comparison, before: dict[str, Cells], after: dict[str, Cells], reader: str) -> None:
    """Sheets are paired by name, since the output may have more, for charts; the others in order."""
    found.same("sheets", len(before), min(len(before), len(after)))
    others = (cells for name, cells in after.items() if name not in before)
    wrong: dict[str, list[str]] = {}
    for number, (name, old) in enumerate(before.items(), 1):
        new = after[name] if name in after else next(others, {})
        for (y, x), value in old.items():
            if loss := _cell_loss(value, new.get((y, x))):
                place = f"sheet {number} row {y + 1} column {x + 1}"
                wrong.setdefault(loss, []).append(f"{place}: {value!r} became {new.get((y, x))!r}")
    for loss, cells in wrong.items():
        found.lost(loss, brief(cells))
    found.kept("cell values", f"{sum(map(len, before.values())):,} cells, read by {reader}")


def at_least(found: Comparison, name: str, before: int | None, after: int | None) -> None:
    if before and after is None:
        found.unchecked(name, "the output's reader cannot count them")
    elif before:
        found.same(name, before, min(before, after or 0))


def compare_pages(found: Comparison, before: int | None, after: int | None) -> None:
    if before and before == after:
        found.kept("pages", str(before))
    elif before and after:
        found.changed("pages", f"the source states {before}; laid out anew it has {after}")


def read_source(found: Comparison) -> Document | None:
    source = read_document(found.sources[0].path, found.sources[0].pronom, found.limits)
    if source is None:
        found.unchecked("content", "this format has no reader but the converter's own")
    return source


def compare(found: Comparison) -> None:
    a = read_source(found)
    with reading_output():
        b = read_document(found.outputs[0].path, found.outputs[0].pronom, found.limits)
    if b is None:
        found.unchecked("content", "the output's format has no reader here")
    elif a is None:
        if not _words(b.text or "") and not b.images and not any((b.sheets or {}).values()):
            found.lost("text", "the output is blank")
    else:
        if a.sheets is not None:
            _compare_cells(found, a.sheets, b.sheets or {}, a.reader)
        else:
            compare_text(found, a.text or "", b.text or "", a.reader)
        if a.slides is not None:
            found.same("slides", a.slides, b.slides)
        compare_pages(found, a.pages, b.pages)
        at_least(found, "images", a.images, b.images)
        at_least(found, "formulas", a.formulas, b.formulas)
        for name, count in a.parts.items():
            at_least(found, name, count, b.parts.get(name, 0))
        found.confirmed = True
