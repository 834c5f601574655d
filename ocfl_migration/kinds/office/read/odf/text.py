"""The text in an element of OpenDocument, and the notes, pictures and objects that are anchored in it."""

import base64
import posixpath
from typing import NamedTuple

from lxml import etree

from ...document import Document, Picture, StoryKind
from ...story import CHECK_BOXES, LIVE_MARK, NOTE_MARK, PAGE_MARK, Emphasis, Run, Story
from .. import ole
from ..hyperlinks import packaged_target
from ..package import local_name
from .fields import LIVE_FIELDS, PAGE_FIELDS
from .names import DC, DRAW, FIELD, FORM, HREF, OFFICE, PRESENTATION, SVG, TABLE, TEXT
from .package import Package
from .styles import Styles

_PARAGRAPHS = (TEXT + "p", TEXT + "h")
_CHARACTERS = {TEXT + "s": " ", TEXT + "tab": " ", TEXT + "line-break": "\n"}
#: In a paragraph these are no fields.
_MARKUP = (TEXT + "span", TEXT + "a", TEXT + "meta", TEXT + "ruby", TEXT + "ruby-base")
#: What they hold is not shown where they stand.
_NOT_SHOWN = {
    *(TEXT + name for name in ("tracked-changes", "number", "ruby-text", "sequence-decls", "note-citation")),
    *(OFFICE + name for name in ("forms", "change-info", "binary-data")),
    *(SVG + name for name in ("title", "desc")),
}
_OBJECTS = (DRAW + "object", DRAW + "object-ole")


class _Context(NamedTuple):
    """What an element inherits from those around it."""

    story: Story
    emphasis: Emphasis = Emphasis.NONE
    link: str = ""


