"""Confirming a format that PRONOM's signatures miss, by reading the file's structure."""

import re
from collections.abc import Callable
from pathlib import Path

from ....errors import ConversionError
from ....formats import Family
from ..code_page import CodePage, RuleEncoding
from . import stata
from .access.definitions import Definition
from .access.pages import Header, Pages
from .binary import Cursor, opened
from .dbase.header import VISUAL_FOXPRO, read_header
from .sas import transport
from .sas.pages import Layout
from .spss.portable import Fields
from .spss.records import read_records

#: Any bytes are text in this, so that no code page stands in the way.
_ANY_TEXT = RuleEncoding("latin-1", overrules=True)
_DBASE = {0x02: "x-fmt/9", 0x03: "x-fmt/9", 0x83: "x-fmt/271", 0x05: "x-fmt/272", 0xF5: "fmt/373"}
_DBASE |= {0xFB: "x-fmt/9", **dict.fromkeys(VISUAL_FOXPRO, "fmt/374")}


def recognise(path: Path, family: Family) -> str:
    """The PUID of the file's version, if it is of this family; else ""."""
    if family.name not in _RECOGNISERS:
        return ""
    try:
        with opened(path) as cursor:
            puid = _RECOGNISERS[family.name](cursor, path, family)
    except ConversionError:
        return ""
    return puid if puid in family.versions else ""


def _xbase(cursor: Cursor, path: Path, family: Family) -> str:
    header = read_header(cursor)
    if not header.fields or not all(field.name and field.type.isascii() for field in header.fields):
        return ""
    if header.level_7:  # PRONOM's last version
        return "x-fmt/380"
    if header.version == 0x02 and header.start == 521:
        return "x-fmt/8"
    return _DBASE.get(header.version, "x-fmt/10")


def _access(cursor: Cursor, path: Path, family: Family) -> str:
    """A database that a program made has no version of Access, and counts as the first with its engine."""
    header = Header(cursor)
    if not header.is_encrypted:
        Definition(Pages(cursor, header, CodePage("utf-16-le" if header.version else "", _ANY_TEXT)), 2)
    return {0: "x-fmt/239", 1: "x-fmt/240"}.get(header.version, "fmt/275")


def _sas(cursor: Cursor, path: Path, family: Family) -> str:
    layout = Layout(cursor)
    next(layout.pages(cursor), None)
    return "fmt/1015" if layout.is_windows else "fmt/1016"


def _sas_xport(cursor: Cursor, path: Path, family: Family) -> str:
    """By its first records alone, so that a file that is cut short is reported as damaged."""
    if not cursor.at(0, 80).startswith(transport.STARTS) or cursor.at(80, 4) != b"SAS ":
        return ""
    is_windows = re.match(rb"(?i)WIN|XP_|NET_|[WX](32|64)_", cursor.at(112, 8))
    return "fmt/603" if is_windows else "fmt/604"


def _stata(cursor: Cursor, path: Path, family: Family) -> str:
    head = cursor.at(0, 40)
    tagged = head.removeprefix(stata.TAGGED_START)
    if tagged == head and head[1:3] not in (b"\1\1", b"\2\1", b"\0\1"):
        return ""
    release = str(head[0]) if tagged == head else tagged[:3].decode("latin-1")
    # The tags are proof enough. The few bytes that start an older file are not.
    if tagged == head and not stata.read(path, _ANY_TEXT).tables[0].columns:
        return ""
    release = stata.RECORDED_AS.get(release, release)
    return next((puid for puid, version in family.versions.items() if version == release), "")


def _spss(cursor: Cursor, path: Path, family: Family) -> str:
    read_records(cursor)
    return "fmt/638"


def _spss_portable(cursor: Cursor, path: Path, family: Family) -> str:
    Fields(cursor, CodePage("", _ANY_TEXT))
    return "fmt/997"


_RECOGNISERS: dict[str, Callable[[Cursor, Path, Family], str]] = {
    "dbase": _xbase,
    "foxpro": _xbase,
    "access": _access,
    "sas": _sas,
    "sas-xport": _sas_xport,
    "stata": _stata,
    "spss": _spss,
    "spss-portable": _spss_portable,
}
