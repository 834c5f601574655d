"""A presentation of PowerPoint 97 to 2003: its slides, notes, pictures, objects and macros."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum

from .....errors import needs_password
from .....limits import Limits
from ...document import Concealment, Document, Part, Role, StoredObject, StoryKind
from ...story import Story
from .. import drawing, ole
from ..drawing import Art, Record, Shape
from ..hyperlinks import target
from ..property_sets import DOCUMENT_SUMMARY, listed_links
from .records import Objects, Type, strings
from .text import link_of, story_of

_MAIN_STREAM = "PowerPoint Document"
_HEADER_TOKEN = slice(12, 16)  # of the CurrentUserAtom
_PLAIN_TOKEN = b"\x5f\xc0\x91\xe3"
_ENCRYPTED_TOKEN = b"\xdf\xc4\xd1\xf3"
# Offsets in some atoms.
_SLIDE_ID = 12
_MASTER_ID = 12
_NOTES_ID = 16
_SLIDE_FLAGS = 10
_OBJECT_ID = 8
_OBJECT_PERSIST_ID = 16
_F_HIDDEN = 0x4
_COMPRESSED = 1  # the instance of a stored object
#: The instance of the headers and footers of notes and handouts.
_OF_NOTES = 4
#: The instance of each string in them, and the flag that shows it: a fixed date, and the footer.
_FOOTER_FLAGS = {0: 0x1 | 0x4, 2: 0x20}
#: Placeholders for the date, the slide's number, the footer and the header.
_FOOTER_PLACEHOLDERS = (7, 8, 9, 10)


class _List(IntEnum):
    """The instances of SlideListWithText."""

    SLIDES = 0
    MASTERS = 1
    NOTES = 2


@dataclass
class _Page:
    """A slide, a master or a page of notes."""

    record: Record
    #: The records of each text that the outline has of it.
    outline: list[list[Record]] = field(default_factory=list)


def _cell_order(shape: Shape) -> tuple[int, int]:
    anchor = shape.record.first(Art.CHILD_ANCHOR)
    left, top = struct.unpack_from("<ii", anchor.data) if anchor else (0, 0)
    return top, left


def _shapes(container: Record, *, with_tables: bool = True) -> Iterator[Shape]:
    """From the back to the front; but the cells of a table, which is a group, row by row."""
    for child in container.children():
        if child.type == Art.SHAPE:
            yield from (shape for shape in [Shape(child)] if not shape.is_deleted)
        elif child.is_container:
            members = list(_shapes(child, with_tables=with_tables))
            is_table = child.type == Art.GROUP and members and members[0].options.get(drawing.Option.TABLE)
            if not is_table:
                yield from members
            elif with_tables:
                yield from sorted(members[1:], key=_cell_order)


class _Reader:
    def __init__(
        self, objects: Objects, pictures: list[bytes], links: list[tuple[str, str]], limits: Limits
    ) -> None:
        self.document = Document(readers=("olefile", "built-in PowerPoint reader"))
        self._objects = objects
        self._limits = limits
        self._store = pictures
        self._slides = self._pages(_List.SLIDES)
        self._targets = dict(self._hyperlinks(links))
        self._embedded = {
            atom.number(_OBJECT_ID): atom.number(_OBJECT_PERSIST_ID)
            for atom in objects.document.all(Type.OLE_OBJECT_ATOM)
        }

    def _pages(self, instance: _List) -> dict[int, _Page]:
        """Those of one list, in order, by their IDs."""
        pages = {}
        page = _Page(drawing.container_of(b""))
        for listing in self._objects.document.all(Type.SLIDE_LIST_WITH_TEXT):
            for record in listing.children() if listing.instance == instance else ():
                if record.type == Type.SLIDE_PERSIST_ATOM:
                    is_stored = record.number() in self._objects
                    stored = self._objects[record.number()] if is_stored else drawing.container_of(b"")
                    page = pages[record.number(_SLIDE_ID)] = _Page(stored)
                elif record.type == Type.TEXT_HEADER_ATOM:
                    page.outline.append([])
                elif page.outline:
                    page.outline[-1].append(record)
        return pages

    def _hyperlinks(self, listed: list[tuple[str, str]]) -> Iterator[tuple[int, str]]:
        """The ID and the target of each. A place in this presentation is a slide's ID, number and title."""
        numbers = {str(slide_id): number for number, slide_id in enumerate(self._slides, 1)}
        for index, link in enumerate(self._objects.document.all(Type.HYPERLINK)):
            atom = link.first(Type.HYPERLINK_ATOM)
            address, location = strings(link).get(1, ""), strings(link).get(3, "")
            if not address and not location and index < len(listed):
                address, location = listed[index]
            if not address and "," in location:
                number = numbers.get(location.partition(",")[0])
                location = f"slide {number}" if number else ""
            if atom:
                yield atom.number(), target(address, location)

    def _stored(self, persist_id: int) -> bytes:
        record = self._objects[persist_id]
        if record.instance == _COMPRESSED:
            return drawing.inflated(record.data[4:], self._limits)  # after its size
        return bytes(record.data)

    def _text(self, shape: Shape, page: _Page) -> Story:
        box = shape.record.first(Art.CLIENT_TEXTBOX)
        if box is None:
            return Story.of_word_art(shape.word_art)
        reference = box.first(Type.OUTLINE_TEXT_REFERENCE_ATOM)
        if reference and reference.number() < len(page.outline):
            return story_of(page.outline[reference.number()], self._targets)
        return story_of(box.children(), self._targets)

    def _read_attachments(self, shape: Shape) -> None:
        """The object that a shape shows, and the link that it has."""
        data = shape.record.first(Art.CLIENT_DATA) or drawing.container_of(b"")
        reference = data.first(Type.OBJECT_REFERENCE_ATOM)
        if reference and self._embedded.get(reference.number(), 0) in self._objects:
            stored = self._stored(self._embedded[reference.number()])
            embedded = ole.embedded_object(stored)
            picture = next((each.data for each in shape.pictures(self._store, 0)), b"")
            self.document.objects.append(embedded)
            self.document.stored_objects.append(StoredObject(embedded, stored, "", picture))
        links = (link_of(info, self._targets) for info in data.all(Type.INTERACTIVE_INFO))
        self.document.shape_links += filter(None, links)

    def _read_page(self, page: _Page, kind: StoryKind, number: int, *, optional: bool = False) -> None:
        for shape in _shapes(page.record.first(Type.DRAWING) or drawing.container_of(b"")):
            is_icon = shape.record.first(Type.OBJECT_REFERENCE_ATOM) is not None  # of a film or a sound
            for picture in shape.pictures(self._store, number if kind == StoryKind.SLIDE else 0):
                self.document.pictures.append(
                    picture._replace(optional=picture.optional or optional or is_icon)
                )
            if not optional:
                self._read_attachments(shape)
            placeholder = shape.record.first(Type.PLACEHOLDER_ATOM)
            story = self._text(shape, page)
            # A master's placeholders only say "Click to edit".
            story.optional = optional or (kind == StoryKind.MASTERS and placeholder is not None)
            if placeholder and placeholder.number(4, 1) in _FOOTER_PLACEHOLDERS:
                story.optional = kind != StoryKind.SLIDE
                self.document.add(StoryKind.FOOTERS, story)
            else:
                self.document.add(kind, story, number)
            if shape.is_hidden:
                self.document.conceals.add((Concealment.HIDDEN_SHAPE, number))

    def _count_shapes_without_text(self, slide: _Page, number: int) -> None:
        page = slide.record.first(Type.DRAWING) or drawing.container_of(b"")
        for shape in _shapes(page, with_tables=False):
            story = self._text(shape, slide)
            story.end_paragraph()
            if not (shape.is_structure or shape.record.first(Type.PLACEHOLDER_ATOM) or story.paragraphs):
                self.document.shapes_without_text[number] += 1

    def _read_footers(self, container: Record, *, is_used: bool) -> None:
        for footers in (child for child in container.children() if child.type == Type.HEADERS_FOOTERS):
            atom = footers.first(Type.HEADERS_FOOTERS_ATOM)
            flags = atom.number(2, 2) if atom else 0
            for instance, text in strings(footers).items():
                needed = _FOOTER_FLAGS.get(instance, -1)
                story = Story.of(text)
                story.optional = not is_used or footers.instance == _OF_NOTES or flags & needed != needed
                self.document.add(StoryKind.FOOTERS, story)

    def _read_comments(self, slide: Record, number: int) -> None:
        for tag in slide.all(Type.BINARY_TAG_DATA):
            for comment in (child for child in tag.children() if child.type == Type.COMMENT):
                author, text = strings(comment).get(0, ""), strings(comment).get(1, "")
                self.document.add(StoryKind.COMMENTS, Story.of(text, label=author), number)

    def _read_macros_and_media(self) -> None:
        root = self._objects.document
        for atom in root.all(Type.VBA_INFO_ATOM):
            if atom.number(4) and atom.number() in self._objects:
                self.document.parts.append(Part("VBA project", Role.MACROS, self._stored(atom.number())))
        for sound in root.all(Type.SOUND):
            name = strings(sound).get(0, "")
            self.document.inner_parts.append(f"the sound {name!r}")
            if data := sound.first(Type.SOUND_DATA):
                self.document.sounds[name] = bytes(data.data)
        if root.first(Type.MEDIA_ATOM):
            self.document.inner_parts.append("a link to a film or a sound")

    def read(self) -> Document:
        notes = self._pages(_List.NOTES)
        used_masters = set()
        self.document.slides = []
        for number, slide in enumerate(self._slides.values(), 1):
            show = slide.record.first(Type.SLIDE_SHOW_INFO_ATOM)
            self.document.slides.append(bool(show and show.number(_SLIDE_FLAGS, 2) & _F_HIDDEN))
            self._read_page(slide, StoryKind.SLIDE, number)
            self._count_shapes_without_text(slide, number)
            self._read_footers(slide.record, is_used=True)
            self._read_comments(slide.record, number)
            if atom := slide.record.first(Type.SLIDE_ATOM):
                used_masters.add(atom.number(_MASTER_ID))
                if atom.number(_NOTES_ID) in notes:
                    self._read_page(notes[atom.number(_NOTES_ID)], StoryKind.SPEAKER_NOTES, number)
        for master_id, master in self._pages(_List.MASTERS).items():
            self._read_page(master, StoryKind.MASTERS, 0, optional=master_id not in used_masters)
            self._read_footers(master.record, is_used=False)
        inherits = any(not slide.record.first(Type.HEADERS_FOOTERS) for slide in self._slides.values())
        self._read_footers(self._objects.document, is_used=inherits)
        self._read_macros_and_media()
        return self.document


