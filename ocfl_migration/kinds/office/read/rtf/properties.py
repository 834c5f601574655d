"""The properties of an RTF document."""

import contextlib
from datetime import datetime

from ...document import Document, PropertyValue
from ..properties import custom_name, set_property
from .characters import Decoder
from .groups import Group, Word
from .vocabulary import DATE_PROPERTIES, TEXT_PROPERTIES

_NUMBER_TYPES = (3, 5)
_BOOLEAN_TYPE = 11


def _date(group: Group) -> datetime | None:
    words = group.words
    year, month, day, hour, minute = (words.get(unit, 0) for unit in ("yr", "mo", "dy", "hr", "min"))
    try:
        return datetime(year, month, day, hour, minute, words.get("sec", 0))
    except (ValueError, OverflowError):  # zeros stand for "never"
        return None


def read_info(document: Document, info: Group, decoder: Decoder) -> None:
    """Take the standard properties from the \\info group."""
    for group in info.groups:
        if group.name == "upr":  # the same twice: in a code page, and in Unicode
            for version in group.all("ud"):
                read_info(document, version, decoder)
        elif group.name in TEXT_PROPERTIES:
            set_property(document, TEXT_PROPERTIES[group.name], decoder.text(group))
        elif group.name in DATE_PROPERTIES:
            set_property(document, DATE_PROPERTIES[group.name], _date(group))
        elif group.name == "nofpages":
            document.pages = group.words["nofpages"]


def _typed(text: str, value_type: int | None) -> PropertyValue:
    if value_type == _BOOLEAN_TYPE:
        return text.strip() not in ("0", "")
    if value_type in _NUMBER_TYPES:
        with contextlib.suppress(ValueError):
            return float(text)
    return text


def read_custom(document: Document, properties: Group, decoder: Decoder) -> None:
    """Take the custom properties from the \\userprops group."""
    name = ""
    value_type = None
    for item in properties.items:
        if isinstance(item, Word) and item.name == "proptype":
            value_type = item.number
        elif isinstance(item, Group) and item.name == "propname":
            name = custom_name(decoder.text(item))
        elif isinstance(item, Group) and item.name == "staticval":
            set_property(document, name, _typed(decoder.text(item), value_type))
