"""What a judge reports."""

import subprocess
from typing import NamedTuple


class Difference(NamedTuple):
    """Something that an outside tool reads in a source, and not in its output."""

    what: str
    #: The record names it if one of these properties is other than kept, or is among the carried parts.
    properties: tuple[str, ...] = ()
    #: If given, that property's detail or one of the record's notes must also have this word.
    word: str = ""
    #: Where the judge is known to be wrong about this: the reason, which is counted and printed.
    judge_errs: str = ""


class CannotJudge(Exception):
    """The judge's tool does not read the source."""


def output_of(*arguments: object) -> bytes:
    """What a judge's tool prints."""
    done = subprocess.run(list(map(str, arguments)), capture_output=True, timeout=300)
    if done.returncode:
        raise CannotJudge(f"{arguments[0]}: {done.stderr.decode(errors='replace').strip()[:200]}")
    return done.stdout
