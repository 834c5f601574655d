"""Readers of office documents that share no code with LibreOffice, so that they can judge its work."""

from pathlib import Path

from ....errors import ConversionError, MigrationError
from ....formats import family_of
from ....limits import Limits
from ..document import Document
from . import odf as zipped
from . import word as binary

_BINARY = {
    "word": binary.read_word,
    "write": binary.read_write,
    "rtf": binary.read_rtf,
    "powerpoint": binary.read_powerpoint,
    "excel": binary.read_excel,
    "lotus": binary.read_lotus,
}


def read(path: Path, puid: str, limits: Limits) -> Document | None:
    """The document, or None where its format has no independent reader."""
    family = family_of(puid)
    limits.enforce("document_bytes", path.stat().st_size, "the document")
    try:
        if family in ("odt", "ods", "odp"):
            return zipped.read_odf(path, limits)
        if family in ("docx", "xlsx", "pptx"):
            return zipped.read_ooxml(path, limits)
        return _BINARY[family](path) if family in _BINARY else None
    except MigrationError:
        raise
    except Exception as error:  # readers raise what they like
        raise ConversionError(
            f"the document cannot be read ({type(error).__name__}: {error}). Look for an undamaged copy."
        ) from None
