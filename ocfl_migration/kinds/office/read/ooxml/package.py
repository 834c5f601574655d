"""A package of Office Open XML: its parts, their relationships, and its properties."""

import posixpath
import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote

from lxml import etree

from ...document import Document, Part, Picture, PropertyValue, Role
from .. import ole
from ..hyperlinks import target
from ..package import Members, local_name, parse_xml
from ..properties import DATES, Name, custom_name, parsed_date, set_property

_PROPERTIES = {
    "title": Name.TITLE,
    "subject": Name.SUBJECT,
    "creator": Name.AUTHOR,
    "keywords": Name.KEYWORDS,
    "description": Name.DESCRIPTION,
    "lastModifiedBy": Name.LAST_AUTHOR,
    "created": Name.CREATED,
    "modified": Name.MODIFIED,
    "lastPrinted": Name.PRINTED,
    "category": "Category",
    "Company": "Company",
    "Manager": "Manager",
}
_STRUCTURE = re.compile(r"\[Content_Types\]\.xml|docProps/thumbnail\..*|xl/calcChain\.xml")
_COMPARED = re.compile(r"docProps/(core|app|custom)\.xml|\w+/(media|embeddings|charts)/.*")
_CONTENT = re.compile(
    r"(.*/)?_rels/.*|\w+/(theme|printerSettings|drawings|worksheets|slides|slideLayouts|slideMasters|notesSlides"
    r"|notesMasters|handoutMasters|comments)/.*|\w+/(document|footnotes|endnotes|comments|header|footer|styles"
    r"|stylesWithEffects|numbering|fontTable|settings|webSettings|workbook|sharedStrings|presentation|presProps"
    r"|viewProps|tableStyles|commentAuthors)\d*\.xml"
)


class Relationship(NamedTuple):
    """`type` is the last word of its URI. `target` is a member's name, or an address outside."""

    type: str
    target: str


def attribute(element: etree._Element | None, name: str) -> str | None:
    """An attribute in any namespace. Of two, as `id` and `r:id`, the one that has a namespace."""
    if element is None:
        return None
    qualified = (value for key, value in element.items() if key.endswith("}" + name))
    value: str | None = next(qualified, element.get(name))
    return value


class XmlPart:
    """A part, with its relationships."""

    def __init__(self, members: Members, name: str) -> None:
        self.members = members
        self.name = name
        self.root = parse_xml(members[name]) if name else etree.Element("package")
        self._relationships: dict[str | None, Relationship] = {}
        folder, base = posixpath.split(name)
        listing = members.get(posixpath.join(folder, "_rels", f"{base}.rels"))
        for entry in parse_xml(listing).iter("{*}Relationship") if listing else ():
            address = entry.get("Target", "")
            if entry.get("TargetMode") != "External":
                address = posixpath.normpath(posixpath.join("/", folder, unquote(address)))[1:]
            self._relationships[entry.get("Id")] = Relationship(
                entry.get("Type", "").rpartition("/")[2], address
            )

    def target(self, relationship_id: str | None) -> str:
        """Where a relationship leads, or ""."""
        return self._relationships.get(relationship_id, Relationship("", "")).target

    def link(self, relationship_id: str | None, location: str | None = None) -> str:
        """The target of a hyperlink."""
        return target(self.target(relationship_id), location or "")

    def part(self, relationship_id: str | None) -> "XmlPart":
        """The part that a relationship leads to."""
        return XmlPart(self.members, self.target(relationship_id))

    def related(self, relationship_type: str) -> Iterator["XmlPart"]:
        """The parts to which it has a relationship of this type."""
        for kind, name in self._relationships.values():
            if kind == relationship_type and name in self.members:
                yield XmlPart(self.members, name)

    def read_graphic(
        self, document: Document, element: etree._Element, place: int, *, optional: bool
    ) -> None:
        """If an element is a picture, an object or a chart, add that to the document."""
        name = local_name(element)
        data = self.members.get(self.target(attribute(element, "embed") or attribute(element, "id")))
        if data is None:
            return
        if name in ("blip", "imagedata"):
            holders = {local_name(each) for each in element.iterancestors()}
            is_shown = not holders & {"object", "oleObj", "spPr", "bg", "buBlip"}
            document.pictures.append(Picture(data, place, optional or not is_shown))
        elif name in ("OLEObject", "oleObj"):
            document.objects.append(ole.embedded_object(data))
        elif name == "chart":
            document.objects.append({})


def _custom_value(element: etree._Element) -> PropertyValue:
    text: str = element.text or ""
    value_type = local_name(element)
    if value_type == "bool":
        return text in ("true", "1")
    if re.fullmatch(r"u?i\d|r\d|u?int", value_type):
        return float(text)
    return parsed_date(text) if value_type == "filetime" else text


def _role(name: str) -> Role:
    if re.search(r"vba(Project|Data)", name):
        return Role.MACROS
    if _COMPARED.fullmatch(name):
        return Role.COMPARED
    return Role.CONTENT if _CONTENT.fullmatch(name) else Role.UNKNOWN


def account_for(document: Document, members: Members) -> None:
    """Give the document its parts and its properties."""
    document.parts = [
        Part(name, _role(name), data) for name, data in members.items() if not _STRUCTURE.fullmatch(name)
    ]
    package = XmlPart(members, "")
    for part in (*package.related("core-properties"), *package.related("extended-properties")):
        for element in part.root:
            name, text = _PROPERTIES.get(local_name(element)), element.text or ""
            if name:
                set_property(document, name, parsed_date(text) if name in DATES else text)
            elif local_name(element) == "Pages" and text.isdigit():
                document.pages = int(text)
    for part in package.related("custom-properties"):
        for value in part.root.iterfind("{*}property/*"):
            set_property(document, custom_name(value.getparent().get("name", "")), _custom_value(value))
