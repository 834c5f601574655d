"""Confirms by its structure a document that PRONOM's signatures miss, and tells its version."""

import re
import struct
from collections.abc import Callable, Mapping
from pathlib import Path

from ....formats import Family
from . import ole, recognise_more
from .excel.biff import substream
from .odf.names import OFFICE
from .package import local_name, parse_xml, read_member
from .powerpoint.records import Type as PowerPointType
from .rtf.groups import parse
from .word.fib import Fib, Table

#: No document is larger, and the whole file is read.
_LARGEST = 1 << 30

#: By the FIB's wIdent, for the versions that have no container.
_EARLY_WORD = {0xA59B: "fmt/37", 0xA5DB: "fmt/38"}
_EARLY_FIB = struct.Struct("<H22xII")  # wIdent, fcMin, fcMac
_IDENT_OF_WORD_97 = 0xA5EC
_N_FIBS_OF_WORD_6 = range(101, 106)
_N_FIB_OF_WORD_97 = 0xC0
_F_ENCRYPTED = 0x0100
_F_WHICH_TBL_STM = 0x0200

#: By the type of the BOF record; and from Excel 5 on, by the version that it states.
_EARLY_EXCEL = {0x0009: "fmt/55", 0x0209: "fmt/56", 0x0409: "fmt/57"}
_EXCEL = {0x0500: "fmt/59", 0x0600: "fmt/61"}
_BOF, _EOF = 0x0809, 0x000A
_WORKBOOK_OF_EXCEL_4 = 0x0100

#: By the first record's length and the revision in it. Quattro Pro took over the records of Lotus 1-2-3.
_LOTUS = {
    (2, 0x0404): "x-fmt/117",
    (2, 0x0406): "x-fmt/114",
    (26, 0x1000): "x-fmt/115",
    (26, 0x1002): "x-fmt/116",
}
_QUATTRO = {
    (2, 0x5120): "x-fmt/121",
    (2, 0x5121): "x-fmt/122",
    (2, 0x1001): "fmt/834",
    (2, 0x1002): "fmt/835",
}
_LAST_RECORD = 1

#: The signature, where the text starts, the product, the type of file, and the major and minor version.
_WORDPERFECT_HEADER = struct.Struct("<4sI4B")
_WORDPERFECT_DOCUMENT = (b"\xffWPC", 1, 10)
_WORDPERFECT = {(0, 0): "x-fmt/393", (0, 1): "x-fmt/394", (2, 0): "x-fmt/44", (2, 1): "x-fmt/44"}

#: A control word that came with each version, from the latest.
_RTF = (
    (rb"\colorschememapping", "fmt/355"),
    (rb"\themedata", "fmt/355"),
    (rb"\lsdstimax", "fmt/53"),
    (rb"\stshfdbch", "fmt/52"),
    (rb"\ansicpg", "fmt/50"),
)

#: The root of the main part, and its content type.
_OOXML = {
    "docx": ("document", "wordprocessingml.document.main+xml"),
    "xlsx": ("workbook", "spreadsheetml.sheet.main+xml"),
    "pptx": ("presentation", "presentationml.presentation.main+xml"),
}
_STRICT = "{http://purl.oclc.org/ooxml/"
_ODF = {"odt": "text", "ods": "spreadsheet", "odp": "presentation"}


def _stream(data: bytes, *names: str) -> bytes:
    """The first of these that a container has. Its other streams may be damaged, which the reader reports."""
    with ole.opened(data) as container:
        return next(
            (bytes(container.openstream(name).read()) for name in names if container.exists(name)), b""
        )


def _word(data: bytes, family: Family) -> str:
    if not ole.is_ole(data):
        identifier, start, end = _EARLY_FIB.unpack_from(data)
        return _EARLY_WORD.get(identifier, "") if _EARLY_FIB.size < start <= end <= len(data) else ""
    main = _stream(data, "WordDocument")
    identifier, n_fib, flags = struct.unpack_from("<HH6xH", main)
    if n_fib in _N_FIBS_OF_WORD_6:
        _, start, end = _EARLY_FIB.unpack_from(main)
        return "fmt/39" if _EARLY_FIB.size < start <= end <= len(main) else ""
    if identifier != _IDENT_OF_WORD_97 or n_fib < _N_FIB_OF_WORD_97:
        return ""
    if flags & _F_ENCRYPTED:
        return "fmt/754"
    fib = Fib(main, _stream(data, "1Table" if flags & _F_WHICH_TBL_STM else "0Table"))
    return "fmt/40" if fib.table(Table.PIECES) else ""


