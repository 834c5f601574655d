"""What is significant in an office document."""

from dataclasses import dataclass, field

Cells = dict[tuple[int, int], str | float]


@dataclass
class Document:
    """None means that the reader cannot tell."""

    reader: str
    text: str | None = None
    sheets: dict[str, Cells] | None = None  # by name, in order
    slides: int | None = None
    pages: int | None = None  # as the program that saved it counted them
    images: int | None = None
    formulas: int | None = None
    #: Counts of parts that conversions tend to drop: "macros" and "embedded objects".
    parts: dict[str, int] = field(default_factory=dict)
