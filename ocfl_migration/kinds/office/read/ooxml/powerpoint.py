"""The slides of a presentation in OOXML."""

from lxml import etree

from ...document import Document, StoryKind
from ...story import Story
from ..package import local_name
from .concealed import read_concealments
from .drawings import diagram_stories, read_graphics, shape_story, shapes
from .package import XmlPart, attribute

_FOOTER_PLACEHOLDERS = ("dt", "sldNum", "ftr", "hdr")


def _read_page(
    document: Document, page: XmlPart, kind: StoryKind, number: int, slides: dict[str, int]
) -> None:
    """`slides` has the number of each slide, by the name of its part."""

    def link_of(element: etree._Element | None) -> str:
        relationship = attribute(element, "id")
        slide = slides.get(page.target(relationship))
        return f"#slide {slide}" if slide else page.link(relationship)

    read_concealments(document, page.root, number)
    for shape in shapes(page.root):
        is_slide = kind == StoryKind.SLIDE
        read_graphics(document, page, shape, number if is_slide else 0, optional=kind == StoryKind.MASTERS)
        if is_slide and (link := link_of(shape.find("*/{*}cNvPr/{*}hlinkClick"))):
            document.shape_links.append(link)
        placeholder = shape.find("*/{*}nvPr/{*}ph")
        story = shape_story(shape, link_of)
        is_drawn = local_name(shape) != "graphicFrame"  # that is a table, a chart or an object
        if is_slide and is_drawn and placeholder is None and not story.paragraphs:
            document.shapes_without_text[number] += 1
        if placeholder is not None and placeholder.get("type") in _FOOTER_PLACEHOLDERS:
            story.optional = not is_slide
            document.add(StoryKind.FOOTERS, story)
        else:
            story.optional = kind == StoryKind.MASTERS and placeholder is not None
            for each in (story, *diagram_stories(page, shape)):
                document.add(kind, each, number)
    for background in page.root.iter("{*}bg"):
        read_graphics(document, page, background, 0)


def read_slides(document: Document, main: XmlPart) -> None:
    """Give the document its slides, with their notes and comments, and the masters that they use."""
    ids = [attribute(entry, "id") for entry in main.root.iterfind("{*}sldIdLst/{*}sldId")]
    numbers = {main.target(each): number for number, each in enumerate(ids, 1)}
    authors = {
        each.get("id"): each.get("name", "") for part in main.related("commentAuthors") for each in part.root
    }
    masters: dict[str, XmlPart] = {}
    document.slides = []
    for number, slide in enumerate(map(main.part, ids), 1):
        document.slides.append(slide.root.get("show") in ("0", "false"))
        _read_page(document, slide, StoryKind.SLIDE, number, numbers)
        for notes in slide.related("notesSlide"):
            _read_page(document, notes, StoryKind.SPEAKER_NOTES, number, numbers)
        for comment in (each for part in slide.related("comments") for each in part.root.iter("{*}cm")):
            text = "".join(each.text or "" for each in comment.iter("{*}text", "{*}t"))
            document.add(StoryKind.COMMENTS, Story.of(text, authors.get(comment.get("authorId"), "")), number)
        for layout in slide.related("slideLayout"):
            masters |= {part.name: part for part in (layout, *layout.related("slideMaster"))}
    for master in masters.values():
        _read_page(document, master, StoryKind.MASTERS, 0, numbers)