def _excel(data: bytes, family: Family) -> str:
    stream = _stream(data, "Workbook", "Book") if ole.is_ole(data) else data
    first, version, content = struct.unpack_from("<H2xHH", stream)
    if first != _BOF and first not in _EARLY_EXCEL:
        return ""
    *between, last = substream(stream, 0)
    if last.type != _EOF or len(between) < 2:
        return ""
    if first == _BOF:
        return _EXCEL.get(version, "")
    return "fmt/58" if content == _WORKBOOK_OF_EXCEL_4 else _EARLY_EXCEL[first]


def _powerpoint(data: bytes, family: Family) -> str:
    if not ole.is_ole(data):
        return ""
    main, current_user = _stream(data, "PowerPoint Document"), _stream(data, "Current User")
    record_type, last_edit = struct.unpack_from("<2xH12xI", current_user)
    if record_type != PowerPointType.CURRENT_USER_ATOM:
        return ""
    return (
        "fmt/126" if struct.unpack_from("<2xH", main, last_edit) == (PowerPointType.USER_EDIT_ATOM,) else ""
    )


def _rtf(data: bytes, family: Family) -> str:
    if not re.match(rb"\{\\rtf1?[\\{\s]", data):
        return ""
    parse(data)
    return next((puid for word, puid in _RTF if word in data), "fmt/45")


def _worksheet(data: bytes, versions: Mapping[tuple[int, int], str]) -> str:
    """Records have to lead from the first to the last."""
    opcode, length, revision = struct.unpack_from("<3H", data)
    puid = versions.get((length, revision), "")
    if opcode or not puid:
        return ""
    position = 0
    while opcode != _LAST_RECORD:
        position += 4 + length
        opcode, length = struct.unpack_from("<HH", data, position)
    return "" if length else puid


def _wordperfect(data: bytes, family: Family) -> str:
    signature, start, product, file_type, major, minor = _WORDPERFECT_HEADER.unpack_from(data)
    if (
        signature,
        product,
        file_type,
    ) != _WORDPERFECT_DOCUMENT or not _WORDPERFECT_HEADER.size < start <= len(data):
        return ""
    return _WORDPERFECT.get((major, minor), "")


def _version_named(family: Family, name: str) -> str:
    return next((puid for puid, version in family.versions.items() if version == name), "")


def _ooxml(data: bytes, family: Family) -> str:
    root_name, content_type = _OOXML[family.name]
    for entry in parse_xml(read_member(data, "[Content_Types].xml")):
        if entry.get("ContentType", "").endswith(content_type) and entry.get("PartName"):
            root = parse_xml(read_member(data, entry.get("PartName").lstrip("/")))
            if local_name(root) == root_name:
                return _version_named(family, "strict" if root.tag.startswith(_STRICT) else "")
    return ""


def _odf(data: bytes, family: Family) -> str:
    body = _ODF[family.name]
    if read_member(data, "mimetype").strip() != f"application/vnd.oasis.opendocument.{body}".encode():
        return ""
    content = parse_xml(read_member(data, "content.xml"))
    if content.find(f"{OFFICE}body/{OFFICE}{body}") is None:
        return ""
    return _version_named(family, content.get(OFFICE + "version", "1.0"))


_BY_FAMILY: dict[str, Callable[[bytes, Family], str]] = {
    "word": _word,
    "rtf": _rtf,
    "wordperfect": _wordperfect,
    "excel": _excel,
    "lotus": lambda data, _: _worksheet(data, _LOTUS),
    "quattro": lambda data, _: _worksheet(data, _QUATTRO),
    "powerpoint": _powerpoint,
    **dict.fromkeys(_OOXML, _ooxml),
    **dict.fromkeys(_ODF, _odf),
    **dict.fromkeys(recognise_more.FAMILIES, recognise_more.version_of),
}


def recognise(path: Path, family: Family) -> str:
    """The PUID of the file's version if it is of this family, and else ""."""
    version_of = _BY_FAMILY.get(family.name)
    try:
        if version_of is None or path.stat().st_size > _LARGEST:
            return ""
        return version_of(path.read_bytes(), family)
    except Exception:  # libraries raise what they like at a file of another format
        return ""
