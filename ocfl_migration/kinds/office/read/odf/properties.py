"""The properties of an OpenDocument file."""

from lxml import etree

from ...document import Document, PropertyValue
from ..properties import DATES, Name, custom_name, parsed_date, set_property
from .names import DC, META

#: The element of each standard property.
ELEMENTS: dict[str, str] = {
    Name.TITLE: DC + "title",
    Name.SUBJECT: DC + "subject",
    Name.AUTHOR: META + "initial-creator",
    Name.KEYWORDS: META + "keyword",
    Name.DESCRIPTION: DC + "description",
    Name.LAST_AUTHOR: DC + "creator",
    Name.CREATED: META + "creation-date",
    Name.MODIFIED: DC + "date",
    Name.PRINTED: META + "print-date",
}


def _custom_value(element: etree._Element) -> PropertyValue:
    text: str = element.text or ""
    value_type = element.get(META + "value-type")
    if value_type == "float":
        return float(text)
    if value_type == "boolean":
        return text.strip() == "true"
    return parsed_date(text) if value_type == "date" else text


def read_properties(document: Document, meta: etree._Element) -> None:
    """Give the document the properties in meta.xml."""
    for name, tag in ELEMENTS.items():
        text = ", ".join(element.text or "" for element in meta.iter(tag))
        set_property(document, name, parsed_date(text) if name in DATES else text)
    for element in meta.iter(META + "user-defined"):
        set_property(document, custom_name(element.get(META + "name", "")), _custom_value(element))
    for statistic in meta.iter(META + "document-statistic"):
        document.pages = int(statistic.get(META + "page-count", 0))
