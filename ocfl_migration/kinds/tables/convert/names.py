"""Names for columns, for SQLite's tables and for files, which all have to differ from each other."""

import re
import unicodedata

_LONGEST_STEM = 80  # bytes. A number and ".schema.json" may follow


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def unique_names(names: list[str]) -> list[str]:
    """Each name, with a number after it if an earlier one is the same but for case or Unicode form."""
    wanted = {_folded(name) for name in names}
    given: set[str] = set()
    unique = []
    for name in names:
        candidate, number = name, 1
        while _folded(candidate) in given or (number > 1 and _folded(candidate) in wanted):
            number += 1
            candidate = f"{name}_{number}"
        given.add(_folded(candidate))
        unique.append(candidate)
    return unique


def file_stems(names: list[str]) -> list[str]:
    """For tables of these names: letters, digits, hyphens and underscores."""
    safe = (re.sub(r"[^\w-]", "_", unicodedata.normalize("NFC", name)) or "_" for name in names)
    return unique_names([name.encode()[:_LONGEST_STEM].decode(errors="ignore") for name in safe])
