"""Word's fields, as its binary format, RTF and OOXML all have them: an instruction, and a saved result."""

import re
from dataclasses import dataclass

from ..story import PAGE_MARK, Emphasis, Field, Run, Story
from .hyperlinks import target

_ARGUMENT = re.compile(r'"((?:\\.|[^"\\])*)"?|(\\\S|[^\s"]+)', re.DOTALL)
#: Their results depend on the layout.
_PAGE_FIELDS = ("PAGE", "NUMPAGES", "SECTIONPAGES")
#: The switches of HYPERLINK that take an argument: a place in the target, a tip, and a frame.
_LOCATION = "\\l"
_SWITCHES_WITH_ARGUMENT = (_LOCATION, "\\o", "\\t")
#: They show the end of their instruction, and have no result.
_BUTTON = re.compile(r"\s*(?:MACROBUTTON|GOTOBUTTON)\s+\S+\s?(.*)", re.DOTALL | re.IGNORECASE)
#: Word writes text with a phonetic guide as an equation, which ends with the text.
_RUBY = re.compile(r"\s*EQ\b.*\\s\\up ?\d+\([^()]*\)[,;]([^()]*)\)", re.DOTALL | re.IGNORECASE)


@dataclass
class _Field:
    instruction: str = ""
    name: str = ""
    in_result: bool = False
    result: str = ""
    link: str = ""
    #: What it shows in place of its saved result.
    shown: str | None = None


def _hyperlink(arguments: list[str]) -> str:
    address = location = ""
    remaining = iter(arguments)
    for argument in remaining:
        if argument.lower() in _SWITCHES_WITH_ARGUMENT:
            value = next(remaining, "")
            location = value if argument.lower() == _LOCATION else location
        elif not address and not re.fullmatch(r"\\.", argument):
            address = argument.replace("\\\\", "\\")
    return target(address, location)


def _symbol(code: str) -> str | None:
    if not re.fullmatch(r"\d{1,4}|0x[0-9a-fA-F]{1,4}", code):
        return None
    return chr(int(code, 16 if "x" in code else 10))


class FieldWriter:
    """Writes to a story the text that Word shows: of a field its result, and not its instruction."""

    def __init__(self, story: Story) -> None:
        self.story = story
        self._open: list[_Field] = []

    @property
    def link(self) -> str:
        """The target of the hyperlink that is being written."""
        return next((field.link for field in reversed(self._open) if field.link), "")

    @property
    def in_instruction(self) -> bool:
        """Whether what is written now is not shown."""
        return any(not field.in_result for field in self._open)

    @property
    def in_object(self) -> bool:
        """Whether a picture here is the preview of an object."""
        return any(field.name in ("EMBED", "LINK", "CONTROL", "SHAPE") for field in self._open)

    def write(self, text: str, emphasis: Emphasis = Emphasis.NONE, link: str = "") -> None:
        """Append text to the story, or to the instruction that it is part of."""
        for field in reversed(self._open):
            if not field.in_result:
                field.instruction += text
                return
            if field.shown is not None:
                return
        if self._open:
            self._open[-1].result += text
        self.story.write(Run(text, emphasis, link or self.link, True if self._open else None))

    def begin(self, name: str = "") -> None:
        """A field's instruction follows. That names it, unless its name is known already."""
        self._open.append(_Field(name=name))

    def show(self, text: str) -> None:
        """The open field shows this, as a check box does."""
        if self._open:
            self._open[-1].shown = text

    def separate(self) -> None:
        """The field's result follows."""
        if not self._open or self._open[-1].in_result:
            return
        field = self._open[-1]
        field.in_result = True
        name, *arguments = [quoted or bare for quoted, bare in _ARGUMENT.findall(field.instruction)] or [""]
        field.name = name = field.name or name.partition("\\")[0].upper()
        if name in _PAGE_FIELDS:
            field.shown = PAGE_MARK
        elif name == "HYPERLINK":
            field.link = _hyperlink(arguments)
        elif name == "SYMBOL" and arguments:
            field.shown = _symbol(arguments[0])
        elif found := _BUTTON.match(field.instruction) or _RUBY.match(field.instruction):
            field.shown = found[1]
        elif name == "EQ":  # Word draws it from the instruction, so a conversion without that has lost it
            field.shown = field.instruction

    def end(self, emphasis: Emphasis = Emphasis.NONE) -> None:
        """The field is complete."""
        if not self._open:
            return
        self.separate()
        self.write("")  # marks the place of a field that has no result
        field = self._open.pop()
        self.story.fields.append(Field(field.name, "".join(field.result.split())))
        if field.shown:
            self.write(field.shown, emphasis)
