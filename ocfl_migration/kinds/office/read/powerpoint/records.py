"""The types of PowerPoint's records, and the objects that its last save left in use."""

import struct
from enum import IntEnum

from .....errors import needs_password, unreadable
from ..code_pages import utf16
from ..drawing import HEADER, Record, records

_OFFSET_TO_CURRENT_EDIT = 16
# In a UserEditAtom's data.
_LAST_EDIT = 8
_PERSIST_DIRECTORY = 12
_DOCUMENT_ID = 16
_ID_SEED = 20
_SIZE_IF_ENCRYPTED = 32
# A PersistDirectoryEntry starts with the first persistId in 20 bits, and cPersist in the other 12.
_PERSIST_ID_BITS = 20
_PERSIST_ID_MASK = 0xFFFFF


class Type(IntEnum):
    """Types of record."""

    SLIDE_ATOM = 1007
    SLIDE_PERSIST_ATOM = 1011
    SLIDE_SHOW_INFO_ATOM = 1017
    VBA_INFO_ATOM = 1024
    DRAWING = 1036
    SOUND = 2022
    SOUND_DATA = 2023
    OBJECT_REFERENCE_ATOM = 3009
    PLACEHOLDER_ATOM = 3011
    OUTLINE_TEXT_REFERENCE_ATOM = 3998
    TEXT_HEADER_ATOM = 3999
    TEXT_CHARS_ATOM = 4000
    TEXT_BYTES_ATOM = 4008
    STRING = 4026
    OLE_OBJECT_ATOM = 4035
    HYPERLINK_ATOM = 4051
    HYPERLINK = 4055
    SLIDE_NUMBER_ATOM = 4056
    HEADERS_FOOTERS = 4057
    HEADERS_FOOTERS_ATOM = 4058
    TEXT_INTERACTIVE_INFO_ATOM = 4063
    SLIDE_LIST_WITH_TEXT = 4080
    INTERACTIVE_INFO = 4082
    INTERACTIVE_INFO_ATOM = 4083
    USER_EDIT_ATOM = 4085
    CURRENT_USER_ATOM = 4086
    DATE_TIME_ATOM = 4087
    GENERIC_DATE_ATOM = 4088
    HEADER_ATOM = 4089
    FOOTER_ATOM = 4090
    MEDIA_ATOM = 4100
    RTF_DATE_TIME_ATOM = 4117
    BINARY_TAG_DATA = 5003
    COMMENT = 12000


def strings(container: Record) -> dict[int, str]:
    """The strings directly in a container, by their instance."""
    return {
        child.instance: utf16(bytes(child.data))
        for child in container.children()
        if child.type == Type.STRING
    }


class Objects:
    """The persist objects. Saves are appended to the stream, so the newest place of each one counts."""

    def __init__(self, stream: bytes, current_user: bytes) -> None:
        self._stream = memoryview(stream)
        self._offsets: dict[int, int] = {}
        self._all_offsets: set[int] = set()
        (offset,) = struct.unpack_from("<I", current_user, _OFFSET_TO_CURRENT_EDIT)
        if len(self._at(offset).data) == _SIZE_IF_ENCRYPTED:
            raise needs_password()
        self._current_edit = offset
        document_id = self._at(offset).number(_DOCUMENT_ID)
        while offset:
            edit = self._at(offset)
            self._read_directory(self._at(edit.number(_PERSIST_DIRECTORY)))
            if edit.number(_LAST_EDIT) >= offset:  # a damaged chain, which might never end
                break
            offset = edit.number(_LAST_EDIT)
        self.document = self[document_id]

    def _at(self, offset: int) -> Record:
        record = next(records(self._stream[offset:]), None)
        if record is None:
            raise unreadable(f"the presentation is cut short: its stream has no record at byte {offset:,}.")
        return record

    def _read_directory(self, directory: Record) -> None:
        words = iter(struct.unpack_from(f"<{len(directory.data) // 4}I", directory.data))
        for entry in words:  # each is followed by the offsets of a run of IDs
            first = entry & _PERSIST_ID_MASK
            for persist_id, offset in zip(
                range(first, first + (entry >> _PERSIST_ID_BITS)), words, strict=False
            ):
                self._offsets.setdefault(persist_id, offset)
                self._all_offsets.add(offset)

    def __contains__(self, persist_id: int) -> bool:
        return persist_id in self._offsets

    def __getitem__(self, persist_id: int) -> Record:
        return self._at(self._offsets[persist_id])

    def with_true_id_seed(self) -> bytes:
        """The stream, in which the last save states an ID that is no lower than any in use."""
        seed = max(self._at(self._current_edit).number(_ID_SEED), *self._offsets)
        stream = bytearray(self._stream)
        struct.pack_into("<I", stream, self._current_edit + HEADER.size + _ID_SEED, seed)
        return bytes(stream)

    def without_earlier_saves(self) -> bytes:
        """The stream with zeros in the objects of which a later save wrote a new version."""
        kept = bytearray(self._stream)
        for offset in self._all_offsets - set(self._offsets.values()):
            if record := next(records(self._stream[offset:]), None):
                start = offset + HEADER.size
                kept[start : start + len(record.data)] = bytes(len(record.data))
        return bytes(kept)
