"""OfficeArt, the drawing layer of Word, Excel and PowerPoint. The names are those of [MS-ODRAW].

PowerPoint's own records have the same header, so its reader uses `Record` too.
"""

import struct
import zlib
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from ....limits import Limits
from ..document import Picture
from .code_pages import utf16
from .hyperlinks import stored_hyperlink

HEADER = struct.Struct("<HHI")  # recVer in four bits and recInstance in twelve, recType, recLen
_CONTAINER_VERSION = 0xF
#: These types are containers even where a writer has not marked them so.
_CONTAINERS = range(0xF000, 0xF006)


class Art(IntEnum):
    """Types of record."""

    GROUP = 0xF003
    SHAPE = 0xF004
    BLIP_STORE_ENTRY = 0xF007
    SHAPE_FLAGS = 0xF00A
    OPTIONS = 0xF00B
    CLIENT_TEXTBOX = 0xF00D
    CHILD_ANCHOR = 0xF00F
    CLIENT_ANCHOR = 0xF010
    CLIENT_DATA = 0xF011
    TERTIARY_OPTIONS = 0xF122


class Option(IntEnum):
    """Properties of a shape."""

    WORD_ART = 0xC0
    PICTURE = 0x104
    FILL_PICTURE = 0x186
    HYPERLINK = 0x382
    TABLE = 0x39F
    GROUP_FLAGS = 0x3BF


_METAFILE_BLIPS = (0xF01A, 0xF01B, 0xF01C)  # EMF, WMF, PICT
_BITMAP_BLIPS = (0xF01D, 0xF01E, 0xF01F, 0xF029, 0xF02A)  # JPEG, PNG, DIB, TIFF, JPEG
#: Files have these before a metafile, and documents do not: a WMF's placeable header, and a PICT's padding.
_PLACEABLE = b"\xd7\xcd\xc6\x9a"
_PLACEABLE_SIZE = 22
_PICT_PADDING = bytes(512)
_DIGEST_SIZE = 16
_METAFILE_HEADER_SIZE = 34
_COMPRESSION_OFFSET = 32
_DEFLATE = 0
# A BLIP store entry: cRef and foDelay, then cbName. The name and the picture may follow.
_STORE_ENTRY = struct.Struct("<24xIIxB2x")
_OPTION_ID_MASK = 0x3FFF
_F_COMPLEX = 0x8000
_F_GROUP = 0x1
_F_DELETED = 0x8
_F_OLE_SHAPE = 0x10
_F_BACKGROUND = 0x400
_F_HIDDEN = 0x2  # among the GROUP_FLAGS


class Record(NamedTuple):
    """A record, with its data."""

    type: int
    instance: int
    is_container: bool
    data: memoryview

    def children(self) -> Iterator["Record"]:
        """The records directly in it."""
        return records(self.data)

    def all(self, record_type: int) -> Iterator["Record"]:
        """Those of a type at any depth, in order."""
        for child in self.children():
            if child.type == record_type:
                yield child
            elif child.is_container:
                yield from child.all(record_type)

    def first(self, record_type: int) -> "Record | None":
        """The first of a type at any depth."""
        return next(self.all(record_type), None)

    def number(self, offset: int = 0, size: int = 4) -> int:
        """An unsigned integer in its data."""
        return int.from_bytes(self.data[offset : offset + size], "little")


def records(data: bytes | memoryview) -> Iterator[Record]:
    """The records that follow each other in `data`."""
    view = memoryview(data)
    position = 0
    while position + HEADER.size <= len(view):
        version_and_instance, record_type, length = HEADER.unpack_from(view, position)
        position += HEADER.size
        is_container = version_and_instance & 0xF == _CONTAINER_VERSION or record_type in _CONTAINERS
        yield Record(record_type, version_and_instance >> 4, is_container, view[position : position + length])
        position += length


def container_of(data: bytes | memoryview) -> Record:
    """A container for records that have none."""
    return Record(0, 0, True, memoryview(data))


