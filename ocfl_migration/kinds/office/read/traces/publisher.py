"""Microsoft Publisher: its text, and from 2002 on its pictures."""

import struct

from .....limits import Limits
from .. import drawing, ole
from . import quill
from .model import Traces, ascii_of

# Up to Publisher 97 the stream Contents has the text, as a file of Windows Write has it.
_TEXT_HEADER_OFFSET = 0x12
_TEXT_HEADER = struct.Struct("<2s12xII")  # a signature, and where the text starts and ends
_TEXT_SIGNATURE = b"\xde\xf0"

#: The types of OfficeArt's records for pictures.
_METAFILES = range(0xF01A, 0xF01D)
_BITMAPS = range(0xF01D, 0xF02B)


def _early_text(contents: bytes) -> str | None:
    (offset,) = struct.unpack_from("<I", contents, _TEXT_HEADER_OFFSET)
    signature, start, end = _TEXT_HEADER.unpack_from(contents, offset)
    return ascii_of(contents[start:end]) if signature == _TEXT_SIGNATURE else None


def read(data: bytes, limits: Limits) -> Traces | None:
    """The words of every story, and the count of pictures."""
    streams = ole.read_streams(data)
    text = quill.text_of(ole.stream(streams, "Quill/QuillSub/CONTENTS"))
    if text is None:
        text = _early_text(ole.stream(streams, "Contents"))
    if text is None:
        return None
    types = [record.type for record in drawing.records(ole.stream(streams, "Escher/EscherDelayStm"))]
    bitmaps = sum(each in _BITMAPS for each in types)
    metafiles = sum(each in _METAFILES for each in types)
    return Traces(passages=[text], pictures=bitmaps + metafiles, bitmaps=bitmaps)
