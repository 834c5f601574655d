"""TIFF and EXIF tags, kept as the typed bytes that they are so that they can be carried over unchanged."""

import io
import struct
from typing import IO, Any, NamedTuple

_CODES = {1: "B", 2: "B", 3: "H", 4: "I", 5: "I", 6: "b", 7: "B", 8: "h", 9: "i", 10: "i", 11: "f", 12: "d"}
_CODES |= {13: "I", 16: "Q", 17: "q", 18: "Q"}
POINTERS = {34665: "exif", 34853: "gps", 40965: "interop"}
#: Tags that say how the pixels are stored, or that a `Frame` holds in a field of its own.
STRUCTURAL = frozenset((
    254, 255, 256, 257, 258, 259, 262, 263, 266, 273, 277, 278, 279, 280, 281, 282, 283, 284, 288, 289, 292,
    293, 296, 297, 317, 320, 322, 323, 324, 325, 326, 327, 328, 330, 332, 338, 339, 340, 341, 347, 400,
    *range(512, 522), 529, 530, 531, 532, 700, 32995, 32996, 32997, 32998, 33723, 34675, 37724,
))  # fmt: skip


class Tag(NamedTuple):
    type: int
    count: int  # type: ignore[assignment]
    data: bytes  # little-endian

    def values(self) -> Any:
        """Bytes for text and opaque data, else a tuple of numbers."""
        if self.type in (2, 7):
            return self.data.rstrip(b"\0 ")
        code = _CODES[self.type]
        numbers = struct.unpack(f"<{len(self.data) // struct.calcsize(code)}{code}", self.data)
        if self.type in (5, 10):
            return tuple(a / b if b else 0.0 for a, b in zip(numbers[::2], numbers[1::2], strict=True))
        return numbers

    def text(self) -> str:
        return self.data.rstrip(b"\0").decode(errors="replace")


Tags = dict[tuple[str, int], Tag]


def read_tags(stream: IO[bytes], offset: int | None = None) -> Tags:
    """One directory of a TIFF stream, by default the first, with the EXIF directories below it."""
    end = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    head = stream.read(16)
    order = "<" if head[:2] == b"II" else ">"
    big = head[2:4] in (b"+\0", b"\0+")
    word, counter, width = ("Q", "Q", 8) if big else ("I", "H", 4)
    tags: Tags = {}
    pending = {"main": offset or struct.unpack_from(order + word, head, width)[0]}
    seen = set()
    while pending:
        group, start = pending.popitem()
        seen.add(group)
        stream.seek(start)
        (count,) = struct.unpack(order + counter, stream.read(struct.calcsize(counter)))
        table = stream.read(min(count, 4096) * (4 + 2 * width))
        for code, kind, number, inline in struct.iter_unpack(f"{order}HH{word}{width}s", table):
            if kind not in _CODES or (group == "main" and code in (273, 279, 324, 325)):
                continue
            items = number * (2 if kind in (5, 10) else 1)
            size = items * struct.calcsize(_CODES[kind])
            data = inline[:size]
            if size > width:
                (place,) = struct.unpack(order + word, inline)
                if place + size > end:
                    continue  # a value outside the file: there is nothing to carry
                stream.seek(place)
                data = stream.read(size)
            if order == ">" and size > items:
                layout = f"{items}{_CODES[kind]}"
                data = struct.pack("<" + layout, *struct.unpack(">" + layout, data))
            tag = Tag(kind, number, data)
            if code not in POINTERS:
                tags[group, code] = tag
            elif POINTERS[code] not in seen and 0 < (below := int.from_bytes(data, "little")) < end - 2:
                pending[POINTERS[code]] = below
    return tags


def descriptive(tags: Tags) -> Tags:
    return {key: tag for key, tag in tags.items() if key[0] != "main" or key[1] not in STRUCTURAL}


def pack_directory(tags: Tags, group: str, offset: int, big: bool = False) -> bytes:
    """A directory and those below it, as they would stand at `offset` in a little-endian TIFF."""
    word, counter, width = ("Q", "Q", 8) if big else ("I", "H", 4)
    groups = {name for name, _ in tags}
    groups |= {"exif"} if "interop" in groups else set()
    below = {"main": (34665, 34853), "exif": (40965,)}.get(group, ())
    own = {code: tag for (name, code), tag in tags.items() if name == group}
    codes = sorted([*own, *(code for code in below if POINTERS[code] in groups)])
    table, heap = struct.pack(f"<{counter}", len(codes)), b""
    start = offset + len(table) + (4 + 2 * width) * len(codes) + width
    for code in codes:
        here = struct.pack(f"<{word}", start + len(heap))
        tag = own.get(code) or Tag(16 if big else 4, 1, here)
        table += struct.pack(
            f"<HH{word}{width}s", code, tag.type, tag.count, here if len(tag.data) > width else tag.data
        )
        if code not in own:
            heap += pack_directory(tags, POINTERS[code], start + len(heap), big)
        elif len(tag.data) > width:
            heap += tag.data + b"\0" * (len(tag.data) % 2)
    return table + bytes(width) + heap


def pack_exif(tags: Tags) -> bytes:
    return b"II*\0\x08\0\0\0" + pack_directory(tags, "main", 8)
