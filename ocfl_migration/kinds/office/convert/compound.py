"""A storage of an OLE container as a container of its own, by [MS-CFB]. olefile can only read them."""

import io
import struct
import uuid
from enum import IntEnum

import olefile

_SECTOR = 512
_MINI_SECTOR = 64
_SMALLEST_IN_SECTORS = 4096
_NUMBERS_PER_SECTOR = _SECTOR // 4
#: The header lists so many of the table's sectors. Further sectors list the rest.
_LISTED_IN_THE_HEADER = 109
_ENTRY = struct.Struct("<64sHBB3I16s20xIQ")
_BLACK = 1


class _Type(IntEnum):
    STORAGE = 1
    STREAM = 2
    ROOT = 5


def _packed(numbers: list[int], count: int) -> bytes:
    """Filled up to a multiple of `count`."""
    filled = numbers + [olefile.FREESECT] * (-len(numbers) % count)
    return struct.pack(f"<{len(filled)}I", *filled)


class _Sectors:
    """Sectors of one size, and the table that chains them."""

    def __init__(self, size: int) -> None:
        self._size = size
        self.data = bytearray()
        self.table: list[int] = []

    def add(self, data: bytes) -> int:
        """Returns its first sector."""
        if not data:
            return int(olefile.ENDOFCHAIN)
        first = len(self.table)
        self.data += data + bytes(-len(data) % self._size)
        self.table += [*range(first + 1, len(self.data) // self._size), olefile.ENDOFCHAIN]
        return first


class _Writer:
    def __init__(self, source: olefile.OleFileIO) -> None:
        self._source = source
        self._sectors = _Sectors(_SECTOR)
        self._mini_sectors = _Sectors(_MINI_SECTOR)
        self._entries = [b""]  # the root comes first, and is known last

    def _entry(self, path: list[str], name: str, kind: _Type, sibling: int) -> bytes:
        child, identifier, start, data = olefile.NOSTREAM, b"", 0, b""
        if kind == _Type.STREAM:
            data = self._source.openstream(path).read()
            start = (self._mini_sectors if len(data) < _SMALLEST_IN_SECTORS else self._sectors).add(data)
        else:
            child = self._children(path)
            identifier = uuid.UUID(self._source.getclsid(path) or "0" * 32).bytes_le
        if kind == _Type.ROOT:
            data = bytes(self._mini_sectors.data)
            start = self._sectors.add(data)
        encoded = f"{name}\0".encode("utf-16-le")
        links = olefile.NOSTREAM, sibling, child
        return _ENTRY.pack(encoded, len(encoded), kind, _BLACK, *links, identifier, start, len(data))

    def _children(self, path: list[str]) -> int:
        """A tree of black nodes may be a plain chain, in the order of names. Returns the first."""
        paths = self._source.listdir(storages=True)
        names = [each[-1] for each in paths if each[:-1] == path]
        sibling: int = olefile.NOSTREAM
        for name in sorted(names, key=lambda name: (len(name), name.upper()), reverse=True):
            kind = _Type(self._source.get_type([*path, name]))
            self._entries.append(self._entry([*path, name], name, kind, sibling))
            sibling = len(self._entries) - 1
        return sibling

    def _table(self) -> tuple[list[int], list[int]]:
        """Make room for the table, which covers itself. Returns its sectors, and those that list them."""
        first = len(self._sectors.table)
        count = lists = 0
        while count * _NUMBERS_PER_SECTOR < first + count + lists:
            count += 1
            lists = -(-max(count - _LISTED_IN_THE_HEADER, 0) // (_NUMBERS_PER_SECTOR - 1))
        self._sectors.table += [olefile.FATSECT] * count + [olefile.DIFSECT] * lists
        return list(range(first, first + count)), list(range(first + count, first + count + lists))

    def container(self, storage: list[str]) -> bytes:
        self._entries[0] = self._entry(storage, "Root Entry", _Type.ROOT, olefile.NOSTREAM)
        mini_table = _packed(self._mini_sectors.table, _NUMBERS_PER_SECTOR)
        mini_start = self._sectors.add(mini_table)
        directory = self._sectors.add(b"".join(self._entries))
        table, lists = self._table()
        links = [*lists, olefile.ENDOFCHAIN]
        data = olefile.MAGIC + struct.pack("<16x5H10x", 0x3E, 3, 0xFFFE, 9, 6)
        data += struct.pack("<4I", len(table), directory, 0, _SMALLEST_IN_SECTORS)
        data += struct.pack("<4I", mini_start, len(mini_table) // _SECTOR, links[0], len(lists))
        data += _packed(table[:_LISTED_IN_THE_HEADER], _LISTED_IN_THE_HEADER)
        data += self._sectors.data + _packed(self._sectors.table, _NUMBERS_PER_SECTOR)
        size = _NUMBERS_PER_SECTOR - 1
        for index, link in enumerate(links[1:]):
            data += _packed(table[_LISTED_IN_THE_HEADER + index * size :][:size], size) + struct.pack(
                "<I", link
            )
        return bytes(data)


def extracted(container: bytes, storage: str) -> bytes:
    """The storage at a path such as "ObjectPool/_12", with its class and all that it holds."""
    with olefile.OleFileIO(io.BytesIO(container)) as source:
        return _Writer(source).container(storage.split("/"))
