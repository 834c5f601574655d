"""Matroska and WebM."""

from collections import Counter
from datetime import datetime, timedelta

from ..carried import is_carrier
from ..contents import (
    Attachment,
    Bytes,
    Contents,
    Item,
    Need,
    Part,
    Picture,
    Tag,
    Track,
    check_size,
    cut,
    tag_block,
)
from ..tags.keys import iso_time
from ..tags.loose import take_rest
from .ebml import Element, Id, Place, place_at, places, variable_number
from .matroska_tracks import read_track, take_unknown

MAGIC = Id.EBML.to_bytes(4, "big")
_EPOCH = datetime(2001, 1, 1)
_TIME_SCALE, _DURATION = 0x2AD7B1, 0x4489
#: With the segment's own ID, and the names of the programs that wrote it.
_KNOWN_IN_INFO = frozenset((Id.TITLE, Id.DATE, _TIME_SCALE, _DURATION, 0x73A4, 0x4D80, 0x5741))
#: Indexes; and a cluster's time, position and the size of the one before.
_STRUCTURE = (Id.SEEK_HEAD, Id.CUES, Id.CRC, 0xE7, 0xA7, 0xAB)
_LACING = 0x06
_KNOWN_IN_TARGETS = {Id.TARGET_LEVEL, Id.TARGET_TRACK, 0x63CA}
#: With the flag for the default language, in its right and its mistaken spelling, and the BCP 47 language.
_KNOWN_IN_SIMPLE_TAG = {Id.TAG_NAME, Id.TAG_LANGUAGE, Id.TAG_STRING, 0x4484, 0x44B4, 0x447B}
_CHAPTER, _CHAPTER_DISPLAY, _CHAPTER_HIDDEN, _CHAPTER_ENABLED = 0xB6, 0x80, 0x98, 0x4598


