"""The net under all the syntaxes: file names and checksums in any text, however they are spelled.

An object may have 20,000 names, each with dozens of spellings. So the text is brought into one form instead,
once for each way to read it, and one automaton (Aho-Corasick) finds all the names in a single pass.
"""

import base64
import itertools
import posixpath
import re
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import IO, Any, NamedTuple

from ..lazy import lazy
from .readings import chunks, readings

#: For text that is not UTF-8. Whatever it says of itself, any of these may be the truth.
_CODE_PAGES = (
    *(f"cp{number}" for number in (*range(1250, 1259), 874, 437, 737, 775, 850, 852, 857, 862, 865, 866)),
    *(f"iso8859-{number}" for number in (2, 4, 5, 6, 7, 8, 9, 13, 15)),
    *("koi8-r", "koi8-u", "mac-roman", "mac-latin2", "mac-cyrillic"),
    *("cp932", "euc-jp", "gb18030", "cp950", "cp949"),
)
#: Its digits may stand in pairs, as certutil and OpenSSL write them.
_HEXADECIMAL = re.compile(
    rb"(?<![0-9a-f])(?:[0-9a-f]{32,128}|(?:[0-9a-f]{2}[ :-]){15,63}[0-9a-f]{2})(?![0-9a-f])"
)
_BASE64 = re.compile(rb"(?<![A-Za-z0-9+/])[A-Za-z0-9+/]{22,86}+={1,2}|(?<=sha384-)[A-Za-z0-9+/]{64}")
_CHECKSUM_LENGTHS = (32, 40, 56, 64, 96, 128)
_LATEX_PICTURE = re.compile(r"\\includegraphics\*? ?(?:\[[^]]*\] ?)*\{(?:[^{}]*/)?([^{}/]+)\}")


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
    #: All that has the form of an MD5 or SHA checksum, in hexadecimal digits.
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
            key = key_of(path)
            for spelling in filter(None, map(search_form, _spellings(path))):
                keys_by_spelling.setdefault(spelling, set()).add(key)
        automaton = ahocorasick.Automaton()
        for spelling, keys in keys_by_spelling.items():
            automaton.add_word(spelling, (spelling, keys))
        automaton.make_automaton()
        return automaton

    @lazy
    def _by_stem(self) -> dict[str, set[str]]:
        keys: dict[str, set[str]] = {}
        for key in map(key_of, self._paths):
            keys.setdefault(key.rpartition(".")[0], set()).add(key)
        return keys

    def in_stream(self, stream: IO[bytes]) -> Found:
        """The memory that this takes does not grow with the text."""
        found = Found(set(), set())
        for chunk in chunks(stream):
            found.checksums.update(each for each in _checksums_in(chunk) if len(each) in _CHECKSUM_LENGTHS)
            for text in map(search_form, readings(chunk)) if len(self._automaton) else ():
                found.names.update(self._names_in(text))
                for stem in _LATEX_PICTURE.findall(text):  # LaTeX adds the extension itself
                    found.names.update(self._by_stem.get(stem, ()))
        return found

    def _names_in(self, text: str) -> Iterator[str]:
        for last, hits in itertools.groupby(self._automaton.iter(text), key=lambda hit: hit[0]):
            is_in_a_longer_name = False
            for spelling, keys in sorted((hit[1] for hit in hits), key=lambda hit: -len(hit[0])):
                start, end = last + 1 - len(spelling), last + 1
                # Anything is likelier than that "page1.bmp" means "1.bmp" too, or "a1" the file "1".
                if is_in_a_longer_name or "." not in spelling:
                    is_a_name = not _is_alphanumeric(text[start - 1 : start]) and not _is_alphanumeric(
                        text[end : end + 1]
                    )
                else:
                    is_a_name = not _goes_on_before(text, start) and not _is_one_word(text[last : end + 1])
                if is_a_name:
                    is_in_a_longer_name = True
                    yield from keys


def _is_alphanumeric(text: str) -> bool:
    """Only for ASCII: Chinese and Japanese put no space before a name."""
    return text.isascii() and text.isalnum()


def _is_one_word(two_characters: str) -> bool:
    """Letters and digits may meet at the edge of a name, as in a table of fixed widths."""
    is_of_one_kind = two_characters.isalpha() or two_characters.isdigit()
    return len(two_characters) == 2 and two_characters.isascii() and is_of_one_kind


def _goes_on_before(text: str, start: int) -> bool:
    """As in "data.bmp" for "a.bmp". But one letter may be a MARC subfield's code, or half a character."""
    if start == 0 or not _is_one_word(text[start - 1 : start + 1]):
        return False
    before_that = text[start - 2 : start - 1]
    return before_that.isascii() and before_that not in ("$", "|")


def _checksums_in(chunk: bytes) -> Iterator[str]:
    for digits in _HEXADECIMAL.findall(chunk.lower()):
        yield digits.translate(None, b" :-").decode()
    for encoded in _BASE64.findall(chunk):
        if len(encoded) % 4 == 0:
            yield base64.b64decode(encoded).hex()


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
