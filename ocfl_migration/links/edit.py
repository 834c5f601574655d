"""Making edits and additions in a document of any syntax that we know."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ..errors import ConversionError
from . import listings, mets_entries, ro_crate
from .checksums import algorithm_called
from .reference import Edit, Reference, Span
from .rewrite import as_utf8, escaped, replace_spans

_WITHOUT_ESCAPES = ("css", "line", "bag-line")


def edited(
    data: bytes, syntax: str, edits: Sequence[Edit], additions: Sequence[Edit], encoding: str
) -> bytes:
    """The new document. `encoding` is what another file states of it, or ""."""
    text = as_utf8(data, encoding)
    replacements: dict[Span, str] = {}
    for reference, value, facts in edits:
        if reference.span and value != reference.value:
            replacements[reference.span] = _written(reference, value, b"")
        for label, (start, end) in reference.stated:
            if label in facts:
                is_in_capitals = algorithm_called(label) and text[start:end].isupper()
                fact = facts[label].upper() if is_in_capitals else facts[label]
                replacements[start, end] = _written(reference, fact, text[start:end])
    insertions: dict[Span, list[str]] = {}
    for span, markup in _insertions(text, syntax, additions):
        insertions.setdefault(span, []).append(markup)
    replacements |= {span: "".join(pieces) for span, pieces in insertions.items()}
    return replace_spans(data, replacements, encoding)


def _written(reference: Reference, value: str, old: bytes) -> str:
    if reference.style == "id":
        return ro_crate.json_value(value, old)
    return value if reference.style in _WITHOUT_ESCAPES else escaped(value)


def _insertions(text: bytes, syntax: str, additions: Sequence[Edit]) -> Iterable[tuple[Span, str]]:
    if not additions:
        return ()
    if syntax == "bag-manifest":
        return listings.new_manifest_lines(text, additions)
    if syntax == "ro-crate":
        return ro_crate.new_entities(text, additions)
    return mets_entries.new_entries(text, syntax, additions)


def require_read_back(
    old: Sequence[Reference], new: Sequence[Reference], edits: Sequence[Edit], additions: Sequence[Edit]
) -> None:
    """The new document must have the edited and the added references, and all the others as they were."""
    changed = {edit.reference.span: edit.value for edit in edits}
    wanted = [changed.get(reference.span, reference.value) for reference in old if reference.span]
    found = [reference.value for reference in new if reference.span]
    added = {addition.value for addition in additions}
    if additions:
        surplus = Counter(found) - Counter(wanted)
        is_as_written = surplus.keys() == added and len(found) == len(wanted) + surplus.total()
    else:
        is_as_written = found == wanted
    if not is_as_written:
        raise ConversionError("its references did not read back as they were written")
