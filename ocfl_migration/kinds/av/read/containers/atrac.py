"""Sony's files of ATRAC sound: OpenMG, and the AEA of MiniDisc tools."""

from dataclasses import replace

from .....errors import unsupported
from ..contents import Bytes, Contents, Need, Part, Tag, Track, cut, is_padding, number, tag_block, text_of
from ..tags import id3

OPENMG_MAGIC = b"ea3\x03"
_HEADER_SIZE = 96
_NOT_ENCRYPTED = (0xFFFF, 0xFF80)
_ATRAC3, _ATRAC3_PLUS = 0, 1
_LOSSLESS = (33, 34)
_RATES = (32000, 44100, 48000, 88200, 96000)
_CHANNELS = (0, 1, 2, 3, 4, 6, 7, 8)

_AEA_HEADER_SIZE = 2048
_AEA_TITLE = slice(4, 260)
_AEA_CHANNELS_OFFSET = 264
_ATRAC1_FRAME_SIZE, _ATRAC1_FRAME_SAMPLES, _ATRAC1_RATE = 212, 512, 44100


def _count_frames(contents: Contents, data: Bytes, start: int, frame_size: int) -> int:
    frames, rest = divmod(len(data) - start, frame_size)
    if rest or frames < 0:
        contents.doubt_end(len(data), "within a frame")
    return frames


def walk_openmg(contents: Contents, data: Bytes, start: int) -> None:
    """Walk an OMA file. Its tag is ID3 under another name."""
    header = start + id3.HEADER_SIZE + id3.synchsafe(data[start + 6 : start + id3.HEADER_SIZE])
    tag = cut(data, start, header)
    contents.parts.append(replace(id3.read_id3(b"ID3" + tag[3:]), name="OpenMG tag", data=tag))
    if data[header : header + 3] != b"EA3":
        raise ValueError("the header does not follow the tag")
    contents.parts.append(Part("OpenMG header", data[header : header + _HEADER_SIZE], Need.NOTHING))
    codec, settings = data[header + 32], number(data, header + 33, 3)
    if number(data, header + 6, 2) not in _NOT_ENCRYPTED:
        raise unsupported("its sound is encrypted.")
    if codec in _LOSSLESS:
        raise unsupported("it is ATRAC Advanced Lossless, of which ffmpeg decodes only the lossy part.")
    if codec == _ATRAC3:
        channels, frame_size, frame_samples = 2, 8 * (settings & 0x3FF), 1024
    elif codec == _ATRAC3_PLUS:
        channels, frame_size, frame_samples = _CHANNELS[settings >> 10 & 7], 8 * (settings & 0x3FF) + 8, 2048
    else:
        raise ValueError("it holds another codec")
    samples = frame_samples * _count_frames(contents, data, header + _HEADER_SIZE, frame_size)
    contents.tracks.append(
        Track("audio", channels=channels, rate=_RATES[settings >> 13 & 7], samples=samples)
    )


def walk_aea(contents: Contents, data: Bytes, start: int) -> None:
    """Walk an AEA file."""
    header = data[start : start + _AEA_HEADER_SIZE]
    channels = header[_AEA_CHANNELS_OFFSET]
    if not header.startswith(b"\0\x08\0\0") or channels not in (1, 2):
        raise ValueError("it has no such header")
    part = tag_block("AEA header", header, [Tag("title", text_of(header[_AEA_TITLE]))])
    says_more = not is_padding(header[_AEA_CHANNELS_OFFSET + 1 :])
    contents.parts.append(replace(part, need=Need.WHOLE) if says_more else part)
    frames = _count_frames(contents, data, start + _AEA_HEADER_SIZE, channels * _ATRAC1_FRAME_SIZE)
    contents.has_false_alarm_at_end = True
    samples = frames * _ATRAC1_FRAME_SAMPLES
    contents.tracks.append(Track("audio", channels=channels, rate=_ATRAC1_RATE, samples=samples))
