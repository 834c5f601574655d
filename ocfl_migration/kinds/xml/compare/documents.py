"""Two XML documents, node by node. A stylesheet is there to change the markup, so names may change."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from lxml import etree

from ....text import brief
from ....verify.comparison import OTHER_PARTS, Comparison
from ..read import lacks_its_dtd, parse
from .embedded import compare_embedded_files
from .named_values import compare_named_values
from .nodes import Node, Role, local, nodes_of
from .order import first_out_of_order
from .validate import parse_output

_NAMED = (Role.START, Role.ATTRIBUTE)
_TAGS = (Role.START, Role.END)
_MOST_NAMED = 20  # of the missing nodes; the rest are counted


class _Stock(NamedTuple):
    """What a document has, in no order."""

    #: Of its elements and attributes.
    names: set[str]
    #: Every node but the tags, as `_wherever` gives it.
    contents: Counter[Node]


def compare(comparison: Comparison) -> None:
    """The values that the rule names have to be there. Every other node is there too, or is named."""
    source = parse(comparison.sources[0].path, comparison.options.get("catalog"))
    output = parse_output(comparison)
    comparison.read_by("lxml")
    before = list(nodes_of(source))
    after = list(nodes_of(output))
    if len(comparison.sources) > 1:
        before = compare_embedded_files(comparison, before, after)
    rule_names_values = compare_named_values(comparison, source, output)
    _account_for_doctype(comparison, source, output, rule_names_values)
    if before == after:
        comparison.kept("values", "every node, in order")
    else:
        _compare_transformed(comparison, before, after, rule_names_values)
    comparison.confirmed = True


def _account_for_doctype(
    comparison: Comparison, source: etree._ElementTree, output: etree._ElementTree, rule_names_values: bool
) -> None:
    doctype = source.docinfo.doctype
    is_kept = doctype == output.docinfo.doctype and lacks_its_dtd(source) == lacks_its_dtd(output)
    if not doctype or is_kept:
        return
    unknown = f"any default values of the DTD, which is not at hand: {doctype}"
    if not lacks_its_dtd(source):
        why = "its entities and default values are written out; its declarations and comments are not"
        comparison.left_out(doctype, why)
    elif rule_names_values:
        comparison.allowed.add(OTHER_PARTS)
        comparison.unaccounted(unknown)
    else:
        comparison.unchecked("values", f"{unknown}. Add it to the rule's catalog")


def _compare_transformed(
    comparison: Comparison, before: list[Node], after: list[Node], rule_names_values: bool
) -> None:
    """A stylesheet may drop and move on purpose. Unless the rule vouches for that, it is unverified."""
    old, new = _stock(before), _stock(after)
    _report_markup(comparison, old, new)
    advice = "Name those that matter in verify.preserve"
    if missing := old.contents - new.contents:
        if rule_names_values:
            _name_what_may_go(comparison, missing)
        else:
            comparison.unchecked("values", f"not in the output: {brief(map(_in_words, missing))}. {advice}")
    elif misplaced := _first_misplaced(before, after, old.names & new.names):
        if rule_names_values:
            comparison.changed("order", f"{brief([misplaced])} has changed places")
        else:
            comparison.unchecked("values", f"{brief([misplaced])} has changed places. {advice}")
    else:
        comparison.kept("values", "every node, in order")


def _wherever(node: Node) -> Node:
    """A node without what a stylesheet may change: its name, and whether it is a text or an attribute."""
    if node.role in (Role.ATTRIBUTE, Role.ENTITY):
        return Node(Role.TEXT, "", node.value)
    return Node(Role.EMPTY) if node.role is Role.EMPTY else node


def _in_words(content: Node) -> str:
    return repr(content.value) if content.role is Role.TEXT else str(content)


def _stock(nodes: list[Node]) -> _Stock:
    stock = _Stock(set(), Counter())
    for node, count in Counter(nodes).items():
        if node.role in _NAMED:
            stock.names.add(node.name)
        if node.role not in _TAGS:
            stock.contents[_wherever(node)] += count
    return stock


def _report_markup(comparison: Comparison, old: _Stock, new: _Stock) -> None:
    changes = []
    if gone := sorted(old.names - new.names):
        changes.append(f"no longer has {brief(map(local, gone))}")
    if added := new.contents - old.contents:
        changes.append(f"adds {brief(map(_in_words, added))}")
    comparison.changed("markup", f"it {', and '.join(changes)}" if changes else "it differs")


def _name_what_may_go(comparison: Comparison, missing: Counter[Node]) -> None:
    """By naming what to preserve, the rule has allowed the loss of the rest. The record still tells of it."""
    comparison.allowed.add(OTHER_PARTS)
    for content in islice(missing, _MOST_NAMED):
        comparison.unaccounted(brief([_in_words(content)]))
    if len(missing) > _MOST_NAMED:
        comparison.unaccounted(f"and {len(missing) - _MOST_NAMED:,} more")


def _first_misplaced(before: list[Node], after: list[Node], shared_names: set[str]) -> Node | None:
    """The first node that is out of its place, though it is somewhere in the output.

    Texts keep their order among each other, and among the elements and attributes that kept their names. An
    attribute that lost its name may have become a child, so it keeps its order only among its like.
    """
    renamed: defaultdict[str, list[str]] = defaultdict(list)

    def in_sequence() -> Iterator[Node]:
        for node in before:
            if node.role is Role.ATTRIBUTE and node.name not in shared_names:
                renamed[node.name].append(node.value)
            elif node.role is Role.EMPTY and node.name not in shared_names:
                yield _wherever(node)
            elif node.role is not Role.ENTITY and (node.role not in _TAGS or node.name in shared_names):
                yield node

    candidates = chain.from_iterable(_stands_for(node) for node in after)
    return first_out_of_order(in_sequence(), candidates) or _first_misplaced_attribute(renamed, after)


def _stands_for(node: Node) -> tuple[Node, ...]:
    """The nodes of a source that a node of its output can be."""
    return (node, _wherever(node)) if node.role in (Role.ATTRIBUTE, Role.EMPTY) else (node,)


def _first_misplaced_attribute(values_by_name: dict[str, list[str]], after: list[Node]) -> Node | None:
    """Follows the values of every name at once, in one pass through the output."""
    remaining = {name: iter(values) for name, values in values_by_name.items()}
    waiting: defaultdict[str, list[str]] = defaultdict(list)  # names, by the value that each needs next
    for name, values in remaining.items():
        waiting[next(values)].append(name)
    for node in after if waiting else ():
        if node.role in (Role.ATTRIBUTE, Role.TEXT):
            for name in waiting.pop(node.value, ()):
                if (following := next(remaining[name], None)) is not None:
                    waiting[following].append(name)
    return next((Node(Role.ATTRIBUTE, names[0], value) for value, names in waiting.items()), None)
