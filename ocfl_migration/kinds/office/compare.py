"""Office documents, read on both sides by something other than LibreOffice."""

import math
import re
import unicodedata
from collections import Counter
from itertools import zip_longest

from ...formats import family_of, group_of
from ...text import brief
from ...verify.comparison import Comparison, reading_output
from . import libreoffice
from .document import Cells, Document
from .read import documents as office
from .read.odf import odf_problem


def validate(found: Comparison) -> None:
    """A sound package is not yet a valid document, so this can only find fault."""
    for file in found.outputs:
        if family_of(file.pronom) in ("odt", "ods", "odp") and (problem := odf_problem(file.path)):
            found.validated("the ODF package check", False, problem)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text.replace("\xad", "")).casefold())


def _compare_text(found: Comparison, before: str, after: str, reader: str) -> None:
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


def _at_least(found: Comparison, name: str, before: int | None, after: int | None) -> None:
    if before and after is None:
        found.unchecked(name, "the output's reader cannot count them")
    elif before:
        found.same(name, before, min(before, after or 0))


def _compare_pages(found: Comparison, before: int | None, after: int | None) -> None:
    if before and before == after:
        found.kept("pages", str(before))
    elif before and after:
        found.changed("pages", f"the source states {before}; laid out anew it has {after}")


def _source(found: Comparison) -> Document | None:
    source = office.read(found.sources[0].path, found.sources[0].pronom, found.limits)
    if source is None:
        found.unchecked("content", "this format has no reader but the converter's own")
    return source


def compare(found: Comparison) -> None:
    a = _source(found)
    with reading_output():
        b = office.read(found.outputs[0].path, found.outputs[0].pronom, found.limits)
    if b is None:
        found.unchecked("content", "the output's format has no reader here")
    elif a is None:
        if not _words(b.text or "") and not b.images and not any((b.sheets or {}).values()):
            found.lost("text", "the output is blank")
    else:
        if a.sheets is not None:
            _compare_cells(found, a.sheets, b.sheets or {}, a.reader)
        else:
            _compare_text(found, a.text or "", b.text or "", a.reader)
        if a.slides is not None:
            found.same("slides", a.slides, b.slides)
        _compare_pages(found, a.pages, b.pages)
        _at_least(found, "images", a.images, b.images)
        _at_least(found, "formulas", a.formulas, b.formulas)
        for name, count in a.parts.items():
            _at_least(found, name, count, b.parts.get(name, 0))
        found.confirmed = True


def _only_drawn(found: Comparison, a: Document) -> None:
    for name, count in a.parts.items():
        _at_least(found, name, count, 0)
    if a.sheets is not None:
        found.lost("cell values", "they are printed as formatted, and can no longer be computed with")


def _against_own_drawing(found: Comparison) -> None:
    """For outputs without text: compare them with the pages as LibreOffice lays them out."""
    from ..pdf import read as reader
    from ..pdf.compare import appearance as looks
    from ..pdf.compare import documents as pdf
    from ..pdf.compare import page_images as pages

    source = found.sources[0]
    with pdf.through_pdf(found) as (path, inner):
        libreoffice.export(source.path, group_of(source.pronom), path, found.timeout, libreoffice.PDF_OPTIONS)
        if group_of(found.outputs[0].pronom) == "raster":
            pages.drawn_as_images(inner)
            return
        before = after = 0
        for a, b in zip_longest(reader.pages_of(inner.sources), reader.pages_of(found.outputs)):
            before, after = before + (a is not None), after + (b is not None)
            if a is not None and b is not None:
                scale = looks.scale_for(a)
                drawings = reader.draw(a, scale), reader.draw(b, scale * a.get_width() / b.get_width())
                looks.compare_drawings(found, before, *drawings, scale, looks.FONT_TOLERANCE)
                if reader.page_text(a).strip():
                    found.lost("text", "it can no longer be searched or copied")
        found.same("pages", before, after)
        inner.confirmed = True


def to_images(found: Comparison) -> None:
    if a := _source(found):
        _only_drawn(found, a)
    _against_own_drawing(found)
    found.confirmed &= a is not None


def to_pdf(found: Comparison) -> None:
    from ..pdf import read as reader
    from ..pdf.read import pages_of

    with reading_output():
        with reader.open_pdf(found.outputs[0].path, found.limits) as document:
            notes = [
                str(item.get("/Contents", ""))
                for page in document.pages
                for item in reader.annotations(page.obj)
            ]
        texts, pictures = [], 0
        for page in pages_of(found.outputs):
            texts.append(reader.page_text(page).replace("\ufffe", ""))
            pictures += sum(item.type == 3 for item in page.get_objects())
    if not "".join(texts).strip():
        to_images(found)
    elif a := _source(found):
        _only_drawn(found, a)
        labels = (
            value for sheet in (a.sheets or {}).values() for value in sheet.values() if isinstance(value, str)
        )
        _compare_text(found, a.text or " ".join(labels), " ".join([*texts, *notes]), a.reader)
        if a.slides is not None:
            found.same("slides", a.slides, len(texts))
        _compare_pages(found, a.pages, len(texts))
        if a.images and pictures < a.images:
            found.unchecked("images", f"{pictures} of {a.images} found; the others may be drawn as vectors")
        elif a.images:
            found.kept("images", str(a.images))
        found.confirmed = True
