"""PowerPoint 97 to 2003: its text, slides, pictures and objects. The names are those of [MS-PPT]."""

import struct
from collections.abc import Iterator
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import olefile

from ....errors import needs_password
from .document import Document
from .ole import count_pictures, stream_bytes


class _RecordType(IntEnum):
    DOCUMENT = 1000
    SLIDE = 1006
    SLIDE_PERSIST_ATOM = 1011
    TEXT_CHARS_ATOM = 4000
    TEXT_BYTES_ATOM = 4008
    EXTERNAL_OLE_EMBED = 4044
    SLIDE_LIST_WITH_TEXT = 4080


_TEXT_ENCODINGS: dict[int, str] = {
    _RecordType.TEXT_CHARS_ATOM: "utf-16-le",
    _RecordType.TEXT_BYTES_ATOM: "latin-1",
}
#: The instance of the SlideListWithText that lists the slides. The others list masters and notes.
_LIST_OF_SLIDES = 0

# A RecordHeader: recVer in four bits and recInstance in twelve, then recType and recLen.
_HEADER = struct.Struct("<HHI")
_REC_TYPE_OFFSET = 2
_REC_LEN_OFFSET = 4
_REC_VER_BITS = 4
_REC_VER_MASK = 0xF
_CONTAINER_VERSION = 0xF

# The CurrentUserAtom.
_HEADER_TOKEN = slice(12, 16)
_PLAIN_TOKEN = b"\x5f\xc0\x91\xe3"
_ENCRYPTED_TOKEN = b"\xdf\xc4\xd1\xf3"
_OFFSET_TO_CURRENT_EDIT = 16

#: Where a UserEditAtom has offsetLastEdit, which offsetPersistDirectory follows.
_OFFSET_LAST_EDIT = 16
# A PersistDirectoryEntry starts with the first persistId in 20 bits, and cPersist in the other 12.
_PERSIST_ID_BITS = 20
_PERSIST_ID_MASK = 0xFFFFF


class _Record(NamedTuple):
    type: int
    instance: int
    #: Where its data lies in the stream.
    start: int
    end: int


def _records(stream: bytes, position: int, end: int) -> Iterator[_Record]:
    """The records between two offsets, depth first."""
    while position + _HEADER.size <= end:
        version_and_instance, record_type, length = _HEADER.unpack_from(stream, position)
        position += _HEADER.size
        yield _Record(record_type, version_and_instance >> _REC_VER_BITS, position, position + length)
        is_container = (version_and_instance & _REC_VER_MASK) == _CONTAINER_VERSION
        if not is_container:  # a container's data is further records
            position += length


def _persist_directory(stream: bytes, position: int) -> list[tuple[int, int]]:
    """The ID and offset of each object that one save wrote."""
    (length,) = struct.unpack_from("<I", stream, position + _REC_LEN_OFFSET)
    words = iter(struct.unpack_from(f"<{length // 4}I", stream, position + _HEADER.size))
    objects = []
    for entry in words:  # each is followed by the offsets of a run of IDs
        first_id = entry & _PERSIST_ID_MASK
        count = entry >> _PERSIST_ID_BITS
        for persist_id in range(first_id, first_id + count):
            objects.append((persist_id, next(words)))
    return objects


def _object_offsets(stream: bytes, current_user: bytes) -> list[int]:
    """Where the objects are. Saves are appended, so the newest place of each object counts."""
    offsets: dict[int, int] = {}
    (edit,) = struct.unpack_from("<I", current_user, _OFFSET_TO_CURRENT_EDIT)
    while edit:
        previous_edit, directory = struct.unpack_from("<II", stream, edit + _OFFSET_LAST_EDIT)
        for persist_id, offset in _persist_directory(stream, directory):
            offsets.setdefault(persist_id, offset)
        if previous_edit >= edit:  # a damaged chain, which might never end
            break
        edit = previous_edit
    return list(offsets.values())


def _content_records(stream: bytes, current_user: bytes) -> Iterator[_Record]:
    """The records of the document and of its slides, as they were last saved."""
    for offset in _object_offsets(stream, current_user):
        record_type, length = struct.unpack_from("<HI", stream, offset + _REC_TYPE_OFFSET)
        if record_type in (_RecordType.DOCUMENT, _RecordType.SLIDE):
            yield from _records(stream, offset, offset + _HEADER.size + length)


def read_powerpoint(path: Path) -> Document | None:
    """The presentation, or None if it is of a version before 97."""
    if not olefile.isOleFile(str(path)):
        return None
    with olefile.OleFileIO(str(path)) as ole:
        stream = stream_bytes(ole, "PowerPoint Document")
        current_user = stream_bytes(ole, "Current User")
        pictures = stream_bytes(ole, "Pictures")
    if current_user[_HEADER_TOKEN] == _ENCRYPTED_TOKEN:
        raise needs_password()
    if not stream or current_user[_HEADER_TOKEN] != _PLAIN_TOKEN:
        return None

    texts = []
    slides = 0
    objects = 0
    in_list_of_slides = False
    for record in _content_records(stream, current_user):
        if record.type in _TEXT_ENCODINGS:
            texts.append(stream[record.start : record.end].decode(_TEXT_ENCODINGS[record.type]))
        elif record.type == _RecordType.SLIDE_LIST_WITH_TEXT:
            in_list_of_slides = record.instance == _LIST_OF_SLIDES
        elif record.type == _RecordType.SLIDE_PERSIST_ATOM and in_list_of_slides:
            slides += 1
        elif record.type == _RecordType.EXTERNAL_OLE_EMBED:
            objects += 1
    return Document(
        reader="olefile",
        text=" ".join(texts),
        slides=slides,
        images=count_pictures(pictures, embedded_objects=objects),
        parts={"embedded objects": objects},
    )
