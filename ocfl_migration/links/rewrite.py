"""Replacing spans of a document while every other byte stays."""

import codecs
import html
import re
from collections.abc import Mapping

from ..text import marked_encoding
from .reference import Span

#: An encoding as XML, HTML or CSS declares it.
_DECLARATION = re.compile(
    rb"""(?i)(?:<\?xml[^>]*encoding\s*=|<meta[^>]*charset\s*=|^@charset)\s*["']?([\w.:-]+)"""
)
_DECLARATION_WITHIN = 2048  # bytes
#: A parser would turn these into spaces in an attribute value.
_TAB_OR_LINE_END = re.compile(r"[\t\r\n]")


def _declared_encoding(data: bytes) -> str | None:
    declaration = _DECLARATION.search(data[:_DECLARATION_WITHIN])
    return declaration[1].decode() if declaration else None


def encoding_of(data: bytes, stated: str = "") -> str:
    """An encoding that gives `data` back byte for byte. Latin-1 does so for any bytes.

    `stated` is what another file says of it, as a bag does for its tag files.
    """
    for encoding in (marked_encoding(data), stated or _declared_encoding(data), "utf-8"):
        try:
            if encoding and data.decode(encoding).encode(encoding) == data:
                return codecs.lookup(encoding).name
        except (LookupError, UnicodeError):
            continue
    return "latin-1"


def as_utf8(data: bytes, stated_encoding: str = "") -> bytes:
    """A document in the form that spans refer to."""
    return data.decode(encoding_of(data, stated_encoding)).encode()


def escaped(value: str) -> str:
    """Text for an attribute value or an element, in XML or HTML."""
    return _TAB_OR_LINE_END.sub(lambda match: f"&#{ord(match[0])};", html.escape(value))


def replace_spans(data: bytes, edits: Mapping[Span, str], stated_encoding: str = "") -> bytes:
    """The edited document, in its own encoding. A character that this lacks becomes a character reference."""
    encoding = encoding_of(data, stated_encoding)
    text = data.decode(encoding).encode()
    pieces = []
    position = 0
    for (start, end), value in sorted(edits.items()):
        pieces += [text[position:start], value.encode()]
        position = end
    pieces.append(text[position:])
    return b"".join(pieces).decode().encode(encoding, "xmlcharrefreplace")
