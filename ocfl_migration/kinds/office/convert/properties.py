"""LibreOffice drops some of a document's properties, and dates what has no date. This undoes both."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from lxml import etree

from ..document import Document, PropertyValue
from ..read.odf.names import DC, META, OFFICE
from ..read.odf.package import Package
from ..read.odf.properties import ELEMENTS, read_properties
from ..read.properties import DATES, custom_name, parsed_date
from .package import xml_text

#: LibreOffice writes local time, or only the day.
_RECENT = timedelta(days=2)


def _typed(value: PropertyValue) -> tuple[str, str]:
    """OpenDocument's name for its type, and its text."""
    if isinstance(value, bool):
        return "boolean", str(value).lower()
    if isinstance(value, datetime):
        return "date", value.isoformat()
    return ("float", repr(value)) if isinstance(value, float) else ("string", xml_text(value))


def _set(meta: etree._Element, name: str, value: PropertyValue) -> None:
    value_type, text = _typed(value)
    if name in ELEMENTS:
        old = meta.findall(ELEMENTS[name])
        new = etree.Element(ELEMENTS[name])
    else:
        custom = meta.findall(META + "user-defined")
        old = [element for element in custom if custom_name(element.get(META + "name", "")) == name]
        attributes = {META + "name": xml_text(name), META + "value-type": value_type}
        new = etree.Element(META + "user-defined", attributes)
    for element in old:
        meta.remove(element)
    new.text = text
    meta.append(new)


def restore_properties(package: Package, properties: Mapping[str, PropertyValue]) -> None:
    """Write each of the source's properties that the package has otherwise."""
    written = Document(readers=())
    read_properties(written, package.meta)
    for name, value in properties.items():
        if written.properties.get(name) != value:
            _set(package.meta.find(OFFICE + "meta"), name, value)


def remove_dates_of_the_run(package: Package) -> None:
    """Those of the document, which are restored if it had any; and of comments on cells, which have none."""
    dates = list(package.meta.iter(*(ELEMENTS[name] for name in DATES)))
    if package.body.tag == OFFICE + "spreadsheet":
        dates += package.content.iterfind(f".//{OFFICE}annotation/{DC}date")
    for element in dates:
        date = parsed_date(element.text or "")
        if isinstance(date, datetime) and abs(datetime.now() - date.replace(tzinfo=None)) < _RECENT:
            element.getparent().remove(element)
