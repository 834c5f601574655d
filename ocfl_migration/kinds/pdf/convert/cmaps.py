"""CMaps: how the strings of a composite font fall into codes, and which CID or text each code stands for."""

import functools
import os
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import pikepdf

from ....errors import UnavailableError
from ..read import text_of

_SECTION = re.compile(rb"begin(codespacerange|cidrange|cidchar|bfrange|bfchar)(.*?)end\1", re.DOTALL)
_TOKEN = re.compile(rb"<([0-9A-Fa-f\s]*)>|(\d{1,10})|\[([^\]]*)\]")
_COMMENT = re.compile(rb"%[^\r\n]*")
_PARENT = re.compile(rb"/([\w-]+)\s+usecmap")
_SUPPLEMENT = re.compile(rb"/Supplement\s+(\d{1,3})\b")
_NAME = re.compile(r"[A-Za-z0-9][\w-]*", re.ASCII)
_DATA_FOLDERS = ("/usr/local/share", "/usr/share", "/opt/homebrew/share")
_LONGEST_CODE = 4  # bytes

#: What the first code of a range stands for: a CID, or text in UTF-16. A list has the text of each code.
_Value = int | bytes | list[bytes]


class _Range(NamedTuple):
    first: bytes
    last: bytes
    value: _Value

    def value_of(self, code: bytes) -> int | bytes | None:
        step = int.from_bytes(code) - int.from_bytes(self.first)
        if isinstance(self.value, list):
            return self.value[step] if step < len(self.value) else None
        if isinstance(self.value, int):
            return self.value + step
        size = len(self.value)
        return ((int.from_bytes(self.value) + step) % (1 << 8 * size)).to_bytes(size)


@dataclass
class CMap:
    """A font's encoding, or the map from its codes to text."""

    #: The lowest and the highest value of each byte, for each sort of code.
    code_spaces: list[tuple[bytes, bytes]] = field(default_factory=list)
    ranges: list[_Range] = field(default_factory=list)
    #: Which edition of its character collection it is for, if it says.
    supplement: int | None = None
    #: The CMap that has whatever this one does not state.
    parent: "CMap | None" = None

    def _code_size(self, string: bytes, start: int) -> int:
        for lows, highs in self.code_spaces:
            bounds = zip(lows, string[start : start + len(lows)], highs, strict=False)
            if all(low <= byte <= high for low, byte, high in bounds):
                return len(lows)
        return self.parent._code_size(string, start) if self.parent else 1

    def codes(self, string: bytes) -> Iterator[bytes]:
        """The codes of a string that a page shows."""
        start = 0
        while start < len(string):
            size = self._code_size(string, start)
            yield string[start : start + size]
            start += size

    def _value(self, code: bytes) -> int | bytes | None:
        for each in reversed(self.ranges):  # a later entry overrides an earlier one
            if each.first <= code <= each.last and len(code) == len(each.first):
                return each.value_of(code)
        return self.parent._value(code) if self.parent else None

    def cid(self, code: bytes) -> int:
        """0 is the CID of a code that stands for no glyph."""
        value = self._value(code)
        return value if isinstance(value, int) else 0

    def text(self, code: bytes) -> str:
        """Empty if the map does not say."""
        value = self._value(code)
        return value.decode("utf-16-be", "replace") if isinstance(value, bytes) else ""

    def own_codes(self) -> Iterator[bytes]:
        """Those that it states itself."""
        for first, last, _ in self.ranges:
            for number in range(int.from_bytes(first), int.from_bytes(last) + 1):
                yield number.to_bytes(len(first))


_IDENTITY = CMap([(b"\0\0", b"\xff\xff")], [_Range(b"\0\0", b"\xff\xff", 0)])


def _values(section: bytes) -> Iterator[_Value]:
    for token in _TOKEN.finditer(section):
        if token[2] is not None:
            yield int(token[2])
        elif token[3] is not None:
            yield [each for each in _values(token[3]) if isinstance(each, bytes)]
        else:
            digits = b"".join(token[1].split()).decode("ascii")
            yield bytes.fromhex(digits + "0" * (len(digits) % 2))


def _entries(kind: bytes, values: Iterable[_Value]) -> Iterator[tuple[_Value, _Value, _Value]]:
    """The first code, the last code and the value of each entry in a section."""
    each = iter(values)
    if kind == b"codespacerange":
        return ((low, high, 0) for low, high in zip(each, each, strict=False))
    if kind.endswith(b"char"):
        return ((code, code, value) for code, value in zip(each, each, strict=False))
    return zip(each, each, each, strict=False)


def parse(program: bytes) -> CMap:
    """Entries that make no sense are passed over, as viewers do."""
    program = _COMMENT.sub(b"", program)
    used = _PARENT.search(program)
    cmap = CMap(parent=predefined(used[1].decode("ascii")) if used else None)
    if supplement := _SUPPLEMENT.search(program):
        cmap.supplement = int(supplement[1])
    for kind, section in _SECTION.findall(program):
        for first, last, value in _entries(kind, _values(section)):
            if not isinstance(first, bytes) or not isinstance(last, bytes):
                continue
            if not 0 < len(first) == len(last) <= _LONGEST_CODE:
                continue
            if kind == b"codespacerange":
                cmap.code_spaces.append((first, last))
            else:
                cmap.ranges.append(_Range(first, last, value))
    return cmap


def _folders() -> list[Path]:
    """Those in which Poppler's data has Adobe's CMaps."""
    shares = [f"{sys.prefix}/share", *os.environ.get("XDG_DATA_DIRS", "").split(":"), *_DATA_FOLDERS]
    return [path for share in shares if share and (path := Path(share, "poppler/cMap")).is_dir()]


@functools.lru_cache(maxsize=16)
def predefined(name: str) -> CMap:
    """One of Adobe's CMaps. It is empty if there is none of that name."""
    if name in ("Identity-H", "Identity-V"):
        return _IDENTITY
    folders = _folders()
    if not folders:
        raise UnavailableError(
            "Adobe's CMaps are not installed.", remedy="Install them with: apt-get install poppler-data"
        )
    paths = (path for folder in folders if _NAME.fullmatch(name) for path in folder.glob(f"*/{name}"))
    path = next(paths, None)
    return parse(path.read_bytes()) if path else CMap()


def cmap_of(entry: object) -> CMap:
    """The CMap that a font names or embeds as its /Encoding or its /ToUnicode."""
    if isinstance(entry, pikepdf.Name):
        return predefined(text_of(entry))
    if not isinstance(entry, pikepdf.Stream):
        return CMap()
    try:
        return parse(entry.read_bytes())
    except pikepdf.PdfError:  # the verification reports a stream that does not decode
        return CMap()
