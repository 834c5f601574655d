"""AVI, with the extensions of OpenDML."""

import re
import struct
from collections import Counter
from datetime import datetime

from ..contents import Bytes, Contents, Need, Part, Tag, Track, cut, label, tag_block, text_of
from ..tags.keys import iso_time
from ..tags.loose import take_rest
from .chunks import HEADER_SIZE, LIST_HEADER_SIZE, PADDING_IDS, Chunk, chunks, read_info

#: Headers and indexes. `vprp` has the aspect and `strn` a stream's title, which are compared as such.
_STRUCTURE = (b"avih", b"idx1", b"indx", b"dmlh", b"vprp", b"strn")
_PLAIN_LISTS = (b"hdrl", b"strl", b"odml", b"AVI ", b"AVIX")
_PACKET_ID = re.compile(rb"(\d\d)(..)", re.DOTALL)
_INDEX_ID = re.compile(rb"ix\d\d|\d\dix")
_PALETTE_CHANGE = b"pc"
_PCM = 1
_SIZE_UNKNOWN = 0xFFFFFFFF
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_C_TIME = re.compile(r"\w{3} (\w{3}) +(\d+) (\d+):(\d+):(\d+) (\d{4})")
_NUMERIC_TIME = re.compile(r"(\d{4})[-:/](\d+)[-:/](\d+)[ T/]+(\d+):(\d+):(\d+)")


def _recording_time(text: str) -> Tag:
    """Cameras write the chunk `IDIT` in several ways."""
    try:
        if found := _C_TIME.fullmatch(text):
            day, hour, minute, second, year = map(int, found.groups()[1:])
            month = _MONTHS.index(found[1].lower()) + 1
        elif found := _NUMERIC_TIME.fullmatch(text):
            year, month, day, hour, minute, second = map(int, found.groups())
        else:
            return Tag("date_recorded", text)
        return Tag("creation_time", iso_time(datetime(year, month, day, hour, minute, second)))
    except ValueError:
        return Tag("date_recorded", text)


class _Walk:
    def __init__(self, contents: Contents, data: Bytes) -> None:
        self.contents = contents
        self.data = data
        #: The bodies of `strh` and `strf` for each stream.
        self.headers: list[bytes] = []
        self.formats: dict[int, bytes] = {}
        #: By stream: the packets that are not empty, and their bytes.
        self.packets: Counter[int] = Counter()
        self.sizes: Counter[int] = Counter()
        self.empty_packets: Counter[int] = Counter()

    def take_list(self, start: int, end: int) -> int:
        """Take the chunks of a list, and return where they end."""
        for chunk in chunks(self.data, start, end):
            self.take_chunk(chunk)
            start = chunk.next
        return start

    def take_chunk(self, chunk: Chunk) -> None:
        list_type = self.data[chunk.body : chunk.body + 4] if chunk.id in (b"LIST", b"RIFF") else b""
        if packet := _PACKET_ID.fullmatch(chunk.id):
            if packet[2] not in (b"ix", _PALETTE_CHANGE):
                (self.packets if chunk.size else self.empty_packets)[int(packet[1])] += 1
                self.sizes[int(packet[1])] += chunk.size
        elif list_type in (*_PLAIN_LISTS, b"movi", b"rec "):
            if list_type == b"movi" and chunk.end - chunk.body < chunk.size != _SIZE_UNKNOWN:
                self.contents.doubt_end(chunk.end, "within its frames")
            end = self.take_list(chunk.start + LIST_HEADER_SIZE, chunk.end)
            self.contents.add_unknown(
                f"bytes in the AVI list {label(list_type)}", cut(self.data, end, chunk.end)
            )
        elif chunk.id not in _STRUCTURE and not _INDEX_ID.fullmatch(chunk.id):
            self.take_part(chunk.id, list_type, cut(self.data, chunk.start, chunk.end))

    def take_part(self, chunk_id: bytes, list_type: bytes, whole: bytes) -> None:
        name = f"AVI list {label(list_type)}" if list_type else f"AVI chunk {label(chunk_id)}"
        body = whole[HEADER_SIZE:]
        if chunk_id == b"strh":
            self.headers.append(body)
        elif chunk_id == b"strf":
            self.formats[len(self.headers) - 1] = body
        elif chunk_id in PADDING_IDS:
            if not self.is_room_for_structure(body):
                self.contents.add_free_space(name, whole, HEADER_SIZE)
        elif list_type == b"INFO":
            self.contents.parts.append(read_info(whole))
        elif chunk_id == b"IDIT":
            self.contents.parts.append(tag_block(name, whole, [_recording_time(text_of(body).strip())]))
        elif chunk_id == b"ISFT":
            self.contents.parts.append(Part(name, whole, Need.NOTHING))
        else:
            self.contents.parts.append(Part(name, whole, lost_as="xmp" if chunk_id == b"_PMX" else ""))

    @staticmethod
    def is_room_for_structure(body: bytes) -> bool:
        """Writers keep room for OpenDML's index and header, in case the file grows past 1 GiB."""
        return body.startswith((b"odmldmlh", b"\x04\0\0\0\0\0\0\0")) and not any(body[32:])

    def track(self, index: int) -> Track:
        header, description = self.headers[index], self.formats[index]
        (stated_length,) = struct.unpack_from("<I", header, 32)
        if header.startswith(b"auds"):
            encoding, channels, rate, _, block_size = struct.unpack_from("<HHIIH", description)
            if encoding != _PCM:  # the frames state these themselves, and the header is often wrong
                return Track("audio")
            return Track("audio", channels=channels, rate=rate, samples=self.sizes[index] // block_size)
        if not header.startswith((b"vids", b"iavs")):
            return Track("other")
        found = self.packets[index] + self.empty_packets[index]
        if stated_length > found + 1:
            self.contents.doubts.append(f"its header states {stated_length:,} frames, and it has {found:,}")
        width, height = struct.unpack_from("<4xii", description) if header.startswith(b"vids") else (0, 0)
        return Track("video", width=width, height=abs(height), frames=self.packets[index])


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk an AVI file, and count each stream's packets."""
    found = _Walk(contents, data)
    take_rest(contents, data, found.take_list(start, len(data)))
    contents.tracks += [found.track(index) for index in sorted(found.packets)]
