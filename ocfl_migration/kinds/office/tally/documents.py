"""Readers of office documents that share no code with LibreOffice, so that they can judge its work."""

from pathlib import Path

from ....errors import MigrationError, unreadable
from ....limits import Limits
from ..formats import FORMATS, ODF_FAMILIES, OOXML_FAMILIES
from .document import Document
from .excel import read_excel
from .lotus import read_lotus
from .odf import read_odf
from .ooxml import read_ooxml
from .powerpoint import read_powerpoint
from .rtf import read_rtf
from .word import read_word, read_write

#: By family.
_LEGACY_READERS = {
    "word": read_word,
    "write": read_write,
    "rtf": read_rtf,
    "powerpoint": read_powerpoint,
    "excel": read_excel,
    "lotus": read_lotus,
}


def read_document(path: Path, puid: str, limits: Limits) -> Document | None:
    """The document, or None where its format has no independent reader."""
    family = FORMATS.family_of(puid)
    limits.enforce("document_bytes", path.stat().st_size, "the document")
    try:
        if family in ODF_FAMILIES:
            return read_odf(path, limits)
        if family in OOXML_FAMILIES:
            return read_ooxml(path, limits)
        if family in _LEGACY_READERS:
            return _LEGACY_READERS[family](path)
        return None
    except MigrationError:
        raise
    except Exception as error:  # readers raise what they like
        raise unreadable(f"the document cannot be read ({type(error).__name__}: {error}).") from None
