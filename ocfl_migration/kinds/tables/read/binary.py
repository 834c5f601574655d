"""Reading fields from a file, and saying where it is damaged."""

import base64
import os
import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from ....errors import unreadable
from ....text import counted
from ..model import Database

_BLOCK = 1 << 20


@contextmanager
def damage_at(place: Callable[[], str]) -> Iterator[None]:
    """Report what a parser trips over as damage. `place` is asked only then."""
    try:
        yield
    except (LookupError, struct.error):
        raise unreadable(f"it is damaged at {place()}: a size or a reference there is wrong.") from None
    except (ValueError, ArithmeticError, zlib.error) as error:
        raise unreadable(f"it is damaged at {place()}: {error}.") from None


class Cursor:
    """A file that is read field by field. `order` is the byte order, as `struct` writes it."""

    def __init__(self, file: IO[bytes], order: str = "<") -> None:
        self.file = file
        self.order = order
        self.size = os.fstat(file.fileno()).st_size
        #: The row that is being read, counted from 1; or 0.
        self.row = 0

    def take(self, count: int) -> bytes:
        """Exactly so many bytes."""
        data = self.file.read(count) if 0 <= count <= self.size else b""
        if len(data) != count:
            raise ValueError(f"{count:,} bytes should follow, but the file ends at byte {self.size:,}")
        return data

    def at(self, offset: int, count: int) -> bytes:
        """Exactly so many bytes from this offset."""
        if not 0 <= offset <= self.size:
            raise ValueError(f"byte {offset:,} is called for, but the file ends at byte {self.size:,}")
        self.file.seek(offset)
        return self.take(count)

    def unpack(self, layout: str) -> tuple[Any, ...]:
        """The next fields."""
        return struct.unpack(self.order + layout, self.take(struct.calcsize(self.order + layout)))

    def number(self, code: str) -> int:
        """The next integer."""
        return int(self.unpack(code)[0])

    def expect(self, mark: bytes) -> None:
        """Pass over bytes that have to be there."""
        if self.take(len(mark)) != mark:
            raise ValueError(f"{mark.decode('latin-1')!r} is missing")

    def place(self) -> str:
        """Where it stands, for a message."""
        offset = f"byte {self.file.tell():,}"
        return f"row {self.row:,} ({offset})" if self.row else offset

    def account_for_rest(self, database: Database, padding: bytes = b"\0") -> None:
        """Whatever follows the position, other than padding, is a part that no output holds."""
        start = self.file.tell()
        while block := self.file.read(_BLOCK):
            if block.strip(padding):
                part = f"{counted(self.size - start, 'byte')} after the end of the data, at byte {start:,}"
                database.other_parts.add(part)
                return


@contextmanager
def opened(path: Path, order: str = "<", start: int = 0) -> Iterator[Cursor]:
    """A cursor on the file. What goes wrong in parsing is reported with the cursor's place."""
    with path.open("rb") as file:
        cursor = Cursor(file, order)
        with damage_at(cursor.place):
            cursor.at(start, 0)
            yield cursor


def as_base64(data: bytes) -> str:
    """Bytes that we carry without understanding them, for JSON."""
    return base64.b64encode(data).decode()
