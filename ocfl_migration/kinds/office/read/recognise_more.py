"""Confirms by its structure a document of `more_formats` that PRONOM's signatures miss."""

import re
import struct
from collections.abc import Callable

from ....formats import Family
from ..more_formats import OPENOFFICE_FAMILIES
from . import ole, openoffice
from .package import local_name, parse_xml, read_member
from .traces import coreldraw, metafile, works

#: By the version and the kind of document that the header states.
_MAC_WORKS = {
    (9, 1): "fmt/272",
    (11, 1): "fmt/273",
    (9, 2): "fmt/268",
    (11, 2): "fmt/269",
    (9, 3): "fmt/270",
    (11, 3): "fmt/271",
}
#: A database of Works for DOS or Windows does not state the version that wrote it.
_ANY_WORKS_DATABASE = "x-fmt/344"

#: PRONOM finds the later versions of Word for Macintosh by their signatures.
_WORD_1_HEADER = struct.Struct(">6s8xI")  # the signature, and where the text ends
_WORD_1_SIGNATURE = b"\xfe\x32\0\0\xab\0"
_WORD_1_TEXT_START = 0x80

#: By the name of the format in the stream CompObj. Up to version 4, Draw and Impress have one format.
_STAROFFICE = {
    b"StarWriter 3.0": "fmt/812",
    b"StarWriter 4.0": "fmt/813",
    b"StarWriter 5.0": "x-fmt/400",
    b"StarCalc 3.0": "fmt/808",
    b"StarCalc 4.0": "fmt/809",
    b"StarCalc 5.0": "x-fmt/359",
    b"StarDrawDocument": "fmt/810",
    b"StarDrawDocument 4.0": "fmt/811",
    b"StarDraw 5.0": "x-fmt/401",
    b"StarImpress 5.0": "x-fmt/360",
}
_STAROFFICE_STREAMS = ("StarWriterDocument", "StarCalcDocument", "StarDrawDocument", "StarDrawDocument3")
_USER_TYPE_OFFSET = 28

_OPENOFFICE = {"text": "fmt/128", "spreadsheet": "fmt/129", "presentation": "fmt/130", "drawing": "fmt/127"}
#: By the form type of the RIFF file in the package.
_ZIPPED_CORELDRAW = {b"CDRE": "fmt/429", b"CDRF": "fmt/430"}


def _works(data: bytes) -> str:
    main = works.main_stream(data)
    if puid := _MAC_WORKS.get(works.MAC_HEADER.unpack_from(main)):
        return puid
    if main.startswith(works.DATABASE):
        return _ANY_WORKS_DATABASE if works.is_whole(main) else ""
    if main.startswith(works.SPREADSHEET):
        return "fmt/166" if works.is_whole(main) else ""
    if works.early_text(main) is None:
        return ""
    return "fmt/233" if ole.is_ole(data) else "fmt/163"


def _word_1_for_macintosh(data: bytes) -> str:
    signature, text_end = _WORD_1_HEADER.unpack_from(data)
    return "fmt/346" if signature == _WORD_1_SIGNATURE and _WORD_1_TEXT_START <= text_end <= len(data) else ""


def _staroffice(data: bytes) -> str:
    streams = ole.read_streams(data)
    if not any(ole.stream(streams, name) for name in _STAROFFICE_STREAMS):
        return ""
    names = ole.stream(streams, "\x01CompObj")[_USER_TYPE_OFFSET:]
    (user_type_size,) = struct.unpack_from("<I", names)
    return _STAROFFICE.get(names[4 + user_type_size + 4 :].partition(b"\0")[0], "")


def _openoffice(data: bytes) -> str:
    return _OPENOFFICE.get(openoffice.kind_of(parse_xml(read_member(data, "content.xml"))), "")


def _coreldraw(data: bytes) -> str:
    riff = read_member(data, coreldraw.ZIPPED_RIFF)
    return _ZIPPED_CORELDRAW.get(riff[8:12], "") if riff.startswith(b"RIFF") else ""


def _visio(data: bytes) -> str:
    is_drawing = re.search(rb"vnd\.ms-visio\.drawing\.main\+xml", read_member(data, "[Content_Types].xml"))
    root = parse_xml(read_member(data, "visio/document.xml"))
    return "fmt/924" if is_drawing and local_name(root) == "VisioDocument" else ""


def _wmf(data: bytes) -> str:
    return "x-fmt/119" if len(list(metafile.wmf_records(data))) > 1 else ""


_BY_FAMILY: dict[str, Callable[[bytes], str]] = {
    **dict.fromkeys(("works-text", "works-sheet", "works-database"), _works),
    **dict.fromkeys(("starwriter", "starcalc", "starimpress", "stardraw"), _staroffice),
    **dict.fromkeys(OPENOFFICE_FAMILIES, _openoffice),
    "word-mac": _word_1_for_macintosh,
    "coreldraw": _coreldraw,
    "visio": _visio,
    "wmf": _wmf,
}


FAMILIES = frozenset(_BY_FAMILY)


def version_of(data: bytes, family: Family) -> str:
    """For one of `FAMILIES`: the PUID of the file's version, or "" if it is of another family."""
    puid = _BY_FAMILY[family.name](data)
    return puid if puid in family.versions else ""
