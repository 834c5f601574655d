"""Rewriting all that comes before a Matroska file's first frame, in room that ffmpeg was asked to leave.

ffmpeg holds one value for a key, and takes tags on its command line, where long ones do not fit.
"""

import mmap
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import takewhile
from pathlib import Path

from ..read.carried import attachment_name
from ..read.containers.ebml import Element, Id, place_at, places
from ..read.containers.matroska_tracks import SWITCHED_OFF
from ..read.contents import Attachment, Part, Picture, Tag
from ..read.tags.keys import canonical
from .elements import checked_parent, element, padding, parent, text, whole_number
from .matroska_video import Showing, video_element

#: For the index of the head, and for what each track says of its picture.
_SPARE_BYTES = 512
_POSITION_SIZE = 8
_EPOCH = datetime(2001, 1, 1, tzinfo=UTC)
_LANGUAGE_CODE = re.compile("[a-z]{3}")
_TAG_NAMES = {"TRACK": "PART_NUMBER"}
_LARGEST_UID = 2**64 - 1
#: A key that has a field of its own, with what writes that. An unfit value raises ValueError.
_Fields = dict[str, Callable[[str], bytes]]


@dataclass(frozen=True)
class TrackHead:
    """What is to be said of one track."""

    tags: Sequence[Tag]
    showing: Showing | None = None


