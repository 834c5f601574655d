"""Confirming the format of a file that PRONOM's signatures miss: by its header, and by reading all of it."""

import re
from collections.abc import Callable
from pathlib import Path

from ....errors import MigrationError
from ....formats import Family
from ....limits import Limits
from ..exif import EXIF
from ..frame import Frame
from . import macpaint
from .bmp_header import Compression, read_header
from .frames import frames
from .png_chunks import split_chunks

_BMP_VERSIONS = {12: "fmt/115", 16: "x-fmt/270", 64: "x-fmt/270", 108: "fmt/118", 124: "fmt/119"}
_BMP_3_CODINGS = (Compression.NONE, Compression.RLE8, Compression.RLE4)
_JFIF_VERSIONS = {b"\1\0": "fmt/42", b"\1\1": "fmt/43", b"\1\2": "fmt/44"}
_EXIF_VERSION = (EXIF, 36864)
_EXIF_VERSIONS = {
    b"0200": "x-fmt/398",
    b"0210": "x-fmt/390",
    b"0220": "x-fmt/391",
    b"0221": "fmt/645",
    **dict.fromkeys((b"0230", b"0231", b"0232"), "fmt/1507"),
}
#: The first chunk that a file has decides.
_PNG_VERSIONS = {
    b"acTL": "fmt/935",
    b"iTXt": "fmt/13",
    b"iCCP": "fmt/12",
    b"sPLT": "fmt/12",
    b"sRGB": "fmt/12",
}

#: By family: what a file starts with, and the version that this tells unless `_VERSION_READERS` knows better.
_STARTS: dict[str, dict[bytes, str]] = {
    "bmp": {rb"BM": "fmt/116"},
    "cals": {rb"srcdocid:|version: MIL-STD-1840": "x-fmt/28"},
    "cineon": {rb"\x80\x2a\x5f\xd7|\xd7\x5f\x2a\x80": "fmt/2051"},
    "dcx": {rb"\xb1\x68\xde\x3a": "x-fmt/348"},
    "gif": {rb"GIF87a": "fmt/3", rb"GIF89a": "fmt/4"},
    "iff": {rb"FORM....ILBM": "fmt/338", rb"FORM....PBM ": "x-fmt/157"},
    "jpeg": {rb"\xff\xd8\xff": "fmt/41"},
    "macpaint": {rb"\0\0\0[\0\2\3]|\0.{64}PNTG": "x-fmt/161"},
    "pcx": {
        rb"\x0a\x00[\0\1]": "fmt/86",
        rb"\x0a\x02[\0\1]": "fmt/87",
        rb"\x0a\x03[\0\1]": "fmt/88",
        rb"\x0a\x04[\0\1]": "fmt/89",
        rb"\x0a\x05[\0\1]": "fmt/90",
    },
    "photocd": {rb".{2048}PCD_IPI": "fmt/211"},
    "pict": {rb"(.{512})?.{10}\0\x11\x02\xff": "fmt/341", rb"(.{512})?.{10}\x11\x01": "x-fmt/80"},
    "png": {rb"\x89PNG": "fmt/11"},
    "pnm": {
        rb"P1": "x-fmt/164",
        rb"P2": "fmt/407",
        rb"P3": "x-fmt/178",
        rb"P4": "fmt/409",
        rb"P5": "fmt/406",
        rb"P6": "fmt/408",
        rb"P7": "fmt/405",
    },
    "psd": {rb"8BPS\0\x01": "x-fmt/92"},
    "scitex": {rb".{80}CT": "x-fmt/146"},
    "sgi": {rb"\x01\xda[\0\1][\1\2]": "x-fmt/140"},
    "sun": {rb"\x59\xa6\x6a\x95": "x-fmt/184"},
    "tga": {rb".[\0\1][\1\2\3\x09\x0a\x0b]": "x-fmt/367"},
    "xwd": {rb"....\0\0\0\x07": "fmt/401"},
}


def recognise(path: Path, family: Family) -> str:
    """The PUID of the file's version if it is a whole file of this family, else ""."""
    try:
        with open(path, "rb") as stream:
            head = stream.read(4096)
        starts = _STARTS.get(family.name, {})
        puid = next((puid for start, puid in starts.items() if re.match(start, head, re.DOTALL)), "")
        if not puid or (family.name == "macpaint" and not macpaint.has_whole_rows(path.read_bytes())):
            return ""
        remaining = frames(path, puid, Limits())
        first = next(remaining)
        for _ in remaining:
            pass
        if version_of := _VERSION_READERS.get(family.name):
            return version_of(path.read_bytes(), first) or puid
    except (MigrationError, OSError):
        return ""
    return puid


def _bmp_version(data: bytes, _: Frame) -> str:
    """The headers of 52 and 56 bytes are those of Windows NT with its masks counted in."""
    header, _info = read_header(data)
    is_nt = header.size > 40 or header.compression not in _BMP_3_CODINGS
    return _BMP_VERSIONS.get(header.size, "fmt/117" if is_nt else "")


def _jpeg_version(data: bytes, frame: Frame) -> str:
    if data.startswith(b"JFIF\0", 6) and data[11:13] in _JFIF_VERSIONS:
        return _JFIF_VERSIONS[data[11:13]]
    stated = frame.tags.get(_EXIF_VERSION)
    return _EXIF_VERSIONS.get(stated.data, "") if stated else ""


def _png_version(data: bytes, _: Frame) -> str:
    names = {chunk.name for chunk in split_chunks(data)[0]}
    return next((puid for name, puid in _PNG_VERSIONS.items() if name in names), "")


def _tga_version(data: bytes, _: Frame) -> str:
    return "fmt/402" if data.endswith(b"TRUEVISION-XFILE.\0") else ""


#: Each is given the whole file and its first frame.
_VERSION_READERS: dict[str, Callable[[bytes, Frame], str]] = {
    "bmp": _bmp_version,
    "jpeg": _jpeg_version,
    "png": _png_version,
    "tga": _tga_version,
}
