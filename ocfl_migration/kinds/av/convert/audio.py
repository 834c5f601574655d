"""`wav` and `flac`: every decoded sample, with the source's tags."""

from ....codes import ReasonCode
from ....convert.protocol import Request
from ....errors import ConversionError
from ....tools.processes import run
from ....tools.programs import FFMPEG
from ..read import ffmpeg
from ..read.encodings import Stream, depth, pcm_codec
from ..read.id3 import pack_id3, read_id3
from ..read.riff import ID3_CHUNK, Chunk, side_chunks
from .wave_chunks import insert_chunks


def _first_audio_stream(probe: ffmpeg.Probe) -> Stream:
    streams = probe.streams("audio")
    if not streams:
        raise ConversionError("it holds no sound. Narrow the rule.", code=ReasonCode.UNSUPPORTED)
    return streams[0]


def _encode(request: Request, probe: ffmpeg.Probe, output_options: list[str]) -> None:
    """Write the first audio stream to the destination."""
    request.used(FFMPEG)
    arguments = ffmpeg.command(request.source, "-xerror")
    arguments += ["-map", "0:a:0"]
    if probe.container == "ogg":  # which keeps its tags with the stream
        arguments += ["-map_metadata", "0:s:a:0"]
    arguments += output_options
    arguments += ["-fflags", "+bitexact"]  # leaves ffmpeg's version out of the file
    run([*arguments, f"file:{request.destination}"], request.timeout)


def _tags_not_written(request: Request, probe: ffmpeg.Probe) -> dict[str, str]:
    """The source's tags that the destination lacks: WAVE's own tags have few names."""
    if not probe.tags:
        return {}
    written = ffmpeg.probe(request.destination, request.timeout).tags
    return {key: value for key, value in probe.tags.items() if written.get(key) != value}


def _chunks_to_add(request: Request, probe: ffmpeg.Probe) -> list[Chunk]:
    """What ffmpeg has not carried over: a WAVE source's side chunks, and the tags as ID3."""
    chunks = side_chunks(request.source) if probe.container == "wav" else []
    id3_tag = read_id3(request.source)
    if id3_tag:
        others = [chunk for chunk in chunks if chunk.id != ID3_CHUNK]
        return [*others, Chunk(ID3_CHUNK, id3_tag)]
    if chunks:
        return chunks
    tags = _tags_not_written(request, probe)
    return [Chunk(ID3_CHUNK, pack_id3(tags))] if tags else []


def to_wav(request: Request) -> None:
    """Write PCM of the depth that the source decodes to, as RF64 if it is too large for RIFF."""
    probe = ffmpeg.probe(request.source, request.timeout)
    codec = pcm_codec(_first_audio_stream(probe))
    _encode(request, probe, ["-c:a", codec, "-rf64", "auto", "-f", "wav"])
    chunks = _chunks_to_add(request, probe)
    if chunks:
        insert_chunks(request.destination, chunks)


def to_flac(request: Request) -> None:
    """Write FLAC, with the source's cover pictures as they are."""
    probe = ffmpeg.probe(request.source, request.timeout)
    sample_format = "s16" if depth(_first_audio_stream(probe)) <= 16 else "s32"
    options = []
    for cover in probe.streams("cover"):
        options += ffmpeg.select(cover)
    options += ["-c:v", "copy", "-c:a", "flac", "-sample_fmt", sample_format, "-f", "flac"]
    _encode(request, probe, options)
