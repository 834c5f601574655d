"""What a partial reader can tell of a document."""

import re
from dataclasses import dataclass, field


@dataclass(kw_only=True)
class Traces:
    """The least that an output has to have."""

    #: Each of their words has to be in the output, in any order.
    passages: list[str] = field(default_factory=list)
    #: Whether it has text that the reader cannot decode.
    has_text: bool = False
    #: The values of cells that are no formulas.
    numbers: list[float] = field(default_factory=list)
    #: Those of a database, by their columns from 0. They are among the passages too.
    field_names: dict[int, str] = field(default_factory=dict)
    has_speaker_notes: bool = False
    #: Of a drawing or a presentation.
    pages: int = 0
    #: How many different pictures and objects it shows, and how many of those are made of pixels.
    pictures: int = 0
    bitmaps: int = 0


def ascii_of(text: bytes) -> str:
    """Where a file does not name its code page: its text, with a space for each other byte."""
    return re.sub(rb"[^\x20-\x7e]", b" ", text).decode()
