"""MXF (SMPTE 377): partitions of packets, each with a key, a length and a value."""

from collections.abc import Iterator
from typing import NamedTuple

from .....errors import unsupported
from ..contents import Bytes, Contents, Part, Track, check_size, cut, is_padding, number, tag_block
from ..tags.loose import take_rest
from . import dif
from .mxf_header import Header
from .mxf_tracks import Essence, stated_track

#: The key of the header partition, up to its status.
MAGIC = bytes.fromhex("060e2b34020501010d0102010102")
_SMPTE = MAGIC[:4]
_KEY_SIZE = 16
# How the second half of a key starts.
_FILL = bytes.fromhex("0301021001")
_PARTITIONS = tuple(bytes.fromhex(f"0d01020101{each:02x}") for each in (2, 3, 4))
_PRIMER = bytes.fromhex("0d0102010105")
_INDEXES = (bytes.fromhex("0d0102010110"), bytes.fromhex("0d0102010111"))
_ENCRYPTED = bytes.fromhex("0d010301027e")
_SYSTEM_ITEMS = (bytes.fromhex("0d01030104"), bytes.fromhex("0d01030114"))
#: Elements of the generic container, and of Avid's.
_ELEMENTS = (bytes.fromhex("0d010301"), bytes.fromhex("0e040301"))
_COMPOUND = 0x18
_ESSENCE_TYPES = {0x05: "video", 0x15: "video", _COMPOUND: "video", 0x06: "audio", 0x16: "audio"}
# Offsets in the value of a partition's packet.
_FOOTER_OFFSET, _HEADER_BYTES_OFFSET, _CONTAINER_OFFSET, _PATTERN_OFFSET = 24, 32, 60, 64


class _Packet(NamedTuple):
    key: bytes
    start: int
    value: int
    end: int


def _packet_at(data: Bytes, start: int) -> _Packet:
    value, size = start + _KEY_SIZE + 1, data[start + _KEY_SIZE]
    if size & 0x80:
        value += size & 0x7F
        size = int.from_bytes(data[start + _KEY_SIZE + 1 : value], "big")
    return _Packet(data[start : start + _KEY_SIZE], start, value, value + size)


def _packets(data: Bytes, position: int) -> Iterator[_Packet]:
    """The last one may end after the file does. Avid puts keys of its own between SMPTE's."""
    while position + _KEY_SIZE < len(data):
        packet = _packet_at(data, position)
        if not packet.key.startswith(_SMPTE) and data[packet.end : packet.end + len(_SMPTE)] != _SMPTE:
            return
        yield packet
        position = packet.end


def operational_pattern(data: Bytes, start: int) -> tuple[int, int]:
    """The complexity of its items and of its packages: 1 and 1 for OP1a. OP-Atom has 16 for the first."""
    label = _packet_at(data, start).value + _PATTERN_OFFSET
    return data[label + 12], data[label + 13]


