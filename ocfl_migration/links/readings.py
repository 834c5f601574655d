"""The ways to read a text: in each encoding, and with each kind of escape undone."""

import base64
import binascii
import codecs
import html
import quopri
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, AnyStr
from urllib.parse import unquote_to_bytes

from ..text import marked_encoding

#: As many bytes of a file as `is_text` needs.
HEAD = 4096

_CHUNK = 4 << 20
_OVERLAP = 8192  # bytes: more than any name takes, in any spelling
_WIDE_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
_CONTROL_BYTES = bytes(
    set(range(1, 32)) - set(b"\t\n\v\f\r\x1a\x1b\x1d\x1e\x1f")
)  # the last three are MARC's

_QUOTED_PRINTABLE = re.compile(rb"=(?:[0-9A-F]{2}|\r?\n)")
_BASE64_PART = re.compile(rb"(?i)transfer-encoding: *base64\r?\n(?:[^\r\n]+\r?\n)*+\r?\n([a-z0-9+/=\r\n]+)")
#: RFC 2047's, with the white space that may part it from the next; and the joint between RFC 2231's pieces.
_ENCODED_WORD = re.compile(rb"(?i)=\?[\w*-]+\?([bq])\?([^?\s]*)\?=(?:\s+(?==\?))?")
_PARAMETER_JOINT = re.compile(rb""""?;\s*(?:file)?name\*[1-9]\d*\*?="?""")
#: As iCalendar, vCard and LDIF fold a long line; and as YAML and the shell do.
_FOLD = re.compile(rb"\r?\n[ \t]")
_CONTINUATION = re.compile(rb"\\\r?\n[ \t]*")
_MARC_SUBFIELD = re.compile(rb"\x1f[a-z0-9]")
_OCTAL_BYTE = re.compile(rb"\\([23][0-7]{2})")
_PERCENT_ESCAPE = re.compile(rb"%[0-9A-Fa-f]{2}")

#: As in JSON, JavaScript, Python, N-Triples, LaTeX and the shell.
_PROGRAM_ESCAPE = re.compile(
    r"[\\%]u([0-9A-Fa-f]{4})|\\(?:u\{([0-9A-Fa-f]{1,6})\}|U([0-9A-Fa-f]{8})|x([0-9A-Fa-f]{2})|[nrt]|(?P<itself>.))"
)
_CSS_ESCAPE = re.compile(r"\\(?:([0-9A-Fa-f]{1,6})\s?|(.))")
_RTF_MARKUP = re.compile(
    r"\\u(?P<unicode>-?\d{1,5})(?: ?\\'[0-9a-fA-F]{2}| ?\?| )?"  # with its stand-in for older readers
    r"|\\'(?P<byte>[0-9a-fA-F]{2})"
    r"|(?P<space>\\(?:par|line|tab|cell|row)\b)|\\[a-z]+-?\d* ?|\\(?P<itself>.)|[{}\r\n]"
)
_WORD_BREAK = re.compile("(?i)<wbr ?/?>|[\u00ad\u200b]")


def encoding_of_text(head: bytes) -> str:
    """UTF-16, even without a byte-order mark, or UTF-32. Else UTF-8, for all that agree with ASCII."""
    if head.startswith(_WIDE_MARKS):
        return marked_encoding(head) or "utf-8"
    if b"\0" in head.rstrip(b"\0"):
        texts = {each: head.decode(each, "ignore").rstrip("\0") for each in ("utf-16-le", "utf-16-be")}
        likelier = max(texts, key=lambda each: sum(map(str.isascii, texts[each])))
        if "".join(texts[likelier].split()).isprintable():
            return likelier
    return "utf-8"


def is_text(head: bytes) -> bool:
    """Whether a file that starts so may be text, in any encoding."""
    text = head.rstrip(b"\0")  # a file may be padded to a whole block
    if text and (encoding := encoding_of_text(head)) != "utf-8":
        text = head.decode(encoding, "ignore").encode().rstrip(b"\0")
    control_bytes = len(text) - len(text.translate(None, _CONTROL_BYTES))
    return bool(text) and control_bytes <= 0.02 * len(text) + 1 and text.count(0) <= 0.76 * len(text)


def chunks(stream: IO[bytes]) -> Iterator[bytes]:
    """Overlapping pieces of a text, in an encoding that agrees with ASCII."""
    chunk = stream.read(_CHUNK)
    encoding = encoding_of_text(chunk[:HEAD])
    decoder = None if encoding == "utf-8" else codecs.getincrementaldecoder(encoding)("replace")
    carried = b""
    while chunk:
        data = carried + (decoder.decode(chunk).encode() if decoder else chunk)
        yield data.replace(b"\0", b"")  # a log may have UTF-16 appended to it
        carried = data[-_OVERLAP:]
        chunk = stream.read(_CHUNK)


