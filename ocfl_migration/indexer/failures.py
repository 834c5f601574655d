"""Telling a failure that may pass from one that lies in the file.

A record is never changed, so a line with a failure that may pass has to be followed by a better one. A line
has only a text for each failure, so the start of that text says which kind it is.
"""

import re

from ..codes import ReasonCode
from ..errors import MigrationError, UnavailableError
from ..records.model import IndexEntry

#: What a line says of an action that the object's config names, and that we lack.
NOT_RUN = "not run: ocfl-migration has no such action."
TEMPORARY = "temporary: "

#: Trouble with the machine, which shows only in how a program has ended or in what it has said.
_OF_THE_MACHINE = re.compile(
    r"\S+ was killed by signal \d|.*(No space left on device|Cannot allocate memory|Input/output error)"
)
#: Release 0.1 marked no failure as temporary. These are its words for those that are.
_UNMARKED = re.compile(
    r"no Tika server is set\."
    r"|the Tika server in \w+ does not answer"
    r"|the Tika server answered HTTP (?!415|422)"
    r"|Expecting value: line \d+ column 1 "  # a proxy's page, in place of Tika's JSON
    r"|\S+ (is not installed\.|cannot be started:|timed out after )"
    r"|\[Errno \d+\] |MemoryError\(\)"
)


def describe(error: Exception) -> str:
    """An action's failure, as a line states it."""
    cause = str(error) or repr(error)
    timed_out = isinstance(error, MigrationError) and error.code == ReasonCode.TIMED_OUT
    lacked_something = isinstance(error, UnavailableError | OSError | MemoryError)
    if timed_out or lacked_something or _OF_THE_MACHINE.match(cause):
        return TEMPORARY + cause
    return cause


def may_pass(cause: str) -> bool:
    """Whether an action might succeed on the same file, given what a line says of its failure."""
    is_marked = cause.startswith((TEMPORARY, NOT_RUN))
    return is_marked or bool(_UNMARKED.match(cause) or _OF_THE_MACHINE.match(cause))


def unsettled(entry: IndexEntry) -> set[str]:
    """The actions that have yet to give their last word on a file. A failure of siegfried is never that."""
    return {action for action, cause in entry.errors.items() if action == "siegfried" or may_pass(cause)}


def supersedes(new: IndexEntry, stored: IndexEntry) -> bool:
    """Whether `new` is worth a further line: it settles an action, and lacks nothing that `stored` has."""
    if new.error:
        return False
    if stored.error:  # then no action has run
        return True
    return unsettled(new) < unsettled(stored) and new.errors.keys() <= stored.errors.keys()
