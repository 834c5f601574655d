"""The two streams in which an OLE container has a document's properties. The names are of [MS-OLEPS]."""

import struct
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from enum import IntEnum

from ..document import Document, PropertyValue
from .code_pages import codec_of, utf16
from .properties import Name, custom_name, set_property

SUMMARY = "\x05SummaryInformation"
DOCUMENT_SUMMARY = "\x05DocumentSummaryInformation"

#: By property identifier. The others are counts, the names of the program and the template, and a preview.
_SUMMARY_NAMES = {
    2: Name.TITLE,
    3: Name.SUBJECT,
    4: Name.AUTHOR,
    5: Name.KEYWORDS,
    6: Name.DESCRIPTION,
    8: Name.LAST_AUTHOR,
    11: Name.PRINTED,
    12: Name.CREATED,
    13: Name.MODIFIED,
}
_DOCUMENT_SUMMARY_NAMES = {
    2: "Category",
    14: "Manager",
    15: "Company",
    26: "Content type",
    27: "Content status",
    28: "Language",
    29: "Version",
}
_DICTIONARY = 0
_CODE_PAGE = 1
_PAGE_COUNT = 14
_UNICODE = 1200
_VALUES_OF_A_LINK = 6
_SET_COUNT_OFFSET = 24
_SET_ENTRY = struct.Struct("<16xI")  # a format identifier, and the set's offset
_FILETIME_ZERO = datetime(1601, 1, 1)


class _Type(IntEnum):
    BOOL = 11
    LPSTR = 30
    LPWSTR = 31
    FILETIME = 64


_NUMBER_FORMATS = {2: "<h", 3: "<i", 4: "<f", 5: "<d", 18: "<H", 19: "<I"}


class _PropertySet:
    def __init__(self, data: bytes) -> None:
        self._data = data
        (count,) = struct.unpack_from("<I", data, 4)
        self._offsets = dict(struct.iter_unpack("<II", data[8 : 8 + 8 * count]))
        self._code_page = 1252
        if _CODE_PAGE in self._offsets:
            (self._code_page,) = struct.unpack_from("<H", data, self._offsets[_CODE_PAGE] + 4)

    def _text(self, start: int, size: int) -> str:
        codec = codec_of(self._code_page) or "cp1252"
        return self._data[start : start + size].decode(codec, "ignore").partition("\0")[0]

    def value(self, identifier: int) -> PropertyValue | None:
        """None if it is absent, or of a type that only programs read, such as a BLOB."""
        if identifier not in self._offsets:
            return None
        (value_type,) = struct.unpack_from("<H", self._data, self._offsets[identifier])
        start = self._offsets[identifier] + 4
        if value_type in _NUMBER_FORMATS:
            return float(struct.unpack_from(_NUMBER_FORMATS[value_type], self._data, start)[0])
        if value_type == _Type.BOOL:
            return any(self._data[start : start + 2])
        if value_type == _Type.FILETIME:
            (ticks,) = struct.unpack_from("<Q", self._data, start)
            return _FILETIME_ZERO + timedelta(microseconds=ticks // 10)
        size = int.from_bytes(self._data[start : start + 4], "little")
        if value_type == _Type.LPSTR:
            return self._text(start + 4, size)
        if value_type == _Type.LPWSTR:
            return utf16(self._data[start + 4 : start + 4 + 2 * size]).partition("\0")[0]
        return None

    def strings_of_links(self, identifier: int) -> Iterator[str]:
        """The address and the location of each link in a VecVtHyperlink. Each has four numbers before it."""
        position = self._offsets[identifier] + 12
        for _ in range(struct.unpack_from("<I", self._data, position - 4)[0] // _VALUES_OF_A_LINK):
            position += 4 * 8
            for _ in range(2):
                (length,) = struct.unpack_from("<I", self._data, position + 4)
                yield utf16(self._data[position + 8 : position + 8 + 2 * length]).partition("\0")[0]
                position += 8 + (2 * length + 3) // 4 * 4

    def custom_names(self) -> Iterator[tuple[int, str]]:
        """The identifier and the name of each property in its dictionary."""
        if _DICTIONARY not in self._offsets:
            return
        position = self._offsets[_DICTIONARY] + 4
        for _ in range(struct.unpack_from("<I", self._data, position - 4)[0]):
            identifier, length = struct.unpack_from("<II", self._data, position)
            size = (2 * length + 3) // 4 * 4 if self._code_page == _UNICODE else length
            yield identifier, custom_name(self._text(position + 8, size))
            position += 8 + size


def _sets(data: bytes) -> list[_PropertySet]:
    if not data:
        return []
    (count,) = struct.unpack_from("<I", data, _SET_COUNT_OFFSET)
    entries = data[_SET_COUNT_OFFSET + 4 :][: min(count, 2) * _SET_ENTRY.size]
    return [_PropertySet(data[offset:]) for (offset,) in _SET_ENTRY.iter_unpack(entries)]


def _copy(document: Document, properties: _PropertySet, names: Mapping[int, str]) -> None:
    for identifier, name in names.items():
        set_property(document, name, properties.value(identifier))


def listed_links(document_summary: bytes) -> list[tuple[str, str]]:
    """The address and the location of each of the document's links. PowerPoint 97 has them only here."""
    with suppress(struct.error, KeyError):
        for properties in _sets(document_summary)[1:]:
            for identifier, name in properties.custom_names():
                if name == "_PID_HLINKS":
                    strings = list(properties.strings_of_links(identifier))
                    return list(zip(strings[::2], strings[1::2], strict=True))
    return []


def read_properties(document: Document, summary: bytes, document_summary: bytes) -> None:
    """Give the document the properties in these two streams, of which either may be empty."""
    try:
        for properties in _sets(summary)[:1]:
            _copy(document, properties, _SUMMARY_NAMES)
            if isinstance(pages := properties.value(_PAGE_COUNT), float):
                document.pages = int(pages)
        for index, properties in enumerate(_sets(document_summary)):
            _copy(document, properties, dict(properties.custom_names()) if index else _DOCUMENT_SUMMARY_NAMES)
    except (struct.error, OverflowError):
        document.unread["metadata"] = "a property set of the source is malformed"
