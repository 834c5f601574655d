"""The characters in a group of RTF, decoded by the code page of their font."""

from collections.abc import Iterator
from typing import NamedTuple

from ...story import Emphasis
from ..code_pages import codec_of, utf16
from .groups import Group, Word
from .vocabulary import CHARACTERS, CHARSET_CODE_PAGES, DOCUMENT_CODE_PAGES, EMPHASES

_SCRIPTS = Emphasis.RAISED | Emphasis.LOWERED


class State(NamedTuple):
    """What a group inherits from the one around it."""

    font: int
    emphasis: Emphasis = Emphasis.NONE
    #: How many bytes follow a Unicode character, for readers that know none.
    fallback_size: int = 1


def code_page_of(root: Group) -> int:
    """That of a document's fonts which name none of their own."""
    words = root.words
    named = next((page for word, page in DOCUMENT_CODE_PAGES.items() if word in words), 1252)
    return words.get("ansicpg") or named


class Decoder:
    """Knows the document's fonts."""

    def __init__(self, root: Group) -> None:
        self._code_page = code_page_of(root)
        self.initial = State(font=root.words.get("deff", 0))
        #: Those that Python cannot decode.
        self.unknown_code_pages: set[int] = set()
        self._code_pages: dict[int, int] = {}
        for table in root.all("fonttbl"):
            for group in (table, *table.groups):
                self._read_fonts(group)

    def _read_fonts(self, group: Group) -> None:
        font = 0
        for word in group.items:
            if not isinstance(word, Word) or word.number is None:
                continue
            if word.name == "f":
                font = word.number
            elif word.name == "cpg":
                self._code_pages[font] = word.number
            elif word.name == "fcharset" and word.number in CHARSET_CODE_PAGES:
                self._code_pages[font] = CHARSET_CODE_PAGES[word.number]

    def _decoded(self, data: bytes, state: State) -> str:
        code_page = self._code_pages.get(state.font, self._code_page)
        codec = codec_of(code_page)
        if codec is None:
            self.unknown_code_pages.add(code_page)
        return data.decode(codec or "cp1252", "replace")

    def _after(self, word: Word, state: State) -> State:
        if word.name == "f":
            return state._replace(font=word.number or 0)
        if word.name == "uc":
            return state._replace(fallback_size=max(word.number or 0, 0))
        if word.name == "plain":
            return self.initial._replace(fallback_size=state.fallback_size)
        if word.name == "nosupersub":
            return state._replace(emphasis=state.emphasis & ~_SCRIPTS)
        if emphasis := EMPHASES.get(word.name):
            others = state.emphasis & ~(_SCRIPTS if emphasis in _SCRIPTS else emphasis)
            return state._replace(emphasis=others if word.number == 0 else others | emphasis)
        return state

    def items(self, group: Group, state: State) -> Iterator[tuple[str | Word | Group, State]]:
        """The text, the other control words and the groups in a group, each with the state at its place."""
        encoded = bytearray()  # a character of two bytes may be split between two items
        units = bytearray()  # and so may a surrogate pair
        to_skip = 0
        for item in (*group.items, Word("")):
            if isinstance(item, bytes):
                encoded += item[to_skip:]
                to_skip = max(to_skip - len(item), 0)
                continue
            is_unicode = isinstance(item, Word) and item.name == "u"
            if (units or encoded) and (encoded or not is_unicode):
                yield utf16(bytes(units)) + self._decoded(bytes(encoded), state), state
                encoded.clear()
                units.clear()
            to_skip = state.fallback_size if is_unicode else 0
            if isinstance(item, Group):
                yield item, state
            elif isinstance(item, Word) and is_unicode:
                units += ((item.number or 0) & 0xFFFF).to_bytes(2, "little")
            elif isinstance(item, Word):
                state = self._after(item, state)
                yield CHARACTERS.get(item.name, item), state

    def text(self, group: Group, state: State | None = None) -> str:
        """All the text in a group."""
        pieces = []
        for item, current in self.items(group, state or self.initial):
            if isinstance(item, str):
                pieces.append(item)
            elif isinstance(item, Group) and not item.is_starred:
                pieces.append(self.text(item, current))
        return "".join(pieces)
