"""The packages of OpenOffice 1. They differ from OpenDocument mostly in names, and are read as that."""

import re

from lxml import etree

from ....errors import needs_password
from ....limits import Limits
from ..document import Document
from .odf import names
from .odf.document import read_package
from .odf.names import DC, DRAW, HREF, MANIFEST_PART, OFFICE, STYLE, TABLE, TEXT
from .odf.package import Package
from .package import Members, local_name, parse_xml, read_members

_OLD = "{http://openoffice.org/2000/%s}"
_NAMESPACES = {
    _OLD % "office": OFFICE,
    _OLD % "text": TEXT,
    _OLD % "table": TABLE,
    _OLD % "style": STYLE,
    _OLD % "meta": names.META,
    _OLD % "form": names.FORM,
    _OLD % "presentation": names.PRESENTATION,
    _OLD % "drawing": DRAW,
    _OLD % "dr3d": names.DRAW_3D,
    _OLD % "datastyle": names.NUMBER,
    "{http://www.w3.org/2000/svg}": names.SVG,
}
_OLD_MANIFEST = b"http://openoffice.org/2001/manifest"
_PARTS = ("content.xml", "styles.xml", "meta.xml")

_VALUES = ("value-type", "value", "date-value", "time-value", "boolean-value", "string-value", "currency")
_ATTRIBUTES = {old + name: OFFICE + name for old in (TABLE, TEXT) for name in _VALUES}
_ATTRIBUTES[STYLE + "text-crossing-out"] = STYLE + "text-line-through-style"
_ELEMENTS = {
    TEXT + "tab-stop": TEXT + "tab",
    TEXT + "ordered-list": TEXT + "list",
    TEXT + "unordered-list": TEXT + "list",
    TABLE + "sub-table": TABLE + "table",
    OFFICE + "events": OFFICE + "event-listeners",
    **{
        f"{TEXT}{kind}{part}": f"{TEXT}note{part}"
        for kind in ("footnote", "endnote")
        for part in ("", "-citation", "-body", "-ref")
    },
}
#: These were shapes, and became the content of a frame.
_FRAMED = tuple(DRAW + name for name in ("image", "text-box", "object", "object-ole"))
#: One element had all the properties of a style.
_PROPERTIES = ("text", "paragraph", "graphic", "table", "table-row", "table-column", "drawing-page")
_ABSOLUTE = re.compile(r"[A-Za-z][\w+.-]*:|[/#]|$")


def kind_of(content: etree._Element) -> str:
    """Such as "text" or "drawing", for the root of content.xml. "" if it is not of OpenOffice 1."""
    return str(content.get(_OLD % "office" + "class", ""))


def _renamed(name: str) -> str:
    namespace, brace, rest = name.partition("}")
    return _NAMESPACES.get(namespace + brace, namespace + brace) + rest


def _rename(element: etree._Element) -> None:
    tag = _renamed(element.tag)
    attributes = {_renamed(name): value for name, value in element.items()}
    element.tag = _ELEMENTS.get(tag, tag)
    element.attrib.clear()
    for name, value in attributes.items():
        element.set(_ATTRIBUTES.get(name, name), value)
    if element.tag == TEXT + "note":
        element.set(TEXT + "note-class", tag.removeprefix(TEXT))


def _link(element: etree._Element) -> str:
    """A "#" led into the package, and a relative link counted from the package's folder."""
    href: str = element.get(HREF)
    if href.startswith("#") and local_name(element) not in ("a", "event"):
        return href[1:]
    return href if _ABSOLUTE.match(href) else f"../{href}"


def _frame(shape: etree._Element) -> None:
    content = etree.Element(shape.tag)
    if HREF in shape.attrib:
        content.set(HREF, shape.attrib.pop(HREF))
    content.extend([child for child in shape if child.tag != OFFICE + "event-listeners"])
    shape.tag = DRAW + "frame"
    shape.insert(0, content)


def _upgrade_element(element: etree._Element) -> None:
    if HREF in element.attrib:
        element.set(HREF, _link(element))
    if element.get(STYLE + "family") == "graphics":
        element.set(STYLE + "family", "graphic")
    if formula := element.get(TABLE + "formula"):
        element.set(TABLE + "formula", f"of:{formula}")
    if element.tag in _FRAMED:
        _frame(element)
    elif element.tag == STYLE + "properties":
        for kind in _PROPERTIES:
            element.addnext(etree.Element(f"{STYLE}{kind}-properties", element.attrib))
    elif element.tag == OFFICE + "annotation":
        etree.SubElement(element, DC + "creator").text = element.get(OFFICE + "author", "")


def _upgraded(part: bytes) -> bytes:
    root = parse_xml(part)
    if not root.tag.startswith(_OLD % "office"):
        return part
    kind = kind_of(root)
    elements = list(root.iter(etree.Element))
    for element in elements:
        _rename(element)
    for element in elements:
        _upgrade_element(element)
    for body in root.iterchildren(OFFICE + "body"):
        children = list(body)
        etree.SubElement(body, OFFICE + kind).extend(children)
    return bytes(etree.tostring(root))


def _read_odf(members: Members, limits: Limits) -> Document:
    """A drawing's pages are built, and read, as slides."""
    package = Package(members)
    is_drawing = package.body.tag == OFFICE + "drawing"
    if is_drawing:
        package.body.tag = OFFICE + "presentation"
    document = read_package(package, limits)
    if is_drawing:
        document.unread["formatting"] = "the shapes of a drawing are not compared"
    return document


def read_odf_or_openoffice(data: bytes, limits: Limits) -> Document:
    """The content decides which it is, since PRONOM takes some packages of OpenOffice 1 for OpenDocument."""
    members = read_members(data, limits)
    if _OLD_MANIFEST not in members.get(MANIFEST_PART, b""):
        return _read_odf(members, limits)
    if b"encryption-data" in members[MANIFEST_PART]:
        raise needs_password()
    upgraded = {name: _upgraded(members[name]) for name in _PARTS if name in members}
    document = _read_odf(members | upgraded, limits)
    document.parts = [part._replace(data=members[part.name]) for part in document.parts]
    return document
