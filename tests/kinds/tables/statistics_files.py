"""Writing small SPSS, Stata and SAS files. ReadStat reads each in the comparison, and so vouches for it."""

import itertools
import struct
import sys
import zlib

SYSTEM_MISSING = -sys.float_info.max
SPSS_NUMBER, SPSS_DATE, SPSS_DATETIME, SPSS_TIME = 0x050802, 0x140B00, 0x161400, 0x150800


def _padded(data, size, filler=b" "):
    return data + filler * (-len(data) % size)


def _extension(subtype, data, size=1):
    return struct.pack("<4i", 7, subtype, size, len(data) // size) + data


def _spss_unit(value):
    return value.ljust(8) if isinstance(value, bytes) else struct.pack("<d", value)


def sav(path, variables, rows, compression=0, encoding=b"UTF-8", extensions=()):
    """A variable is a dict: name, width, format, label, missing, range, labels. It is eight bytes of a row.

    A longer string goes on in variables of the width -1.
    """
    mark = b"$FL3" if compression == 2 else b"$FL2"
    data = struct.pack(
        "<4s60s5id17s64s3x",
        *(mark, b"@(#) SPSS DATA FILE".ljust(60), 2, len(variables), compression, 0, len(rows), 100),
        *(b"14 Mar 9912:00:00", b"Harbour survey".ljust(64)),
    )
    for each in variables:
        width, label = each.get("width", 0), each.get("label", b"")
        shown = each.get("format", 0x010000 | width << 8 if width > 0 else SPSS_NUMBER)
        missing = [*each.get("range", ()), *each.get("missing", ())]
        count = -len(missing) if "range" in each else len(missing)
        data += struct.pack("<6i8s", 2, width, bool(label), count, shown, shown, each["name"].ljust(8))
        data += struct.pack("<i", len(label)) + _padded(label, 4) if label else b""
        data += b"".join(map(_spss_unit, missing))
    for number, each in enumerate(variables, 1):
        if labels := each.get("labels"):
            data += struct.pack("<ii", 3, len(labels))
            for value, label in labels.items():
                data += _spss_unit(value) + _padded(bytes([len(label)]) + label, 8)
            data += struct.pack("<3i", 4, 1, number)
    data += struct.pack("<ii", 6, 1) + b"Weighted in May.".ljust(80)
    data += _extension(3, struct.pack("<8i", 1, 0, 0, 0, 1, 1, 2, 65001 if encoding else 2), 4)
    data += _extension(20, encoding) if encoding else b""
    data += b"".join(_extension(*each) for each in extensions) + struct.pack("<ii", 999, 0)
    units = [_spss_unit(cell) for row in rows for cell in row]
    cases = _byte_codes(units) if compression else b"".join(units)
    path.write_bytes(data + (_deflated(cases, len(data)) if compression == 2 else cases))
    return path


def _byte_codes(units):
    codes = {_spss_unit(number): number + 100 for number in range(-99, 152)}
    codes |= {b" " * 8: 254, _spss_unit(SYSTEM_MISSING): 255}
    data = b""
    for start in range(0, len(units), 8):
        eight = units[start : start + 8]
        data += bytes(codes.get(unit, 253) for unit in eight).ljust(8, b"\0")
        data += b"".join(unit for unit in eight if unit not in codes)
    return data


def _deflated(cases, start):
    packed = zlib.compress(cases)
    trailer = struct.pack("<qqiiqqii", -100, 0, 0x3FF000, 1, start, start + 24, len(cases), len(packed))
    return struct.pack("<3q", start, start + 24 + len(packed), len(trailer)) + packed + trailer


def por(path, body):
    """`body` is all between the date and the end mark."""
    table = "0" * 64 + "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz .<(+0&[]!$*);^-/|,%_>?"
    head = "ASCII SPSS PORT FILE".ljust(40) * 5 + table.ljust(256, "0") + "SPSSPORTA8/199903146/120000"
    text = _padded(f"{head}{body}Z".encode(), 80, b"Z")
    path.write_bytes(b"".join(text[start : start + 80] + b"\r\n" for start in range(0, len(text), 80)))
    return path


def dta(path, variables, rows, labels=(), order="<"):
    """Release 114. A variable is (name, code for `struct`, format); `labels` are for the first."""
    types = {"b": 251, "h": 252, "i": 253, "f": 254, "d": 255}
    data = struct.pack(
        f"{order}4BHI81s18s", 114, 2 - (order == ">"), 1, 0, len(variables), len(rows), b"", b""
    )
    data += bytes(types.get(code) or int(code[:-1]) for _, code, _ in variables)
    data += b"".join(name.ljust(33, b"\0") for name, _, _ in variables) + bytes(2 * len(variables) + 2)
    data += b"".join(shown.ljust(49, b"\0") for _, _, shown in variables)
    data += (b"codes" if labels else b"").ljust(33 * len(variables), b"\0") + bytes(81 * len(variables))
    note = struct.pack("33s33s", b"_dta", b"note1") + b"From the ledger.\0"
    data += struct.pack(f"{order}BI", 1, len(note)) + note + bytes(5)
    data += b"".join(struct.pack(order + "".join(code for _, code, _ in variables), *row) for row in rows)
    if labels:
        texts = [label + b"\0" for label in labels.values()]
        offsets = [sum(map(len, texts[:place])) for place in range(len(texts))]
        numbers = [len(texts), sum(map(len, texts)), *offsets, *labels]
        table = struct.pack(f"{order}{len(numbers)}i", *numbers) + b"".join(texts)
        data += struct.pack(f"{order}I36s", len(table), b"codes") + table
    path.write_bytes(data)
    return path


def tagged_dta(path, release, texts, order="<"):
    """Release 117 to 119, with one long string. A text of bytes is binary."""
    name, shown, label, count, size = (33, 49, 81, "I", "B") if release == 117 else (129, 57, 321, "Q", "H")
    rows = contents = b""
    for row, text in enumerate(texts, 1):
        split = {117: 4, 118: 2, 119: 3}[release]
        ends = "little" if order == "<" else "big"
        rows += (1).to_bytes(split, ends) + row.to_bytes(8 - split, ends) if text else bytes(8)
        kind, data = (129, text) if isinstance(text, bytes) else (130, text.encode() + b"\0")
        contents += (
            b"GSO" + struct.pack(f"{order}I{count}BI", 1, row, kind, len(data)) + data if text else b""
        )

    def tagged(**parts):
        return [f"<{tag}>".encode() + data + f"</{tag}>".encode() for tag, data in parts.items()]

    header = tagged(
        release=b"%d" % release,
        byteorder=b"LSF" if order == "<" else b"MSF",
        K=struct.pack(order + ("I" if release == 119 else "H"), 1),
        N=struct.pack(order + count, len(texts)),
        label=struct.pack(size, 0),
        timestamp=b"\0",
    )
    parts = tagged(
        header=b"".join(header),
        map=bytes(112),
        variable_types=struct.pack(f"{order}H", 32768),
        varnames=b"note".ljust(name, b"\0"),
        sortlist=bytes(8 if release == 119 else 4),
        formats=b"%9s".ljust(shown, b"\0"),
        value_label_names=bytes(name),
        variable_labels=bytes(label),
        characteristics=b"",
        data=rows,
        strls=contents,
        value_labels=b"",
    )
    offsets = [0, *itertools.accumulate(map(len, parts), initial=len("<stata_dta>"))]
    (parts[1],) = tagged(map=struct.pack(f"{order}14Q", 0, *offsets[2:], offsets[-1] + len("</stata_dta>")))
    path.write_bytes(b"<stata_dta>" + b"".join(parts) + b"</stata_dta>")
    return path


def xpt(path, members):
    """`members` has, by name, the rows of a number X and a text T of four bytes, each row as its 12 bytes."""

    def header(name, numbers="0" * 30):
        return f"HEADER RECORD*******{name:8}HEADER RECORD!!!!!!!{numbers}  ".encode()

    def dated(text):
        return f"{text}9.1     XP_PRO".ljust(64).encode() + b"14MAR99:12:00:00" * 2 + b" " * 64

    data = header("LIBRARY") + dated("SAS     SAS     SASLIB  ")
    for name, rows in members.items():
        data += header("MEMBER", "000000000000000001600000000140") + header("DSCRPTR")
        data += dated(f"SAS     {name:8}SASDATA ") + header("NAMESTR", "0000000002".ljust(30, "0"))
        namestrs = (
            struct.pack(">4h56s8x8s4xi52x", kind, 0, length, kind, letter.ljust(56), b" " * 8, offset)
            for kind, length, letter, offset in ((1, 8, b"X", 0), (2, 4, b"T", 8))
        )
        data += _padded(b"".join(namestrs), 80) + header("OBS") + _padded(b"".join(rows), 80)
    path.write_bytes(data)
    return path


def sas7bdat(path, rows, deleted=(), shown=b"DATE"):
    """A number `day` and a text `town` of eight bytes in Windows-1252. Each row is its 16 bytes."""
    texts = bytes(28) + b"day town" + shown.ljust(8) + b"Day of sale "
    sizes = bytearray(480)
    struct.pack_into("<I16x3I4xI", sizes, 0, 0xF7F7F7F7, 16, len(rows), len(deleted), 2)
    struct.pack_into("<I4xI", sizes, 52, 4096, len(rows))

    def listing(signature, body):
        return struct.pack("<IH6x", signature, len(body) + 8) + body + bytes(8)

    subheaders = [
        bytes(sizes),
        struct.pack("<II4x", 0xF6F6F6F6, 2),
        struct.pack("<IH", 0xFFFFFFFD, len(texts) - 8) + texts[2:] + bytes(8),
        listing(0xFFFFFFFF, struct.pack("<8H", 0, 28, 3, 0, 0, 32, 4, 0)),
        listing(0xFFFFFFFC, struct.pack("<II2xBxII2xBx", 0, 8, 1, 8, 8, 2)),
        struct.pack("<I30x6H6x", 0xFFFFFBFE, 0, 36, len(shown), 0, 44, 11),
        struct.pack("<I48x", 0xFFFFFBFE),
    ]
    subheaders[2] = subheaders[2][:4] + struct.pack("<H", len(subheaders[2]) - 12) + subheaders[2][6:]
    page, end = bytearray(4096), 4096
    struct.pack_into("<3H", page, 16, 0, len(subheaders), len(subheaders))
    for number, subheader in enumerate(subheaders):
        end -= len(subheader)
        page[end : end + len(subheader)] = subheader
        struct.pack_into("<II", page, 24 + 12 * number, end, len(subheader))
    marks = sum(0x80 >> number for number in deleted)
    data = (
        struct.pack("<16x3H2x", 0x180 if deleted else 0x100, len(rows), 0) + b"".join(rows) + bytes([marks])
    )
    head = bytearray(1024)
    head[12:40] = bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011 2222002222010232")
    head[70] = 62
    head[84:164] = b"SAS FILE" + b"SALES".ljust(64) + b"DATA    "
    struct.pack_into("<3I8x8s", head, 196, 1024, 4096, 2, b"9.0401M2")
    path.write_bytes(head + page + data.ljust(4096, b"\0"))
    return path