def inflated(data: bytes | memoryview, limits: Limits) -> bytes:
    """What a zlib stream holds, unless that is more than the limits allow."""
    decompressor = zlib.decompressobj()
    unpacked = bytearray(decompressor.decompress(data, 1 << 20))
    while decompressor.unconsumed_tail and not decompressor.eof:
        limits.enforce("document_bytes", len(unpacked), "an unpacked part")
        unpacked += decompressor.decompress(decompressor.unconsumed_tail, 1 << 20)
    return bytes(unpacked + decompressor.flush())


def bare_picture(data: bytes) -> bytes:
    """A picture's file as a document stores it."""
    return data[_PLACEABLE_SIZE:] if data.startswith(_PLACEABLE) else data.removeprefix(_PICT_PADDING)


def _blip_data(blip: Record, limits: Limits) -> bytes:
    digests = _DIGEST_SIZE * (2 if blip.instance & 1 else 1)
    if blip.type in _BITMAP_BLIPS:
        return bytes(blip.data[digests + 1 :])  # after a tag of one byte
    if blip.type not in _METAFILE_BLIPS:
        return b""
    stored = blip.data[digests + _METAFILE_HEADER_SIZE :]
    return inflated(stored, limits) if blip.data[digests + _COMPRESSION_OFFSET] == _DEFLATE else bytes(stored)


def stored_pictures(container: Record, delayed: bytes, limits: Limits) -> list[bytes]:
    """The picture of each BLIP store entry, or b"". It is in the entry, or in the `delayed` stream."""
    pictures = []
    for entry in container.all(Art.BLIP_STORE_ENTRY):
        _, offset, name_size = _STORE_ENTRY.unpack_from(entry.data)
        place = entry.data[_STORE_ENTRY.size + name_size :] or memoryview(delayed)[offset:]
        blip = next(records(place), None)
        pictures.append(_blip_data(blip, limits) if blip else b"")
    return pictures


class Shape:
    """What a shape's container says of it."""

    def __init__(self, record: Record) -> None:
        self.record = record
        flags = record.first(Art.SHAPE_FLAGS)
        self.id = flags.number() if flags else 0
        self.is_deleted = bool(flags and flags.number(4) & _F_DELETED)
        self.is_object = bool(flags and flags.number(4) & _F_OLE_SHAPE)
        #: Whether it only stands for a group, or for the background.
        self.is_structure = bool(flags and flags.number(4) & (_F_GROUP | _F_BACKGROUND))
        self.options: dict[int, int] = {}
        self._complex: dict[int, bytes] = {}
        for child in record.children():
            if child.type in (Art.OPTIONS, Art.TERTIARY_OPTIONS):
                self._read_options(child)

    def _read_options(self, table: Record) -> None:
        position = min(6 * table.instance, len(table.data) // 6 * 6)
        for key, value in struct.iter_unpack("<HI", table.data[:position]):
            self.options[key & _OPTION_ID_MASK] = value
            if key & _F_COMPLEX:  # the value is the size of data that follows the table
                self._complex[key & _OPTION_ID_MASK] = bytes(table.data[position : position + value])
                position += value

    @property
    def is_hidden(self) -> bool:
        """Whether its author has hidden it."""
        return bool(self.options.get(Option.GROUP_FLAGS, 0) & _F_HIDDEN)

    @property
    def word_art(self) -> str:
        """The text that the shape is made of."""
        return utf16(self._complex.get(Option.WORD_ART, b"")).partition("\0")[0]

    @property
    def link(self) -> str:
        """The target of its hyperlink, in Word and Excel."""
        data = self._complex.get(Option.HYPERLINK)
        return stored_hyperlink(data) if data else ""

    def pictures(self, store: list[bytes], place: int) -> Iterator[Picture]:
        """The picture that it shows, and the one that may fill it."""
        for option in (Option.PICTURE, Option.FILL_PICTURE):
            number = self.options.get(option, 0)
            if 0 < number <= len(store) and store[number - 1]:
                yield Picture(store[number - 1], place, self.is_object or option == Option.FILL_PICTURE)


def shapes(container: Record) -> Iterator[Shape]:
    """Every shape in a container, from the back to the front."""
    return (shape for shape in map(Shape, container.all(Art.SHAPE)) if not shape.is_deleted)
