"""MPEG transport streams, as broadcasters and camcorders write them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..contents import Bytes, Contents, Need, Part, Tag, Track, check_size, cut, number, tag_block, text_of
from ..tags.loose import take_rest
from .mpeg_program import SLACK, Timeline, split_packet, state_size

_SYNC = 0x47
_PACKET_SIZE = 188
#: The distance between packets, with the bytes before the first: plain, Blu-ray's, and with error correction.
_LAYOUTS = {188: 0, 192: 4, 204: 0}
_PROGRAM_LIST, _SERVICES, _NULL = 0, 0x11, 0x1FFF
_SELECTION_TABLE = 0x1F  # of a recording: which parts of the broadcast it holds
_STARTS_UNIT = 0x40
_HAS_ADAPTATION, _HAS_PAYLOAD = 0x20, 0x10
_RESTARTS_COUNTER = 0x80
_PES = b"\0\0\x01"
_SERVICE_DESCRIPTOR = 0x48
_STOCK_NAMES = ("FFmpeg", "Libav", "Service01")
#: ffmpeg is left to tell what the other types hold, and has to find packets of each.
_TRACK_TYPES = {
    **dict.fromkeys((0x01, 0x02, 0x10, 0x1B, 0x20, 0x24, 0xEA), "video"),
    **dict.fromkeys((0x03, 0x04, 0x0F, 0x11, 0x81, 0x87), "audio"),
}


@dataclass
class _Channel:
    """The packets of one ID."""

    first_offset: int
    #: Set once a packet starts as those of a track do. Until then, and for tables, the packets are kept.
    track: Track | None = None
    timeline: Timeline = field(default_factory=Timeline)
    #: Each distinct payload, since tables are repeated many times a second.
    payloads: dict[bytes, bytes] = field(default_factory=dict)
    size: int = 0
    #: Of the last packet with a payload. It counts from 0 to 15.
    counter: int | None = None


def packet_distance(data: Bytes, start: int) -> int:
    """The distance between packets, or 0 if this is no transport stream."""
    for distance, before in _LAYOUTS.items():
        syncs = data[start + before : start + 5 * distance : distance]
        if len(syncs) > 1 and set(syncs) == {_SYNC}:
            return distance
    return 0


def _payload(packet: bytes) -> bytes:
    has_adaptation, has_payload = packet[3] & _HAS_ADAPTATION, packet[3] & _HAS_PAYLOAD
    return packet[5 + packet[4] if has_adaptation else 4 :] if has_payload else b""


def _take_packet(channel: _Channel, packet_id: int, packet: bytes) -> None:
    payload = _payload(packet)
    if packet[1] & _STARTS_UNIT and payload.startswith(_PES):
        channel.track = channel.track or Track("other", id=packet_id)
        stamp, payload = split_packet(payload)
        channel.timeline.add(stamp)
        state_size(channel.track, payload)
    elif payload and channel.track is None and payload not in channel.payloads:
        channel.payloads[payload] = packet
        channel.size += len(packet)
        check_size(channel.size)


def _counts_on(channel: _Channel, header: bytes) -> bool:
    """Whether no packet is missing before this one. One may be sent twice, and a break may be announced."""
    last = channel.counter
    if header[3] & _HAS_ADAPTATION and header[4] and header[5] & _RESTARTS_COUNTER:
        last = channel.counter = None
    if not header[3] & _HAS_PAYLOAD:
        return True
    channel.counter = header[3] & 15
    return last is None or (channel.counter - last) % 16 <= 1


def _packet_starts(contents: Contents, data: Bytes, start: int) -> Iterator[int]:
    """Where each packet's first byte is. What lies between them and after the last is taken on the way."""
    distance = packet_distance(data, start)
    before = _LAYOUTS[distance]
    run = re.compile(rb"(?:G.{%d}){3}G" % (distance - 1), re.DOTALL)
    position = start + before
    while position + _PACKET_SIZE <= len(data):
        if data[position] == _SYNC:
            yield position
            position += distance
        elif following := run.search(data, position):
            contents.doubt_hole(position - before, following.start() - before, "packet")
            contents.add_unknown("bytes between MPEG packets", cut(data, position, following.start()))
            position = following.start()
        else:
            break
    if position < len(data) < position + _PACKET_SIZE and data[position] == _SYNC:
        contents.doubt_end(len(data), "within a packet")
    take_rest(contents, data, min(position - before, len(data)))


