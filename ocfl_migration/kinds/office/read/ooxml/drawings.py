"""DrawingML: the shapes on a slide or a sheet."""

from collections.abc import Callable, Iterator

from lxml import etree

from ...document import Document
from ...story import LIVE_MARK, PAGE_MARK, Run, Story
from ..package import local_name
from .package import XmlPart, attribute

#: The target of a hyperlink's element.
LinkOf = Callable[[etree._Element | None], str]


def shapes(container: etree._Element) -> Iterator[etree._Element]:
    """From the back to the front, without second renderings of the same."""
    for element in container:
        if local_name(element) in ("sp", "pic", "cxnSp", "graphicFrame"):
            yield element
        elif local_name(element) != "Fallback":
            yield from shapes(element)


def _diagram(part: XmlPart, frame: etree._Element) -> list[etree._Element]:
    """The shapes of SmartArt as they were last drawn; or else its points, which hold the same texts."""
    ids = frame.find("{*}graphic/{*}graphicData/{*}relIds")
    if part.target(attribute(ids, "dm")) not in part.members:
        return []
    data = part.part(attribute(ids, "dm")).root
    drawing = attribute(data.find(".//{*}dataModelExt"), "relId")
    drawn = list(shapes(part.part(drawing).root)) if part.target(drawing) in part.members else []
    return drawn or list(data.iter("{*}pt"))


def diagram_stories(part: XmlPart, frame: etree._Element) -> list[Story]:
    """The texts of SmartArt, which lie in parts of their own. Any other shape has none."""
    return [shape_story(shape, lambda _: "") for shape in _diagram(part, frame)]


def shape_story(shape: etree._Element, link_of: LinkOf) -> Story:
    """The text of a shape, or of all the cells of a table."""
    story = Story()
    for paragraph in shape.iter("{*}p"):
        for run in paragraph.iterchildren("{*}r", "{*}br", "{*}fld"):
            text = "\n" if local_name(run) == "br" else run.findtext("{*}t", "")
            if run.get("type", "").startswith(("slidenum", "datetime")):
                text = PAGE_MARK if run.get("type") == "slidenum" else LIVE_MARK
            story.write(Run(text, link=link_of(run.find("{*}rPr/{*}hlinkClick"))))
        story.end_paragraph()
    return story


def read_graphics(
    document: Document, part: XmlPart, shape: etree._Element, place: int, *, optional: bool = False
) -> None:
    """Add the pictures, objects and charts of a shape to the document."""
    for element in shape.iter("{*}blip", "{*}oleObj", "{*}chart"):
        if next(element.iterancestors("{*}Fallback"), None) is None:
            part.read_graphic(document, element, place, optional=optional)


def external_link(part: XmlPart) -> LinkOf:
    """For the links of one part."""
    return lambda element: part.link(attribute(element, "id"))
