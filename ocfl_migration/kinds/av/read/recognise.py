"""Telling by its structure whether a file is of a family, where PRONOM is not sure."""

import mmap
from collections.abc import Callable
from pathlib import Path

from ....errors import MigrationError
from ....formats import Family
from . import walk
from .containers import amr, audio_frames, mpeg_program, mpeg_transport, mxf, realaudio
from .contents import Bytes, Contents
from .tags.loose import take_leading_tags

#: Gives the PUID, from a file's bytes, the start of its container and what a walk has found.
_Version = Callable[[Bytes, int, Contents], str]

_BY_FRAMES = {"layer 1": "fmt/347", "layer 2": "fmt/198", "layer 3": "fmt/134", "AC-3": "fmt/735"}
_BY_FRAMES |= {"AAC": "fmt/1812"}
_BY_OGG_CODEC = {b"\x80theora": "fmt/945", b"\x01vorbis": "fmt/203", b"OpusHead": "fmt/946"}
_BY_OGG_CODEC |= {b"\x7fFLAC": "fmt/947", b"Speex   ": "fmt/948"}
_BY_PATTERN = {(1, 1): "fmt/200", (1, 2): "fmt/783"}
_OP_ATOM = 0x10
_SEQUENCE_EXTENSION = b"\0\0\x01\xb5"
#: The headers that tell a version lie within so many bytes.
_HEAD_SIZE = 4096


def _frames(data: Bytes, start: int, _: Contents) -> str:
    return _BY_FRAMES.get(audio_frames.codec_of_most(data, start), "")


def _ogg(data: Bytes, start: int, contents: Contents) -> str:
    head = data[start : start + _HEAD_SIZE]
    return next((puid for magic, puid in _BY_OGG_CODEC.items() if magic in head), "fmt/944")


def _asf(data: Bytes, start: int, contents: Contents) -> str:
    """The general format holds for any codec."""
    return "fmt/132" if all(track.type == "audio" for track in contents.tracks) else "fmt/131"


def _atoms(data: Bytes, start: int, _: Contents) -> str:
    """PRONOM has no entry for 3GPP2's variant of 3GP, which therefore counts as 3GP."""
    if data[start + 4 : start + 8] == b"jP  ":
        return "fmt/337"
    brand = data[start + 8 : start + 12]
    if data[start + 4 : start + 8] != b"ftyp" or brand == b"qt  ":
        return "x-fmt/384"
    if brand.startswith(b"3g") or brand.lower() == b"kddi":
        return "fmt/357"
    return "fmt/199"


def _program_stream(data: Bytes, start: int, _: Contents) -> str:
    return "x-fmt/386" if data[start + len(mpeg_program.PACK)] >> 6 == 1 else "x-fmt/385"


def _mxf(data: Bytes, start: int, _: Contents) -> str:
    pattern = mxf.operational_pattern(data, start)
    return "fmt/791" if pattern[0] == _OP_ATOM else _BY_PATTERN.get(pattern, "")


def _by_start(offset: int, mark: bytes, marked: str, other: str) -> _Version:
    return lambda data, start, _: (
        marked if data[start + offset : start + offset + len(mark)] == mark else other
    )


#: By container: its only PUID, or what tells it.
_VERSIONS: dict[str, str | _Version] = {
    walk.FRAMES: _frames,
    walk.OGG: _ogg,
    walk.ASF: _asf,
    walk.QUICKTIME: _atoms,
    walk.PROGRAM_STREAM: _program_stream,
    walk.MXF: _mxf,
    walk.TRANSPORT_STREAM: lambda data, start, _: (
        "fmt/1055" if mpeg_transport.packet_distance(data, start) == 192 else "fmt/585"
    ),
    "MPEG video": lambda data, start, _: (
        "fmt/640" if _SEQUENCE_EXTENSION in data[start : start + _HEAD_SIZE] else "fmt/649"
    ),
    "RealAudio": lambda data, start, _: (
        "x-fmt/278" if realaudio.read_header(data, start).version == 3 else "fmt/404"
    ),
    walk.WAVE: _by_start(0, b"RIFF", "fmt/6", "fmt/712"),
    "AIFF": _by_start(8, b"AIFF", "fmt/414", "x-fmt/136"),
    "AMR": _by_start(0, amr.WIDE, "fmt/954", "fmt/356"),
    walk.FLAC: "fmt/279",
    walk.MATROSKA: "fmt/569",
    walk.REALMEDIA: "x-fmt/190",
    walk.MONKEYS_AUDIO: "fmt/1086",
    walk.SHORTEN: "fmt/1961",
    "AU": "x-fmt/139",
    "AVI": "fmt/5",
    "FLV": "x-fmt/382",
    "DV": "x-fmt/152",
    "VOC": "fmt/1736",
    "8SVX": "fmt/339",
    "CAF": "fmt/416",
    "QCP": "fmt/962",
    "TTA": "fmt/952",
    "OpenMG": "fmt/2018",
    "AEA": "fmt/1968",
    "DSS": "fmt/1007",
    "DTS": "fmt/973",
}
#: ffmpeg's names of the families that have no signature.
_FORMAT_NAMES = {"mp3": "mp3", "mp1": "mp3", "ac3": "ac3", "aac": "aac", "dv": "dv", "aea": "aea"}


def _puid(data: Bytes, family: Family) -> str:
    contents = walk.walk_bytes(data, _FORMAT_NAMES.get(family.name, ""))
    if not any(track.type in ("audio", "video") for track in contents.tracks):
        return ""
    version = _VERSIONS[contents.container]
    if isinstance(version, str):
        return version
    return version(data, take_leading_tags(Contents(""), data, 0), contents)


def recognise(path: Path, family: Family) -> str:
    """The PUID, if the file can be walked as this family's container and has a track of sound or video."""
    try:
        with open(path, "rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
            puid = _puid(data, family)
    except (*walk.MALFORMED, MigrationError):
        return ""
    return puid if puid in family.versions else ""
