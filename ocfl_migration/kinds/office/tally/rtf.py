"""Rich Text Format: its text, pictures and objects."""

import hashlib
import re
from collections.abc import Callable
from pathlib import Path

from .document import Document

#: Windows' single-byte code pages, as the header declares them.
_CODE_PAGE = re.compile(rb"\\ansicpg(125\d|874)")
_HEADER_BYTES = 1000
#: The start of a picture's second copy, for old readers.
_PICTURE_COPY = re.compile(rb"\\nonshppict\s*\{\\pict")
#: A picture's data is the first long run of hexadecimal digits after its control word.
_PICTURE_DATA = re.compile(rb"\\pict\b.*?([0-9a-f\s]{100,})", re.DOTALL)
_EMBEDDED_OBJECT = re.compile(rb"\\objemb\b")


def _text(data: bytes) -> str:
    from striprtf import striprtf

    rtf_to_text: Callable[[str, str, str], str] = striprtf.rtf_to_text
    code_page = _CODE_PAGE.search(data[:_HEADER_BYTES])
    encoding = f"cp{code_page[1].decode()}" if code_page else "cp1252"
    # striprtf would add the address of each hyperlink to the text. It skips a group that it does not know.
    source = data.decode("latin-1").replace(r"\*\fldinst", r"\*\skipped")
    return rtf_to_text(source, encoding, "ignore")


def _count_distinct_pictures(data: bytes) -> int:
    without_copies = _PICTURE_COPY.sub(b"", data)
    return len({hashlib.sha256(picture).digest() for picture in _PICTURE_DATA.findall(without_copies)})


def read_rtf(path: Path) -> Document:
    """The document. The picture that an embedded object has of itself does not count as an image."""
    data = path.read_bytes()
    objects = len(_EMBEDDED_OBJECT.findall(data))
    return Document(
        reader="striprtf",
        text=_text(data),
        images=max(0, _count_distinct_pictures(data) - objects),
        parts={"embedded objects": objects},
    )
