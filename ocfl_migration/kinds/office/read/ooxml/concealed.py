"""Whether a part of OOXML hides shapes, or merges the cells of tables."""

import re

from lxml import etree

from ...document import Concealment, Document

_TRUE = ("1", "true")
_HIDDEN_IN_VML = re.compile(r"visibility:\s*hidden")


def _hides_a_shape(root: etree._Element) -> bool:
    if any(each.get("hidden") in _TRUE for each in root.iter("{*}cNvPr", "{*}docPr")):
        return True
    old_shapes = root.iter("{urn:schemas-microsoft-com:vml}*")
    return any(_HIDDEN_IN_VML.search(shape.get("style", "")) for shape in old_shapes)


def _merges_cells(root: etree._Element) -> bool:
    """Word says so by an element, and PowerPoint by an attribute."""
    if next(root.iter("{*}vMerge", "{*}hMerge"), None) is not None:
        return True
    return any(cell.get("vMerge") in _TRUE or cell.get("hMerge") in _TRUE for cell in root.iter("{*}tc"))


def read_concealments(document: Document, root: etree._Element, number: int) -> None:
    """Add those in an element, which belongs to the slide or sheet with this number."""
    if _hides_a_shape(root):
        document.conceals.add((Concealment.HIDDEN_SHAPE, number))
    if _merges_cells(root):
        document.conceals.add((Concealment.MERGED_CELL, number))
