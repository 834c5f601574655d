"""The values that a rule names in `verify.preserve`."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from lxml import etree

from ....text import brief
from ....verify.comparison import Comparison
from .nodes import WHITE_SPACE
from .order import first_out_of_order

_RUN_OF_WHITE_SPACE = re.compile(f"[{WHITE_SPACE}]+")


def compare_named_values(
    comparison: Comparison, source: etree._ElementTree, output: etree._ElementTree
) -> bool:
    """Each entry is one XPath for both documents, or a table with one for each. Says whether any selects."""
    selects = False
    for entry in comparison.options.get("preserve", ()):
        if isinstance(entry, str):
            source_xpath = output_xpath = entry
        else:
            source_xpath, output_xpath = entry["source"], entry["target"]
        wanted = _values(comparison, source, source_xpath)
        if not wanted:
            continue
        selects = True
        found = _values(comparison, output, output_xpath)
        if missing := Counter(wanted) - Counter(found):
            comparison.lost("values", f"{source_xpath}: missing {brief(missing)}")
            continue
        comparison.kept("values", "those that the rule names")
        if misplaced := first_out_of_order(wanted, found):
            comparison.lost("order", f"{source_xpath}: {brief([misplaced])} has changed places")
    return selects


def _values(comparison: Comparison, tree: etree._ElementTree, xpath: str) -> list[str]:
    """The texts that an XPath selects, without the empty ones.

    An element's text includes the indentation of its children, so a run of white space counts as one space.
    """
    selected = tree.xpath(xpath, namespaces=dict(comparison.options.get("namespaces", {})))
    if not isinstance(selected, list):  # a string, number or boolean
        selected = [selected]
    texts = (_RUN_OF_WHITE_SPACE.sub(" ", _text(node)).strip(" ") for node in _attributes_sorted(selected))
    return [text for text in texts if text]


def _text(node: Any) -> str:
    if not etree.iselement(node):
        return str(node)
    if not len(node):  # also a comment or a processing instruction
        return node.text or ""
    return "".join(node.itertext())


def _attributes_sorted(selected: list[Any]) -> Iterator[Any]:
    """XML gives the attributes of an element no order."""

    def owner(node: Any) -> etree._Element | None:
        return node.getparent() if getattr(node, "is_attribute", False) else None

    for element, group in groupby(selected, owner):
        nodes = list(group)
        if element is not None:
            nodes.sort(key=lambda attribute: attribute.attrname)
        yield from nodes
