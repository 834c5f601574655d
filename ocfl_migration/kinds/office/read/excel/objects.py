"""Which storage of a workbook holds the object that a shape shows."""

import struct

from .biff import Record

_HEADER = struct.Struct("<HH")  # the type and the size of a structure in an Obj record
_FT_PICT_FMLA = 0x09


def storage_of(record: Record) -> str:
    """The name that an Obj record leads to, or "". The number in it follows a formula."""
    position = 0
    while position + _HEADER.size <= len(record.data):
        structure, size = _HEADER.unpack_from(record.data, position)
        position += _HEADER.size
        if structure == _FT_PICT_FMLA:
            start = position + 2 + record.number(position)
            return f"MBD{int.from_bytes(record.data[start : start + 4], 'little'):08X}"
        position += size
    return ""
