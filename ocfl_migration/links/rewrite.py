"""Replacing spans of a document while every other byte stays."""

import codecs
import html
import re
from collections.abc import Mapping

from ..text import marked_encoding
from .reference import Span

_DECLARED = re.compile(
    rb"""(?i)(?:<\?xml[^>]*encoding\s*=|<meta[^>]*charset\s*=|^@charset)\s*["']?([\w.:-]+)"""
)


def encoding_of(data: bytes) -> str:
    """An encoding that gives `data` back byte for byte."""
    declared = _DECLARED.search(data[:2048])
    for name in (marked_encoding(data), declared and declared[1].decode(), "utf-8"):
        try:
            if name and data.decode(name).encode(name) == data:
                return codecs.lookup(name).name
        except (LookupError, UnicodeError):
            continue
    return "latin-1"


def as_utf8(data: bytes) -> bytes:
    return data.decode(encoding_of(data)).encode()


def escaped(value: str) -> str:
    """Text for an attribute value or an element, in XML or HTML."""
    return re.sub(r"[\t\r\n]", lambda found: f"&#{ord(found[0])};", html.escape(value))


def replace_spans(data: bytes, edits: Mapping[Span, str]) -> bytes:
    encoding = encoding_of(data)
    text, pieces, position = data.decode(encoding).encode(), [], 0
    for (start, end), value in sorted(edits.items()):
        pieces += [text[position:start], value.encode()]
        position = end
    return b"".join([*pieces, text[position:]]).decode().encode(encoding, "xmlcharrefreplace")
