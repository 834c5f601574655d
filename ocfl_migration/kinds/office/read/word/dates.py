"""The dates that Word keeps among its own settings. Some files have them nowhere else."""

from contextlib import suppress
from datetime import datetime

from ...document import Document
from ..properties import Name, set_property
from .fib import Fib, Table

_OFFSETS = {Name.CREATED: 20, Name.MODIFIED: 24, Name.PRINTED: 28}
#: The bits of a DTTM, from the lowest: minute, hour, day, month, and the year since 1900.
_WIDTHS = (6, 5, 5, 4, 9)


def read_dates(document: Document, fib: Fib) -> None:
    """They are in the author's local time, so those of a property set are to replace them."""
    settings = fib.table(Table.DOCUMENT_PROPERTIES)
    for name, offset in _OFFSETS.items():
        bits = int.from_bytes(settings[offset : offset + 4], "little")
        fields = []
        for width in _WIDTHS:
            bits, value = divmod(bits, 1 << width)
            fields.append(value)
        minute, hour, day, month, year = fields
        with suppress(ValueError):  # zeros stand for "never"
            set_property(document, name, datetime(1900 + year, month, day, hour, minute))
