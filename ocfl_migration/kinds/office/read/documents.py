"""Readers of office documents that share no code with LibreOffice, so that they can judge its work."""

import struct
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ....errors import MigrationError, UnsupportedError, cause_of
from ....limits import Limits
from ..document import CONTENT, Document
from ..formats import FORMATS, ODF_FAMILIES, OOXML_FAMILIES
from . import ole
from .lotus import read_lotus
from .odf.document import read_odf
from .ooxml.document import read_ooxml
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
    "excel": _read_excel,
    "lotus": read_lotus,
    **dict.fromkeys(ODF_FAMILIES, read_odf),
    **dict.fromkeys(OOXML_FAMILIES, read_ooxml),
}


def _container_only(data: bytes, why: str) -> Document:
    """Where the content is beyond the readers, an OLE container still tells its properties and macros."""
    document = Document(readers=(), unread={CONTENT: why})
    with suppress(OSError, ValueError, LookupError, struct.error):  # those of olefile
        if ole.is_ole(data):
            streams = ole.read_streams(data)
            ole.account_for(document, streams, *(path for path in streams if ole.is_unknown(path)))
            document.readers = ("olefile",)
    return document


def read_document(path: Path, puid: str, limits: Limits) -> Document:
    """The document. Where no independent reader knows its content, it has `CONTENT` among the unread."""
    limits.enforce("document_bytes", path.stat().st_size, "the document")
    data = path.read_bytes()
    reader = _READERS.get(FORMATS.family_of(puid))
    try:
        document = reader(data, limits) if reader else None
    except UnsupportedError as error:
        return _container_only(data, cause_of(error))
    except (MigrationError, MemoryError):
        raise
    except Exception as error:  # libraries raise what they like, and none of it shows damage
        cause = f"{type(error).__name__}: {error}"
        return _container_only(data, f"the structure of this document is not supported ({cause})")
    return document or _container_only(data, "this format has no reader but the converter's own")
