"""The properties of an Access object and of its fields, such as captions, defaults and rules."""

import math
import struct
from collections.abc import Iterator

from ...model import Properties
from ..binary import as_base64
from .cells import read_value
from .pages import Pages

_NAMES = 0x80
#: With these Access notices that an object was renamed.
_BOOKKEEPING = ("GUID", "NameMap")


def read_properties(data: object, pages: Pages) -> dict[str, Properties]:
    """By the name of the field, with "" for the object itself. `data` is its cell of LvProp."""
    owners: dict[str, Properties] = {}
    names: list[str] = []
    for block in _pieces(data[4:] if isinstance(data, bytes) else b"", "<I"):
        if int.from_bytes(block[:2], "little") == _NAMES:
            names = list(_names(block[2:], pages))
        elif len(block) > 2:
            (head,) = struct.unpack_from("<I", block, 2)
            owner = owners.setdefault(pages.text(block[8 : 2 + head]), {})
            for entry in _pieces(block[2 + head :], "<H"):
                kind, index, length = struct.unpack_from("<xBHH", entry)
                if names[index] not in _BOOKKEEPING:
                    owner[names[index]] = _as_json(entry[6 : 6 + length], kind, pages)
    return owners


def _pieces(data: bytes, layout: str) -> Iterator[bytes]:
    """Each starts with its length, which counts itself."""
    position, size = 0, struct.calcsize(layout)
    while position < len(data):
        (length,) = struct.unpack_from(layout, data, position)
        if length < size:
            raise ValueError("a property has no length")
        yield data[position + size : position + length]
        position += length


def _names(data: bytes, pages: Pages) -> Iterator[str]:
    while data:
        end = 2 + int.from_bytes(data[:2], "little")
        yield pages.text(data[2:end])
        data = data[end:]


def _as_json(data: bytes, kind: int, pages: Pages) -> object:
    try:
        value = read_value(data, kind, pages)
    except (struct.error, ValueError):  # Access does not hold a property to its type
        value = data
    if isinstance(value, bytes):
        return {"base64": as_base64(value)}
    is_plain = isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))
    return value if is_plain else str(value)