class _Walk:
    def __init__(self, contents: Contents, data: Bytes) -> None:
        self.contents, self.data = contents, data
        self.essence: dict[tuple[int, bytes], Essence] = {}
        self.kept: dict[tuple[str, str], bytearray] = {}
        #: The packets of each copy of the header metadata, and whether its partition is closed.
        self.copies: list[tuple[bool, list[_Packet]]] = []
        self.container = self.footer = self.header_bytes = self.header_end = 0
        self.is_closed = False

    def keep(self, name: str, packet: _Packet, lost_as: str = "") -> None:
        kept = self.kept.setdefault((name, lost_as), bytearray())
        kept += cut(self.data, packet.start, packet.end)
        check_size(len(kept))

    def _take_partition(self, packet: _Packet) -> None:
        self.container = number(self.data, packet.value + _CONTAINER_OFFSET, 4)
        self.footer = number(self.data, packet.value + _FOOTER_OFFSET, 8) or self.footer
        self.header_bytes = number(self.data, packet.value + _HEADER_BYTES_OFFSET, 8)
        self.header_end = 0
        self.is_closed = packet.key[14] in (2, 4)

    def _take_element(self, packet: _Packet) -> None:
        track_number = packet.key[12:]
        if track_number[0] not in _ESSENCE_TYPES:  # such as ancillary data, with its captions
            self.keep(f"MXF data {track_number.hex()}", packet, "data streams")
            return
        if (self.container, track_number) not in self.essence:
            essence = Essence(_ESSENCE_TYPES[track_number[0]], track_number, packet.value)
            self.essence[self.container, track_number] = essence
        essence = self.essence[self.container, track_number]
        essence.count += 1
        essence.size += min(packet.end, len(self.data)) - packet.value

    def take(self, packet: _Packet) -> None:
        name = packet.key[8:]
        if name.startswith(_FILL):
            if not is_padding(cut(self.data, packet.value, packet.end)):
                self.contents.deleted["MXF fill that is not blank"] = "it is unused space"
        elif name.startswith(_ENCRYPTED):
            raise unsupported("its essence is encrypted.")
        elif name.startswith(_SYSTEM_ITEMS):
            self.keep("MXF system items", packet)
        elif name.startswith(_ELEMENTS) and packet.key[4] == 1:
            self._take_element(packet)
        elif name.startswith(_PARTITIONS):
            self._take_partition(packet)
        elif name.startswith(_PRIMER):
            self.header_end = packet.start + self.header_bytes
            self.copies.append((self.is_closed, [packet]))
        elif name.startswith(_INDEXES):
            pass
        elif packet.start < self.header_end:
            self.copies[-1][1].append(packet)
        else:
            self.keep(f"MXF packets {packet.key.hex()}", packet)

    def _whole(self, packets: list[_Packet]) -> bytes:
        check_size(sum(packet.end - packet.start for packet in packets))
        return b"".join(self.data[packet.start : packet.end] for packet in packets)

    def take_header(self) -> Header:
        """The last closed copy counts. Those that were written while recording are superseded by it."""
        closed = [packets for is_closed, packets in self.copies if is_closed]
        primer, *sets = final = (closed or [packets for _, packets in self.copies])[-1]
        header = Header()
        header.add_primer(cut(self.data, primer.value, primer.end))
        for packet in sets:
            header.add_set(packet.key, cut(self.data, packet.value, packet.end))
        whole = self._whole(final)
        self.contents.parts.append(
            Part("MXF header metadata", whole, tags=tag_block("", b"", header.tags()).tags)
        )
        if any(self._whole(packets) != whole for _, packets in self.copies):
            self.contents.deleted["earlier copies of the MXF header metadata"] = "the last supersedes them"
        return header

    def take_tracks(self, header: Header) -> None:
        """Essence that no track plays counts as a track too, and so is missed if ffmpeg passes over it."""
        left = list(self.essence.values())
        for described in header.file_tracks():
            # A file with one track need not number it.
            essence = next((each for each in left if each.number == described.number), None)
            if essence is None and len(self.essence) == len(left) == 1 and not any(described.number):
                essence = left[0]
            if essence:
                left.remove(essence)
                self.contents.tracks.append(stated_track(essence, described))
                if described.is_edited and not self.contents.unapplied:
                    self.contents.unapplied.append("its material package plays only a part of the essence")
        self.contents.tracks += [Track(essence.type) for essence in left]
        if left:
            self.contents.unapplied.append("its header does not describe all of the essence")

    def take_sound_of_dv(self) -> None:
        """ffmpeg does not look for it in MXF, where it is a copy of the tracks of sound if there are any."""
        found = self.essence.values()
        if all(each.type == "video" for each in found):
            for each in found:
                if each.number[0] == _COMPOUND and dif.sound_of(self.data, each.start):
                    self.contents.tracks.append(Track("audio"))


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk an MXF file."""
    found = _Walk(contents, data)
    position = start
    for packet in _packets(data, start):
        if packet.end > len(data):
            contents.doubt_end(len(data), f"within the packet that starts at byte {packet.start:,}")
        if packet.end <= len(data) or packet.key[8:].startswith(_ELEMENTS):
            found.take(packet)
        position = packet.end
    if position <= start + found.footer and not contents.doubts:
        contents.doubts.append(f"its packets break off at byte {position:,}, before its footer")
    for (name, lost_as), kept in found.kept.items():
        contents.parts.append(Part(name, bytes(kept), lost_as=lost_as))
    found.take_tracks(found.take_header())
    found.take_sound_of_dv()
    take_rest(contents, data, min(position, len(data)))
