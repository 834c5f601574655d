"""What is significant in an office document, whatever its format."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, StrEnum, auto
from itertools import product
from typing import NamedTuple

from .story import Field, Story


class StoryKind(StrEnum):
    """Where in a document a text stands."""

    BODY = "body"
    FOOTNOTES = "footnotes"
    ENDNOTES = "endnotes"
    COMMENTS = "comments"
    HEADERS = "headers"
    FOOTERS = "footers"
    TEXT_BOXES = "text boxes"
    SLIDE = "text"
    SPEAKER_NOTES = "speaker notes"
    MASTERS = "slide masters"


class Place(NamedTuple):
    """A kind of story, with the number of its slide or sheet from 1. Else the number is 0."""

    kind: StoryKind
    number: int = 0


class ErrorValue(NamedTuple):
    """The result of a formula that has failed, such as "#DIV/0!"."""

    text: str


#: Dates, times and truth values are numbers, as spreadsheets keep them.
CellValue = str | float | ErrorValue
#: Operands, operators and functions in postfix order, spelled as `read.formulas` spells them.
Formula = tuple[str, ...]
#: Stands for a formula that the reader cannot decode.
UNREAD_FORMULA: Formula = ("?",)
#: The days from which workbooks count their dates: most, and those from the Macintosh.
DAY_ZERO = datetime(1899, 12, 30)
DAY_ZERO_1904 = datetime(1904, 1, 1)
#: A row and a column, from 0.
Address = tuple[int, int]


@dataclass(slots=True)
class Cell:
    """A cell that has a value or a formula."""

    value: CellValue
    formula: Formula = ()
    #: A format code as Excel writes them, or None if the reader cannot tell.
    number_format: str | None = None
    #: Whether the file states it as a date or a time, and so to a fraction of a second.
    is_time: bool = False


@dataclass
class Sheet:
    """A worksheet. Its comments, headers and text boxes are among the document's stories."""

    name: str
    hidden: bool = False
    cells: dict[Address, Cell] = field(default_factory=dict)
    links: dict[Address, str] = field(default_factory=dict)
    #: False for a sheet of which only the name is read: a chart, or macros.
    is_read: bool = True
    #: Cells whose value the reader cannot tell.
    unread: set[Address] = field(default_factory=set)
    #: Cells with a formula of which no result was saved.
    uncalculated: set[Address] = field(default_factory=set)
    #: Filled cells that do not show, since they are merged into another.
    covered: set[Address] = field(default_factory=set)

    def _filled(self, rows: range, columns: range) -> Iterator[Address]:
        """The filled cells in a range, which may be as large as the grid."""
        area: Iterable[Address] = self.cells
        if len(rows) * len(columns) < len(self.cells):
            area = product(rows, columns)
        for row, column in area:
            if (row, column) in self.cells and row in rows and column in columns:
                yield row, column

    def link(self, rows: range, columns: range, target: str) -> None:
        """Link the filled cells in a range."""
        self.links |= dict.fromkeys(self._filled(rows, columns), target)

    def merge(self, rows: range, columns: range) -> None:
        """The first cell of a range covers the others."""
        self.covered |= set(self._filled(rows, columns)) - {(rows.start, columns.start)}


class Concealment(StrEnum):
    """Where something can lie without showing."""

    HIDDEN_SHAPE = "a hidden shape"
    MERGED_CELL = "a cell that is merged into another"
    STRAY_CELL = "a covered cell that no other spans"


class Concealed(NamedTuple):
    """A shape, or a table's cell, that does not show."""

    how: Concealment
    #: That of its slide or sheet, and else 0.
    number: int
    text: str


class Picture(NamedTuple):
    """One use of a picture."""

    #: As a file of its format has it.
    data: bytes
    #: The number of its slide or sheet, or 1 in the line of a body text. 0 for any other, as in a header.
    place: int = 0
    #: Whether it need not show, as the fill of a shape or the preview of an object.
    optional: bool = False


class Role(Enum):
    """What a part of a source is."""

    #: It holds content, which is compared, and formatting, which is not.
    CONTENT = auto()
    #: It holds what `metadata` or `embedded objects` compares.
    COMPARED = auto()
    MACROS = auto()
    UNKNOWN = auto()


