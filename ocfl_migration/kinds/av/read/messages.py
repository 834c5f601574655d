"""What MPEG's video codecs hold between their pictures: user data, and the SEI messages of H.264 and HEVC."""

import functools
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import IO

from . import ffmpeg
from .contents import Need, Part, Tag, number
from .encodings import Stream
from .mastering import read_light_levels, read_mastering_display
from .media import Media
from .packets import Packet, find_in_packets, listing

CAPTIONS = "closed captions"

_START_CODE = b"\0\0\x01"
_USER_DATA, _GROUP = b"\xb2", b"\xb8"
#: The first byte of the units that are of interest. HEVC's last two are Dolby Vision's.
_UNIT_STARTS = {
    "mpeg1video": _USER_DATA + _GROUP,
    "mpeg2video": _USER_DATA + _GROUP,
    "mpeg4": _USER_DATA,
    "h264": b"\x06",
    "hevc": b"\x4e\x50\x7c\x7e",
}
CODECS = tuple(_UNIT_STARTS)
#: How a slice starts that belongs to another view, an auxiliary picture or an enhancement layer.
_FURTHER_LAYERS = {
    "h264": rb"[\x13-\x15\x33-\x35\x53-\x55\x73-\x75]",
    "hevc": rb"[\x00-\x3f][\x08-\xff]",
}
#: Stands for such a slice, whose bytes are not needed.
_LAYER_MARK = b"\xff"
_SEI_HEADER_SIZES = {b"\x06": 1, b"\x4e": 2, b"\x50": 2}
_READ_BYTES = 1 << 20

# Types of SEI messages.
_REGISTERED, _FRAME_PACKING, _MASTERING_DISPLAY, _LIGHT_LEVELS = 4, 45, 137, 144
#: Buffering, picture timing, filler, recovery points, reference marking, parameter sets and checksums.
_DECODER_HINTS = (0, 1, 3, 6, 7, 129, 132)
_ATSC_PROVIDER = b"\xb5\0\x31"
_ATSC_CAPTIONS = b"GA94\x03"
#: Those of a DVD, and of SCTE 20.
_OTHER_CAPTIONS = (b"\xb2CC\x01\xf8", b"\xb2\x03\x81", b"\xb2\x03\x01")
_ENCODER_NAME = re.compile(rb"(\xb2|\x05.{16})(x26[45] |Lavc|DivX\d|XviD\d|FFmpe)[ -~]*\0*", re.DOTALL)
_CAMCORDER_DATA = b"\x05" + bytes.fromhex("17ee8c60f84d11d98cd60800200c9a66") + b"MDPM"
#: After the number of entries, each has a byte for its type and four for its value.
_CAMCORDER_CLOCK = re.compile(rb"MDPM.(?:.{5})*?\x18.(.{3})\x19(.{4})", re.DOTALL)
ZERO_TIMECODE = re.compile("00:00:00[:;]00")


@dataclass
class Messages:
    """What a video stream says besides its pictures."""

    parts: list[Part] = field(default_factory=list)
    mastering: dict[str, float] = field(default_factory=dict)
    timecode: str = ""
    has_further_layer: bool = False
    #: Of DV: the shape that each frame states for its picture.
    shapes: list[str] = field(default_factory=list)


def _units(pipe: IO[bytes], starts: bytes) -> Iterator[tuple[int, bytes]]:
    """Each unit whose first one or two bytes match the pattern, up to the next start code."""
    wanted = re.compile(_START_CODE + b"(?:" + starts + b")")
    data, offset, is_last = b"", 0, False
    while not is_last:
        more = pipe.read(max(_READ_BYTES, len(data)))
        data, is_last = data + more, not more
        done = len(data) if is_last else max(len(data) - len(_START_CODE) - 1, 0)
        for found in wanted.finditer(data):
            end = data.find(_START_CODE, found.end())
            if end < 0 and not is_last:
                done = found.start()
                break
            start = found.start() + len(_START_CODE)
            yield offset + start, data[start : end if end > 0 else None]
        data, offset = data[done:], offset + done


def _long_number(data: bytes, position: int) -> tuple[int, int]:
    """The type or the size of an SEI message is a sum of bytes, up to the first that is not 255."""
    end = position
    while data[end : end + 1] == b"\xff":
        end += 1
    return sum(data[position : end + 1]), end + 1


def _messages_in(unit: bytes) -> Iterator[bytes]:
    """Each SEI message as its type and its payload. Any other unit is one message."""
    if unit[:1] not in _SEI_HEADER_SIZES:
        yield unit
        return
    data = unit[_SEI_HEADER_SIZES[unit[:1]] :].rstrip(b"\0").replace(b"\0\0\x03", b"\0\0")
    position = 0
    while position < len(data) - 1:  # the last byte only marks the end
        message_type, size_at = _long_number(data, position)
        size, start = _long_number(data, size_at)
        if message_type not in _DECODER_HINTS:
            yield data[position:size_at] + data[start : start + size]
        position = start + size


