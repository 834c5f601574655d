"""A document's properties as the information dictionary of a PDF has them."""

from datetime import datetime

from .document import PropertyValue
from .read.properties import Name

KEYS: dict[str, str] = {
    Name.TITLE: "/Title",
    Name.SUBJECT: "/Subject",
    Name.AUTHOR: "/Author",
    Name.KEYWORDS: "/Keywords",
    Name.CREATED: "/CreationDate",
    Name.MODIFIED: "/ModDate",
}
#: These mean something else in a PDF.
_TAKEN = (*KEYS.values(), "/Creator", "/Producer", "/Trapped")
_LONGEST_KEY = 30  # characters: PDF/A allows a name 127 bytes


def entry(name: str, value: PropertyValue) -> tuple[str, str]:
    """The key of a property, and its value as text."""
    key = "/" + name[:_LONGEST_KEY]
    if name in KEYS:
        key = KEYS[name]
    elif key in _TAKEN or not name:
        key += " (custom)"
    return key, f"D:{value:%Y%m%d%H%M%S}Z" if isinstance(value, datetime) else str(value)
