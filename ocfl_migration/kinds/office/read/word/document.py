"""A document of Word 97 to 2003: its stories, pictures and objects."""

import re
import struct
from collections.abc import Iterator

from .....errors import needs_password
from .....limits import Limits
from ...document import Concealment, Document, Picture, StoredObject, StoryKind
from ...story import NOTE_MARK, Emphasis, Story
from .. import drawing, ole
from ..fields import FieldWriter
from .characters import Characters, Sprm, Text, properties_in
from .dates import read_dates
from .early import read_early_word
from .fib import Fib, Subdocument, Table
from .field_types import field_names
from .forms import form_value, strings_in

_MAIN_STREAM = "WordDocument"
_VERSION_AND_FLAGS = struct.Struct("<2xH6xH")
_N_FIB_OF_WORD_97 = 0xC0
_F_ENCRYPTED = 0x0100
_F_WHICH_TBL_STM = 0x0200

# Characters with a meaning of their own.
_PICTURE = "\x01"
_NOTE_NUMBER = "\x02"
_SHAPE = "\x08"
_FIELD_BEGIN = "\x13"
_FIELD_SEPARATOR = "\x14"
_FIELD_END = "\x15"
_SPECIAL = re.compile("([\x01\x02\x08\x13\x14\x15])")
_PLAIN = str.maketrans({"\x07": "\n", "\x1e": "\u2011"})  # the end of a cell, and a hyphen that never breaks

#: The first stories of the header text are the lines above footnotes and endnotes.
_SEPARATOR_STORIES = 6
#: Those of each section follow: for even pages, odd pages and the first page.
_SECTION_STORIES = (
    (StoryKind.HEADERS, "even"),
    (StoryKind.HEADERS, "odd"),
    (StoryKind.FOOTERS, "even"),
    (StoryKind.FOOTERS, "odd"),
    (StoryKind.HEADERS, "first"),
    (StoryKind.FOOTERS, "first"),
)
_NO_PROPERTIES = 0xFFFFFFFF
# The sizes of the data in some PLCs.
_SED_SIZE = 12
_SPA_SIZE = 26
_FTXBXS_SIZE = 22
_ATRD_SIZE = 30
_AUTHOR_OFFSET = 20
#: A picture of this kind has the name of a file between its header and its shape.
_MM_SHAPEFILE = 0x66
_MM_SHAPE = 0x64


def _is_set(characters: Characters, sprm: Sprm) -> bool:
    return characters.properties.get(sprm, b"\0")[0] in (1, 0x81)


def _drawings(data: bytes) -> Iterator[drawing.Record]:
    """The drawing group; then the drawings of the body and the headers, each after a byte that says which."""
    rest = memoryview(data)
    while record := next(drawing.records(rest), None):
        yield record
        rest = rest[drawing.HEADER.size + len(record.data) + 1 :]


