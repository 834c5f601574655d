"""Readers of office documents that share no code with LibreOffice, so that they can judge its work."""

from collections.abc import Callable
from pathlib import Path

from ....errors import MigrationError, unsupported
from ....limits import Limits
from ..document import Document
from ..formats import FORMATS, ODF_FAMILIES, OOXML_FAMILIES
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


def read_document(path: Path, puid: str, limits: Limits) -> Document | None:
    """The document, or None where its format has no independent reader."""
    reader = _READERS.get(FORMATS.family_of(puid))
    if reader is None:
        return None
    limits.enforce("document_bytes", path.stat().st_size, "the document")
    data = path.read_bytes()
    try:
        return reader(data, limits)
    except (MigrationError, MemoryError):
        raise
    except (
        Exception
    ) as error:  # libraries raise what they like, and none of it shows that the file is damaged
        cause = f"{type(error).__name__}: {error}"
        raise unsupported(f"the structure of this document is not supported ({cause}).") from None
