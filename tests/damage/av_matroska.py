"""Editing a Matroska file of a few seconds by its specification."""

import struct
from contextlib import contextmanager
from dataclasses import dataclass, field

from tests.damage.av_edits import ffmpeg
from tests.support.helpers import tool

PARENTS = {
    "Segment": 0x18538067,
    "Info": 0x1549A966,
    "Cluster": 0x1F43B675,
    "BlockGroup": 0xA0,
    "Tracks": 0x1654AE6B,
    "TrackEntry": 0xAE,
    "Audio": 0xE1,
    "Video": 0xE0,
    "Projection": 0x7670,
    "Colour": 0x55B0,
    "MasteringMetadata": 0x55D0,
    "Attachments": 0x1941A469,
    "AttachedFile": 0x61A7,
    "Chapters": 0x1043A770,
    "EditionEntry": 0x45B9,
    "ChapterAtom": 0xB6,
    "ChapterDisplay": 0x80,
    "Tags": 0x1254C367,
    "Tag": 0x7373,
    "Targets": 0x63C0,
    "SimpleTag": 0x67C8,
}
LEAVES = {
    "Timestamp": 0xE7,
    "SimpleBlock": 0xA3,
    "Block": 0xA1,
    "BlockDuration": 0x9B,
    "TrackNumber": 0xD7,
    "TrackType": 0x83,
    "CodecPrivate": 0x63A2,
    "Language": 0x22B59C,
    "LanguageBCP47": 0x22B59D,
    "FlagEnabled": 0xB9,
    "SamplingFrequency": 0xB5,
    "Channels": 0x9F,
    "TrackUID": 0x73C5,
    "PixelWidth": 0xB0,
    "PixelHeight": 0xBA,
    "FlagInterlaced": 0x9A,
    "FieldOrder": 0x9D,
    "DisplayWidth": 0x54B0,
    "DisplayHeight": 0x54BA,
    "DisplayUnit": 0x54B2,
    "PixelCropLeft": 0x54CC,
    "PixelCropRight": 0x54DD,
    "PixelCropTop": 0x54BB,
    "PixelCropBottom": 0x54AA,
    "Range": 0x55B9,
    "MatrixCoefficients": 0x55B1,
    "TransferCharacteristics": 0x55BA,
    "Primaries": 0x55BB,
    "ChromaSitingHorz": 0x55B7,
    "MaxCLL": 0x55BC,
    "PrimaryRChromaticityX": 0x55D1,
    "LuminanceMin": 0x55DA,
    "ProjectionPoseYaw": 0x7673,
    "ProjectionPoseRoll": 0x7675,
    "FileName": 0x466E,
    "FileData": 0x465C,
    "ChapterTimeStart": 0x91,
    "ChapterTimeEnd": 0x92,
    "ChapterFlagHidden": 0x98,
    "ChapString": 0x85,
    "TagName": 0x45A3,
    "SeekHead": 0x114D9B74,
    "Cues": 0x1C53BB6B,
    "CRC-32": 0xBF,
    "Void": 0xEC,
}
IDS = PARENTS | LEAVES
#: Optional, and wrong after any change.
INDEXES = {IDS[name] for name in ("SeekHead", "Cues", "CRC-32", "Void")}
VIDEO, AUDIO, SUBTITLES = 1, 2, 17


def width_at(data, at):
    """Of the number that starts there. Its leading zeros say how many more bytes follow."""
    return 9 - data[at].bit_length()


def parsed(data):
    elements, at = [], 0
    while at < len(data):
        size_at = at + width_at(data, at)
        width = width_at(data, size_at)
        identifier = int.from_bytes(data[at:size_at])
        at = size_at + width + int.from_bytes(data[size_at : size_at + width]) - (1 << 7 * width)
        body = data[size_at + width : at]
        if identifier in PARENTS.values():
            elements.append(Element(identifier, children=parsed(body)))
        elif identifier not in INDEXES:
            elements.append(Element(identifier, body))
    return elements