class _Walk:
    def __init__(self, contents: Contents, data: Bytes) -> None:
        self.contents = contents
        self.data = data
        self.tracks: dict[int, Track] = {}
        self.tracks_by_uid: dict[int, Track] = {}
        self.frames: Counter[int] = Counter()
        self.additions = bytearray()
        self.tag_lists: list[Element] = []

    def take(self, place: Place) -> None:
        if place.id in (Id.SIMPLE_BLOCK, Id.BLOCK):
            track_number, length = variable_number(self.data, place.body)
            flags_at = place.body + length + 2
            self.frames[track_number] += self.data[flags_at + 1] + 1 if self.data[flags_at] & _LACING else 1
        elif place.id == Id.BLOCK_GROUP:
            self.take_group(place)
        elif place.id == Id.VOID:
            whole = cut(self.data, place.start, place.end)
            self.contents.add_free_space("Matroska padding", whole, place.body - place.start)
        elif place.id not in _STRUCTURE:
            self.take_element(place.read(self.data))

    def take_group(self, group: Place) -> None:
        for place in places(self.data, group.body, group.end):
            if place.id == Id.BLOCK:
                self.take(place)
            elif place.id == Id.BLOCK_ADDITIONS:  # such as the transparency of VP9
                self.additions += cut(self.data, group.start, group.end)
                check_size(len(self.additions))

    def take_element(self, element: Element) -> None:
        if element.id == Id.INFO:
            self.take_info(element)
        elif element.id == Id.TRACKS:
            take_unknown(self.contents, element, frozenset([Id.TRACK]))
            for entry in (child for child in element.children if child.id == Id.TRACK):
                track = read_track(self.contents, entry)
                self.tracks[entry.fields.whole_number(Id.TRACK_NUMBER)] = track
                self.tracks_by_uid[entry.fields.whole_number(Id.TRACK_UID)] = track
        elif element.id == Id.TAGS:
            self.tag_lists.append(element)  # they may come before the tracks that they are about
        elif element.id == Id.ATTACHMENTS:
            self.contents.parts += map(_attachment, element.children)
        elif element.id == Id.CHAPTERS:
            need = Need.MEANING if _are_plain(element) else Need.WHOLE
            self.contents.parts.append(Part("Matroska chapters", element.whole, need, "chapters"))
        else:
            self.contents.parts.append(Part(f"Matroska element {element.id:#x}", element.whole))

    def take_info(self, info: Element) -> None:
        take_unknown(self.contents, info, _KNOWN_IN_INFO)
        fields = info.fields
        self.contents.seconds = fields.fraction(_DURATION) * fields.whole_number(_TIME_SCALE, 10**6) / 10**9
        tags = [Tag("title", fields.text(Id.TITLE))]
        if Id.DATE in fields:
            nanoseconds = int.from_bytes(fields.body(Id.DATE), "big", signed=True)
            tags.append(Tag("creation_time", iso_time(_EPOCH + timedelta(microseconds=nanoseconds // 1000))))
        self.contents.parts.append(tag_block("Matroska segment information", info.whole, tags))

    def take_tags(self, tag_list: Element) -> None:
        """Tags of anything but the file and its tracks, and tags within tags, count by their bytes."""
        file_tags, items = [], []
        for entry in tag_list.children:
            targets = entry.fields[Id.TARGETS].children if Id.TARGETS in entry.fields else []
            values = {target.id: int.from_bytes(target.body, "big") for target in targets}
            simple_tags = [child for child in entry.children if child.id != Id.TARGETS]
            tags = _simple_tags(simple_tags)
            is_plain = all(
                tag.id == Id.SIMPLE_TAG and set(tag.fields) <= _KNOWN_IN_SIMPLE_TAG for tag in simple_tags
            )
            if not is_plain or not set(values) <= _KNOWN_IN_TARGETS:
                items.append(Item("a Matroska tag", entry.whole))
            elif track := self.tracks_by_uid.get(values.get(Id.TARGET_TRACK) or -1):
                track.tags += tags
            else:
                file_tags += tags
        self.contents.parts.append(tag_block("Matroska tags", tag_list.whole, file_tags, items=items))


def _simple_tags(elements: list[Element]) -> list[Tag]:
    """A value that is repeated for another language counts once."""
    tags = []
    languages: dict[Tag, str] = {}
    for fields in (element.fields for element in elements if element.id == Id.SIMPLE_TAG):
        tag = Tag(fields.text(Id.TAG_NAME), fields.text(Id.TAG_STRING).strip())
        language = fields.text(Id.TAG_LANGUAGE, "und")
        if languages.setdefault(tag, language) == language:
            tags.append(tag)
    return tags


def _are_plain(chapters: Element) -> bool:
    """Whether there is one list, of visible chapters with one title and none within them, as ffmpeg reads."""
    editions = chapters.children
    for chapter in (child for edition in editions for child in edition.children if child.id == _CHAPTER):
        counts = Counter(child.id for child in chapter.children)
        is_hidden = chapter.fields.whole_number(_CHAPTER_HIDDEN) or not chapter.fields.whole_number(
            _CHAPTER_ENABLED, 1
        )
        if counts[_CHAPTER] or counts[_CHAPTER_DISPLAY] > 1 or is_hidden:
            return False
    return len(editions) <= 1


def _attachment(attached: Element) -> Part:
    if attached.id != Id.ATTACHED_FILE:
        return Part(f"Matroska element {attached.id:#x}", attached.whole)
    fields = attached.fields
    about = Attachment(*map(fields.text, (Id.FILE_NAME, Id.FILE_MIMETYPE, Id.FILE_DESCRIPTION)))
    data = fields.body(Id.FILE_DATA)
    if is_carrier(about.name):
        return Part(about.description or about.name, data, place=f"the attachment {about.name}")
    pictures = (Picture(data, about.description),) if about.mimetype.startswith("image/") else ()
    return Part(
        f"attachment {about.name}", data, Need.WHOLE, "attachments", pictures=pictures, attachment=about
    )


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk a Matroska file, and count each track's frames."""
    header = place_at(data, start)
    segment = header and place_at(data, header.end)
    if not segment or segment.id != Id.SEGMENT:
        raise ValueError("there is no segment")
    end = min(segment.end, len(data)) if segment.has_size else len(data)
    found = _Walk(contents, data)
    position = segment.body
    while position < end and (place := place_at(data, position)):
        if place.id == Id.CLUSTER:  # which may be of unknown size, so its children are taken as they come
            position = place.body
        elif place.end > end:
            break
        else:
            found.take(place)
            position = place.end
    if segment.end > len(data):
        contents.doubt_end(len(data), f"{segment.end - len(data):,} bytes before its segment does")
    take_rest(contents, data, min(position, len(data)))
    contents.add_unknown("Matroska blocks with additions", bytes(found.additions))
    for tag_list in found.tag_lists:
        found.take_tags(tag_list)
    for track_number, track in found.tracks.items():
        track.frames = found.frames[track_number] if track.type == "video" else 0
        if found.frames[track_number] or track.type == "other":
            contents.tracks.append(track)
