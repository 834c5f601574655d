"""Small text helpers: decoding files as people save them, and names and numbers for people."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from typing import Any

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if len(head) > 1 and (head[0] == 0) != (head[1] == 0):
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    return None


def decode(data: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32 with any line ending. A code page is never guessed."""
    encoding = marked_encoding(data) or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ValueError(f"line {line} is not {encoding.upper()} text; save the file as UTF-8") from None
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def folded(mapping: Mapping[str, Any]) -> dict[str, Any]:
    """`mapping` with its keys in lower case."""
    return {key.lower(): value for key, value in mapping.items()}


def closest(word: str, known: Iterable[str]) -> str | None:
    """The known word most like `word`, if any is like it."""
    import difflib

    return next(iter(difflib.get_close_matches(word.lower(), sorted(known), n=1, cutoff=0.5)), None)


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known word most like `word`, or else all of them."""
    choices = sorted(known)
    if meant := closest(word, choices):
        return f"Did you mean {meant!r}?"
    return f"Choose from: {', '.join(choices)}."


def natural(name: str) -> tuple[list[tuple[str, int]], str]:
    """Sort key that puts page2 before page10."""
    parts = re.findall(r"([^0-9]*)([0-9]{0,100})", name.casefold())
    return [(text, int(digits) if digits else -1) for text, digits in parts], name


def printable(text: str) -> str:
    """`text` with the characters that steer a terminal, or that XML forbids, written as escapes."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def suffix(name: str) -> str:
    """The extension of a logical path, without the dot, or "" if it has none that is safe to use."""
    found = re.search(r"[^/]\.([A-Za-z0-9_+-]{1,16})\Z", name)
    return found[1] if found else ""


def without_extension(name: str) -> str:
    """A logical path without its `suffix` and that dot."""
    return name.removesuffix(f".{suffix(name)}") if suffix(name) else name


def now() -> str:
    """The time in RFC 3339, to the second."""
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def byte_size(count: float) -> str:
    """A byte count for people."""
    for unit in ("B", "kB", "MB", "GB", "TB"):
        if count < 1000 or unit == "TB":
            break
        count /= 1000
    return f"{count:.0f} B" if unit == "B" else f"{count:.1f} {unit}"


def brief(items: Iterable[object]) -> str:
    """The first few items, and how many more there are."""
    listed = [str(item)[:120] for item in items]
    return ", ".join(listed[:4]) + (f" and {len(listed) - 4} more" if len(listed) > 4 else "")


def counted(number: int, noun: str) -> str:
    """A number with its noun, such as "1 file" or "1,200 files"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def duration(seconds: float) -> str:
    """A length of time for people."""
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.1f} {unit}"
    return f"{seconds:.2g} s" if seconds < 10 else f"{seconds:.0f} s"


def single_spaced(text: str) -> str:
    """`text` with one space for each run of white space, and none at its ends."""
    return " ".join(text.split())
