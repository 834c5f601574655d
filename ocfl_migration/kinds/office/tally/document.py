"""What is significant in an office document."""

from dataclasses import dataclass, field

#: Text, or a number. Dates, times and truth values are numbers, as spreadsheets keep them.
CellValue = str | float
#: The cells that are not empty, by row and column from 0.
Cells = dict[tuple[int, int], CellValue]


@dataclass(kw_only=True)
class Document:
    """What a reader found in a document. None means that the reader cannot tell."""

    #: The library that read it, for the record.
    reader: str
    text: str | None = None
    sheets: dict[str, Cells] | None = None  # by name, in order
    slides: int | None = None
    pages: int | None = None  # as the program that saved it counted them
    images: int | None = None
    formulas: int | None = None
    #: Counts of parts that conversions tend to drop: "macros" and "embedded objects".
    parts: dict[str, int] = field(default_factory=dict)
