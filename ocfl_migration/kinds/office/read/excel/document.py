"""A workbook of Excel: xlrd's values, with the formulas, notes, links and drawings that it passes over."""

import struct
from collections.abc import Iterator

from .....limits import Limits
from ...document import (
    UNREAD_FORMULA,
    Address,
    Cell,
    Concealed,
    Concealment,
    Document,
    Formula,
    Part,
    Role,
    Sheet,
    StoredObject,
    StoryKind,
    cell_name,
)
from ...saved_results import has_no_results
from ...story import Story
from .. import drawing, ole
from ..formulas import ARRAY_FORMULA
from ..hyperlinks import sheet_target, stored_hyperlink
from ..page_headers import page_header
from .anchors import Grid, anchor_in
from .biff import Record, Type, characters, string, substream
from .formulas import decode
from .link_table import LinkTable
from .objects import storage_of
from .values import read_values

_BIFF8 = b"\x00\x06"
_VERSION = slice(4, 6)
_FORMULA_TOKENS = 22
#: The first token of a cell whose formula is in a SHRFMLA or ARRAY record, and of one in a data table.
_ELSEWHERE = b"\x01"
_OBJECT_TYPE_OFFSET = 4
_OBJECT_ID_OFFSET = 6
_TEXT_LENGTH_OFFSET = 10
_NOTE_FLAGS_OFFSET = 4
_F_SHOW = 0x2
_COMMENT_OBJECT = 0x19
_CHART_BOF = 0x20
_WORKSHEET, _CHART_SHEET = 0, 2
#: Features of a sheet that are neither compared nor formatting, by the type of their record.
_FEATURES = {
    0xB0: "a pivot table",
    0xAE: "a scenario",
    0x1BE: "rules for a cell's input",
    0xE9: "a background",
    Type.VIEW_BEGIN: "a custom view",
}


def _object_text(record: Record) -> str:
    """The text of a TxO is in the records that continue it. Each says anew how wide its characters are."""
    text = ""
    for data in record.continued:
        wanted = record.number(_TEXT_LENGTH_OFFSET) - len(text.encode("utf-16-le", "replace")) // 2
        if wanted <= 0:
            break
        text += characters(data, 0, wanted)[0]
    return text


def _drawing_data(records: list[Record]) -> Iterator[bytes]:
    """The sheet's drawing lies in pieces between its objects, and a large one also continues these."""
    for record in records:
        if record.type == Type.DRAWING:
            yield record.whole
        elif record.type == Type.OBJECT:
            yield from record.continued
        elif record.type == Type.TEXT_OBJECT:  # after its text and its formatting
            yield from record.continued[2 if record.number(_TEXT_LENGTH_OFFSET) else 0 :]


def _without_views(records: Iterator[Record]) -> Iterator[Record]:
    """A custom view has its own header and footer, which apply only once someone chooses it."""
    is_in_view = False
    for record in records:
        if not is_in_view:
            yield record
        if record.type in (Type.VIEW_BEGIN, Type.VIEW_END):
            is_in_view = record.type == Type.VIEW_BEGIN