class TextReader:
    """Reads the elements of one part into a document."""

    def __init__(self, document: Document, package: Package, part: etree._Element) -> None:
        self.styles = Styles(package.styles, part)
        #: The slide or sheet that is being read; 1 for a body text, and else 0.
        self.place = 0
        self._document = document
        self._package = package
        #: Only a text document saves the results of its fields.
        self._is_text = package.body.tag == OFFICE + "text"
        self._changes = {region.get(TEXT + "id"): region for region in part.iter(TEXT + "changed-region")}
        self._controls = {each.get(FORM + "id"): each for each in part.iter(FORM + "*")}
        self._open_changes: dict[str, Emphasis] = {}
        #: For each open field mark, whether its instruction is being read.
        self._in_instruction: list[bool] = []

    def story(self, element: etree._Element, label: str = "") -> Story:
        """The text in an element."""
        story = Story(label=label)
        self._children(element, _Context(story))
        story.end_paragraph()
        return story

    def cell(self, element: etree._Element) -> Story:
        """The text of a sheet's cell, without the shapes that are anchored in it."""
        story = Story()
        for paragraph in element.iterchildren(*_PARAGRAPHS):
            self._element(paragraph, _Context(story))
        return story

    def shape(self, element: etree._Element) -> Story:
        """A story with a box for a shape, or for each one in a group."""
        story = Story()
        self._element(element, _Context(story))
        return story

    def _write(self, text: str | None, context: _Context, field: etree._Element | None = None) -> None:
        if (text or field is not None) and not any(self._in_instruction):
            emphasis = context.emphasis
            for change in self._open_changes.values():
                emphasis |= change
            context.story.write(Run(text or "", emphasis, context.link, field))

    def _inline(self, element: etree._Element, context: _Context) -> None:
        """The content of a paragraph, or of markup in one. Line ends in XML are spaces."""
        self._write(element.text and element.text.replace("\n", " "), context)
        for child in element:
            self._inline_element(child, context)
            self._write(child.tail and child.tail.replace("\n", " "), context)

    def _inline_element(self, element: etree._Element, context: _Context) -> None:
        tag = element.tag
        if tag in _CHARACTERS:
            self._write(_CHARACTERS[tag], context)
        elif tag in _MARKUP:
            style = element.get(TEXT + "style-name", "")
            link = packaged_target(element.get(HREF, "")) if tag == TEXT + "a" else context.link
            self._inline(
                element, _Context(context.story, self.styles.emphasis(context.emphasis, "text", style), link)
            )
        elif tag in PAGE_FIELDS:
            self._write(PAGE_MARK, context)
        elif tag in LIVE_FIELDS and not self._is_text and element.get(TEXT + "fixed") != "true":
            self._write(LIVE_MARK, context, element)
        elif tag == TEXT + "hidden-text" and element.get(TEXT + "is-hidden") != "false":
            self._inline(element, context._replace(emphasis=context.emphasis | Emphasis.HIDDEN))
        elif tag == TEXT + "note":
            self._note(element, context)
        elif local_name(element).startswith("fieldmark"):
            self._field_mark(element, context)
        elif tag in _NOT_SHOWN or not str(tag).startswith(TEXT) or local_name(element).startswith("change"):
            self._element(element, context)
        elif (result := "".join(element.itertext())) or tag in LIVE_FIELDS:
            self._write(result, context, element)

    def _field_mark(self, element: etree._Element, context: _Context) -> None:
        """A field of Word that LibreOffice keeps as it is."""
        kind = element.get(FIELD + "type", "").rpartition(".")[2]
        values = [(each.get(FIELD + "name"), each.get(FIELD + "value", "")) for each in element]
        if kind == "FORMCHECKBOX":
            self._write(CHECK_BOXES[("Checkbox_Checked", "true") in values], context)
        elif kind == "FORMDROPDOWN":
            choices = [value for name, value in values if name == "Dropdown_ListEntry"]
            self._write("".join(choices[int(dict(values).get("Dropdown_Selected") or 0) :][:1]), context)
        elif element.tag == FIELD + "fieldmark-start":
            following = (
                each for each in element.itersiblings(FIELD + "*") if each.tag != FIELD + "fieldmark"
            )
            self._in_instruction.append(local_name(next(following, element)) == "fieldmark-separator")
        elif element.tag == FIELD + "fieldmark-separator" and self._in_instruction:
            self._in_instruction[-1] = False
        elif element.tag == FIELD + "fieldmark-end" and self._in_instruction:
            self._in_instruction.pop()

    def _note(self, note: etree._Element, context: _Context) -> None:
        citation = note.find(TEXT + "note-citation")
        label = None if citation is None else citation.get(TEXT + "label")
        self._write(label or NOTE_MARK, context._replace(link=""))
        kind = StoryKind.ENDNOTES if note.get(TEXT + "note-class") == "endnote" else StoryKind.FOOTNOTES
        self._document.add(kind, self.story(note))

    def _change(self, mark: etree._Element, context: _Context) -> None:
        """Deleted text is read back into its place, where Word has it."""
        change_id = mark.get(TEXT + "change-id")
        region = self._changes.get(change_id)
        if region is None or mark.tag == TEXT + "change-end":
            self._open_changes.pop(change_id, None)
        elif mark.tag == TEXT + "change-start":
            changes = {"insertion": Emphasis.INSERTED, "deletion": Emphasis.DELETED}
            self._open_changes[change_id] = changes.get(local_name(region[0]), Emphasis.NONE)
        else:
            del self._changes[change_id]
            context = context._replace(emphasis=context.emphasis | Emphasis.DELETED)
            for index, paragraph in enumerate(region.iter(*_PARAGRAPHS)):
                self._write("\n" * bool(index), context)
                self._inline(paragraph, context)

    def _picture(self, image: etree._Element, *, optional: bool) -> None:
        data = self._package.member(image.get(HREF, "")) or base64.b64decode(
            image.findtext(OFFICE + "binary-data", "")
        )
        if data:
            self._document.pictures.append(Picture(data, self.place, optional))

    def _object(self, element: etree._Element) -> None:
        href = element.get(HREF, "")
        if (data := self._package.member(href)) is not None:
            self._document.objects.append(ole.embedded_object(data))
        elif len(element) or posixpath.normpath(f"{href}/content.xml") in self._package.members:
            self._document.objects.append({})

    def _shape(self, shape: etree._Element, context: _Context) -> None:
        """A frame shows the first of its contents. The others are fallbacks."""
        for listener in shape.iterfind(f"{OFFICE}event-listeners/*[@{HREF}]"):
            self._document.shape_links.append(packaged_target(listener.get(HREF)))
        is_preview = shape.find(TABLE + "table") is not None
        for child in shape.iterchildren(DRAW + "image", *_OBJECTS):
            if child.tag in _OBJECTS:
                self._object(child)
            else:
                self._picture(child, optional=is_preview)
            is_preview = True
        control = self._controls.get(shape.get(DRAW + "control", "?"))
        box = Story.of("" if control is None else control.get(FORM + "label", ""))
        box.optional = control is not None  # the labels of ActiveX controls are not read in a source
        self._children(shape, _Context(box))
        context.story.anchor(box)

    def _element(self, element: etree._Element, context: _Context) -> None:
        tag, name = element.tag, local_name(element)
        if tag in _NOT_SHOWN or not name or name.endswith("-source"):
            return
        if tag in _PARAGRAPHS:
            emphasis = self.styles.emphasis(
                context.emphasis, "paragraph", element.get(TEXT + "style-name", "")
            )
            if element.find(f".//{TEXT}hidden-paragraph") is not None:
                emphasis |= Emphasis.HIDDEN
            self._inline(element, context._replace(emphasis=emphasis))
            context.story.end_paragraph()
        elif tag in (TEXT + "change", TEXT + "change-start", TEXT + "change-end"):
            self._change(element, context)
        elif name == "annotation":
            if self._is_text:  # the readers of sheets and slides know where theirs belong
                self._document.add(
                    StoryKind.COMMENTS, self.story(element, element.findtext(DC + "creator", ""))
                )
        elif tag == DRAW + "a":
            self._document.shape_links.append(packaged_target(element.get(HREF, "")))
            self._children(element, context)
        elif tag.startswith(DRAW) and name not in ("g", "text-box", "image"):
            self._shape(element, context)
        elif tag == TEXT + "section" and element.get(TEXT + "display", "true") != "true":
            self._children(element, context._replace(emphasis=context.emphasis | Emphasis.HIDDEN))
        elif tag != PRESENTATION + "notes":
            self._children(element, context)

    def _children(self, element: etree._Element, context: _Context) -> None:
        for child in element:
            self._element(child, context)
