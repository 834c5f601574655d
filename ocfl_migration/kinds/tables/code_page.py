"""Decoding a table's text. A code page is never guessed."""

import codecs

from ...errors import ConversionError, RefusedError, unsupported

_CUT_SHORT = ("unexpected end of data", "incomplete multibyte sequence")
_WINDOWS_NAMES = {1200: "utf-16-le", 10000: "mac-roman", 20127: "ascii", 51949: "euc-kr", 65001: "utf-8"}
_FIRST_ISO_8859 = 28591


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


class CodePage:
    """The encoding that a file states; or else the one that the rule gives; or else ASCII."""

    def __init__(self, stated: str, given: str = "") -> None:
        if given and not codec_of(given):
            raise ConversionError(f"there is no encoding called {given!r}. Correct the rule's `encoding`.")
        #: What the file states, if we have no codec for it. Its ASCII text can still be read.
        self.unknown = "" if codec_of(stated) else stated
        self.is_stated = bool(codec_of(stated))
        self.is_given = bool(given) and not stated
        self.name = codec_of(stated or given) or "ascii"
        #: Texts that end in the first bytes of a character, as those do that were cut to fit a field.
        self.cut_texts: set[str] = set()

    def decode(self, data: bytes) -> str:
        """The text. Raises `ValueError` if it should be Unicode and is not."""
        if b"\x1b" in data and self.unknown:  # ISO 2022 writes every script in ASCII's bytes
            raise self._not_text(data)
        try:
            return data.decode(self.name)
        except UnicodeDecodeError as error:
            if not (self.is_stated and error.reason in _CUT_SHORT):
                raise self._not_text(data[max(error.start - 12, 0) : error.end + 12]) from None
            text = data[: error.start].decode(self.name)
        if len(self.cut_texts) < 10:
            self.cut_texts.add(text[-20:])
        return text

    def padded(self, data: bytes) -> str:
        """Text that is filled up with spaces or zeros."""
        return self.decode(data.rstrip(b" \0"))

    def terminated(self, data: bytes) -> str:
        """Text that ends at the first zero."""
        return self.decode(data.partition(b"\0")[0])

    def _not_text(self, excerpt: bytes) -> Exception:
        shown = repr(excerpt[:40])[1:]
        if self.is_stated and self.name.startswith("utf"):
            return ValueError(f"{shown} is not {self.name}, which the file states as its encoding")
        if self.is_stated:  # programs store the bytes that a code page leaves undefined, and misstate it too
            return unsupported(f"its text {shown} is not {self.name}, which it states as its code page.")
        if self.is_given:
            return RefusedError(f"its text {shown} is not {self.name}. Correct the rule's `encoding`.")
        if self.unknown:
            return unsupported(f"its text is in the code page {self.unknown}, which we cannot decode.")
        return RefusedError(
            f"it states no code page, and its text {shown} is not ASCII. Name the code page in the rule, as "
            'in options = {encoding = "cp850"}, or for a dBase table in a .cpg file of the same name.'
        )
