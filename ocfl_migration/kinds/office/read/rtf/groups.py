"""The syntax of RTF: nested groups of control words and text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from .....errors import unreadable, unsupported

_TOKEN = re.compile(
    rb"\\(?P<word>[a-zA-Z]+)(?P<number>-?\d{1,10})? ?|(?P<hex>(?:\\'[0-9a-fA-F]{2})+)|\\(?P<symbol>.)"
    rb"|(?P<brace>[{}])|(?P<text>[^\\{}]+)",
    re.DOTALL,
)
#: The readers go into groups by recursion.
_DEEPEST = 150


class Word(NamedTuple):
    """A control word or a control symbol."""

    name: str
    number: int | None = None


class Binary(NamedTuple):
    """The bytes after \\bin."""

    data: bytes


@dataclass
class Group:
    """What stands between two braces. Text is bytes, in the code page of its font."""

    items: list["Group | Word | Binary | bytes"] = field(default_factory=list)
    #: Whether it starts with \*: a reader that does not know its name passes it over.
    is_starred: bool = False

    @property
    def name(self) -> str:
        """Its first control word."""
        return self.items[0].name if self.items and isinstance(self.items[0], Word) else ""

    @property
    def groups(self) -> Iterator["Group"]:
        """The groups directly in it."""
        return (item for item in self.items if isinstance(item, Group))

    @property
    def words(self) -> dict[str, int]:
        """The number of each control word directly in it. One without a number has 1."""
        return {
            item.name: 1 if item.number is None else item.number
            for item in self.items
            if isinstance(item, Word)
        }

    def all(self, name: str) -> Iterator["Group"]:
        """The groups of a name at any depth."""
        for group in self.groups:
            if group.name == name:
                yield group
            else:
                yield from group.all(name)

    def data(self) -> bytes:
        """What it holds in hexadecimal digits, or as binary data."""
        if binary := [item.data for item in self.items if isinstance(item, Binary)]:
            return b"".join(binary)
        text = b"".join(item for item in self.items if isinstance(item, bytes))
        digits = re.sub(rb"[^0-9a-fA-F]", b"", text)
        return bytes.fromhex(digits[: len(digits) // 2 * 2].decode())


def parse(data: bytes) -> tuple[Group, bytes]:
    """The document's group, and the bytes that follow it."""
    top = Group()
    open_groups = [top]
    position = 0
    while token := _TOKEN.match(data, position):
        position = token.end()
        group = open_groups[-1]
        if token["brace"] == b"{":
            open_groups.append(Group())
            group.items.append(open_groups[-1])
            if len(open_groups) > _DEEPEST:
                raise unsupported(f"RTF with groups more than {_DEEPEST} deep is not supported.")
        elif token["brace"]:
            if len(open_groups) <= 2:
                return group, data[position:]
            open_groups.pop()
        elif token["word"] == b"bin":
            size = max(int(token["number"] or 0), 0)
            group.items.append(Binary(data[position : position + size]))
            position += size
        elif token["word"]:
            group.items.append(
                Word(token["word"].decode(), int(token["number"]) if token["number"] else None)
            )
        elif token["symbol"] == b"*":
            group.is_starred = group.is_starred or not group.items
        elif token["symbol"] in (b"\\", b"{", b"}"):
            group.items.append(token["symbol"])
        elif token["symbol"]:
            group.items.append(Word(token["symbol"].decode("latin-1")))
        elif token["hex"]:
            group.items.append(bytes.fromhex(token["hex"].replace(b"\\'", b"").decode()))
        elif text := token["text"].translate(None, b"\r\n"):
            group.items.append(text)
    raise unreadable(f"the RTF is cut short at byte {len(data):,}: its last brace is missing.")