class _Reader:
    def __init__(self, fib: Fib, container: bytes, streams: ole.Streams, limits: Limits) -> None:
        self.document = Document(readers=("olefile", "built-in Word reader"), has_emphasis=True)
        self.text = Text(fib)
        self._fib = fib
        self._field_names = field_names(fib)
        self._container = container
        self._streams = streams
        #: That of the field whose result is being read, until its picture is found.
        self._open_object: StoredObject | None = None
        self._data = ole.stream(streams, "Data")
        self._limits = limits
        self._store: list[bytes] = []
        #: By the ID of a shape: itself, or all the shapes of its group.
        self._shapes: dict[int, list[drawing.Shape]] = {}
        self._read_drawings()
        self._anchors: dict[int, int] = {}  # the ID of the shape at a position
        for table, subdocument in (
            (Table.BODY_SHAPES, Subdocument.BODY),
            (Table.HEADER_SHAPES, Subdocument.HEADERS),
        ):
            for entry in fib.plc(table, _SPA_SIZE):
                position = fib.positions(subdocument).start + entry.start
                self._anchors[position] = int.from_bytes(entry.data[:4], "little")
        self._boxes = dict(self._text_boxes())

    def _read_drawings(self) -> None:
        for record in _drawings(self._fib.table(Table.DRAWINGS)):
            self._store += drawing.stored_pictures(record, self._fib.main, self._limits)
            for child in record.children():
                if child.type == drawing.Art.SHAPE:  # the page's background
                    self.document.pictures += drawing.Shape(child).pictures(self._store, 0)
                for item in child.children() if child.type == drawing.Art.GROUP else ():
                    is_group = item.type == drawing.Art.GROUP
                    members = list(drawing.shapes(item)) if is_group else [drawing.Shape(item)]
                    if members:
                        self._shapes[members[0].id] = members

    def _text_boxes(self) -> Iterator[tuple[int, range]]:
        """The ID of each shape that starts a chain of text boxes, and the positions of its text."""
        for table, subdocument in (
            (Table.TEXT_BOXES, Subdocument.TEXT_BOXES),
            (Table.HEADER_TEXT_BOXES, Subdocument.HEADER_TEXT_BOXES),
        ):
            start = self._fib.positions(subdocument).start
            for entry in self._fib.plc(table, _FTXBXS_SIZE)[:-1]:  # the last is a spare
                is_reusable, shape_id = struct.unpack_from("<H4xI", entry.data, 8)
                if not is_reusable:
                    yield shape_id, range(start + entry.start, start + entry.end)

    def _floating_shapes(self, position: int, story: Story) -> None:
        for shape in self._shapes.get(self._anchors.pop(position, 0), []):
            for picture in shape.pictures(self._store, 0):
                self.document.pictures.append(picture._replace(optional=picture.optional or story.optional))
            if shape.is_hidden:
                self.document.conceals.add((Concealment.HIDDEN_SHAPE, 0))
            if shape.link and not story.optional:
                self.document.shape_links.append(shape.link)
            box = Story(optional=story.optional)
            if shape.id in self._boxes:
                self._write(box, self._boxes.pop(shape.id))
            elif shape.word_art:
                box = Story.of_word_art(shape.word_art, optional=story.optional)
            self.document.add(StoryKind.TEXT_BOXES, box)

    def _inline_data(self, characters: Characters, writer: FieldWriter, place: int) -> None:
        """A picture, or the data of a form field. Both lie in the Data stream, after the same header."""
        offset = int.from_bytes(characters.properties[Sprm.DATA_OFFSET], "little")
        if _is_set(characters, Sprm.IS_OBJECT) or offset + 8 > len(self._data):
            return
        size, header_size, kind = struct.unpack_from("<IHH", self._data, offset)
        data = self._data[offset + header_size : offset + size]
        if _is_set(characters, Sprm.IS_FORM_DATA):
            if (value := form_value(data)) is not None:
                writer.show(value)
        elif kind in (_MM_SHAPE, _MM_SHAPEFILE):
            container = drawing.container_of(data[1 + data[0] :] if kind == _MM_SHAPEFILE else data)
            # Word keeps the pictures of bullets in hidden text.
            self._inline_picture(container, writer, place, is_hidden=Emphasis.HIDDEN in characters.emphasis)
        elif data:
            self.document.unread["images"] = "a picture is stored as Word 95 did"

    def _inline_picture(
        self, container: drawing.Record, writer: FieldWriter, place: int, *, is_hidden: bool
    ) -> None:
        optional = is_hidden or writer.story.optional or writer.in_instruction or writer.in_object
        for data in filter(None, drawing.stored_pictures(container, b"", self._limits)):
            self.document.pictures.append(Picture(data, place, optional))
            if self._open_object:
                self.document.stored_objects.append(self._open_object._replace(picture=data))
                self._open_object = None
        for shape in drawing.shapes(container) if not writer.in_object else ():
            self.document.add(StoryKind.TEXT_BOXES, Story.of_word_art(shape.word_art, optional=optional))
        link = writer.link or next((shape.link for shape in drawing.shapes(container)), "")
        if link and not optional:
            self.document.shape_links.append(link)

    def _object(self, characters: Characters) -> None:
        number = int.from_bytes(characters.properties[Sprm.DATA_OFFSET], "little")
        storage = f"ObjectPool/_{number}"
        if embedded := ole.object_in(self._streams, f"{storage}/"):
            self.document.objects.append(embedded)
            self._open_object = StoredObject(embedded, self._container, storage, b"")

    def _special(self, characters: Characters, writer: FieldWriter, place: int) -> None:
        """Act on one character that has a meaning of its own."""
        has_data = Sprm.DATA_OFFSET in characters.properties
        if characters.text == _FIELD_BEGIN:
            writer.begin(self._field_names.get(characters.position, ""))
        elif characters.text == _FIELD_SEPARATOR:
            writer.separate()
            if has_data and _is_set(characters, Sprm.IS_OBJECT) and not writer.story.optional:
                self._object(characters)
        elif characters.text == _FIELD_END:
            writer.end(characters.emphasis)
            self._open_object = None
        elif characters.text == _NOTE_NUMBER and characters.position in self._fib.positions(Subdocument.BODY):
            writer.write(NOTE_MARK)
        elif characters.text == _SHAPE:
            self._floating_shapes(characters.position, writer.story)
        elif characters.text == _PICTURE and has_data:
            self._inline_data(characters, writer, place)

    def _write(self, story: Story, positions: range, picture_place: int = 0) -> Story:
        writer = FieldWriter(story)
        for characters in self.text.between(positions.start, positions.stop):
            if symbol := characters.properties.get(Sprm.SYMBOL):  # a font, and a character of it
                text = characters.text.replace("(", chr(int.from_bytes(symbol[2:], "little")))
                characters = characters._replace(text=text)
            position = characters.position
            for text in _SPECIAL.split(characters.text):
                if _SPECIAL.match(text):
                    self._special(characters._replace(position=position, text=text), writer, picture_place)
                elif text:
                    writer.write(text.translate(_PLAIN), characters.emphasis)
                position += len(text.encode("utf-16-le", "replace")) // 2
        return story

    def _ranges(self, table: Table, subdocument: Subdocument) -> list[range]:
        """The positions of each story in a subdocument."""
        whole = self._fib.positions(subdocument)
        return [whole[entry.start : entry.end] for entry in self._fib.plc(table)]

    def _read_notes(self) -> None:
        for kind, references, texts, subdocument in (
            (StoryKind.FOOTNOTES, Table.FOOTNOTE_REFERENCES, Table.FOOTNOTE_TEXTS, Subdocument.FOOTNOTES),
            (StoryKind.ENDNOTES, Table.ENDNOTE_REFERENCES, Table.ENDNOTE_TEXTS, Subdocument.ENDNOTES),
        ):
            for reference, positions in zip(
                self._fib.plc(references, 2), self._ranges(texts, subdocument), strict=False
            ):
                if not any(reference.data):  # the author's own mark, which the note's text repeats
                    mark = self._write(Story(), range(reference.start, reference.start + 1))
                    mark.end_paragraph()
                    first = self._write(Story(), positions[:1])
                    first.end_paragraph()
                    positions = positions[1:] if first.texts == mark.texts else positions
                self.document.add(kind, self._write(Story(), positions))

    def _read_comments(self) -> None:
        authors = dict(enumerate(strings_in(self._fib.table(Table.COMMENT_AUTHORS))))
        references = self._fib.plc(Table.COMMENT_REFERENCES, _ATRD_SIZE)
        texts = self._ranges(Table.COMMENT_TEXTS, Subdocument.COMMENTS)
        for reference, positions in zip(references, texts, strict=False):
            author = authors.get(struct.unpack_from("<H", reference.data, _AUTHOR_OFFSET)[0], "")
            self.document.add(StoryKind.COMMENTS, self._write(Story(label=author), positions))

    def _has_title_page(self, descriptor: bytes) -> bool:
        (offset,) = struct.unpack_from("<I", descriptor, 2)
        if offset == _NO_PROPERTIES:
            return False
        (size,) = struct.unpack_from("<H", self._fib.main, offset)
        return any(properties_in(self._fib.main[offset + 2 : offset + 2 + size]).get(Sprm.TITLE_PAGE, b""))

    def _read_headers(self) -> None:
        stories = iter(self._ranges(Table.HEADERS, Subdocument.HEADERS)[_SEPARATOR_STORIES:])
        has_facing_pages = bool(int.from_bytes(self._fib.table(Table.DOCUMENT_PROPERTIES)[:1]) & 1)
        current: dict[tuple[StoryKind, str], range] = {}
        is_shown: dict[tuple[StoryKind, range], bool] = {}
        for section in self._fib.plc(Table.SECTIONS, _SED_SIZE):
            uses = {"odd": True, "even": has_facing_pages, "first": self._has_title_page(section.data)}
            for kind, pages in _SECTION_STORIES:
                # A section without a story of its own has that of the section before it.
                positions = current[kind, pages] = next(stories, None) or current.get((kind, pages), range(0))
                is_shown[kind, positions] = is_shown.get((kind, positions), False) or uses[pages]
        for (kind, positions), shown in is_shown.items():
            self.document.add(kind, self._write(Story(optional=not shown), positions))

    def read(self) -> Document:
        self.document.add(StoryKind.BODY, self._write(Story(), self._fib.positions(Subdocument.BODY), 1))
        self.document.conceals.add((Concealment.MERGED_CELL, 0))  # it may: the grids of tables are not read
        self._read_notes()
        self._read_comments()
        self._read_headers()
        return self.document


