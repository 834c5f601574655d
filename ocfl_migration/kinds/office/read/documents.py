"""Readers of office documents that share no code with LibreOffice, so that they can judge its work."""

import re
import struct
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ....errors import MigrationError, UnsupportedError, cause_of
from ....limits import Limits
from ..document import CONTENT, Document, Part, Role
from ..formats import FORMATS, ODF_FAMILIES, OOXML_FAMILIES
from ..more_formats import KNOWN_GAPS, MORE_FAMILIES, OPENOFFICE_FAMILIES
from . import ole
from .lotus import read_lotus
from .ooxml.document import read_ooxml
from .openoffice import read_odf_or_openoffice
from .powerpoint.document import read_powerpoint
from .rtf.document import read_rtf
from .word.document import read_word
from .word.early import read_write


def _read_excel(data: bytes, limits: Limits) -> Document:
    from .excel.document import read_excel  # loads xlrd

    return read_excel(data, limits)


#: By family.
_READERS: dict[str, Callable[[bytes, Limits], Document | None]] = {
    "word": read_word,
    "write": read_write,
    "rtf": read_rtf,
    "powerpoint": read_powerpoint,
    **dict.fromkeys(("excel", "excel-mac", "works-xlr"), _read_excel),
    "lotus": read_lotus,
    **dict.fromkeys((*ODF_FAMILIES, *OPENOFFICE_FAMILIES), read_odf_or_openoffice),
    **dict.fromkeys(OOXML_FAMILIES, read_ooxml),
}
#: LibreOffice imports only a part of what these can hold, so even a file that is no container is carried.
_CARRIED_WHOLE = frozenset(family.name for family in MORE_FAMILIES)
#: Publisher's macros, and a library of StarOffice, which is there even if it has no code.
_MACROS = re.compile(r"VBA/.*")
_BASIC_LIBRARY = re.compile(r"StarBASIC/.*")
_BASIC_CODE = re.compile(rb"end (sub|function)", re.IGNORECASE)
_NOT_CONFIRMED = "nothing has confirmed it, since only the converter reads this format in full"


def _container_only(data: bytes, why: str) -> Document:
    """Where the content is beyond the readers, an OLE container still tells its properties and macros."""
    document = Document(readers=(), unread={CONTENT: why})
    with suppress(OSError, ValueError, LookupError, struct.error):  # those of olefile
        if ole.is_ole(data):
            streams = ole.read_streams(data)
            ole.account_for(document, streams, *(path for path in streams if ole.is_unknown(path)))
            document.readers = ("olefile",)
    return document


def _with_macros_named(part: Part) -> Part:
    has_basic = _BASIC_LIBRARY.fullmatch(part.name) and _BASIC_CODE.search(part.data)
    return part._replace(role=Role.MACROS) if has_basic or _MACROS.fullmatch(part.name) else part


def _read(data: bytes, family: str, limits: Limits) -> Document:
    reader = _READERS.get(family)
    try:
        document = reader(data, limits) if reader else None
    except UnsupportedError as error:
        return _container_only(data, cause_of(error))
    except (MigrationError, MemoryError):
        raise
    except Exception as error:  # libraries raise what they like, and none of it shows damage
        cause = f"{type(error).__name__}: {error}"
        return _container_only(data, f"the structure of this document is not supported ({cause})")
    gap = f". It does not import {KNOWN_GAPS[family]}" if family in KNOWN_GAPS else ""
    return document or _container_only(data, _NOT_CONFIRMED + gap)


def read_document(path: Path, puid: str, limits: Limits) -> Document:
    """The document. Where no independent reader knows its content, it has `CONTENT` among the unread."""
    limits.enforce("document_bytes", path.stat().st_size, "the document")
    data = path.read_bytes()
    family = FORMATS.family_of(puid)
    document = _read(data, family, limits)
    if family in _CARRIED_WHOLE:
        parts = list(map(_with_macros_named, document.parts))
        document.parts = parts or [Part("document", Role.CONTENT, data)]
    return document
