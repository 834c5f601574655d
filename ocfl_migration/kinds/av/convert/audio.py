"""`wav` and `flac`: every decoded sample, with the source's tags and its other parts."""

from ....codes import ReasonCode
from ....convert.protocol import Request
from ....errors import ConversionError
from ....tools.programs import FFMPEG
from ..read import ffmpeg
from ..read.contents import Part, Tag
from ..read.encodings import Stream, depth, pcm_codec
from ..read.inventory import Inventory, take_inventory
from ..read.tagging import file_tags
from ..read.walk import FLAC, MONKEYS_AUDIO, OGG, SHORTEN, WAVE
from .failure import write_output
from .flac_blocks import write_blocks
from .wave_chunks import chunks_for, insert_chunks


def _first_sound(source: Inventory) -> Stream:
    streams = source.media.streams("audio")
    if not streams:
        raise ConversionError("it holds no sound. Narrow the rule.", code=ReasonCode.UNSUPPORTED)
    return streams[0]


def _encode(request: Request, source: Inventory, options: list[str]) -> None:
    """Write the first audio stream to the destination, without tags."""
    request.used(FFMPEG)
    arguments = [
        *source.media.command(*source.media.strictly),
        *ffmpeg.select(_first_sound(source)),
        *options,
    ]
    if source.media.contents.container == OGG or source.media.trimming:
        # The clock may step back where two links join, and ffmpeg 7.1 would stop there.
        arguments += ["-af", ",".join((*source.media.trimming, "asetpts=N/SR/TB"))]
    arguments += ["-map_metadata", "-1", "-map_chapters", "-1"]
    arguments += ["-fflags", "+bitexact"]  # leaves ffmpeg's version out of the file
    write_output(source.media, [*arguments, f"file:{request.destination}"])


def _parts(source: Inventory, target: str) -> list[Part]:
    """Within one container, chapters stay where they are."""
    needs_chapter_list = source.chapters and source.media.contents.container != target
    return [*source.parts, source.chapter_list] if needs_chapter_list else source.parts


def to_wav(request: Request) -> None:
    """Write PCM of the depth that the source decodes to, as RF64 if it is too large for RIFF."""
    source = take_inventory(request.source, request.deadline)
    _encode(request, source, ["-c:a", pcm_codec(_first_sound(source)), "-rf64", "auto", "-f", "wav"])
    is_wave = source.media.contents.container in (WAVE, MONKEYS_AUDIO, SHORTEN)  # which keep WAVE's chunks
    tags = file_tags(source) + ([Tag("timecode", source.timecode)] if source.timecode and not is_wave else [])
    if chunks := chunks_for(_parts(source, WAVE), tags, source.pictures, is_wave):
        insert_chunks(request.destination, chunks)


def to_flac(request: Request) -> None:
    """Write FLAC of 16 or 24 bits."""
    source = take_inventory(request.source, request.deadline)
    sample_format = "s16" if depth(_first_sound(source)) <= 16 else "s32"
    _encode(request, source, ["-c:a", "flac", "-sample_fmt", sample_format, "-f", "flac"])
    is_flac = source.media.contents.container in (FLAC, OGG)  # which may hold FLAC's blocks
    write_blocks(request.destination, _parts(source, FLAC), file_tags(source), source.pictures, is_flac)
