"""Parts of an image file that no target has a field for, and the ZIP archive in which they are carried."""

import io
import re
import zipfile
from collections.abc import Sequence
from typing import NamedTuple

from .exif import Field, TagKey

#: The private PNG chunk that holds the archive: ancillary, and safe to copy.
CARRYING_CHUNK = b"prTs"
#: Where a file holds a part that is not in the archive.
OWN_PLACE = "a part of the same kind"
TRAILER = "bytes after the end"
#: In the form that TIFF's tag 37724 holds.
TIFF_LAYERS = "Photoshop's layers"
#: What that tag starts with.
DOCUMENT_DATA = b"Adobe Photoshop Document Data Block\0"

_ARCHIVE_COMMENT = b"Parts of the source image"
_UNFIT_FOR_A_NAME = re.compile(rb"[^A-Za-z0-9_.-]+")
_LONGEST_LABEL = 40


class Part(NamedTuple):
    """A segment, chunk, box or run of bytes that has to reach the output as it is."""

    name: str
    data: bytes
    #: Why an output may do without it. The built-in converters carry it all the same.
    needless: str = ""
    #: For content that would be of no use in a private tag, such as layers: the property that is lost.
    loss: str = ""
    #: Where the file that was read holds it.
    place: str = OWN_PLACE


def label(identifier: bytes) -> str:
    """What a file calls one of its parts, made fit for a record and for a file name."""
    return _UNFIT_FOR_A_NAME.sub(b" ", identifier[:_LONGEST_LABEL]).decode().strip()


def tag_name(key: TagKey) -> str:
    """Such as "gps tag 2"."""
    directory, tag = key
    return f"{directory} tag {int(tag)}"


def tag_part(key: TagKey, field: Field) -> Part:
    """A tag that cannot stay one."""
    return Part(f"{tag_name(key)} of type {int(field.type)}", field.data)


def comment_part(keyword: str, text: str) -> Part:
    """A comment for which the target has no field left."""
    return Part(f"comment {label(keyword.encode())}", f"{keyword}: {text}".encode())


def pack_parts(parts: Sequence[Part]) -> bytes:
    """An uncompressed archive with one numbered member for each part, and no date but ZIP's earliest."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.comment = _ARCHIVE_COMMENT
        for number, part in enumerate(parts, 1):
            member = zipfile.ZipInfo(f"{number} {part.name}")
            member.external_attr = 0o644 << 16
            archive.writestr(member, part.data)
    return buffer.getvalue()


def unpack_parts(data: bytes, place: str) -> list[Part]:
    """The parts that `place` carries. Whatever else a file has there is one unknown part."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            unpacked_size = sum(member.file_size for member in members)
            if archive.comment == _ARCHIVE_COMMENT and unpacked_size <= len(data):
                return [
                    Part(member.filename.partition(" ")[2], archive.read(member), place=place)
                    for member in members
                ]
    except (zipfile.BadZipFile, ValueError, RuntimeError, EOFError):
        pass
    return [Part(place, data)]