def _find(pipe: IO[bytes], codec: str) -> Iterator[tuple[int, bytes]]:
    starts = b"[" + re.escape(_UNIT_STARTS[codec]) + b"]"
    layer = _FURTHER_LAYERS.get(codec)
    for offset, unit in _units(pipe, starts + b"|" + layer if layer else starts):
        for message in [_LAYER_MARK] if layer and re.match(layer, unit) else _messages_in(unit):
            yield offset, message


def _atsc_pairs(message: bytes) -> list[bytes] | None:
    """Of ATSC's captions, each pair of characters that is not padding, after a byte for its kind."""
    for prefix in (_USER_DATA + _ATSC_CAPTIONS, bytes([_REGISTERED]) + _ATSC_PROVIDER + _ATSC_CAPTIONS):
        if message.startswith(prefix) and len(message) > len(prefix):
            count, pairs = message[len(prefix)] & 0x1F, message[len(prefix) + 2 :]
            triples = (pairs[at : at + 3] for at in range(0, min(3 * count, len(pairs) - 2), 3))
            return [each for each in triples if each[0] & 4 and (each[1] | each[2]) & 0x7F]
    return None


def _captions(packets: list[Packet]) -> Part:
    """A text track holds only one channel of EIA-608, so the bytes are needed beside it."""
    if all(_atsc_pairs(packet.data) == [] for packet in packets):
        return Part(f"blank {CAPTIONS}", b"", Need.NOTHING)
    return Part(CAPTIONS, listing(packets), lost_as="subtitles")


def _group_timecode(header: bytes) -> str:
    """Encoders that are given no timecode count from zero."""
    bits = number(header.ljust(5, b"\0"), 1, 4)
    separator = ";" if bits >> 31 else ":"
    timecode = f"{bits >> 26 & 31:02}:{bits >> 20 & 63:02}:{bits >> 13 & 63:02}{separator}{bits >> 7 & 63:02}"
    return "" if ZERO_TIMECODE.fullmatch(timecode) else timecode


def _picture_timecode(media: Media, stream: Stream) -> str:
    """Camcorders and Blu-ray put it in the picture timing, whose layout only a decoder knows."""
    first = ["-select_streams", str(stream["index"]), "-show_frames", "-read_intervals", "%+#2"]
    frames = ffmpeg.probe(media.path, media.timeout, [*first, *media.opening]).raw.get("frames") or [{}]
    timecodes = ffmpeg.side_data(frames[0], "SMPTE 12-1 timecode").get("timecodes")
    return str(timecodes[0]["value"]) if timecodes else ""


def _mastering(message: bytes) -> dict[str, float]:
    if message[0] == _MASTERING_DISPLAY and len(message) == 25:
        return read_mastering_display(message[1:])
    return read_light_levels(message[1:]) if message[0] == _LIGHT_LEVELS and len(message) == 5 else {}


def _recording_date(packets: list[Packet]) -> tuple[Tag, ...]:
    """An AVCHD camcorder writes its clock into the video, in decimal digits after a byte for the zone."""
    for packet in packets:
        if packet.data.startswith(_CAMCORDER_DATA) and (found := _CAMCORDER_CLOCK.search(packet.data)):
            with suppress(ValueError):
                recorded = datetime.strptime((found[1] + found[2]).hex(), "%Y%m%d%H%M%S")
                return (Tag("date_recorded", str(recorded)),)
    return ()


def read_messages(media: Media, stream: Stream) -> Messages:
    """Scan a stream of one of the `CODECS`, without decoding it."""
    codec = stream["codec_name"]
    options = ["-bsf:v", f"{codec}_mp4toannexb"] if codec in ("h264", "hevc") else []
    found = Messages()
    captions, groups, packings, others = [], [], [], []
    for packet in find_in_packets(media, stream, functools.partial(_find, codec=codec), options):
        mastering = _mastering(packet.data)
        if packet.data == _LAYER_MARK:
            found.has_further_layer = True
        elif packet.data.startswith(bytes([_FRAME_PACKING])):
            packings.append(packet)
        elif packet.data.startswith(_GROUP):
            groups.append(packet)
        elif packet.data.startswith(_OTHER_CAPTIONS) or _atsc_pairs(packet.data) is not None:
            captions.append(packet)
        elif mastering and mastering | found.mastering == found.mastering | mastering:  # it is no change
            found.mastering |= mastering
        elif _ENCODER_NAME.fullmatch(packet.data):
            media.contents.deleted["the encoder's name in the video"] = "it describes the old encoding"
        else:
            others.append(packet)
    if groups:
        found.timecode = _group_timecode(groups[0].data)
    elif codec in ("h264", "hevc") and not media.probe.timecode:
        found.timecode = _picture_timecode(media, stream)
    if captions:
        found.parts.append(_captions(captions))
    if packings:
        found.parts.append(Part("stereoscopic packing of the video", listing(packings)))
    if others:
        found.parts.append(Part("user data of the video", listing(others), tags=_recording_date(others)))
    return found
