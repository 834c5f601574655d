"""The stories of a Word document in OOXML."""

from lxml import etree

from ...document import Document, StoryKind
from ...story import CHECK_BOXES, NOTE_MARK, Emphasis, Story
from ..fields import FieldWriter
from ..package import local_name
from .concealed import read_concealments
from .package import XmlPart, attribute

_CHARACTERS = {"tab": " ", "ptab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "\u2011"}
_TEXTS = ("t", "delText", "instrText", "delInstrText")
_CHANGES = {
    "ins": Emphasis.INSERTED,
    "moveTo": Emphasis.INSERTED,
    "del": Emphasis.DELETED,
    "moveFrom": Emphasis.DELETED,
}
_TOGGLES = {"strike": Emphasis.STRUCK, "dstrike": Emphasis.STRUCK, "vanish": Emphasis.HIDDEN}
_SCRIPTS = {"superscript": Emphasis.RAISED, "subscript": Emphasis.LOWERED}
#: Properties, and a second rendering of the same content.
_NOT_SHOWN = ("pPr", "rPr", "sdtPr", "Fallback", "rt")
_NOTES = {"footnoteReference": StoryKind.FOOTNOTES, "endnoteReference": StoryKind.ENDNOTES}


def _is_on(element: etree._Element | None) -> bool:
    return element is not None and attribute(element, "val") not in ("0", "false", "off")


def _value(element: etree._Element, path: str) -> str:
    return attribute(element.find(path), "val") or ""


class WordReader:
    """Reads the main part, and those that it refers to."""

    def __init__(self, document: Document, main: XmlPart) -> None:
        self._document = document
        self._main = main
        styles = (style for part in main.related("styles") for style in part.root.iter("{*}style"))
        self._styles = {attribute(style, "styleId"): style for style in styles}
        #: Each note and comment with its part, by the name of the element that refers to it, and its ID.
        self._referred = {
            (f"{name}Reference", attribute(element, "id")): (part, element)
            for name in ("footnote", "endnote", "comment")
            for part in main.related(f"{name}s")
            for element in part.root
        }

    def _emphasised(self, emphasis: Emphasis, properties: etree._Element | None) -> Emphasis:
        children = {} if properties is None else {local_name(child): child for child in properties}
        for name in sorted(children.keys() & _TOGGLES, key=lambda name: _is_on(children[name])):
            emphasis = emphasis | _TOGGLES[name] if _is_on(children[name]) else emphasis & ~_TOGGLES[name]
        if "vertAlign" in children:
            script = _SCRIPTS.get(attribute(children["vertAlign"], "val") or "", Emphasis.NONE)
            emphasis = emphasis & ~(Emphasis.RAISED | Emphasis.LOWERED) | script
        return emphasis

    def _styled(self, emphasis: Emphasis, style_id: str) -> Emphasis:
        lineage: list[etree._Element] = []
        while (style := self._styles.get(style_id)) is not None and style not in lineage:
            lineage.append(style)
            style_id = _value(style, "{*}basedOn")
        for style in reversed(lineage):
            emphasis = self._emphasised(emphasis, style.find("{*}rPr"))
        return emphasis

    def _story(self, kind: StoryKind, part: XmlPart, element: etree._Element, story: Story) -> None:
        self._children(part, element, FieldWriter(story), Emphasis.NONE, "")
        self._document.add(kind, story)
        read_concealments(self._document, element, 0)

    def _reference(self, element: etree._Element, writer: FieldWriter) -> None:
        name = local_name(element)
        referred = self._referred.pop((name, attribute(element, "id")), None)
        if referred is None:
            return
        part, note = referred
        if name in _NOTES and attribute(element, "customMarkFollows") not in ("1", "true"):
            writer.write(NOTE_MARK)
        self._story(
            _NOTES.get(name, StoryKind.COMMENTS), part, note, Story(label=attribute(note, "author") or "")
        )

    @staticmethod
    def _field_character(element: etree._Element, writer: FieldWriter, emphasis: Emphasis) -> None:
        kind = attribute(element, "fldCharType")
        if kind == "separate":
            writer.separate()
        elif kind == "end":
            writer.end(emphasis)
        else:
            writer.begin()
        for box in element.iter("{*}checkBox"):
            state = box.find("{*}checked")
            writer.show(CHECK_BOXES[_is_on(box.find("{*}default") if state is None else state)])
        for choices in element.iter("{*}ddList"):
            entries = [attribute(entry, "val") or "" for entry in choices.iter("{*}listEntry")]
            writer.show("".join(entries[int(_value(choices, "{*}result") or 0) :][:1]))

    def _leaf(self, element: etree._Element, writer: FieldWriter, emphasis: Emphasis, link: str) -> bool:
        """Write an element that has no further text in it. Returns whether it is one."""
        name = local_name(element)
        if name in _TEXTS or name in _CHARACTERS:
            writer.write(_CHARACTERS.get(name) or (element.text or "").replace("\n", " "), emphasis, link)
        elif name == "sym":
            writer.write(chr(int(attribute(element, "char") or "20", 16)), emphasis, link)
        elif name == "fldChar":
            self._field_character(element, writer, emphasis)
        elif name.endswith("Reference"):
            self._reference(element, writer)
        elif name == "oMath":
            self._document.objects.append({})
            self._document.has_equations = True
        else:
            return name in _NOT_SHOWN
        return True

    def _children(
        self, part: XmlPart, parent: etree._Element, writer: FieldWriter, emphasis: Emphasis, link: str
    ) -> None:
        for element in parent:
            if not self._leaf(element, writer, emphasis, link):
                self._element(part, element, writer, emphasis, link)

    def _element(
        self, part: XmlPart, element: etree._Element, writer: FieldWriter, emphasis: Emphasis, link: str
    ) -> None:
        name = local_name(element)
        if name == "txbxContent":
            self._story(StoryKind.TEXT_BOXES, part, element, Story(optional=writer.story.optional))
            return
        if name == "p":
            emphasis = self._styled(emphasis, _value(element, "{*}pPr/{*}pStyle"))
        elif name == "r":
            emphasis = self._styled(emphasis, _value(element, "{*}rPr/{*}rStyle"))
            emphasis = self._emphasised(emphasis, element.find("{*}rPr"))
        elif name == "hyperlink":
            link = part.link(attribute(element, "id"), attribute(element, "anchor"))
        elif name == "fldSimple":
            writer.begin()
            writer.write(attribute(element, "instr") or "")
            writer.separate()
        elif name == "textpath":
            word_art = Story.of_word_art(element.get("string", ""), optional=writer.story.optional)
            self._document.add(StoryKind.TEXT_BOXES, word_art)
        elif name:
            is_inline = part is self._main and next(element.iterancestors("{*}inline"), None) is not None
            part.read_graphic(self._document, element, int(is_inline), optional=writer.story.optional)
        self._children(part, element, writer, emphasis | _CHANGES.get(name, Emphasis.NONE), link)
        if name == "p":
            writer.write("\n")
        elif name == "fldSimple":
            writer.end(emphasis)

    def read(self) -> None:
        """Give the document its stories."""
        self._document.has_emphasis = True
        self._story(StoryKind.BODY, self._main, self._main.root, Story())
        has_facing_pages = any(
            _is_on(part.root.find("{*}evenAndOddHeaders")) for part in self._main.related("settings")
        )
        for reference in self._main.root.iter("{*}headerReference", "{*}footerReference"):
            uses = {"even": has_facing_pages, "first": _is_on(reference.getparent().find("{*}titlePg"))}
            kind = StoryKind.HEADERS if local_name(reference) == "headerReference" else StoryKind.FOOTERS
            part = self._main.part(attribute(reference, "id"))
            self._story(
                kind, part, part.root, Story(optional=not uses.get(attribute(reference, "type") or "", True))
            )
