"""The pages of a Jet or ACE database, and the rows on them."""

import struct
from collections.abc import Iterator

from .....errors import needs_password, unsupported
from ...code_page import CodePage, windows_code_page
from ...model import Database
from ..binary import Cursor

STARTS = (b"\0\1\0\0Standard Jet DB\0", b"\0\1\0\0Standard ACE DB\0")

_DATA = 1
_HEADER_KEY = bytes.fromhex("c7da396b")
_DELETED, _MOVED, _OFFSET = 0x8000, 0x4000, 0x1FFF
_INLINE, _ONE_ROW = 0x8000_0000, 0x4000_0000
_COMPRESSED_TEXT = b"\xff\xfe"
_MOST_MOVES = 100


def _rc4(key: bytes, data: bytes) -> bytes:
    """Every database has its header masked with this, under the same key."""
    box, j = list(range(256)), 0
    for i in range(256):
        j = (j + box[i] + key[i % len(key)]) % 256
        box[i], box[j] = box[j], box[i]
    plain, j = bytearray(), 0
    for count, byte in enumerate(data, 1):
        i = count % 256
        j = (j + box[i]) % 256
        box[i], box[j] = box[j], box[i]
        plain.append(byte ^ box[(box[i] + box[j]) % 256])
    return bytes(plain)


class Header:
    """The first page. Jet 3 is the engine of Access 95 and 97."""

    def __init__(self, cursor: Cursor) -> None:
        head = cursor.at(0, 152)
        if not head.startswith(STARTS):
            raise ValueError("it does not start as an Access database does")
        self.version = head[20]
        self.is_jet_3 = self.version == 0
        self._plain = head[:24] + _rc4(_HEADER_KEY, head[24:])
        self.is_encrypted = any(self._plain[62:66])
        code_page = int.from_bytes(self._plain[60:62], "little")
        self.encoding = windows_code_page(code_page) if code_page else ""
        if not self.is_jet_3:
            self.encoding = "utf-16-le"

    def check_open(self) -> None:
        """Raise if it has a password, or if its pages are encrypted."""
        password, mask = self._plain[66:86], bytes(4)
        if not self.is_jet_3:  # masked once more, with the day on which the file was made
            password = self._plain[66:106]
            mask = struct.pack("<i", int(struct.unpack_from("<d", self._plain, 114)[0]))
        if password != mask * (len(password) // 4) or (self.is_encrypted and self.version > 1):
            raise needs_password()
        if self.is_encrypted:
            raise unsupported(
                "its pages are encoded, which Access can undo with its command Decode Database."
            )


class Pages:
    """Reads pages, and what is spread over them."""

    def __init__(self, cursor: Cursor, header: Header, code_page: CodePage) -> None:
        self._cursor = cursor
        self._code_page = code_page
        self.is_jet_3 = header.is_jet_3
        self.size = 2048 if self.is_jet_3 else 4096
        self._row_count_at = 8 if self.is_jet_3 else 12
        #: The page that was read last.
        self.current = 0

    def page(self, number: int) -> bytes:
        """A whole page."""
        self.current = number
        return self._cursor.at(number * self.size, self.size)

    def account_for_rest(self, database: Database) -> None:
        """For what follows the last whole page."""
        self._cursor.at(self._cursor.size - self._cursor.size % self.size, 0)
        self._cursor.account_for_rest(database)

    def _slot(self, page: bytes, number: int) -> tuple[bytes, int]:
        """A row's bytes and its flags. Rows fill a page from its end."""
        if page[0] != _DATA or number >= self._row_count(page):
            raise ValueError(f"the page has no row {number}")
        previous, start = struct.unpack_from("<HH", page, self._row_count_at + 2 * number)
        end = previous & _OFFSET if number else self.size
        return page[start & _OFFSET : end], start & ~_OFFSET

    def _row_count(self, page: bytes) -> int:
        return int.from_bytes(page[self._row_count_at : self._row_count_at + 2], "little")

    def _follow(self, pointer: bytes) -> tuple[bytes, int]:
        return self._slot(self.page(int.from_bytes(pointer[1:4], "little")), pointer[0])

    def _owned(self, usage_map: bytes) -> Iterator[int]:
        """The pages that a table's map marks: in the map itself, or on the pages that it lists."""
        data, _ = self._follow(usage_map)
        if data[0] == 0:
            yield from _set_bits(data[5:], int.from_bytes(data[1:5], "little"))
            return
        for index in range((len(data) - 1) // 4):
            if number := struct.unpack_from("<I", data, 1 + 4 * index)[0]:
                yield from _set_bits(self.page(number)[4:], index * (self.size - 4) * 8)

    def rows(self, definition: int, usage_map: bytes) -> Iterator[bytes | None]:
        """The rows of the table that is defined on this page; None for the place of a deleted one."""
        for number in self._owned(usage_map):
            page = self.page(number)
            if page[0] != _DATA or int.from_bytes(page[4:8], "little") != definition:
                continue
            for index in range(self._row_count(page)):
                self.current = number
                data, flags = self._slot(page, index)
                if not flags & _DELETED:
                    yield self._moved(data) if flags & _MOVED else data
                elif flags & _MOVED:  # with the one flag alone, it is where another row was moved to
                    yield None

    def _moved(self, pointer: bytes) -> bytes:
        for _ in range(_MOST_MOVES):
            pointer, flags = self._follow(pointer)
            if not flags & _MOVED:
                return pointer
        raise ValueError("a row is moved in a circle")

    def long_value(self, field: bytes) -> bytes:
        """A memo or an OLE object: in the field itself, in one row elsewhere, or in a chain of rows."""
        (head,) = struct.unpack_from("<I", field)
        length = head & ~(_INLINE | _ONE_ROW)
        if head & _INLINE or not length:
            value = field[12:]
        elif head & _ONE_ROW:
            value, _ = self._follow(field[4:8])
        else:
            value = self._chain(field[4:8], min(length, self._cursor.size))
        if len(value) < length:
            raise ValueError(f"a long value has {len(value):,} of its {length:,} bytes")
        return value[:length]

    def _chain(self, pointer: bytes, length: int) -> bytes:
        value = bytearray()
        while len(value) < length and any(pointer):
            data, _ = self._follow(pointer)
            if len(data) <= 4:
                break
            pointer = data[:4]
            value += data[4:]
        return bytes(value)

    def text(self, data: bytes) -> str:
        """From Jet 4 on it is UTF-16, in which stretches may be written with one byte for a character."""
        if self.is_jet_3 or not data.startswith(_COMPRESSED_TEXT):
            return self._code_page.decode(data)
        wide = bytearray()
        position = 2
        while position < len(data):
            narrow = data[position:].partition(b"\0")[0]
            wide += narrow.decode("latin-1").encode("utf-16-le")
            position = end = position + len(narrow) + 1
            while end < len(data) and data[end]:
                end += 2
            wide += data[position:end]
            position = end + 1
        return self._code_page.decode(bytes(wide))


def _set_bits(bitmap: bytes, first: int) -> Iterator[int]:
    for index, byte in enumerate(bitmap):
        if byte:
            yield from (first + 8 * index + bit for bit in range(8) if byte >> bit & 1)
