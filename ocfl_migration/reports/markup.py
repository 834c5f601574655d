"""XML in which text stays text."""

from xml.sax.saxutils import escape, quoteattr

from ..text import printable


class Markup(str):
    """XML that `element` made. Any other string is text, and is escaped."""


def element(tag: str, /, *children: object, **attributes: object) -> Markup:
    """Children that are None are left out. The attribute `xsi_type` becomes `xsi:type`."""
    inner = "".join(
        child if isinstance(child, Markup) else escape(printable(str(child)))
        for child in children
        if child is not None
    )
    stated = "".join(
        f" {name.replace('_', ':')}={quoteattr(printable(str(value)))}" for name, value in attributes.items()
    )
    return Markup(f"<{tag}{stated}>{inner}</{tag}>")
