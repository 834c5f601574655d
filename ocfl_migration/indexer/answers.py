"""Holding a new identification against a stored one: whose signatures are newer, and which says more."""

import re
from collections.abc import Mapping
from enum import Enum, auto

from ..records.model import IndexEntry

#: Plain text, XML, JSON, OLE2, ZIP and OOXML: what is left when no format within them is recognised.
_MERE_WRAPPERS = frozenset({"x-fmt/111", "fmt/101", "fmt/817", "fmt/111", "x-fmt/263", "fmt/189"})


class Age(Enum):
    """The signatures of a record, beside those that are installed."""

    OLDER = auto()  # or unknown, as for another program's record
    SAME = auto()
    NEWER = auto()


def _releases(signatures: Mapping[str, object]) -> tuple[int, int] | None:
    """PRONOM's two: the number of its signature file, and the date of its container signatures."""
    stated = str(signatures.get("signature"))
    number = re.search(r"SignatureFile_V(\d{1,9})", stated, re.IGNORECASE)
    date = re.search(r"container-signature-(\d{8})", stated, re.IGNORECASE)
    return (int(number[1]), int(date[1]) if date else 0) if number else None


def _engine(signatures: Mapping[str, object]) -> list[int]:
    return [int(part) for part in re.findall(r"\d{1,9}", str(signatures.get("siegfried")))]


def age_of(stated: object, ours: Mapping[str, str]) -> Age:
    """`stated` is a run file's `identification`. Signatures that are newer in either part are newer."""
    if not isinstance(stated, Mapping):
        return Age.OLDER
    theirs_by_pronom, ours_by_pronom = _releases(stated), _releases(ours)
    if theirs_by_pronom and ours_by_pronom:
        if theirs_by_pronom == ours_by_pronom:
            return _by_order(_engine(stated), _engine(ours))
        is_newer = any(a > b for a, b in zip(theirs_by_pronom, ours_by_pronom, strict=True))
        return Age.NEWER if is_newer else Age.OLDER
    if stated == ours:
        return Age.SAME
    # Signatures of someone's own making have only the day on which they were built.
    day = re.match(r"\d{4}-\d\d-\d\d", str(stated.get("created")))
    return Age.NEWER if day and day[0] > ours["created"][:10] else Age.OLDER


def _by_order(theirs: list[int], ours: list[int]) -> Age:
    if theirs == ours:
        return Age.SAME
    return Age.NEWER if theirs > ours else Age.OLDER


def certainty(entry: IndexEntry) -> int:
    """From 0, for an unknown file, up to one format that a signature has matched."""
    if not entry.pronom:
        return 0
    if entry.doubt == "extension":
        return 1
    if _MERE_WRAPPERS.issuperset(entry.pronoms):
        return 2
    return 3 if entry.doubt else 4


def differs(new: IndexEntry, stored: IndexEntry) -> bool:
    """Whether it is another answer: other formats, or the same one without the doubt.

    More doubt of the same format is none, because other programs' lines need not state theirs.
    """
    if not new.pronom and not stored.pronom:
        return False
    if bool(new.pronom) != bool(stored.pronom) or set(new.pronoms) != set(stored.pronoms):
        return True
    return certainty(new) > certainty(stored)


def is_worse(new: IndexEntry, stored: IndexEntry) -> bool:
    """Whether it is another answer, and one that says less."""
    return differs(new, stored) and certainty(new) < certainty(stored)