class Part(NamedTuple):
    """A stream of an OLE container, a member of a package, or all of a file that is neither."""

    name: str
    role: Role
    data: bytes
    #: The pictures in it, if it holds nothing else.
    files: tuple[bytes, ...] = ()


#: The streams of an embedded OLE object, by their paths in it. Empty for a chart or another native object.
EmbeddedObject = dict[str, bytes]


class StoredObject(NamedTuple):
    """One use of an embedded OLE object, with all that it takes to embed it elsewhere."""

    streams: EmbeddedObject
    #: The OLE container that holds it, and the path of its storage in that; or "" if it is all of it.
    container: bytes
    storage: str
    #: The picture that stands for it, or nothing.
    picture: bytes


PropertyValue = str | float | bool | datetime
#: Among a document's unread properties, this says that none of its content is read.
CONTENT = "content"


@dataclass(kw_only=True)
class Document:
    """What a reader found in a document."""

    #: The libraries that read it, for the record.
    readers: tuple[str, ...]
    stories: defaultdict[Place, list[Story]] = field(default_factory=lambda: defaultdict(list))
    #: Whether the reader tells which text is struck out, hidden and so on.
    has_emphasis: bool = False
    fields: set[Field] = field(default_factory=set)
    sheets: list[Sheet] | None = None
    day_zero: datetime = DAY_ZERO
    #: Whether its numbers for dates count a 29 February 1900.
    counts_as_excel: bool = False
    #: The named ranges and formulas of a workbook, by their names in upper case.
    names: defaultdict[str, list[Formula]] = field(default_factory=lambda: defaultdict(list))
    #: For each slide, whether it is hidden.
    slides: list[bool] | None = None
    #: How many there are, pictures included, by the number of their slide. Empty placeholders do not count.
    shapes_without_text: Counter[int] = field(default_factory=Counter)
    #: What does not show in OpenDocument, and the flat text boxes of Excel.
    concealed: list[Concealed] = field(default_factory=list)
    #: Of other formats it is only known how, and on which slide or sheet. 0 is any other place.
    conceals: set[tuple[Concealment, int]] = field(default_factory=set)
    pages: int | None = None  # as the program that saved it counted them
    pictures: list[Picture] = field(default_factory=list)
    #: The targets of linked shapes and pictures. Text has its own links.
    shape_links: list[str] = field(default_factory=list)
    #: Those that a presentation holds, by their names.
    sounds: dict[str, bytes] = field(default_factory=dict)
    objects: list[EmbeddedObject] = field(default_factory=list)
    #: Whether some of them are equations in the markup of OOXML.
    has_equations: bool = False
    #: Those among them of which the reader knows the place.
    stored_objects: list[StoredObject] = field(default_factory=list)
    #: Title, author and the like, by the names of `read.properties`; and custom ones by their own.
    properties: dict[str, PropertyValue] = field(default_factory=dict)
    parts: list[Part] = field(default_factory=list)
    #: Things inside the CONTENT parts that are neither compared nor formatting, such as a sound.
    inner_parts: list[str] = field(default_factory=list)
    #: Why each of these parts is no content.
    left_out: dict[str, str] = field(default_factory=dict)
    #: Why the reader cannot tell all of a property, by the property's name.
    unread: dict[str, str] = field(default_factory=dict)
    #: Instead of stories, where only ASCII can be read: words that the text has in this order.
    ascii_words: list[str] | None = None

    @property
    def has_stories(self) -> bool:
        """Whether its text is read in full."""
        return self.ascii_words is None and not self.unread.keys() & {CONTENT, "text"}

    def add(self, kind: StoryKind, story: Story, number: int = 0) -> None:
        """Append a story, which is then complete. One without text is none."""
        story.end_paragraph()
        self.fields.update(story.fields)
        if story.paragraphs or story.boxes:
            self.stories[Place(kind, number)].append(story)


def cell_name(address: Address) -> str:
    """Such as "B3"."""
    row, column = address
    return f"{column_name(column)}{row + 1}"


def column_name(column: int) -> str:
    """A for 0, and AA for 26."""
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters = chr(ord("A") + letter) + letters
        column -= 1
    return letters
