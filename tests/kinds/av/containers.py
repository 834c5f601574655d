"""For each container a file, and a way to add a part that nobody knows."""

import struct

from .blocks import asf_object, atom, with_asf_object, with_atom, with_chunk, with_element
from .inputs import CLIP, PATTERN, TONE, made

SECRET = b"nobody knows this"
TAGGED = "-metadata title=Tide"


def _flac_block(data):
    return data[:42] + b"\x55" + len(SECRET).to_bytes(3, "big") + SECRET + data[42:]


def _flv_tag(data):
    return (
        data
        + b"\x0f"
        + len(SECRET).to_bytes(3, "big")
        + bytes(7)
        + SECRET
        + struct.pack(">I", 11 + len(SECRET))
    )


def _appended(data):
    return data + SECRET


#: By extension: ffmpeg's options and its name for the format, and what adds the part.
CONTAINERS = {
    "wav": (TONE, "wav", lambda data: with_chunk(data, b"zzzz", SECRET)),
    "aiff": (TONE, "aiff", lambda data: with_chunk(data, b"zzzz", SECRET)),
    "au": (TONE, "au", _appended),
    "mp3": (TONE, "mp3", _appended),
    "ac3": (f"{TONE} -t 1 -af apad -ac 2", "ac3", _appended),
    "ogg": (TONE, "ogg", _appended),
    "flac": (TONE, "flac", _flac_block),
    "wma": (TONE, "asf", lambda data: with_asf_object(data, asf_object("12345678" * 4, SECRET))),
    "avi": (CLIP, "avi", lambda data: with_chunk(data, b"zzzz", SECRET)),
    "mov": (
        f"{CLIP} -c:v mjpeg",
        "mov",
        lambda data: with_atom(data, b"moov trak mdia", atom(b"zzzz", SECRET)),
    ),
    "mkv": (
        f"{CLIP} -c:v mjpeg -c:a flac",
        "matroska",
        lambda data: with_element(data, b"\x1f\1\2\3", SECRET),
    ),
    "flv": (CLIP, "flv", _flv_tag),
    "mpg": (CLIP, "mpeg", lambda data: data + b"\0\0\1\xf9" + struct.pack(">H", len(SECRET)) + SECRET),
    "ts": (CLIP, "mpegts", lambda data: data + (b"\x47\x47\x77\x10\0" + SECRET).ljust(188, b"\xff")),
    "m2v": (PATTERN, "mpegvideo", lambda data: data + b"\0\0\1\xb7" + SECRET),
}


def plain(extension):
    return made(extension, f"{CONTAINERS[extension][0]} {TAGGED}")


def with_secret(extension):
    return CONTAINERS[extension][2](plain(extension))