def _without_deleted_text(main: bytes, text: Text) -> bytes:
    """A fast save leaves deleted characters in the stream. They become zeros."""
    kept = bytearray(main)
    for offsets in text.formatted_offsets:
        kept[offsets.start : offsets.stop] = bytes(len(main[offsets.start : offsets.stop]))
    for piece in text.pieces:
        kept[piece.offsets.start : piece.offsets.stop] = main[piece.offsets.start : piece.offsets.stop]
    return bytes(kept)


def stray_nulls(streams: ole.Streams) -> list[int]:
    """Where the main stream of Word 97 or later has NULs in its text, which Word does not show."""
    main = ole.stream(streams, _MAIN_STREAM)
    n_fib, flags = _VERSION_AND_FLAGS.unpack_from(main)
    if flags & _F_ENCRYPTED or n_fib < _N_FIB_OF_WORD_97:
        return []
    tables = ole.stream(streams, "1Table" if flags & _F_WHICH_TBL_STM else "0Table")
    return list(Text(Fib(main, tables)).stray_nulls())


def read_word(data: bytes, limits: Limits) -> Document | None:
    """The document, or None for one from before Word 97 whose text is not one plain run."""
    if not ole.is_ole(data):
        return read_early_word(data)
    streams = ole.read_streams(data)
    main = ole.stream(streams, _MAIN_STREAM)
    n_fib, flags = _VERSION_AND_FLAGS.unpack_from(main)
    if flags & _F_ENCRYPTED:
        raise needs_password()
    if n_fib < _N_FIB_OF_WORD_97:
        early = read_early_word(main)
        if early:
            early.parts.clear()
            ole.account_for(early, streams, _MAIN_STREAM)
        return early

    table_name, older_name = ("1Table", "0Table") if flags & _F_WHICH_TBL_STM else ("0Table", "1Table")
    fib = Fib(main, ole.stream(streams, table_name))
    reader = _Reader(fib, data, streams, limits)
    document = reader.read()
    if streams.pop(older_name, None):
        document.left_out[older_name] = "the tables of an earlier save"
    kept = _without_deleted_text(main, reader.text)
    if kept != main:
        document.left_out["text that a fast save left behind"] = "deleted by the author"
    streams = {path: kept if path.lower() == _MAIN_STREAM.lower() else data for path, data in streams.items()}
    read_dates(document, fib)
    ole.account_for(document, streams, _MAIN_STREAM, table_name, "Data")
    return document
