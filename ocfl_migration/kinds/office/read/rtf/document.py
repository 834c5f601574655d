"""An RTF document: its stories, pictures and objects, and the destinations that are none of these."""

import re
import struct

from .....limits import Limits
from ...document import Concealment, Document, EmbeddedObject, Part, Picture, Role, StoryKind
from ...story import CHECK_BOXES, NOTE_MARK, Story
from .. import ole
from ..fields import FieldWriter
from ..word.forms import DEFAULT_RESULT
from .characters import Decoder, State
from .groups import Group, Word, parse
from .properties import read_custom, read_info
from .vocabulary import FORMATTING, HEADERS

#: Starred groups whose content belongs to the text around them.
_TRANSPARENT = ("shppict", "ud", "nesttableprops", "shpinst", "do")
#: Destinations that need no star, and whose content is not shown.
_UNSTARRED = ("xe", "tc", "tcn", "txe", "rxe", "filetbl", "docvar")
_CHECK_BOX = 1
_DROP_DOWN = 2
#: A cell that is merged into the one before it, or above it.
_MERGED_CELL = re.compile(rb"\\clv?mrg")


def _ole1_object(data: bytes) -> EmbeddedObject:
    """An object as OLE 1 wraps it: a version, a format, three strings, and its own data after a size."""
    position = 8
    for _ in range(3):
        position += 4 + int.from_bytes(data[position : position + 4], "little")
    native = data[position + 4 :][: int.from_bytes(data[position : position + 4], "little")]
    if ole.is_ole(native):
        return ole.embedded_object(native)
    return {"\x01Ole10Native": struct.pack("<I", len(native)) + native}