def _date(value: str) -> bytes:
    moment = datetime.fromisoformat(value)
    since = moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH
    return element(Id.DATE, (1000 * (since // timedelta(microseconds=1))).to_bytes(8, "big", signed=True))


def _language(value: str) -> bytes:
    if not _LANGUAGE_CODE.fullmatch(value):
        raise ValueError("it is no code of ISO 639-2")
    return text(Id.LANGUAGE, value)


def _enabled(value: str) -> bytes:
    if value != SWITCHED_OFF.value:
        raise ValueError("it is an ordinary tag")
    return whole_number(Id.ENABLED, 0)


_FILE_FIELDS: _Fields = {"title": lambda value: text(Id.TITLE, value), "creationtime": _date}
_TRACK_FIELDS: _Fields = {
    "title": lambda value: text(Id.NAME, value),
    "language": _language,
    SWITCHED_OFF.key: _enabled,
}


def _split(tags: Sequence[Tag], fields: _Fields) -> tuple[list[bytes], list[Tag]]:
    """The fields for the keys that have one and a single value, and the other tags."""
    written, others = [], list(tags)
    for key, write in fields.items():
        of_key = [tag for tag in tags if canonical(tag.key) == key]
        if len(of_key) == 1:
            with suppress(ValueError, OverflowError):
                written.append(write(of_key[0].value))
                others.remove(of_key[0])
    return written, others


def _tag(tags: Sequence[Tag], track_uid: int = 0) -> list[bytes]:
    targets = parent(Id.TARGETS, [whole_number(Id.TARGET_TRACK, track_uid)] if track_uid else [])
    simple_tags = [
        parent(
            Id.SIMPLE_TAG,
            [text(Id.TAG_NAME, _TAG_NAMES.get(key.upper(), key.upper())), text(Id.TAG_STRING, value)],
        )
        for key, value in tags
    ]
    return [parent(Id.TAG, [targets, *simple_tags])] if tags else []


def _attached(uid: int, about: Attachment, data: bytes) -> bytes:
    fields = [text(Id.FILE_DESCRIPTION, about.description)] if about.description else []
    fields += [text(Id.FILE_NAME, about.name), text(Id.FILE_MIMETYPE, about.mimetype)]
    return parent(Id.ATTACHED_FILE, [*fields, element(Id.FILE_DATA, data), whole_number(Id.FILE_UID, uid)])


def attachments_for(parts: Sequence[Part], pictures: Sequence[Picture]) -> list[bytes]:
    """An attached file for each picture, and for each part."""
    files = []
    for place, picture in enumerate(pictures, 1):
        mimetype = picture.mimetype if picture.mimetype.startswith("image/") else "image/unknown"
        name = f"cover{place if place > 1 else ''}.{mimetype.removeprefix('image/').replace('jpeg', 'jpg')}"
        files.append((Attachment(name, mimetype, picture.description), picture.data))
    for place, part in enumerate(parts, 1):
        files.append(
            (part.attachment or Attachment(attachment_name(place, part), description=part.name), part.data)
        )
    return [_attached(uid, about, data) for uid, (about, data) in enumerate(files, 1)]


@dataclass(frozen=True)
class Head:
    """What is to be said of a file, beyond what ffmpeg says."""

    tags: Sequence[Tag]
    tracks: Sequence[TrackHead]
    attachments: Sequence[bytes]

    @property
    def room(self) -> int:
        """Bytes that are enough for it."""
        tag_lists = (self.tags, *(track.tags for track in self.tracks))
        elements = [*self.attachments, *(each for tags in tag_lists for each in _tag(tags, _LARGEST_UID))]
        return sum(map(len, elements)) + _SPARE_BYTES * len(tag_lists)

    def elements(self, written: dict[int, Element]) -> Iterator[tuple[int, list[bytes]]]:
        """The ID and the children of each element of the head, given those that ffmpeg has written."""

        def children(element_id: int) -> list[bytes]:
            return [child.whole for child in written[element_id].children] if element_id in written else []

        fields, others = _split(self.tags, _FILE_FIELDS)
        tags = _tag(others)
        entries = []
        for entry, track in zip(written[Id.TRACKS].children, self.tracks, strict=True):
            track_fields, others = _split(track.tags, _TRACK_FIELDS)
            entries.append(_track_entry(entry, track_fields, track.showing))
            tags += _tag(others, entry.fields.whole_number(Id.TRACK_UID))
        yield Id.INFO, children(Id.INFO) + fields
        yield Id.TRACKS, entries
        yield Id.CHAPTERS, children(Id.CHAPTERS)
        yield Id.TAGS, tags + children(Id.TAGS)
        yield Id.ATTACHMENTS, list(self.attachments)


def _track_entry(written: Element, fields: list[bytes], showing: Showing | None) -> bytes:
    replaced = {place.id for field in fields for place in places(field, 0, len(field))}
    children = [
        video_element(child, showing) if child.id == Id.VIDEO and showing else child.whole
        for child in written.children
        if child.id not in replaced
    ]
    return parent(Id.TRACK, children + fields)


def _index(positions: dict[int, int]) -> bytes:
    entries = (
        parent(
            Id.SEEK,
            [whole_number(Id.SEEK_ID, element_id), whole_number(Id.SEEK_POSITION, position, _POSITION_SIZE)],
        )
        for element_id, position in positions.items()
    )
    return checked_parent(Id.SEEK_HEAD, entries)


def write_head(path: Path, head: Head) -> None:
    """Frames and their index stay where they are."""
    with open(path, "r+b") as stream:
        with mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
            header = place_at(data, 0)
            segment = header and place_at(data, header.end)
            assert segment
            found = list(places(data, segment.body, segment.end))
            before_frames = list(takewhile(lambda place: place.id not in (Id.CLUSTER, Id.CUES), found))
            written = {place.id: place.read(data) for place in before_frames if place.id != Id.VOID}
        elements = {
            each: checked_parent(each, children) for each, children in head.elements(written) if children
        }
        positions = dict.fromkeys(elements, 0) | {
            place.id: place.start - segment.body for place in found if place.id == Id.CUES
        }
        position = len(_index(positions))
        for element_id, whole in elements.items():
            positions[element_id] = position
            position += len(whole)
        stream.seek(segment.body)
        stream.writelines(
            [_index(positions), *elements.values(), padding(before_frames[-1].end - segment.body - position)]
        )