class _SheetReader:
    def __init__(self, document: Document, sheet: Sheet, number: int, records: list[Record]) -> None:
        self._document = document
        self._sheet = sheet
        self._number = number
        self._records = records

    def _of_type(self, record_type: Type) -> Iterator[Record]:
        return (record for record in self._records if record.type == record_type)

    def _set_formula(self, address: Address, formula: Formula) -> None:
        self._sheet.cells.setdefault(address, Cell("")).formula = formula

    def read_formulas(self, links: LinkTable) -> None:
        shared: dict[Address, Record] = {}  # by the cell whose record it follows
        members: dict[Address, Address] = {}
        address = (0, 0)
        for record in self._records:
            if record.type == Type.FORMULA:
                address = record.number(0), record.number(2)
                data, end = record.whole, _FORMULA_TOKENS + record.number(_FORMULA_TOKENS - 2)
                if data.startswith(_ELSEWHERE, _FORMULA_TOKENS):
                    members[address] = record.number(_FORMULA_TOKENS + 1), record.number(_FORMULA_TOKENS + 3)
                else:
                    self._set_formula(
                        address, decode(data[_FORMULA_TOKENS:end], data[end:], links, self._sheet.name)
                    )
            elif record.type in (Type.SHARED_FORMULA, Type.ARRAY):
                shared[address] = record
        for address, first in members.items():
            self._read_member(address, shared.get(first), links)

    def _read_member(self, address: Address, record: Record | None, links: LinkTable) -> None:
        """A cell of a shared formula, or of an array formula, which only its first cell states."""
        if record is None:
            self._set_formula(address, UNREAD_FORMULA)
            return
        start = 14 if record.type == Type.ARRAY else 10
        data, end = record.whole, start + record.number(start - 2)
        if record.type == Type.SHARED_FORMULA:
            self._set_formula(address, decode(data[start:end], data[end:], links, self._sheet.name, address))
        elif address == (record.number(0), data[4]):
            formula = decode(data[start:end], data[end:], links, self._sheet.name)
            self._set_formula(address, formula if formula == UNREAD_FORMULA else (*formula, ARRAY_FORMULA))

    def _add_text_box(self, story: Story, *, is_flat: bool) -> None:
        self._document.add(StoryKind.TEXT_BOXES, story, self._number)
        if is_flat and story.paragraphs:
            text = " ".join(story.texts)
            self._document.concealed.append(Concealed(Concealment.HIDDEN_SHAPE, self._number, text))

    def read_texts(self) -> None:
        for record_type, kind in (Type.HEADER, StoryKind.HEADERS), (Type.FOOTER, StoryKind.FOOTERS):
            for record in self._of_type(record_type):
                self._document.add(kind, page_header(string(record.data, 0)[0]), self._number)
        comments = {}
        object_type = object_id = 0
        grid = Grid()
        is_flat = False
        for record in self._records:
            grid.read(record.type, record.data)
            if record.type == Type.OBJECT:
                object_type, object_id = record.number(_OBJECT_TYPE_OFFSET), record.number(_OBJECT_ID_OFFSET)
            elif record.type == Type.TEXT_OBJECT and object_type == _COMMENT_OBJECT:
                comments[object_id] = _object_text(record)
            elif record.type == Type.TEXT_OBJECT:
                self._add_text_box(Story.of(_object_text(record)), is_flat=is_flat)
            for piece in _drawing_data([record]):
                if found := anchor_in(piece):
                    is_flat = grid.with_an_area(found[1]) != found[1]
        for row, column, object_id in sorted(
            struct.unpack_from("<HH2xH", each.data) for each in self._of_type(Type.NOTE)
        ):
            story = Story.of(comments.get(object_id, ""), label=cell_name((row, column)))
            self._document.add(StoryKind.COMMENTS, story, self._number)

    def read_links(self) -> None:
        for record in self._of_type(Type.HYPERLINK):
            top, bottom, left, right = struct.unpack_from("<4H", record.data)
            self._sheet.link(
                range(top, bottom + 1), range(left, right + 1), stored_hyperlink(record.whole[8:])
            )

    def _pictures_of_objects(self, shapes: list[drawing.Shape], store: list[bytes]) -> dict[str, bytes]:
        """By their storages. Each shape with data of its own is followed by an Obj record."""
        clients = [shape for shape in shapes if shape.record.first(drawing.Art.CLIENT_DATA)]
        storages = [storage_of(record) for record in self._of_type(Type.OBJECT)]
        pairs = zip(storages, clients, strict=True) if len(storages) == len(clients) else ()
        return {name: each.data for name, shape in pairs if name for each in shape.pictures(store, 0)}

    def read_drawing(self, store: list[bytes]) -> dict[str, bytes]:
        """Returns the picture that stands for each embedded object."""
        shapes = list(drawing.shapes(drawing.container_of(b"".join(_drawing_data(self._records)))))
        closed_comments = sum(
            not note.number(_NOTE_FLAGS_OFFSET) & _F_SHOW for note in self._of_type(Type.NOTE)
        )
        if sum(shape.is_hidden for shape in shapes) > closed_comments:  # each of which is a hidden shape
            self._document.conceals.add((Concealment.HIDDEN_SHAPE, self._number))
        for shape in shapes:
            self._document.pictures += shape.pictures(store, self._number)
            self._document.add(StoryKind.TEXT_BOXES, Story.of_word_art(shape.word_art), self._number)
            if shape.link:
                self._document.shape_links.append(sheet_target(shape.link))
        self._document.objects += [{} for record in self._of_type(Type.BOF) if record.number(2) == _CHART_BOF]
        self._document.inner_parts += [
            _FEATURES[record.type] for record in self._records if record.type in _FEATURES
        ]
        return self._pictures_of_objects(shapes, store)