def read_powerpoint(data: bytes, limits: Limits) -> Document | None:
    """The presentation, or None if it is of a version before 97."""
    if not ole.is_ole(data):
        return None
    streams = ole.read_streams(data)
    main = ole.stream(streams, _MAIN_STREAM)
    current_user = ole.stream(streams, "Current User")
    if current_user[_HEADER_TOKEN] == _ENCRYPTED_TOKEN:
        raise needs_password()
    if not main or current_user[_HEADER_TOKEN] != _PLAIN_TOKEN:
        return None

    objects = Objects(main, current_user)
    pictures = drawing.stored_pictures(objects.document, ole.stream(streams, "Pictures"), limits)
    document = _Reader(objects, pictures, listed_links(ole.stream(streams, DOCUMENT_SUMMARY)), limits).read()
    kept = objects.without_earlier_saves()
    if kept != main:
        document.left_out["earlier versions of slides"] = "replaced by the author"
    streams = {path: kept if path.lower() == _MAIN_STREAM.lower() else data for path, data in streams.items()}
    if stored := streams.pop("Pictures", b""):
        document.parts.append(Part("Pictures", Role.CONTENT, stored, tuple(filter(None, pictures))))
    ole.account_for(document, streams, _MAIN_STREAM, "Current User")
    return document
