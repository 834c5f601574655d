"""Word before 97, and Windows Write. They do not name their code page, so only ASCII words are read."""

import re
import struct

from .....errors import needs_password
from .....limits import Limits
from ...document import Document, Part, Role, StoryKind
from ...story import Story
from ..fields import FieldWriter

#: The FIB's flags, fcMin and ccpText.
_FIB = struct.Struct("<10xH12xI24xI")
_F_COMPLEX = 0x0004  # fast-saved, so that the text is in pieces
_F_ENCRYPTED = 0x0100
_F_EXT_CHAR = 0x1000  # the text is in a double-byte code page
# Write's text runs from the end of its header to fcMac.
_WRITE_HEADER_SIZE = 128
_WRITE_FC_MAC_OFFSET = 14


def _document(text: bytes, whole: bytes) -> Document:
    """Its body is a guess at the text, which serves to find the saved results of fields."""
    writer = FieldWriter(Story())
    field_marks = {"\x13": writer.begin, "\x14": writer.separate, "\x15": writer.end}
    for piece in re.split("([\x13\x14\x15])", text.decode("cp1252", "replace")):
        if piece in field_marks:
            field_marks[piece]()
        else:
            writer.write(re.sub("[\0-\x06\x08-\x0a\x1e]", " ", piece).replace("\x07", "\n"))
    document = Document(
        readers=("built-in Word reader",),
        parts=[Part("document", Role.CONTENT, whole)],
        unread=dict.fromkeys(("text", "images"), "of this version only the body's ASCII words are read"),
    )
    document.add(StoryKind.BODY, writer.story)
    document.ascii_words = [word for word in " ".join(writer.story.texts).split() if word.isascii()]
    return document


def read_early_word(data: bytes) -> Document | None:
    """The text is one run of ccpText bytes from fcMin; or else, by the flags, there is no document."""
    flags, fc_min, ccp_text = _FIB.unpack_from(data)
    if flags & _F_ENCRYPTED:
        raise needs_password()
    if flags & (_F_COMPLEX | _F_EXT_CHAR):
        return None
    return _document(data[fc_min : fc_min + ccp_text], data)


def read_write(data: bytes, limits: Limits) -> Document | None:
    """A document of Windows Write or Word for DOS, or None if it has pictures, which lie in the text."""
    (text_end,) = struct.unpack_from("<I", data, _WRITE_FC_MAC_OFFSET)
    text = data[_WRITE_HEADER_SIZE:text_end]
    return None if b"\0" in text else _document(text, data)
