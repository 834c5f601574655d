"""Microsoft Visio: the pages of a drawing, with the text and the pictures of their own shapes."""

import re
import struct
from collections.abc import Iterator
from typing import NamedTuple

from lxml import etree

from .....limits import Limits
from .. import ole
from ..code_pages import utf16
from ..package import parse_xml, read_members
from .model import Traces, ascii_of

_PAGE_PART = re.compile(r"visio/pages/page\d+\.xml")
_PAGE_RELATIONSHIPS = re.compile(r"visio/pages/_rels/page\d+\.xml\.rels")
_METAFILE_ENDINGS = (".emf", ".wmf")

# The binary format is a tree of streams, from Visio 2000 on with the pointers that are read here.
_VERSION_OFFSET = 0x1A
_VISIO_2000, _VISIO_2003 = 6, 11
_ROOT_OFFSET = 0x24
_POINTER = struct.Struct("<I4xIIH")
_PAGE, _PAGES = 0x15, 0x27
_IS_COMPRESSED = 0x02
_HAS_POINTERS = 0x5  # in the format's upper four bits
#: The header of a chunk of text: its type, an ID, no children, the size, and a level. Eight bytes follow it.
_TEXT_CHUNK = re.compile(rb"\x0e\0\0\0.{4}\0{4}(..\0\0)[\x01-\x04]\0.", re.DOTALL)
_TEXT_OFFSET = 8
#: The compression refers to a ring of the last bytes, which it fills from this place on.
_RING = 4096
_RING_START = _RING - 18
_SHORTEST_MATCH = 3


class _Pointer(NamedTuple):
    type: int
    offset: int
    size: int
    format: int


def decompressed(data: bytes) -> bytes:
    """LZSS: a byte of flags says which of the next eight items are bytes, and which refer to earlier ones."""
    output = bytearray(_RING)
    position = 0
    while position < len(data):
        flags = data[position]
        position += 1
        for bit in range(8):
            if flags >> bit & 1:
                output += data[position : position + 1]
                position += 1
            elif position + 2 <= len(data):
                low, high = data[position : position + 2]
                position += 2
                distance = (len(output) + _RING_START - (low | high >> 4 << 8)) % _RING or _RING
                for _ in range((high & 0xF) + _SHORTEST_MATCH):
                    output.append(output[-distance])
            else:
                return bytes(output[_RING:])
    return bytes(output[_RING:])


class _Streams:
    """Each stream is read once, so that pointers in a circle come to an end."""

    def __init__(self, document: bytes, limits: Limits) -> None:
        self._document = document
        self._limits = limits
        self._seen: set[int] = set()
        self._size = 0

    def content(self, pointer: _Pointer) -> bytes:
        if pointer.offset in self._seen:
            return b""
        self._seen.add(pointer.offset)
        stored = self._document[pointer.offset : pointer.offset + pointer.size]
        content = decompressed(stored) if pointer.format & _IS_COMPRESSED else stored
        self._size += len(content)
        self._limits.enforce("document_bytes", self._size, "the unpacked drawing")
        return content

    def children(self, pointer: _Pointer) -> list[_Pointer]:
        content = self.content(pointer)
        if not content:
            return []
        if pointer.format & _IS_COMPRESSED:
            content = content[4:]  # after its size
        (offset,) = struct.unpack_from("<I", content)
        (count,) = struct.unpack_from("<I", content, offset)
        table = content[offset + 8 :][: count * _POINTER.size]
        return [_Pointer(*fields) for fields in _POINTER.iter_unpack(table) if fields[0]]

    def leaves(self, pointer: _Pointer) -> Iterator[bytes]:
        if pointer.format >> 4 == _HAS_POINTERS:
            for child in self.children(pointer):
                yield from self.leaves(child)
        else:
            yield self.content(pointer)


def _texts(chunks: bytes, version: int) -> Iterator[str]:
    """What lies between chunks follows no known rule, so those of text are looked for."""
    for header in _TEXT_CHUNK.finditer(chunks):
        size = int.from_bytes(header[1], "little")
        text = chunks[header.end() + _TEXT_OFFSET : header.end() + size]
        if len(text) == size - _TEXT_OFFSET and text.endswith(b"\0"):
            yield utf16(text) if version >= _VISIO_2003 else ascii_of(text)


def _read_binary(document: bytes, limits: Limits) -> Traces | None:
    version = document[_VERSION_OFFSET]
    if version < _VISIO_2000:
        return None
    streams = _Streams(document, limits)
    root = _Pointer(*_POINTER.unpack_from(document, _ROOT_OFFSET))
    lists = [pointer for pointer in streams.children(root) if pointer.type == _PAGES]
    pages = [pointer for each in lists for pointer in streams.children(each) if pointer.type == _PAGE]
    texts = [text for page in pages for leaf in streams.leaves(page) for text in _texts(leaf, version)]
    return Traces(passages=texts, pages=len(pages))


def _shown_text(text: etree._Element) -> str:
    """Without the results of fields, which LibreOffice formats in its own way."""
    if text.getparent().find("{*}Cell[@N='HideText'][@V='1']") is not None:
        return ""
    return " ".join(filter(None, (text.text, *(child.tail for child in text))))


def _read_package(data: bytes, limits: Limits) -> Traces:
    members = read_members(data, limits)
    pages = [parse_xml(content) for name, content in members.items() if _PAGE_PART.fullmatch(name)]
    pictures = {
        link.get("Target").rpartition("/")[2]
        for name, content in members.items()
        if _PAGE_RELATIONSHIPS.fullmatch(name)
        for link in parse_xml(content)
        if link.get("Type", "").endswith("/image")
    }
    return Traces(
        passages=[_shown_text(text) for page in pages for text in page.iter("{*}Text")],
        pages=len(pages),
        pictures=len({members.get(f"visio/media/{name}") for name in pictures}),
        bitmaps=sum(not name.lower().endswith(_METAFILE_ENDINGS) for name in pictures),
    )


def read(data: bytes, limits: Limits) -> Traces | None:
    """A drawing of Visio 2000 or later. What a shape inherits from its master is not read."""
    if ole.is_ole(data):
        return _read_binary(ole.stream(ole.read_streams(data), "VisioDocument"), limits)
    return _read_package(data, limits) if data.startswith(b"PK") else None