@dataclass(eq=False)
class Element:
    """Elements are looked up by name, at any depth."""

    identifier: int
    data: bytes = b""
    children: list = field(default_factory=list)

    def all(self, name):
        below = [element for child in self.children for element in child.all(name)]
        return [self, *below] if self.identifier == IDS[name] else below

    def __getitem__(self, name):
        return self.all(name)[0]

    def holding(self, name, content):
        return next(element for element in self.all(name) if content in bytes(element))

    def integer(self, name):
        return int.from_bytes(self[name].data)

    def real(self, name):
        data = self[name].data
        return struct.unpack(">d" if len(data) == 8 else ">f", data)[0]

    def remove(self, *elements):
        self.children = [child for child in self.children if child not in elements]
        for child in self.children:
            child.remove(*elements)

    def drop(self, *names):
        self.remove(*(element for name in names for element in self.all(name)))

    def put(self, **values):
        """Replace or add children. A dict gives a child with children of its own."""
        for name, value in values.items():
            self.drop(name)
            self.children.append(element_of(name, value))

    def __bytes__(self):
        body = self.data + b"".join(map(bytes, self.children))
        identifier = self.identifier.to_bytes((self.identifier.bit_length() + 7) // 8)
        return identifier + (len(body) | 1 << 28).to_bytes(4) + body


def element_of(name, value):
    if isinstance(value, dict):
        return Element(IDS[name], children=[element_of(*item) for item in value.items()])
    if isinstance(value, float):
        return Element(IDS[name], struct.pack(">d", value))
    return Element(IDS[name], value.to_bytes(8) if isinstance(value, int) else value)


@dataclass
class Block:
    """A frame, a run of samples or a cue. Its time is in milliseconds."""

    time: int
    data: bytes
    element: Element


@dataclass
class Track:
    entry: Element
    blocks: list


class Matroska:
    def __init__(self, data):
        self.header, self.segment = parsed(data)
        tracks = {entry.integer("TrackNumber"): Track(entry, []) for entry in self.segment.all("TrackEntry")}
        for cluster in self.segment.all("Cluster"):
            for element in cluster.all("SimpleBlock") + cluster.all("BlockGroup"):
                raw = (element["Block"] if element.children else element).data
                number, time = struct.unpack_from(">Bh", raw)
                tracks[number - 0x80].blocks.append(
                    Block(cluster.integer("Timestamp") + time, raw[4:], element)
                )
        for track in tracks.values():
            track.blocks.sort(key=lambda block: block.time)
        self.tracks = list(tracks.values())
        self.segment.drop("Cluster")

    def of_type(self, kind):
        return [track for track in self.tracks if track.entry.integer("TrackType") == kind]

    @property
    def video(self):
        return self.of_type(VIDEO)[0]

    def repeat(self, track):
        """Add a copy of a track."""
        (entry,) = parsed(bytes(track.entry))
        entry.put(TrackNumber=len(self.tracks) + 1, TrackUID=4711)
        self.tracks.append(Track(entry, track.blocks))

    def __bytes__(self):
        self.segment["Tracks"].children = [track.entry for track in self.tracks]
        cluster = element_of("Cluster", {"Timestamp": 0})
        timed = [(block, track) for track in self.tracks for block in track.blocks]
        for block, track in sorted(timed, key=lambda pair: pair[0].time):
            (element,) = parsed(bytes(block.element))
            inner = element["Block"] if element.children else element
            head = struct.pack(">Bh", 0x80 + track.entry.integer("TrackNumber"), block.time)
            inner.data = head + inner.data[3:4] + block.data
            cluster.children.append(element)
        segment = Element(IDS["Segment"], children=[*self.segment.children, cluster])
        return bytes(self.header) + bytes(segment)


@contextmanager
def matroska(path):
    file = Matroska(path.read_bytes())
    yield file
    path.write_bytes(bytes(file))


@contextmanager
def video_settings(path):
    """The element that says how the first video track is shown."""
    with matroska(path) as file:
        yield file.video.entry["Video"]


def recode_video(path, filters):
    """Encode the first video track again through ffmpeg's filters. Of its header, only the size follows."""
    recoded = path.with_name("recoded.mkv")
    options = "-map 0:v:0 -fps_mode passthrough -c:v ffv1 -level 3 -g 1 -vf"
    crops_by_itself = b"-apply_cropping" in tool("ffmpeg", "-hide_banner", "-h", "long")
    ffmpeg("-apply_cropping codec " * crops_by_itself + "-noautorotate -i", path, options, filters, recoded)
    new = Matroska(recoded.read_bytes()).video
    with matroska(path) as file:
        for name in ("CodecPrivate", "PixelWidth", "PixelHeight"):
            file.video.entry[name].data = new.entry[name].data
        for block, other in zip(file.video.blocks, new.blocks, strict=True):
            block.data, block.element = other.data, other.element
