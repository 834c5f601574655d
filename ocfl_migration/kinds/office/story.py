"""A story: one run of text, such as the body or a footnote, as a sequence of paragraphs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Flag, auto
from functools import cached_property
from typing import NamedTuple

# What stands in a text for something that each program works out anew.
NOTE_MARK = "⟦note⟧"
PAGE_MARK = "⟦page⟧"
#: A date, a file's name or the like, of which the source has saved no result.
LIVE_MARK = "⟦field⟧"
MARKS = re.compile("⟦(?:note|page|field)⟧")
#: A check box, by whether it is ticked.
CHECK_BOXES = {True: "☒", False: "☐"}

#: Paragraph, line, page and column breaks.
_BREAKS = re.compile("[\r\n\x0b\x0c\x0e\u2028\u2029]")
#: Optional hyphens, zero-width spaces and control characters are no text. Programs write the characters of
#: symbol fonts either as their codes, or moved to U+F000.
_SPELLING: dict[int, int | None] = {
    **dict.fromkeys([*range(9), *range(15, 32), 0xAD, 0x200B, 0xFEFF]),
    **{0xF000 + code: code for code in range(0x20, 0x100)},
}


class Emphasis(Flag):
    """Formatting that changes what a text says."""

    NONE = 0
    STRUCK = auto()
    HIDDEN = auto()
    RAISED = auto()
    LOWERED = auto()
    DELETED = auto()  # as a tracked change
    INSERTED = auto()


class Run(NamedTuple):
    """A stretch of text that is all alike."""

    text: str
    emphasis: Emphasis = Emphasis.NONE
    link: str = ""
    #: If the text is the result of a field: its element in OpenDocument, and else True.
    field: object = None


class Field(NamedTuple):
    """Something that a program works out, such as a date or a sum."""

    #: As its format calls it.
    name: str
    #: The saved one, without white space.
    result: str


@dataclass
class Paragraph:
    """The text between two breaks. A table's cell ends one too."""

    runs: list[Run]

    @cached_property
    def text(self) -> str:
        """With one space for each run of white space."""
        text = " ".join("".join(run.text for run in self.runs).split())
        return text.replace(f"{LIVE_MARK} {LIVE_MARK}", LIVE_MARK)  # a date with a time is one field or two


@dataclass
class Story:
    """Readers `write` to it. Empty paragraphs are left out."""

    paragraphs: list[Paragraph] = field(default_factory=list)
    #: The author of a comment on text, or the cell of one on a sheet.
    label: str = ""
    #: Whether the document never shows it, as the header of a first page that is switched off.
    optional: bool = False
    #: Whether its letters are a shape, which a print has as curves.
    is_word_art: bool = False
    #: The text boxes and frames that are anchored in it, each with the number of paragraphs before it.
    boxes: list[tuple[int, "Story"]] = field(default_factory=list)
    #: Those of Word that end in it.
    fields: list[Field] = field(default_factory=list)
    _open: list[Run] = field(default_factory=list, repr=False)

    @classmethod
    def of(cls, text: str, label: str = "") -> "Story":
        """A story of plain text."""
        story = cls(label=label)
        story.write(Run(text))
        story.end_paragraph()
        return story

    @classmethod
    def of_word_art(cls, text: str, *, optional: bool = False) -> "Story":
        """A story of the text that a shape is made of."""
        return cls(cls.of(text).paragraphs, optional=optional, is_word_art=True)

    @property
    def texts(self) -> tuple[str, ...]:
        """That of each paragraph."""
        return tuple(paragraph.text for paragraph in self.paragraphs)

    def write(self, run: Run) -> None:
        """Append text, which may have breaks."""
        for index, line in enumerate(_BREAKS.split(run.text)):
            if index:
                self.end_paragraph()
            if line or run.field is not None:
                self._open.append(Run(spelled(line), run.emphasis, run.link, run.field))

    def end_paragraph(self) -> None:
        """What is written next starts a new paragraph."""
        if any(run.text.strip() for run in self._open):
            self.paragraphs.append(Paragraph(self._open))
        self._open = []

    def anchor(self, box: "Story") -> None:
        """Add a complete text box, before the paragraph that is being written."""
        box.end_paragraph()
        if box.paragraphs or box.boxes:
            self.boxes.append((len(self.paragraphs), box))

    def all_paragraphs(self) -> Iterator[Paragraph]:
        """Its own, and then those of its boxes."""
        yield from self.paragraphs
        for _, box in self.boxes:
            yield from box.all_paragraphs()


def spelled(text: str) -> str:
    """The text as every reader spells it."""
    return text.translate(_SPELLING)
