"""Making edits, additions and removals in a document of any syntax that we know."""

import html
import json
from collections import Counter
from collections.abc import Iterable, Sequence

from ..errors import ConversionError
from . import listings, mets_entries, ro_crate
from .checksums import algorithm_called
from .reference import Edit, Reference, Span
from .remove import Cuts
from .rewrite import as_utf8, escaped, replace_spans

_WITHOUT_ESCAPES = ("css", "line", "bag-line")


def edited(
    data: bytes,
    syntax: str,
    edits: Sequence[Edit],
    additions: Sequence[Edit],
    encoding: str,
    cuts: Cuts | None = None,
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
    if cuts:
        replacements = {span: new for span, new in replacements.items() if not cuts.cover(span)}
        replacements |= cuts.replacements
    insertions: dict[Span, list[str]] = {}
    for span, markup in _insertions(text, syntax, additions):
        insertions.setdefault(span, []).append(markup)
    replacements |= {span: "".join(pieces) for span, pieces in insertions.items()}
    return replace_spans(data, replacements, encoding)


def _written(reference: Reference, value: str, old: bytes) -> str:
    if reference.style == "id":
        return ro_crate.json_value(value, old)
    return value if reference.style in _WITHOUT_ESCAPES else escaped(value)


def stated_values(text: bytes, reference: Reference) -> dict[str, str]:
    """What a document states about the file of one reference, as `Edit.facts` would have it."""
    values: dict[str, str] = {}
    for label, (start, end) in reference.stated:
        value = text[start:end].decode()
        if reference.style == "id":
            value = str(json.loads(value))
        elif reference.style not in _WITHOUT_ESCAPES:
            value = html.unescape(value)
        values.setdefault(label, value)
    return values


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
