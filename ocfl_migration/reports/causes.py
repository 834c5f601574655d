"""Grouping refusals and failures by their cause: the code, and within would-lose the property.

A stored refusal names its properties in words only, and release 0.1 and gocfl stored no code at all. Records
are never rewritten, so what those have said can be read back.
"""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ..codes import ReasonCode as Code
from ..kinds.catalogue import PROPERTIES
from .remedies import advice_for

_MOST_EXAMPLES = 3

#: The words of release 0.1.
_REFUSALS = {
    Code.WOULD_LOSE: "it would lose |could not draw every page",
    Code.INVALID_OUTPUT: "the output is not valid by |does not pass it as PDF/A",
    Code.BROKEN_OUTPUT: "the output is broken",
    Code.NO_OUTPUT: "reported success but wrote no|wrote an empty file|wrote a link or special file",
    Code.SEVERAL_OUTPUTS: r"wrote \d+ files, for several",
    Code.WRONG_FORMAT: "the output is of the wrong format|answered with an HTML page",
    Code.COPY_OF_SOURCE: "the output is a copy of its input",
    Code.TOO_MUCH_GROWTH: "the output has grown to",
    Code.UNCONFIRMED: "no comparison can confirm it",
    Code.NEEDS_PASSWORD: "it needs a password",
    Code.TARGET_CANNOT_HOLD: "(?:PNG|a PDF page) cannot hold",
    Code.PAST_LIMIT: "is past the limit",
    Code.HELD_BACK: "held back: ",
    Code.DANGLING_REFERENCE: "would dangle from",
    Code.PART_MISSING: ", which was not migrated",
}
#: The same, and Go's for a program that gocfl ran.
_FAILURES = {
    Code.UNREADABLE: "Look for an undamaged copy|is not well-formed XML",
    Code.UNSUPPORTED: "Use a command rule|ffmpeg cannot decode the",
    Code.IDENTIFICATION_FAILED: "it could not be identified",
    Code.TOOL_MISSING: "is not installed|cannot be started|executable file not found",
    Code.SERVICE_UNAVAILABLE: "no answer could be used",
    Code.TIMED_OUT: "timed out after|context deadline exceeded",
    Code.CRASHED: "the process working on it |was killed by signal|signal: ",
    Code.CONVERTER_FAILED: r"exited with \d|exit status \d|LibreOffice could not convert it",
    Code.SCRATCH_FULL: "the scratch space is full",
    Code.STORAGE_FAILED: "it could not be fetched|cannot be read into scratch space",
}
_ANY_REFUSAL, _ANY_FAILURE = (
    re.compile("|".join(f"(?P<{code.name}>{words})" for code, words in table.items()))
    for table in (_REFUSALS, _FAILURES)
)

_LOSSES = re.compile(
    r"it (?:would lose|has lost) (.*?)(?:\. Use another converter(.*?)(?= By | Also, |\Z)|\Z)", re.DOTALL
)
_ALLOW_LOSS = re.compile(r"allow_loss = \[(.*?)\]")
_NAME = re.compile(r"(?:\A|(?<=\); ))([^();]+?) \(")


class Cause(NamedTuple):
    """`code` is "" if nothing tells it, and `lost` is a property within would-lose."""

    code: str
    lost: str = ""

    def __str__(self) -> str:
        return f"{self.code}: {self.lost}" if self.lost else self.code or "other"


def code_in(reason: str) -> Code | None:
    """The code of a refusal or failure that was stored without one, if its words are known."""
    found = _ANY_REFUSAL.search(reason) or _ANY_FAILURE.search(reason)  # as for a rule with several routes
    return Code[found.lastgroup] if found and found.lastgroup else None


def is_refusal(reason: str) -> bool:
    """For a reason that was noted without its outcome."""
    return code_in(reason) in _REFUSALS


def lost_in(reason: str) -> list[str]:
    """The properties that a refusal names, for all its routes; or those that a wrong output has lost."""
    lost = []
    for details, remedy in _LOSSES.findall(reason):
        if offered := _ALLOW_LOSS.search(remedy):
            lost += re.findall('"([^"]*)"', offered[1])
        else:  # a detail may look like a further property, so only the first can be a user's own
            names = _NAME.findall(details)
            lost += [*names[:1], *(name for name in names[1:] if name in PROPERTIES)]
    return list(dict.fromkeys(lost))


def causes_of(code: str | None, reason: str) -> tuple[Cause, ...]:
    """One, but for a file that would lose several properties."""
    code = str(code or code_in(reason) or "")
    lost = lost_in(reason) if code == Code.WOULD_LOSE else []
    return tuple(Cause(code, name) for name in lost or [""])


class Example(NamedTuple):
    """One of the files of a group."""

    object_id: str
    path: str
    reason: str


@dataclass
class Group:
    """The files that need the same remedy."""

    #: The cause as text, such as "would-lose: layers"; for outputs, what is the matter with them.
    cause: str
    title: str
    remedy: str
    files: int = 0
    objects: int = 0
    #: How many of the files were last tried by release 0.1 or by another program, which stored no code.
    without_code: int = 0
    examples: list[Example] = field(default_factory=list, repr=False)
    _last_object: str | None = field(default=None, repr=False)

    @classmethod
    def of(cls, cause: Cause) -> "Group":
        """With no file yet."""
        return cls(str(cause), *advice_for(*cause))

    @property
    def what_to_do(self) -> str:
        """The remedy, after a word on files that today's converters have not seen."""
        if not self.without_code:
            return self.remedy
        which = "these" if self.without_code == self.files else f"{self.without_code:,} of these"
        return f"Run again first: only release 0.1 or another program has tried {which}. {self.remedy}"

    def add(self, example: Example) -> None:
        """Count a file. Those of one object have to come together."""
        self.files += 1
        self.objects += example.object_id != self._last_object
        self._last_object = example.object_id
        if len(self.examples) < _MOST_EXAMPLES:
            self.examples.append(example)
