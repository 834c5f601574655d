"""Writing dBase and FoxPro tables. A field is (name, type, length, decimals, flags), and a cell its bytes."""

import struct

WINDOWS_1252, DOS_850, DOS_866 = 0x03, 0x02, 0x65


def dbf(path, fields, rows, version=0x03, driver=WINDOWS_1252, deleted=(), end=b"\x1a"):
    fields = [(*field, 0, 0)[:5] for field in fields]
    descriptors = b"".join(
        struct.pack("<11sc4xBBB13x", name.encode(), kind.encode(), length, decimals, flags)
        for name, kind, length, decimals, flags in fields
    )
    descriptors += b"\r" + bytes(263 * (version in (0x30, 0x32)))
    length = 1 + sum(field[2] for field in fields)
    data = struct.pack("<4BIHH17xB2x", version, 99, 3, 14, len(rows), 32 + len(descriptors), length, driver)
    data += descriptors
    for number, row in enumerate(rows):
        data += b"*" if number in deleted else b" "
        for cell, (_, kind, length, *_) in zip(row, fields, strict=True):
            data += cell.rjust(length) if kind in "NFM" else cell.ljust(length)
    path.write_bytes(data + end)
    return path


def texts(path, cells, name="TEXT", **options):
    """A table of one column of characters."""
    return dbf(path, [(name, "C", 40)], [[cell] for cell in cells], **options)


def dbt(path, memos, block=0):
    """Of dBase III; or with `block`, of dBase IV. Returns the number of each memo's block."""
    head = struct.pack("<20xH", block).ljust(512, b"\0")
    if block:
        memos = [b"\xff\xff\x08\0" + struct.pack("<I", len(memo) + 8) + memo for memo in memos]
    return _blocks(path, head, [memo + b"\x1a\x1a" for memo in memos], block or 512)


def fpt(path, memos, kind=1):
    head = struct.pack(">6xH", 64).ljust(512, b"\0")
    return _blocks(path, head, [struct.pack(">II", kind, len(memo)) + memo for memo in memos], 64)


def _blocks(path, data, memos, size):
    numbers = []
    for memo in memos:
        data += bytes(-len(data) % size)
        numbers.append(len(data) // size)
        data += memo
    path.write_bytes(data)
    return numbers
