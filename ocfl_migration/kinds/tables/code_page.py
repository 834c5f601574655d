"""Decoding a table's text. A code page is never guessed."""

import codecs
from typing import NamedTuple

_CUT_SHORT = ("unexpected end of data", "incomplete multibyte sequence")
_WINDOWS_NAMES = {1200: "utf-16-le", 10000: "mac-roman", 20127: "ascii", 51949: "euc-kr", 65001: "utf-8"}
_FIRST_ISO_8859 = 28591
#: That of Access since 2000. The format prescribes it, so it cannot be misstated.
_PRESCRIBED = "utf-16-le"


def codec_of(name: str) -> str:
    """Python's name for an encoding, or "" if it knows none such."""
    try:
        b"a".decode(name, "ignore")  # turns away codecs that are not for text, such as "hex"
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        return ""


def windows_code_page(number: int) -> str:
    """The name of the encoding that Windows knows by this number."""
    if 0 <= number - _FIRST_ISO_8859 < 16:
        return f"iso8859-{number - _FIRST_ISO_8859 + 1}"
    return _WINDOWS_NAMES.get(number, f"cp{number}")


def check_encoding(name: str) -> str:
    """What is wrong with a rule's `encoding`, or ""."""
    if not name or (codec_of(name) and _decoded(b"Az 09", codec_of(name)) == "Az 09"):
        return ""
    if codec_of(name):
        problem = f"the encoding {name!r} does not include ASCII, as that of a table has to."
    else:
        problem = f"there is no encoding called {name!r}."
    return f'{problem} Give `encoding` a name such as "cp1252", "cp850" or "utf-8".'


def _decoded(data: bytes, codec: str) -> str | None:
    try:
        return data.decode(codec)
    except ValueError:
        return None


def is_single_byte(codec: str) -> bool:
    """No byte waits for a second."""
    decoder = codecs.getincrementaldecoder(codec)
    return all(decoder("replace").decode(bytes([byte])) for byte in range(0x80, 0x100))


class RuleEncoding(NamedTuple):
    """The rule's `encoding`, and whether it goes before the one that the file states."""

    name: str = ""
    overrules: bool = False


class Undecodable(NamedTuple):
    """Bytes that are no text in the code page, and the string that stands in for them."""

    excerpt: bytes
    stand_in: str


_NO_ENCODING = RuleEncoding()


class CodePage:
    """The encoding that a file states; or else the one that the rule gives; or else ASCII.

    While it decodes, it gathers what speaks against that choice.
    """

    def __init__(self, stated: str, given: RuleEncoding = _NO_ENCODING) -> None:
        own, wanted = codec_of(stated), codec_of(given.name)
        if own in (wanted, _PRESCRIBED):
            wanted = ""
        self.stated = own or stated
        #: What the file states, if we have no codec for it. Its ASCII text can still be read.
        self.unknown = "" if own else stated
        self.is_given = bool(wanted) and (given.overrules or not own)
        self.is_stated = bool(own) and not self.is_given
        self.name = wanted if self.is_given else own or "ascii"
        self.is_single_byte = is_single_byte(self.name)
        #: Where the file and the rule differ, the encoding that is not used; and whether it fits every text.
        self.rival = own if self.is_given else wanted
        self.rival_fits = True
        #: The first text that both can decode, and differently: as it is read, and as the rival has it.
        self.disputed: tuple[str, str] | None = None
        #: The first failure. Whoever asks for the rows reports it, because only they know its place.
        self.undecodable: Undecodable | None = None
        #: Texts that end in the first bytes of a character, as those do that were cut to fit a field.
        self.cut_texts: set[str] = set()
        #: How many texts are not ASCII, how many of those would be valid UTF-8, and the first of these.
        self.beyond_ascii = self.like_utf_8 = 0
        self.first_like_utf_8 = ""

    @property
    def seems_utf_8(self) -> bool:
        """Whether most texts are UTF-8 that was not read as such. A short one can be so by chance."""
        return bool(self.like_utf_8) and 2 * self.like_utf_8 >= self.beyond_ascii

    @property
    def is_in_dispute(self) -> bool:
        """Whether the file and the rule read a text differently, and the bytes do not settle it."""
        if self.is_stated:
            return bool(self.disputed) and self.rival_fits
        if self.unknown:
            return self.is_given and bool(self.beyond_ascii)
        return bool(self.disputed) and self.name != "utf-8"

    def can_decode(self, data: bytes) -> bool:
        """Whether these bytes are text. Takes no note of them."""
        return _decoded(data, self.name) is not None

    def decode(self, data: bytes) -> str:
        """The text, or a stand-in: see `undecodable`."""
        if b"\x1b" in data and self.unknown and not self.is_given:  # ISO 2022 uses only ASCII's bytes
            return self._stand_in(data, 0)
        try:
            text = data.decode(self.name)
        except UnicodeDecodeError as error:
            if not (self.is_stated and error.reason in _CUT_SHORT):
                return self._stand_in(data, error.start)
            data = data[: error.start]
            text = data.decode(self.name)
            if len(self.cut_texts) < 10:
                self.cut_texts.add(text[-20:])
        if not data.isascii():
            self._weigh(data, text)
        return text

    def _stand_in(self, data: bytes, position: int) -> str:
        excerpt = data[max(position - 12, 0) : position + 14]
        if self.name == _PRESCRIBED:
            raise ValueError(f"{repr(excerpt)[1:]} is not UTF-16")
        text = data.decode("latin-1")
        self.undecodable = self.undecodable or Undecodable(excerpt, text)
        return text

    def _weigh(self, data: bytes, text: str) -> None:
        self.beyond_ascii += 1
        if self.is_single_byte and _decoded(data, "utf-8"):
            self.like_utf_8 += 1
            self.first_like_utf_8 = self.first_like_utf_8 or text
        if not self.rival:
            return
        other = _decoded(data, self.rival)
        if other is None:
            self.rival_fits = False
        elif other != text:
            self.disputed = self.disputed or (text, other)

    def padded(self, data: bytes) -> str:
        """Text that is filled up with spaces or zeros."""
        return self.decode(data.rstrip(b" \0"))

    def terminated(self, data: bytes) -> str:
        """Text that ends at the first zero."""
        return self.decode(data.partition(b"\0")[0])
