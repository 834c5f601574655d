"""The OLE container of Microsoft's binary formats: every stream, and what follows its last sector."""

import io
import re
import struct
from collections.abc import Iterable

import olefile

from ....errors import unreadable
from ..document import Document, EmbeddedObject, Part, Role
from .property_sets import DOCUMENT_SUMMARY, SUMMARY, read_properties

#: The content of each stream, by its path.
Streams = dict[str, bytes]

TRAILING_BYTES = "bytes after the end"
#: The size of a sector as a power of two, and the number of sectors that their table takes.
_SHIFT_OFFSET = 30
_HEADER = struct.Struct(f"<{_SHIFT_OFFSET}xH12xI")
_SECTOR_SHIFTS = range(7, 17)
#: They only name the program that opens the file.
_STRUCTURE = ("\x01compobj", "\x01ole")
_PROPERTY_SETS = (SUMMARY.lower(), DOCUMENT_SUMMARY.lower())
_MACROS = re.compile(r"(macros|_vba_project_cur|_vba_project)/.*")
_OBJECTS = re.compile(r"(objectpool|mbd[0-9a-f]{8}|lnk[0-9a-f]{8})/.*")
#: Streams of an embedded object that its container writes anew: its class, its place, and its previews.
_OBJECT_WRAPPING = re.compile(r"\x01(compobj|ole)|[\x02\x03].*|ole-object")


def is_ole(data: bytes) -> bool:
    """Whether it starts as an OLE container."""
    return data.startswith(olefile.MAGIC)


def opened(data: bytes) -> olefile.OleFileIO:
    """The container. olefile believes a header's counts, and can take minutes to find that they are false."""
    shift, table_size = _HEADER.unpack_from(data)
    if shift not in _SECTOR_SHIFTS:
        raise unreadable(f"its OLE header states an impossible size of sectors, at byte {_SHIFT_OFFSET}.")
    if table_size << shift > len(data):
        raise unreadable(
            f"it ends at byte {len(data):,}, and its OLE header states a larger table of sectors."
        )
    return olefile.OleFileIO(io.BytesIO(data))


def read_streams(data: bytes) -> Streams:
    """Every stream of a container; and any bytes that follow it, as one more."""
    with opened(data) as container:
        streams = {}
        for path in container.listdir():
            name = "/".join(path)
            streams[name] = bytes(container.openstream(path).read())
            if len(streams[name]) < container.get_size(path):
                size, stated = len(streams[name]), container.get_size(path)
                raise unreadable(f"its stream {name!r} is cut short, at byte {size:,} of {stated:,}.")
        used = (number for number, entry in enumerate(container.fat) if entry != olefile.FREESECT)
        end = (max(used, default=0) + 2) * container.sectorsize  # the header takes the room of one
    if data[end:].strip(b"\0\xff"):
        streams[TRAILING_BYTES] = data[end:]
    return streams


def stream(streams: Streams, name: str) -> bytes:
    """The content of a stream, or nothing if there is none. Names have no letter case."""
    return next((data for path, data in streams.items() if path.lower() == name.lower()), b"")


def object_in(streams: Streams, storage: str = "") -> EmbeddedObject:
    """The object in a storage, whose name ends with a slash; or in the whole container."""
    inside = {path[len(storage) :]: data for path, data in streams.items() if path.startswith(storage)}
    inside.pop(TRAILING_BYTES, None)
    return {
        path: data for path, data in inside.items() if data and not _OBJECT_WRAPPING.fullmatch(path.lower())
    }


def embedded_object(data: bytes) -> EmbeddedObject:
    """The object that is stored as a file of its own."""
    return object_in(read_streams(data)) if is_ole(data) else {"Package": data}


def _role(path: str, content: Iterable[str]) -> Role:
    if path in (name.lower() for name in content):
        return Role.CONTENT
    if path in _PROPERTY_SETS or _OBJECTS.fullmatch(path):
        return Role.COMPARED
    return Role.MACROS if _MACROS.fullmatch(path) else Role.UNKNOWN


def is_unknown(path: str) -> bool:
    """Whether a stream is none of those that every program's container may have."""
    return _role(path.lower(), ()) is Role.UNKNOWN


def account_for(document: Document, streams: Streams, *content: str) -> None:
    """Give the document its parts and its properties. `content` names the streams that its reader reads."""
    for path, data in streams.items():
        if data and path.lower() not in _STRUCTURE:
            document.parts.append(Part(path, _role(path.lower(), content), data))
    read_properties(document, stream(streams, SUMMARY), stream(streams, DOCUMENT_SUMMARY))
