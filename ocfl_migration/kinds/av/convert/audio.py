"""`wav` and `flac`: every decoded sample, with the source's tags."""

import shutil
import struct
from pathlib import Path

from ....codes import ReasonCode
from ....convert.protocol import Request
from ....errors import ConversionError
from ....tools.processes import run
from ....tools.programs import FFMPEG
from ..read import ffmpeg
from ..read.id3 import pack_id3, read_id3
from ..read.riff import chunks, side_chunks


def _encode(request: Request, probe: ffmpeg.Probe, *arguments: str) -> None:
    request.used(FFMPEG)
    tags = ["-map_metadata", "0:s:a:0"] if probe.raw["format"]["format_name"] == "ogg" else []
    command = [
        *ffmpeg.command(request.source, "-xerror"),
        "-map",
        "0:a:0",
        *tags,
        *arguments,
        "-fflags",
        "+bitexact",
    ]
    run([*command, f"file:{request.destination}"], request.timeout)


def _sound(request: Request) -> tuple[ffmpeg.Probe, ffmpeg.Stream]:
    probe = ffmpeg.probe(request.source, request.timeout)
    if not probe.streams("audio"):
        raise ConversionError("it holds no sound. Narrow the rule.", code=ReasonCode.UNSUPPORTED)
    return probe, probe.streams("audio")[0]


def _insert(path: Path, extra: list[tuple[bytes, bytes]]) -> None:
    """Put chunks before the sound, where the broadcast formats want them."""
    added = b"".join(
        struct.pack("<4sI", name, len(data)) + data + b"\0" * (len(data) % 2) for name, data in extra
    )
    offset, size = next((offset, size) for name, offset, size in chunks(path) if name == b"data")
    plain = path.rename(path.parent.with_name("plain.wav"))
    total = plain.stat().st_size + len(added) - 8
    with open(plain, "rb") as source, open(path, "wb") as output:
        head = bytearray(source.read(offset - 8))
        marker = source.read(8)
        if head[:4] == b"RIFF" and total < 1 << 32:
            struct.pack_into("<I", head, 4, total)
        else:  # ffmpeg has left room for the 64-bit sizes
            samples = struct.unpack_from("<Q", head, 36)[0]
            struct.pack_into(
                "<4sI4s4sIQQQ", head, 0, b"RF64", 0xFFFFFFFF, b"WAVE", b"ds64", 28, total, size, samples
            )
            marker = b"data\xff\xff\xff\xff"
        output.write(head + added + marker)
        shutil.copyfileobj(source, output, 1 << 20)
    plain.unlink()


def to_wav(request: Request) -> None:
    probe, sound = _sound(request)
    _encode(request, probe, "-c:a", ffmpeg.pcm_codec(sound), "-rf64", "auto", "-f", "wav")
    extra = side_chunks(request.source) if probe.raw["format"]["format_name"] == "wav" else []
    if tag := read_id3(request.source):
        extra = [*(chunk for chunk in extra if chunk[0] != b"id3 "), (b"id3 ", tag)]
    elif not extra:  # WAVE's own tags have few names
        written = ffmpeg.probe(request.destination, request.timeout).tags if probe.tags else {}
        if rest := {key: value for key, value in probe.tags.items() if written.get(key) != value}:
            extra = [(b"id3 ", pack_id3(rest))]
    if extra:
        _insert(request.destination, extra)


def to_flac(request: Request) -> None:
    probe, sound = _sound(request)
    covers = [word for cover in probe.streams("cover") for word in ("-map", f"0:{cover['index']}")]
    width = "s16" if ffmpeg.depth(sound) <= 16 else "s32"
    _encode(request, probe, *covers, "-c:v", "copy", "-c:a", "flac", "-sample_fmt", width, "-f", "flac")