def _channels(contents: Contents, data: Bytes, start: int) -> dict[int, _Channel]:
    channels: dict[int, _Channel] = {}
    for position in _packet_starts(contents, data, start):
        header = data[position : position + 6]
        packet_id = (header[1] & 0x1F) << 8 | header[2]
        channel = channels.get(packet_id) or channels.setdefault(packet_id, _Channel(position))
        if not _counts_on(channel, header) and channel.track and not contents.doubts:
            contents.doubts.append(f"packets of stream {packet_id:#x} are missing before byte {position:,}")
        if packet_id != _NULL and (header[1] & _STARTS_UNIT or channel.track is None):
            _take_packet(channel, packet_id, data[position : position + _PACKET_SIZE])
    return channels


def _sections(channel: _Channel | None) -> Iterator[bytes]:
    """The body of each table, without its header and checksum."""
    units: list[bytes] = []
    for payload, packet in channel.payloads.items() if channel else ():
        if packet[1] & _STARTS_UNIT:
            units.append(payload[1 + payload[0] :])
        elif units:
            units[-1] += payload
    for unit in units:
        yield unit[8 : 3 + (number(unit, 1, 2) & 0xFFF) - 4]


def _program_map_ids(program_list: _Channel | None) -> Iterator[int]:
    for body in _sections(program_list):
        for position in range(0, len(body) - 3, 4):
            if number(body, position, 2):  # program 0 stands for the network's table
                yield number(body, position + 2, 2) & _NULL


def _stream_types(program_map: bytes) -> Iterator[tuple[int, int]]:
    position = 4 + (number(program_map, 2, 2) & 0xFFF)
    while position + 5 <= len(program_map):
        yield number(program_map, position + 1, 2) & _NULL, program_map[position]
        position += 5 + (number(program_map, position + 3, 2) & 0xFFF)


def _services(channel: _Channel, packets: bytes) -> Part:
    """A table with one service that has only its names is read as tags."""
    name = "MPEG table of services"
    tables = list(_sections(channel))
    descriptor = tables[0][8:] if len(tables) == 1 else b""
    if len(descriptor) < 5 or descriptor[0] != _SERVICE_DESCRIPTOR or descriptor[1] != len(descriptor) - 2:
        return Part(name, packets, lost_as="tags")
    provider_end = 4 + descriptor[3]
    names = {"service_provider": descriptor[4:provider_end], "service_name": descriptor[provider_end + 1 :]}
    tags = [Tag(key, text_of(value.lstrip(bytes(range(32))))) for key, value in names.items()]
    return tag_block(name, packets, [tag for tag in tags if tag.value not in _STOCK_NAMES])


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk a transport stream. Its tracks are those that have packets, listed in a program or not."""
    channels = _channels(contents, data, start)
    map_ids = set(_program_map_ids(channels.pop(_PROGRAM_LIST, None)))
    types: dict[int, int] = {}
    for map_id in map_ids:
        for program_map in _sections(channels.get(map_id)):
            types.update(_stream_types(program_map))
    for packet_id, channel in channels.items():
        packets = b"".join(channel.payloads.values())
        if channel.track:
            channel.track.type = _TRACK_TYPES.get(types.get(packet_id, 0), "other")
            channel.track.seconds = channel.timeline.seconds
            contents.tracks.append(channel.track)
            contents.last_track_offset = channel.first_offset
            contents.add_unknown(f"packets before the first whole one of MPEG stream {packet_id:#x}", packets)
        elif packet_id in map_ids or packet_id == _SELECTION_TABLE:
            contents.parts.append(Part("MPEG program table", packets, Need.NOTHING))
        elif packet_id == _SERVICES:
            contents.parts.append(_services(channel, packets))
        elif packets:
            contents.parts.append(Part(f"MPEG packets of ID {packet_id:#x}", packets, lost_as="data streams"))
    contents.slack = SLACK