def readings(chunk: bytes) -> Iterator[str]:
    """One escape may lie inside another, so each is undone in every reading so far. Most texts have few."""
    encoded = [_without_subfield_codes(chunk), *_base64_parts(chunk)]
    for undo_bytes in (_without_mail_escapes, _unfolded, _without_octal, _without_percent, _without_percent):
        encoded = _with_those_undone(encoded, undo_bytes)
    for data in encoded:
        for decoded in _decodings(data):
            texts = [decoded]
            for undo in (
                _without_markup_escapes,
                html.unescape,
                _without_program_escapes,
                _without_program_escapes,
            ):
                texts = _with_those_undone(texts, undo)
            if "\\" in decoded:
                texts += [_without_css_escapes(decoded), _without_rtf_markup(decoded)]
            yield from texts


def _with_those_undone(texts: list[AnyStr], undo: Callable[[AnyStr], AnyStr]) -> list[AnyStr]:
    return list(dict.fromkeys(texts + [undo(text) for text in texts]))


def _decodings(data: bytes) -> list[str]:
    """Latin-1 keeps the bytes of any code page, and the search has each name in all of those."""
    try:
        texts = [data.decode()]
    except UnicodeDecodeError:
        texts = [data.decode(encoding, errors="replace") for encoding in ("utf-8", "cp1252", "latin-1")]
    if b"\x1b$" in data:
        texts.append(data.decode("iso2022_jp_2", errors="replace"))
    return texts


def _from_base64(data: bytes) -> bytes:
    with suppress(binascii.Error):
        return base64.b64decode(data + b"==")
    return b""


def _base64_parts(data: bytes) -> Iterator[bytes]:
    """Those parts of a mail, or of a web page that is saved as one file, that are text."""
    parts = (_from_base64(part[1]) for part in _BASE64_PART.finditer(data))
    return (part for part in parts if is_text(part[:HEAD]))


def _without_subfield_codes(data: bytes) -> bytes:
    return _MARC_SUBFIELD.sub(b" ", data)


def _without_mail_escapes(data: bytes) -> bytes:
    def undo(word: re.Match[bytes]) -> bytes:
        return _from_base64(word[2]) if word[1] in b"bB" else quopri.decodestring(word[2], header=True)

    data = _PARAMETER_JOINT.sub(b"", _ENCODED_WORD.sub(undo, data))
    return quopri.decodestring(data) if _QUOTED_PRINTABLE.search(data) else data


def _unfolded(data: bytes) -> bytes:
    if b"BEGIN:V" in data or b"\ndn: " in data:
        return _FOLD.sub(b"", data)
    return _CONTINUATION.sub(b"", data)


def _without_octal(data: bytes) -> bytes:
    return _OCTAL_BYTE.sub(lambda escape: bytes([int(escape[1], 8)]), data)


def _without_percent(data: bytes) -> bytes:
    return unquote_to_bytes(data) if _PERCENT_ESCAPE.search(data) else data


def _without_markup_escapes(text: str) -> str:
    return _WORD_BREAK.sub("", html.unescape(text))


def _character(hexadecimal: str) -> str:
    return chr(min(int(hexadecimal, 16), sys.maxunicode))


def _with_surrogates_joined(text: str) -> str:
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


def _without_program_escapes(text: str) -> str:
    def undo(escape: re.Match[str]) -> str:
        number = next(filter(None, escape.groups()[:4]), None)
        return _character(number) if number else escape["itself"] or " "

    if "\\" not in text and "%u" not in text:
        return text
    return _with_surrogates_joined(_PROGRAM_ESCAPE.sub(undo, text))


def _without_css_escapes(text: str) -> str:
    return _CSS_ESCAPE.sub(lambda escape: escape[2] or _character(escape[1]), text)


def _without_rtf_markup(text: str) -> str:
    """Word may cut a name into several groups, so those go too."""

    def undo(markup: re.Match[str]) -> str:
        if markup["unicode"]:
            return chr(int(markup["unicode"]) % 0x10000)
        if markup["byte"]:
            return _character(markup["byte"])
        return " " if markup["space"] else markup["itself"] or ""

    return _with_surrogates_joined(_RTF_MARKUP.sub(undo, text))
