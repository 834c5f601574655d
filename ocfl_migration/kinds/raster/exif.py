"""TIFF and Exif fields, kept as the typed bytes that they are so that they can be carried over unchanged."""

import math
import struct
from typing import NamedTuple

import numpy as np

from .tiff_tags import FieldType, Tag

# The directories (IFDs) of one page. A tag's number has a meaning only within its directory.
MAIN = "main"
EXIF = "exif"
GPS = "gps"
INTEROP = "interop"

#: The tags whose value is the offset of another directory.
POINTERS: dict[int, str] = {Tag.EXIF_IFD: EXIF, Tag.GPS_IFD: GPS, Tag.INTEROPERABILITY_IFD: INTEROP}

#: For `struct`: one number of each field type. A rational is two numbers.
STRUCT_CODES: dict[int, str] = {
    FieldType.BYTE: "B",
    FieldType.ASCII: "B",
    FieldType.SHORT: "H",
    FieldType.LONG: "I",
    FieldType.RATIONAL: "I",
    FieldType.SBYTE: "b",
    FieldType.UNDEFINED: "B",
    FieldType.SSHORT: "h",
    FieldType.SLONG: "i",
    FieldType.SRATIONAL: "i",
    FieldType.FLOAT: "f",
    FieldType.DOUBLE: "d",
    FieldType.IFD: "I",
    FieldType.LONG8: "Q",
    FieldType.SLONG8: "q",
    FieldType.IFD8: "Q",
}
RATIONAL_TYPES = frozenset({FieldType.RATIONAL, FieldType.SRATIONAL})
_BYTE_STRING_TYPES = frozenset({FieldType.ASCII, FieldType.UNDEFINED})

FieldValues = bytes | tuple[float, ...]


class Field(NamedTuple):
    """The value of one tag."""

    type: int  # a `FieldType`
    count: int  # type: ignore[assignment]
    data: bytes  # little-endian

    def values(self) -> FieldValues:
        """Bytes for text and opaque data, else a tuple of numbers."""
        if self.type in _BYTE_STRING_TYPES:
            return self.data.rstrip(b"\0 ")
        code = STRUCT_CODES[self.type]
        length = len(self.data) // struct.calcsize(code)
        numbers = struct.unpack(f"<{length}{code}", self.data)
        if self.type in RATIONAL_TYPES:
            pairs = zip(numbers[::2], numbers[1::2], strict=True)
            return tuple(_quotient(numerator, denominator) for numerator, denominator in pairs)
        return numbers

    def numbers(self) -> tuple[float, ...]:
        """The values, with each byte of text or opaque data as a number."""
        return tuple(self.data if self.type in _BYTE_STRING_TYPES else self.values())

    def number(self, default: float) -> float:
        """The first value, if the field holds numbers."""
        values = self.values()
        return values[0] if isinstance(values, tuple) and values else default


def _quotient(numerator: int, denominator: int) -> float:
    """Exif says "unknown" with 0/0, and "infinite" with any other number over 0."""
    return numerator / denominator if denominator else numerator * math.inf


def swap_bytes(field_type: int, data: bytes) -> bytes:
    """A field's data in the other byte order."""
    size = struct.calcsize(STRUCT_CODES[field_type])
    return np.frombuffer(data, f"u{size}").byteswap().tobytes()


#: A directory and a tag.
TagKey = tuple[str, int]
#: The fields of a page.
Tags = dict[TagKey, Field]
MAKER_NOTE_KEY = (EXIF, Tag.MAKER_NOTE)


class MakerNote(NamedTuple):
    """A camera maker's own directory. Its offsets often count from the start of the file that holds it."""

    offset: int
    data: bytes
    #: What each entry leads to; None where that lies outside. Empty if the note is no directory.
    entries: dict[int, Field | None]
    #: The values of the directories that entries point to, by the outer and the inner tag.
    nested: dict[tuple[int, int], Field]
    #: Whether its offsets count from the note itself, so that it can be moved.
    is_movable: bool
    #: The note, with all that it may point to; and the offset of those bytes.
    surroundings: bytes
    surroundings_offset: int


class Variant(NamedTuple):
    """The sizes in which classic TIFF and BigTIFF differ. Codes are those of `struct`.

    A directory is the number of its entries, the entries, and the offset of the next page's directory.
    An entry is a tag, a field type, a count, and the value if it fits in an offset's room, else its offset.
    """

    #: The 16-bit numbers between the byte order's mark and the offset of the first directory.
    version: tuple[int, ...]
    offset_type: FieldType
    offset_code: str
    offset_size: int
    #: Of the number of entries.
    count_code: str
    count_size: int
    entry_format: str
    entry_size: int

    def signature(self, byte_order: str) -> bytes:
        """What a file starts with. `byte_order` is "<" or ">"."""
        mark = b"II" if byte_order == "<" else b"MM"
        return mark + struct.pack(f"{byte_order}{len(self.version)}H", *self.version)


CLASSIC_TIFF = Variant(
    version=(42,),
    offset_type=FieldType.LONG,
    offset_code="I",
    offset_size=4,
    count_code="H",
    count_size=2,
    entry_format="HHI4s",
    entry_size=12,
)
BIG_TIFF = Variant(
    version=(43, 8, 0),
    offset_type=FieldType.LONG8,
    offset_code="Q",
    offset_size=8,
    count_code="Q",
    count_size=8,
    entry_format="HHQ8s",
    entry_size=20,
)
