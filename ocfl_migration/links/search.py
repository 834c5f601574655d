"""The net under all the syntaxes: file names and checksums in any text, however they are spelled.

An object may have 20,000 names, each with dozens of spellings. So the text is brought into one form instead,
once for each way to read it, and one automaton (Aho-Corasick) finds all the names in a single pass.
"""

import codecs
import html
import posixpath
import quopri
import re
import sys
import unicodedata
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from typing import IO, Any, NamedTuple
from urllib.parse import unquote_to_bytes

from ..lazy import lazy
from ..text import marked_encoding

#: As many bytes of a file as `is_text` needs.
HEAD = 4096

_CHUNK = 4 << 20
_OVERLAP = 8192  # bytes: more than any name takes, in any spelling
_CONTROL_BYTES = bytes(set(range(1, 32)) - set(b"\t\n\v\f\r\x1a\x1b"))
#: For text that is not UTF-8. Whatever it says of itself, any of these may be the truth.
_CODE_PAGES = (
    "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp1258", "cp874",
    "iso8859-2", "iso8859-5", "iso8859-7", "iso8859-15", "koi8-r", "cp437", "cp850", "cp852", "cp866",
    "mac-roman", "cp932", "euc-jp", "gb18030", "cp950", "cp949",
)  # fmt: skip
_PERCENT_ESCAPE = re.compile(rb"%[0-9A-Fa-f]{2}")
_QUOTED_PRINTABLE = re.compile(rb"=(?:[0-9A-F]{2}|\r?\n)")
_RTF_BYTE = re.compile(rb"\\'([0-9a-fA-F]{2})")
#: As in JSON, JavaScript, Python, N-Triples, LaTeX and the shell.
_PROGRAM_ESCAPE = re.compile(r"\\(?:u([0-9A-Fa-f]{4})|U([0-9A-Fa-f]{8})|x([0-9A-Fa-f]{2})|[nrt]|(.))")
_CSS_ESCAPE = re.compile(r"\\(?:([0-9A-Fa-f]{1,6})\s?|(.))")
_CHECKSUM = re.compile(r"(?<![0-9a-f])[0-9a-f]{32,128}(?![0-9a-f])")
_CHECKSUM_LENGTHS = (32, 40, 64, 128)


def is_text(head: bytes) -> bool:
    """Whether a file that starts so may be text, in any encoding."""
    if head.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)):
        return True
    control_bytes = len(head) - len(head.translate(None, _CONTROL_BYTES))
    return control_bytes <= 0.02 * len(head) and head.count(0) <= 0.76 * len(head)


