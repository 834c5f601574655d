"""A PDF's interactive form: each field by its full name, with what it inherits."""

from collections import Counter
from collections.abc import Hashable

import pikepdf

from ....text import brief, printable
from ....verify.comparison import Comparison
from ..fields import needs_appearances, state_of
from ..read import DEEPEST_NESTING, elements, inherited, is_dictionary, subdictionary, text_of
from .document import Document, Entries, tree_nodes
from .entries import compare_entries
from .matcher import Matcher

#: The entries that a field has from its ancestors, unless it states them itself.
INHERITED_KEYS = ("/FT", "/Ff", "/V", "/DV", "/DA", "/Q", "/Opt", "/MaxLen")
#: Of the form. The last only says that there are signatures.
_COMPARED_APART = ("/Fields", "/NeedAppearances", "/SigFlags")


def full_name(field: pikepdf.Object) -> str:
    """Such as "address.street"."""
    names = []
    for _ in range(DEEPEST_NESTING):
        if "/T" in field:
            names.append(text_of(field.T))
        if not is_dictionary(field.get("/Parent")):
            break
        field = field.Parent
    return ".".join(reversed(names))


def fields_of(document: Document) -> dict[Hashable, pikepdf.Object]:
    """Every node of the tree of fields, by its full name and its turn among the nodes of that name."""
    fields: dict[Hashable, pikepdf.Object] = {}
    turns: Counter[str] = Counter()
    for root in elements(subdictionary(document.pdf.Root, "/AcroForm").get("/Fields")):
        for field in tree_nodes(root):
            name = full_name(field)
            turns[name] += 1
            fields["field", name, turns[name]] = field
    return fields


def label_fields(document: Document) -> None:
    """Label the fields that are no annotations of a page, as those have their labels already."""
    for label, field in fields_of(document).items():
        if field.is_indirect:
            document.labels.setdefault(field.objgen, label)


def _inherited_entries(field: pikepdf.Object) -> Entries:
    """A signature is reported on its own."""
    entries: Entries = {key: value for key in INHERITED_KEYS if (value := inherited(field, key)) is not None}
    content = entries.get("/V")
    if is_dictionary(content) and "/ByteRange" in content:
        del entries["/V"]
    if entries.get("/Ff") == 0:
        del entries["/Ff"]
    return entries


def compare_widget(
    comparison: Comparison, matcher: Matcher, before: pikepdf.Object, after: pikepdf.Object, owner: object
) -> None:
    """Compare what a widget has as a field, and which of its appearances it shows."""
    entries = _inherited_entries(before), _inherited_entries(after)
    compare_entries(comparison, matcher, *entries, owner=owner, name="forms")
    if state_of(before) != state_of(after):
        comparison.lost("forms", f"altered: the state of {owner}")


def _is_on_a_page(document: Document, field: pikepdf.Object) -> bool:
    label = document.label(field)
    return label is not None and not (isinstance(label, tuple) and label[0] == "field")


def compare_form(comparison: Comparison, matcher: Matcher) -> None:
    """Compare the form's own entries, and the fields that are not widgets on a page."""
    source, output = matcher.sides
    before, after = fields_of(source), fields_of(output)
    for how, one, other in (("missing", before, after), ("added", after, before)):
        if names := [full_name(field) for label, field in one.items() if label not in other]:
            comparison.lost("forms", printable(f"{how}: {brief(names)}"))
    for label, field in before.items():
        if label not in after:
            continue
        owner = f"the field {full_name(field)!r}"
        if not _is_on_a_page(source, field):
            skip = ("/Type", "/Parent", "/Kids", *INHERITED_KEYS)
            compare_entries(comparison, matcher, field, after[label], owner=owner, name="forms", skip=skip)
        entries = _inherited_entries(field), _inherited_entries(after[label])
        compare_entries(comparison, matcher, *entries, owner=owner, name="forms")
        comparison.kept("forms")

    forms = (subdictionary(side.pdf.Root, "/AcroForm") for side in matcher.sides)
    compare_entries(comparison, matcher, *forms, owner="the form", name="forms", skip=_COMPARED_APART)
    if after and needs_appearances(output.pdf) and not needs_appearances(source.pdf):
        comparison.lost("forms", "viewers are told to disregard the appearances of the fields")