class _Reader:
    def __init__(self, root: Group) -> None:
        self.document = Document(readers=("built-in RTF reader",), has_emphasis=True)
        self.decoder = Decoder(root)
        self._document_words = root.words
        self._body = FieldWriter(Story())
        self._comment_author = ""
        self._last_text = ""
        self._in_preview = False

    def _story(self, kind: StoryKind, group: Group, state: State, story: Story) -> None:
        plain = self.decoder.initial._replace(font=state.font, fallback_size=state.fallback_size)
        self._walk(group, plain, FieldWriter(story))
        self.document.add(kind, story)

    def _note(self, group: Group, state: State, writer: FieldWriter) -> None:
        kind = StoryKind.ENDNOTES if "ftnalt" in group.words else StoryKind.FOOTNOTES
        mark = self._last_text.strip()
        story = Story()
        self._story(kind, group, state, story)
        runs = story.paragraphs[0].runs if story.paragraphs else []
        if len(runs) > 1 and runs[0].text.strip() == mark:  # the author's own mark, which the note repeats
            del runs[0]

    def _form_field(self, group: Group, writer: FieldWriter) -> None:
        words = {name: number for each in (group, *group.groups) for name, number in each.words.items()}
        result = words.get("ffres", DEFAULT_RESULT)
        if result == DEFAULT_RESULT:
            result = words.get("ffdefres", 0)
        if words.get("fftype") == _CHECK_BOX:
            writer.show(CHECK_BOXES[bool(result)])
        elif words.get("fftype") == _DROP_DOWN:
            choices = dict(enumerate(group.all("ffl")))
            writer.show(self.decoder.text(choices[result]) if result in choices else "")

    def _picture(self, group: Group, writer: FieldWriter, *, is_inline: bool = True) -> None:
        optional = self._in_preview or writer.story.optional or writer.in_instruction or writer.in_object
        if data := group.data():
            self.document.pictures.append(Picture(data, int(is_inline and writer is self._body), optional))
        if writer.link and not optional:
            self.document.shape_links.append(writer.link)

    def _shape_property(self, group: Group, writer: FieldWriter) -> None:
        name = "".join(self.decoder.text(each) for each in group.all("sn")).strip()
        for value in group.all("sv"):
            if name == "gtextUNICODE":
                word_art = Story.of_word_art(self.decoder.text(value), optional=writer.story.optional)
                self.document.add(StoryKind.TEXT_BOXES, word_art)
            if name == "fHidden" and self.decoder.text(value).strip() != "0":
                self.document.conceals.add((Concealment.HIDDEN_SHAPE, 0))
            for picture in value.all("pict"):
                if name == "pib":
                    self._picture(picture, writer, is_inline=False)
                else:
                    self.document.pictures.append(Picture(picture.data(), optional=True))

    def _object(self, group: Group, state: State, writer: FieldWriter) -> None:
        if group.words.keys() & {"objlink", "objautlink"}:
            self.document.inner_parts.append("a link to an object in another file")
        else:
            self.document.objects += [_ole1_object(data.data()) for data in group.all("objdata")]
        self._in_preview = True
        for result in group.all("result"):
            self._walk(result, state, writer)
        self._in_preview = False

    def _text_destination(self, group: Group, state: State, writer: FieldWriter) -> bool:
        """Read a group that is a story or a part of a field. Returns whether it is."""
        name = group.name
        if name in HEADERS:
            kind, switch = HEADERS[name]
            self._story(kind, group, state, Story(optional=switch not in self._document_words))
        elif name == "footnote":
            self._note(group, state, writer)
        elif name == "atnauthor":
            self._comment_author = self.decoder.text(group, state).strip()
        elif name == "annotation":
            self._story(StoryKind.COMMENTS, group, state, Story(label=self._comment_author))
        elif name in ("shptxt", "dptxbxtext"):
            self._story(StoryKind.TEXT_BOXES, group, state, Story(optional=writer.story.optional))
        elif name == "field":
            writer.begin()
            self._walk(group, state, writer)
            writer.end(state.emphasis)
        elif name == "fldinst":
            self._walk(group, state, writer)
        elif name == "fldrslt":
            writer.separate()
            self._walk(group, state, writer)
        elif name == "formfield":
            self._form_field(group, writer)
        else:
            return False
        return True

    def _group(self, group: Group, state: State, writer: FieldWriter) -> None:
        name = group.name
        if self._text_destination(group, state, writer):
            return
        if name == "pict":
            self._picture(group, writer)
        elif name == "sp":
            self._shape_property(group, writer)
        elif name == "object":
            self._object(group, state, writer)
        elif name == "info":
            read_info(self.document, group, self.decoder)
        elif name == "userprops":
            read_custom(self.document, group, self.decoder)
        elif name == "upr":  # the same twice: in a code page, and in Unicode
            for version in group.all("ud"):
                self._walk(version, state, writer)
        elif name in FORMATTING or (group.is_starred and name == "cs"):
            self.document.pictures += [Picture(each.data(), optional=True) for each in group.all("pict")]
        elif name in _UNSTARRED or (group.is_starred and name not in _TRANSPARENT):
            self.document.inner_parts.append(f"the destination \\{name}")
        else:
            self._walk(group, state, writer)

    def _walk(self, group: Group, state: State, writer: FieldWriter) -> None:
        for item, current in self.decoder.items(group, state):
            if isinstance(item, str):
                writer.write(item, current.emphasis)
                self._last_text = item
            elif isinstance(item, Group):
                self._group(item, current, writer)
            elif item == Word("chftn") and writer is self._body:
                writer.write(NOTE_MARK)
                self._last_text = NOTE_MARK

    def read(self, root: Group) -> Document:
        self._walk(root, self.decoder.initial, self._body)
        self.document.add(StoryKind.BODY, self._body.story)
        if unknown := self.decoder.unknown_code_pages:
            self.document.unread["text"] = f"the code page {min(unknown)} is not supported"
        return self.document


def read_rtf(data: bytes, limits: Limits) -> Document:
    """The document."""
    root, trailing = parse(data)
    document = _Reader(root).read(root)
    if _MERGED_CELL.search(data):
        document.conceals.add((Concealment.MERGED_CELL, 0))
    document.parts.append(Part("document", Role.CONTENT, data[: len(data) - len(trailing)]))
    if trailing.strip(b"\0\r\n\t \x1a}"):
        document.parts.append(Part(ole.TRAILING_BYTES, Role.UNKNOWN, trailing))
    return document
