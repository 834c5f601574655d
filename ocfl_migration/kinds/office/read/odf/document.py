"""A text document, spreadsheet or presentation, whichever a package holds."""

import re
import zipfile
from pathlib import Path

from lxml import etree

from .....limits import Limits
from ...document import Document, Part, Picture, Role, StoryKind
from ...story import PAGE_MARK, Story
from ..package import local_name, parse_xml
from .concealed import concealed_in
from .fields import calculated_fields, described
from .names import DC, DRAW, HREF, MANIFEST, MANIFEST_PART, OFFICE, PRESENTATION, STYLE, TABLE, TEXT
from .package import Package
from .properties import read_properties
from .sheets import read_sheets, tables
from .text import TextReader

_FOOTER_CLASSES = ("date-time", "page-number", "footer", "header")
#: The package's own indexes, a preview, and the settings of the program's windows.
_STRUCTURE = re.compile(r"mimetype|META-INF/manifest\.xml|Thumbnails/.*|layout-cache")
_CONTENT = re.compile(r"(content|styles|settings)\.xml|manifest\.rdf|Configurations2/.*")
_COMPARED = re.compile(r"meta\.xml|(Pictures|media|ObjectReplacements)/.*|Object ?\d+(/.*)?")
#: A module of a Basic library, or a script. script-lb.xml and script-lc.xml only list modules and libraries.
_MACROS = re.compile(r"Basic/.+/(?!script-l).+\.xml|Scripts/.+")


def _role(name: str) -> Role:
    if _MACROS.fullmatch(name):
        return Role.MACROS
    if _CONTENT.fullmatch(name) or name.startswith("Basic/"):
        return Role.CONTENT
    return Role.COMPARED if _COMPARED.fullmatch(name) else Role.UNKNOWN


def _read_headers(document: Document, master: etree._Element, reader: TextReader, number: int) -> None:
    for element in master:
        name = local_name(element).partition("-")[0]
        if name in ("header", "footer") and element.get(STYLE + "display") != "false":
            story = reader.story(element)
            document.add(StoryKind.HEADERS if name == "header" else StoryKind.FOOTERS, story, number)


def _only_repeats_a_footer(story: Story) -> bool:
    """Such a field shows a text that the slide declares, and which is read from there."""
    runs = [run for paragraph in story.paragraphs for run in paragraph.runs if run.text.strip()]
    return bool(runs) and all(getattr(run.field, "tag", "").startswith(PRESENTATION) for run in runs)


def _read_page(
    document: Document, page: etree._Element, reader: TextReader, kind: StoryKind, number: int
) -> None:
    """Each shape of a slide, a master or a page of notes is a story."""
    for shape in page.iterchildren(DRAW + "*"):
        placeholder = shape.get(PRESENTATION + "class")
        for _, story in reader.shape(shape).boxes:
            story.optional |= kind == StoryKind.MASTERS and placeholder is not None
            story.optional |= kind == StoryKind.SPEAKER_NOTES and story.texts == (PAGE_MARK,)
            story.optional |= _only_repeats_a_footer(story)
            if placeholder in _FOOTER_CLASSES:
                document.add(StoryKind.FOOTERS, story)
            else:
                document.add(kind, story, number)


def _count_shapes_without_text(group: etree._Element) -> int:
    count = 0
    for shape in group.iterchildren(DRAW + "*"):
        if shape.tag in (DRAW + "g", DRAW + "a"):
            count += _count_shapes_without_text(shape)
        elif shape.get(PRESENTATION + "placeholder") != "true":
            count += not any("".join(paragraph.itertext()).strip() for paragraph in shape.iter(TEXT + "p"))
    return count


def _read_slides(document: Document, body: etree._Element, reader: TextReader) -> None:
    document.slides = []
    footers = {
        each.get(PRESENTATION + "name"): each.text or "" for each in body.iterchildren(PRESENTATION + "*")
    }
    for number, page in enumerate(body.iterchildren(DRAW + "page"), 1):
        visibility = reader.styles.value(
            "drawing-page", page.get(DRAW + "style-name"), PRESENTATION + "visibility"
        )
        document.slides.append(visibility == "hidden")
        document.shapes_without_text[number] = _count_shapes_without_text(page)
        reader.place = number
        _read_page(document, page, reader, StoryKind.SLIDE, number)
        reader.place = 0
        for name in ("header", "footer", "date-time"):
            document.add(
                StoryKind.FOOTERS, Story.of(footers.get(page.get(f"{PRESENTATION}use-{name}-name", "?"), ""))
            )
        for notes in page.iterchildren(PRESENTATION + "notes"):
            _read_page(document, notes, reader, StoryKind.SPEAKER_NOTES, number)
        for comment in page.iterchildren("{*}annotation"):
            document.add(
                StoryKind.COMMENTS, reader.story(comment, comment.findtext(DC + "creator", "")), number
            )


def _read_fills(document: Document, package: Package) -> None:
    """Pictures that styles use: as a background, a fill or a bullet."""
    for part in package.content, package.styles:
        for element in part.iter(DRAW + "fill-image", "{*}background-image", "{*}list-level-style-image"):
            if data := package.member(element.get(HREF, "")):
                document.pictures.append(Picture(data, optional=True))


def read_package(package: Package, limits: Limits) -> Document:
    """The document in a package. The runs of its fields refer to the package's elements."""
    document = Document(readers=("lxml",), has_emphasis=True)
    body = package.body
    reader = TextReader(document, package, package.content)
    master_reader = TextReader(document, package, package.styles)
    masters = {each.get(STYLE + "name"): each for each in package.styles.iter(STYLE + "master-page")}
    read_properties(document, package.meta)
    if body.tag == OFFICE + "spreadsheet":
        read_sheets(document, body, reader, limits)
        for number, table in enumerate(tables(body), 1):
            name = reader.styles.value("table", table.get(TABLE + "style-name"), STYLE + "master-page-name")
            if name in masters:
                _read_headers(document, masters[name], master_reader, number)
    elif body.tag == OFFICE + "presentation":
        _read_slides(document, body, reader)
        for master in masters.values():
            _read_page(document, master, master_reader, StoryKind.MASTERS, 0)
    else:
        reader.place = 1
        document.add(StoryKind.BODY, reader.story(body))
        for master in masters.values():
            _read_headers(document, master, master_reader, 0)
    _read_fills(document, package)
    document.concealed = list(concealed_in(package))
    document.fields = set(map(described, calculated_fields(package)))
    members = package.members.items()
    document.parts = [
        Part(name, _role(name), data) for name, data in members if data and not _STRUCTURE.fullmatch(name)
    ]
    return document


def odf_problem(path: Path) -> str:
    """What is wrong with the package, or ""."""
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        if names[0] != "mimetype" or MANIFEST_PART not in names:
            return "the package lacks its mimetype or manifest"
        if damaged := archive.testzip():
            return f"{damaged} is damaged"
        listed = {entry.get(MANIFEST + "full-path") for entry in parse_xml(archive.read(MANIFEST_PART))}
    files = (name for name in names[1:] if not name.endswith("/") and not name.startswith("META-INF/"))
    return next((f"its manifest does not list {name}" for name in files if name not in listed), "")