def search_form(text: str) -> str:
    """Without the differences of case, Unicode form, white space, "+" for a space, and doubled quotes."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
    return " ".join(text.casefold().replace("+", " ").replace("''", "'").replace('""', '"').split())


def key_of(path: str) -> str:
    """What is searched for a file. Its folders are left out, since a path to it may start anywhere."""
    return search_form(posixpath.basename(path))


class Found(NamedTuple):
    """What a text holds."""

    #: As `key_of` gives them.
    names: set[str]
    #: Every run of hexadecimal digits that is as long as an MD5, SHA-1, SHA-256 or SHA-512 checksum.
    checksums: set[str]


class Search:
    """For some logical paths."""

    def __init__(self, paths: Collection[str]) -> None:
        self._paths = paths

    @lazy
    def _automaton(self) -> Any:
        import ahocorasick

        keys_by_spelling: dict[str, set[str]] = {}
        for path in self._paths:
            for spelling in filter(None, map(search_form, _spellings(path))):
                keys_by_spelling.setdefault(spelling, set()).add(key_of(path))
        automaton = ahocorasick.Automaton()
        for spelling, keys in keys_by_spelling.items():
            automaton.add_word(spelling, (spelling, keys))
        automaton.make_automaton()
        return automaton

    def in_stream(self, stream: IO[bytes]) -> Found:
        """The memory that this takes does not grow with the text."""
        found = Found(set(), set())
        for chunk in _chunks(stream):
            plain = chunk.decode("latin-1").lower()
            found.checksums.update(run for run in _CHECKSUM.findall(plain) if len(run) in _CHECKSUM_LENGTHS)
            if len(self._automaton):
                for reading in _readings(chunk):
                    found.names.update(self._names_in(search_form(reading)))
        return found

    def _names_in(self, text: str) -> Iterator[str]:
        for last, (spelling, keys) in self._automaton.iter(text):
            first = last - len(spelling) + 1
            goes_on_before = first and _is_one_word(text[first - 1 : first + 1])
            if not goes_on_before and not _is_one_word(text[last : last + 2]):  # "a.bmp" is not in "data.bmp"
                yield from keys


def _is_one_word(two_characters: str) -> bool:
    """Only for ASCII: Chinese and Japanese put no space before a name."""
    return len(two_characters) == 2 and two_characters.isascii() and two_characters.isalnum()


def _spellings(path: str) -> set[str]:
    """A name, and what it looks like if it is written in one encoding and read in another."""
    name = unicodedata.normalize("NFC", posixpath.basename(path))
    spellings = {name}
    if name.isascii():
        return spellings
    for encoded in (name.encode(), unicodedata.normalize("NFD", name).encode()):
        spellings |= {encoded.decode("latin-1"), encoded.decode("cp1252", errors="replace")}
    for variant in {name, name.lower(), name.upper()}:
        for code_page in _CODE_PAGES:
            with suppress(UnicodeEncodeError):
                spellings.add(variant.encode(code_page).decode("latin-1"))
    return spellings


def _chunks(stream: IO[bytes]) -> Iterator[bytes]:
    """Overlapping pieces, in an encoding that agrees with ASCII."""
    chunk = stream.read(_CHUNK)
    encoding = marked_encoding(chunk) or "utf-8"
    decoder = None if encoding == "utf-8" else codecs.getincrementaldecoder(encoding)("replace")
    carried = b""
    while chunk:
        data = carried + (decoder.decode(chunk).encode() if decoder else chunk)
        yield data.replace(b"\0", b"")  # a log may have UTF-16 appended to it
        carried = data[-_OVERLAP:]
        chunk = stream.read(_CHUNK)


def _readings(chunk: bytes) -> Iterator[str]:
    """One escape may lie inside another, so each is undone in every reading so far. Most texts have few."""
    encoded = [chunk]
    for undo_bytes in (_without_quoted_printable, _without_rtf_escapes, _without_percent, _without_percent):
        encoded = _with_those_undone(encoded, undo_bytes)
    for data in encoded:
        for decoded in _decodings(data):
            texts = [decoded]
            for undo in (html.unescape, html.unescape, _without_program_escapes, _without_css_escapes):
                texts = _with_those_undone(texts, undo)
            yield from texts


def _with_those_undone(readings: list[Any], undo: Callable[[Any], Any]) -> list[Any]:
    return list(dict.fromkeys((*readings, *map(undo, readings))))


def _decodings(data: bytes) -> list[str]:
    """Latin-1 keeps the bytes of any code page, and `_spellings` has each name in all of those."""
    try:
        return [data.decode()]
    except UnicodeDecodeError:
        return [data.decode(encoding, errors="replace") for encoding in ("utf-8", "cp1252", "latin-1")]


def _without_quoted_printable(data: bytes) -> bytes:
    """As in mail, and in a web page that is saved as one file."""
    return quopri.decodestring(data) if _QUOTED_PRINTABLE.search(data) else data


def _without_rtf_escapes(data: bytes) -> bytes:
    return _RTF_BYTE.sub(lambda escape: bytes.fromhex(escape[1].decode()), data)


def _without_percent(data: bytes) -> bytes:
    return unquote_to_bytes(data) if _PERCENT_ESCAPE.search(data) else data


def _character(hexadecimal: str) -> str:
    return chr(min(int(hexadecimal, 16), sys.maxunicode))


def _without_program_escapes(text: str) -> str:
    def undo(escape: re.Match[str]) -> str:
        number = escape[1] or escape[2] or escape[3]
        return _character(number) if number else escape[4] or " "

    if "\\" not in text:
        return text
    with_surrogates = _PROGRAM_ESCAPE.sub(undo, text)
    return with_surrogates.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


def _without_css_escapes(text: str) -> str:
    return _CSS_ESCAPE.sub(lambda escape: escape[2] or _character(escape[1]), text)
