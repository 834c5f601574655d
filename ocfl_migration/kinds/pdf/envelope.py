"""What a PDF file has before its header and after its last revision."""

import mmap
import re
from pathlib import Path
from typing import NamedTuple

_HEADER_WITHIN = 1024  # bytes, as viewers have it
_END_OF_REVISION = re.compile(rb"startxref\s*\d+\s*%%EOF(\r\n|\r|\n)?")
_PADDING = b"\0\t\n\f\r \x1a"


class Envelope(NamedTuple):
    """Each is empty if there is nothing but padding."""

    leading: bytes
    trailing: bytes


def _unless_padding(data: bytes) -> bytes:
    return data if data.strip(_PADDING) else b""


def _end_of_document(data: mmap.mmap) -> int:
    position = len(data)
    while (position := data.rfind(b"startxref", 0, position)) >= 0:
        if found := _END_OF_REVISION.match(data, position):
            return found.end()
    marker = data.rfind(b"%%EOF")
    return marker + len(b"%%EOF") if marker >= 0 else len(data)


def has_pdf_header(path: Path) -> bool:
    """Whether the file starts as a PDF does, or does so soon enough for viewers."""
    with open(path, "rb") as stream:
        start = stream.read(_HEADER_WITHIN)
    return b"%PDF-" in start and not start.startswith(b"%!")


def envelope_of(path: Path) -> Envelope:
    """The bytes around the document in a file that is not empty."""
    with open(path, "rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
        start = max(data.find(b"%PDF-", 0, _HEADER_WITHIN), 0)
        end = _end_of_document(data)
        return Envelope(_unless_padding(data[:start]), _unless_padding(data[end:]))


def revision_count(path: Path) -> int:
    """How many sections of cross-references a file that is not empty ends."""
    with open(path, "rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
        return len(_END_OF_REVISION.findall(data))