def _read_biff8(document: Document, stream: bytes, limits: Limits) -> dict[str, bytes]:
    """Returns the picture that stands for each embedded object, by its storage."""
    records = list(substream(stream, 0))
    listed = [record for record in records if record.type == Type.SHEET]
    names = [string(record.data, 6, 1)[0] for record in listed]
    links = LinkTable(records, names)
    for name in links.names:
        if name.is_authored and name.tokens:
            document.names[name.name.upper()].append(decode(name.tokens, name.constants, links, ""))
    group = b"".join(record.whole for record in records if record.type == Type.DRAWING_GROUP)
    store = drawing.stored_pictures(drawing.container_of(group), b"", limits)

    pictures: dict[str, bytes] = {}
    worksheets = iter(document.sheets or [])
    document.sheets = []
    for number, (record, sheet_name) in enumerate(zip(listed, names, strict=True), 1):
        offset, visibility, sheet_type = struct.unpack_from("<IBB", record.data)
        sheet = (
            next(worksheets) if sheet_type == _WORKSHEET else Sheet(sheet_name, hidden=bool(visibility & 0x3))
        )
        document.sheets.append(sheet)
        reader = _SheetReader(document, sheet, number, list(_without_views(substream(stream, offset))))
        if sheet_type == _CHART_SHEET:
            document.objects.append({})
            reader.read_texts()
            sheet.is_read = False
        elif sheet_type == _WORKSHEET:
            reader.read_formulas(links)
            reader.read_texts()
            reader.read_links()
            pictures |= reader.read_drawing(store)
        else:
            document.unread["macros"] = "a sheet of Excel 4 macros is not read"
            sheet.is_read = False
    for sheet in document.sheets if has_no_results(document) else ():
        sheet.uncalculated = {address for address, cell in sheet.cells.items() if cell.formula}
    return pictures


def read_excel(data: bytes, limits: Limits) -> Document:
    """The workbook. Of one from before Excel 97, only the values and their formats."""
    streams = ole.read_streams(data) if ole.is_ole(data) else {}
    stream = (ole.stream(streams, "Workbook") or ole.stream(streams, "Book")) if streams else data
    document = read_values(stream)
    pictures: dict[str, bytes] = {}
    if stream[_VERSION] == _BIFF8:
        document.readers += ("built-in Excel reader",)
        pictures = _read_biff8(document, stream, limits)
    else:
        unread = "only values and their formats are read of a workbook from before Excel 97"
        document.unread |= dict.fromkeys(("text", "formulas", "images"), unread)
    if not streams:
        document.parts.append(Part("document", Role.CONTENT, data))
        return document

    ole.account_for(document, streams, "Workbook", "Book")
    storages = {path.partition("/")[0] for path in streams if path.upper().startswith("MBD")}
    for storage in sorted(storages):
        if embedded := ole.object_in(streams, f"{storage}/"):
            document.objects.append(embedded)
            document.stored_objects.append(StoredObject(embedded, data, storage, pictures.get(storage, b"")))
    return document
