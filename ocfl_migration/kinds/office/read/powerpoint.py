"""PowerPoint 97 to 2003: its text, slides, pictures and objects."""

import struct
from collections.abc import Iterator
from pathlib import Path

import olefile

from ....errors import needs_password
from ..document import Document
from .ole import count_pictures, stream_bytes


def _records(data: bytes, start: int, end: int) -> Iterator[tuple[int, int, int, int]]:
    """Type, instance, data offset and size of PowerPoint records, depth first."""
    while start + 8 <= end:
        options, kind, size = struct.unpack_from("<HHI", data, start)
        yield kind, options >> 4, start + 8, size
        start += 8 if options & 0xF == 0xF else 8 + size


def read_powerpoint(path: Path) -> Document | None:
    if not olefile.isOleFile(str(path)):
        return None
    with olefile.OleFileIO(str(path)) as ole:
        data, user, pictures = (
            stream_bytes(ole, name) for name in ("PowerPoint Document", "Current User", "Pictures")
        )
    if user[12:16] == b"\xdf\xc4\xd1\xf3":
        raise needs_password()
    if not data or user[12:16] != b"\x5f\xc0\x91\xe3":
        return None
    # Saves are appended: the newest place of each object counts.
    places: dict[int, int] = {}
    (edit,) = struct.unpack_from("<I", user, 16)
    while edit:
        previous, directory = struct.unpack_from("<II", data, edit + 16)
        (size,) = struct.unpack_from("<I", data, directory + 4)
        words = iter(struct.unpack_from(f"<{size // 4}I", data, directory + 8))
        for word in words:
            for number in range(word >> 20):
                places.setdefault((word & 0xFFFFF) + number, next(words))
        edit = previous if previous < edit else 0
    texts, slides, objects, listing = [], 0, 0, -1
    for place in places.values():
        top, size = struct.unpack_from("<HI", data, place + 2)
        for kind, instance, start, length in (
            _records(data, place, place + 8 + size) if top in (1000, 1006) else ()
        ):
            listing = instance if kind == 4080 else listing
            slides += kind == 1011 and listing == 0
            objects += kind == 4044
            if kind in (4000, 4008):
                texts.append(data[start : start + length].decode("utf-16-le" if kind == 4000 else "latin-1"))
    images = max(0, count_pictures(pictures) - objects)
    return Document(
        "olefile", " ".join(texts), slides=slides, images=images, parts={"embedded objects": objects}
    )
