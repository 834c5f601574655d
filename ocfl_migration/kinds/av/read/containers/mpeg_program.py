"""MPEG-1 and MPEG-2 program streams, as on a DVD, and bare MPEG video."""

import re
from dataclasses import dataclass, field

from ..contents import Bytes, Contents, Need, Part, Track, check_size, cut, is_padding, number
from ..tags.loose import take_rest

PACK = b"\0\0\x01\xba"
SEQUENCE_HEADER = b"\0\0\x01\xb3"
#: A stream has to state a time only every 0.7 s, and one packet may hold as much.
SLACK = 1.0

_START_CODE = re.compile(rb"\0\0\x01[\xb9-\xff]")
_PICTURE = re.compile(rb"\0\0\x01\0")
_SEQUENCE_END = b"\0\0\x01\xb7"
_END, _PACK, _PRIVATE_1, _PRIVATE_2 = 0xB9, 0xBA, 0xBD, 0xBF
#: The system header, the stream map, padding and the directory.
_STRUCTURE = (0xBB, 0xBC, 0xBE, 0xFF)
_DVD_NAVIGATION_SIZES = (980, 1018)
#: A pack may be filled up to a sector of a DVD or of a Video CD.
_SECTOR_SIZES = (2048, 2324)
#: A Video CD has empty sectors, and 20 zeros after sound. In a raw copy each sector has 28 bytes around it.
_VIDEO_CD_GAPS = {2324: (0, 20), 2352: (28, 48)}
_SMALLEST_HOLE = 64
_TICKS_PER_SECOND = 90_000
_MPEG_1_HEADER = re.compile(rb"\xff*(?:[\x40-\x7f].)?", re.DOTALL)


@dataclass
class Timeline:
    """The times that one stream's packets state."""

    ticks: list[int] = field(default_factory=list)

    def add(self, stamp: bytes) -> None:
        """A time stamp has 33 bits, with a marker bit after each of its three pieces."""
        if len(stamp) == 5:
            high, middle, low = stamp[0] >> 1 & 7, number(stamp, 1, 2) >> 1, number(stamp, 3, 2) >> 1
            self.ticks.append(high << 30 | middle << 15 | low)

    @property
    def seconds(self) -> float:
        """From the first to the last; or 0 if the clock starts again on the way."""
        steps = zip(self.ticks, self.ticks[1:], strict=False)
        if not self.ticks or any(after < before - _TICKS_PER_SECOND for before, after in steps):
            return 0
        return (max(self.ticks) - min(self.ticks)) / _TICKS_PER_SECOND


def split_packet(packet: bytes) -> tuple[bytes, bytes]:
    """The time stamp of a PES packet, if it has one, and its payload."""
    if len(packet) > 8 and packet[6] >> 6 == 2:
        return packet[9:14] if packet[7] & 0x80 else b"", packet[9 + packet[8] :]
    header = _MPEG_1_HEADER.match(packet, 6)
    start = header.end() if header else 6
    stamps = {2: 5, 3: 10}.get(number(packet[start : start + 1] or b"\0", 0, 1) >> 4, 0)
    return packet[start : start + 5] if stamps else b"", packet[start + (stamps or 1) :]


def state_size(track: Track, payload: bytes) -> None:
    """Take the size from a sequence header of MPEG-1 or MPEG-2 video, if the payload starts with one."""
    if payload.startswith(SEQUENCE_HEADER) and len(payload) > 7 and not track.width:
        track.width, track.height = divmod(number(payload, 4, 3), 1 << 12)


def _track_of(stream_id: int, payload: bytes) -> tuple[int, str]:
    """ffmpeg's number for the stream of a packet, and its type; or no type for one that it does not know."""
    if stream_id == _PRIVATE_1 and payload:
        if payload.startswith(b"\x0b\x77"):  # AC-3 without the DVD's header
            return 0x80, "audio"
        return payload[0], "audio" if 0x80 <= payload[0] < 0xD0 else "other" * (0x20 <= payload[0] < 0x40)
    return 0x100 | stream_id, {0xC: "audio", 0xD: "audio", 0xE: "video"}.get(stream_id >> 4, "")


class _Walk:
    def __init__(self, contents: Contents) -> None:
        self.contents = contents
        self.tracks: dict[int, Track] = {}
        self.timelines: dict[int, Timeline] = {}
        self.unknown: dict[str, bytearray] = {}

    def keep(self, name: str, data: bytes) -> None:
        kept = self.unknown.setdefault(name, bytearray())
        kept += data
        check_size(len(kept))

    def take_packet(self, packet: bytes, offset: int) -> None:
        stream_id = packet[3]
        if stream_id == _PRIVATE_2 and len(packet) - 6 in _DVD_NAVIGATION_SIZES:
            self.contents.deleted["DVD navigation packets"] = "an index of the disc's sectors"
            return
        stamp, payload = split_packet(packet)
        track_id, track_type = _track_of(stream_id, payload)
        if not track_type:
            self.keep(f"MPEG stream {stream_id:#x}", packet)
            return
        if track_id not in self.tracks:
            self.tracks[track_id] = Track(track_type, id=track_id)
            self.timelines[track_id] = Timeline()
            self.contents.last_track_offset = offset
        self.timelines[track_id].add(stamp)
        if track_type == "video":
            state_size(self.tracks[track_id], payload)

    def finish(self) -> None:
        for track_id, track in self.tracks.items():
            track.seconds = self.timelines[track_id].seconds
            self.contents.tracks.append(track)
        for name, data in self.unknown.items():
            self.contents.parts.append(
                Part(name, bytes(data), Need.WHOLE, "data streams" * ("stream" in name))
            )
        self.contents.slack = SLACK


def _end_of(data: Bytes, start: int) -> int:
    code = data[start + 3]
    if code == _END:
        return start + 4
    if start + 14 > len(data):
        return len(data)
    if code == _PACK:
        return start + (14 + (data[start + 13] & 7) if data[start + 4] >> 6 == 1 else 12)
    return start + 6 + number(data, start + 4, 2)


def _is_hole(gap: bytes, pack_size: int) -> bool:
    """Whether bytes between two packets stand for lost ones. `pack_size` counts to their end."""
    if len(gap) < _SMALLEST_HOLE or (pack_size in _SECTOR_SIZES and is_padding(gap)):
        return False
    return not any(len(gap) % size in rests for size, rests in _VIDEO_CD_GAPS.items())


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk a program stream, whose tracks begin wherever their first packet is."""
    found = _Walk(contents)
    position, pack = start, None
    while code := _START_CODE.search(data, position):
        if (gap := cut(data, position, code.start())).strip(b"\0\xff"):
            found.keep("bytes between MPEG packets", gap)
        if pack is not None and _is_hole(gap, code.start() - pack):
            contents.doubt_hole(position, code.start(), "packet")
        pack = {_PACK: code.start(), _END: None}.get(code[0][3], pack)  # anything may follow an end
        position = _end_of(data, code.start())
        if code[0][3] not in (_END, _PACK, *_STRUCTURE):
            found.take_packet(data[code.start() : position], code.start())
            if position > len(data):
                contents.doubt_end(len(data), "within a packet")
    found.finish()
    take_rest(contents, data, min(position, len(data)))


def walk_bare_video(contents: Contents, data: Bytes, start: int) -> None:
    """Walk MPEG-1 or MPEG-2 video that has no container."""
    track = Track("video")
    state_size(track, data[start : start + 8])
    contents.tracks.append(track)
    end = data.rfind(_SEQUENCE_END)
    if end > 0 and not _PICTURE.search(data, end):
        take_rest(contents, data, end + len(_SEQUENCE_END))
