"""Writing a small Jet 4 database. mdbtools reads it in the comparison, and so vouches for it."""

import struct

from ocfl_migration.kinds.tables.read.access.pages import _HEADER_KEY, _rc4

YES_NO, BYTE, INTEGER, LONG, CURRENCY, DOUBLE, DATE, BINARY, TEXT, OLE, MEMO, DECIMAL = (
    *(1, 2, 3, 4, 5, 7, 8, 9, 10, 11, 12, 16),
)
QUERY, LINK, FORM, REPORT, MACRO, MODULE = 5, 6, -32768, -32764, -32766, -32761

_PAGE = 4096
_FIXED = {YES_NO: "0s", BYTE: "B", INTEGER: "h", LONG: "i", CURRENCY: "q", DOUBLE: "d", DATE: "d"}
_FIXED[DECIMAL] = "17s"
_OBJECTS = {"Id": LONG, "ParentId": LONG, "Name": TEXT, "Type": INTEGER, "DateCreate": DATE}
_OBJECTS |= {"DateUpdate": DATE, "Flags": LONG, "Database": MEMO, "Connect": MEMO, "ForeignName": TEXT}
_OBJECTS |= {"LvProp": OLE}
_QUERIES = {"ObjectId": LONG, "Attribute": BYTE, "Order": BINARY, "Name1": TEXT, "Name2": TEXT}
_QUERIES |= {"Expression": MEMO, "Flag": INTEGER}
_RELATIONSHIPS = {"szRelationship": TEXT, "grbit": LONG, "icolumn": LONG, "szObject": TEXT, "szColumn": TEXT}
_RELATIONSHIPS |= {"szReferencedObject": TEXT, "szReferencedColumn": TEXT}


def mdb(path, tables, objects=(), clauses=(), relationships=(), password=""):
    """`tables` has (types by column, rows) by name. A column called Id is the primary key.

    `objects` are (type, name). Each clause is of the first object, and is (attribute, name, expression).
    """
    clauses = [[1000, attribute, b"\0\0\0\1", name, None, text, None] for attribute, name, text in clauses]
    tables = {
        "MSysQueries": (_QUERIES, clauses),
        "MSysRelationships": (_RELATIONSHIPS, relationships),
        **tables,
    }
    entries = [(2 + 3 * place, 1, name) for place, name in enumerate(["MSysObjects", *tables])]
    entries += [(1000 + place, kind, name) for place, (kind, name) in enumerate(objects)]
    catalogue = [
        [key, 0, name, kind, 36233.5, 36233.5, 2 * name.startswith("MSys"), None, None, None, None]
        for key, kind, name in entries
    ]
    secret = bytearray(128)
    secret[42:82] = password.encode("utf-16-le").ljust(40, b"\0")
    pages = [b"\0\1\0\0Standard Jet DB\0\1\0\0\0" + _rc4(_HEADER_KEY, secret), b""]
    for columns, rows in [(_OBJECTS, catalogue), *tables.values()]:
        number = len(pages)
        usage_map = struct.pack("<BIB", 0, number + 2, 1)
        pages += [_definition(columns, len(rows), number + 1), _data_page(0, [usage_map])]
        pages.append(_data_page(number, [row(columns, cells) for cells in rows]))
    path.write_bytes(b"".join(page.ljust(_PAGE, b"\0") for page in pages))
    return path


def _name(text):
    data = text.encode("utf-16-le")
    return struct.pack("<H", len(data)) + data


def _definition(columns, count, map_page):
    keys = int("Id" in columns)
    variable = sum(kind not in _FIXED for kind in columns.values())
    head = struct.pack(
        "<H14xI20xBHHHII", 0x102, count, 0x4E, len(columns), variable, len(columns), keys, keys
    )
    data = head + struct.pack("<II", map_page << 8, map_page << 8) + bytes(12 * keys)
    offset = index = 0
    for number, kind in enumerate(columns.values()):
        length = struct.calcsize(_FIXED[kind]) if kind in _FIXED else 510
        flags = 2 + (kind in _FIXED)
        data += struct.pack("<B4xHHHBB2xB5xHH", kind, number, index, number, 28, 4, flags, offset, length)
        offset += length * (kind in _FIXED)
        index += kind not in _FIXED
    data += b"".join(map(_name, columns))
    if keys:
        entries = struct.pack("<HB", list(columns).index("Id"), 1) + b"\xff\xff\0" * 9
        data += struct.pack("<4x30s12xB5x", entries, 1) + struct.pack("<23xB4x", 1) + _name("PrimaryKey")
    return data + b"\xff\xff"


def row(columns, cells):
    fixed, variable, present = b"", [], 0
    for number, (kind, cell) in enumerate(zip(columns.values(), cells, strict=True)):
        present |= (cell is not None and cell is not False) << number
        if kind in _FIXED:
            layout = f"<{_FIXED[kind]}"
            fixed += (
                bytes(struct.calcsize(layout))
                if cell is None or kind == YES_NO
                else struct.pack(layout, cell)
            )
            continue
        data = cell.encode("utf-16-le") if isinstance(cell, str) else cell or b""
        is_long = kind in (MEMO, OLE) and cell is not None
        variable.append(struct.pack("<I8x", len(data) | 1 << 31) + data if is_long else data)
    offsets = [2 + len(fixed) + sum(map(len, variable[:place])) for place in range(len(variable) + 1)]
    trailer = struct.pack(f"<{len(offsets) + 1}H", *reversed(offsets), len(variable))
    mask = present.to_bytes((len(columns) + 7) // 8, "little")
    return struct.pack("<H", len(columns)) + fixed + b"".join(variable) + trailer + mask


def _data_page(owner, rows):
    starts = [_PAGE - sum(map(len, rows[: place + 1])) for place in range(len(rows))]
    head = struct.pack(f"<H2xI4xH{len(rows)}H", 0x101, owner, len(rows), *starts)
    body = b"".join(reversed(rows))
    return head + bytes(_PAGE - len(head) - len(body)) + body


def shop(path, objects=(), note="paid late"):
    """Two related tables, and a query."""
    towns = {"Id": LONG, "Town": TEXT}, [[7, "Göttingen"], [3, "Łódź"]]
    columns = {"Id": LONG, "TownId": LONG, "Sum": CURRENCY, "Weight": DOUBLE, "Sold": DATE, "Paid": YES_NO}
    sales = [
        [2, 7, -12505000, 0.1 + 0.2, 36233.75, True, note],
        [1, 3, 2**63 - 1, 1e-7, 1.5, False, ""],
        [5, None, None, None, None, False, None],
    ]
    return mdb(
        path,
        {"Towns": towns, "Sales 1999/Q1": (columns | {"Note": MEMO}, sales)},
        [(QUERY, "Unpaid"), *objects],
        [(5, "Sales 1999/Q1", None), (6, None, "Sum"), (8, None, "Paid=False")],
        [["TownsSales", 0x100, 0, "Sales 1999/Q1", "TownId", "Towns", "Id"]],
    )
