"""Walking a file of any container that we know, by its first bytes."""

import mmap
import re
import struct
import zlib
from collections.abc import Callable
from pathlib import Path

from .containers import (
    aiff,
    amr,
    ape,
    asf,
    atrac,
    au,
    audio_frames,
    avi,
    caf,
    dif,
    dss,
    dts,
    flac,
    flv,
    matroska,
    mpeg_program,
    mpeg_transport,
    mxf,
    ogg,
    qcp,
    quicktime,
    realaudio,
    realmedia,
    shorten,
    svx,
    tta,
    voc,
    wave,
)
from .contents import Bytes, Contents, Need
from .tags.loose import take_leading_tags, without_abridged

ASF, WAVE, FLAC, OGG, MATROSKA, QUICKTIME = "ASF", "WAVE", "FLAC", "Ogg", "Matroska", "QuickTime"
PROGRAM_STREAM, TRANSPORT_STREAM = "MPEG program stream", "MPEG transport stream"
FRAMES, MXF, REALMEDIA = "audio frames", "MXF", "RealMedia"
MONKEYS_AUDIO, SHORTEN = "Monkey's Audio", "Shorten"

_Walker = Callable[[Contents, Bytes, int], None]
_BY_MAGIC: dict[bytes, tuple[str, _Walker]] = {
    asf.MAGIC: (ASF, asf.walk),
    b".snd": ("AU", au.walk),
    flac.MAGIC: (FLAC, flac.walk),
    b"FLV\x01": ("FLV", flv.walk),
    matroska.MAGIC: (MATROSKA, matroska.walk),
    mpeg_program.PACK: (PROGRAM_STREAM, mpeg_program.walk),
    mpeg_program.SEQUENCE_HEADER: ("MPEG video", mpeg_program.walk_bare_video),
    ogg.MAGIC: (OGG, ogg.walk),
    mxf.MAGIC: (MXF, mxf.walk),
    realmedia.MAGIC: (REALMEDIA, realmedia.walk),
    realaudio.MAGIC: ("RealAudio", realaudio.walk),
    **dict.fromkeys((amr.NARROW, amr.WIDE), ("AMR", amr.walk)),
    ape.MAGIC: (MONKEYS_AUDIO, ape.walk),
    atrac.OPENMG_MAGIC: ("OpenMG", atrac.walk_openmg),
    caf.MAGIC: ("CAF", caf.walk),
    **dict.fromkeys(dss.MAGICS, ("DSS", dss.walk)),
    dts.MAGIC: ("DTS", dts.walk),
    shorten.MAGIC: (SHORTEN, shorten.walk),
    tta.MAGIC: ("TTA", tta.walk),
    voc.MAGIC: ("VOC", voc.walk),
}
#: By the first chunk's ID and type.
_BY_FORM: dict[bytes, tuple[str, _Walker]] = {
    **dict.fromkeys((b"RIFFWAVE", b"RF64WAVE", b"BW64WAVE"), (WAVE, wave.walk)),
    **dict.fromkeys((b"FORMAIFF", b"FORMAIFC"), ("AIFF", aiff.walk)),
    b"RIFFAVI ": ("AVI", avi.walk),
    b"FORM8SVX": ("8SVX", svx.walk),
    b"RIFFQLCM": ("QCP", qcp.walk),
}
#: ffmpeg's names of the formats that have no signature, and may start with anything.
_BY_FORMAT_NAME: dict[str, tuple[str, _Walker]] = {
    **dict.fromkeys(("mp3", "ac3", "aac"), (FRAMES, audio_frames.walk)),
    "mpeg": (PROGRAM_STREAM, mpeg_program.walk),
    "dv": ("DV", dif.walk),
    "aea": ("AEA", atrac.walk_aea),
}
#: What reading a field raises where the file is not laid out as its format says.
MALFORMED = (
    ValueError,
    LookupError,
    ArithmeticError,
    EOFError,
    StopIteration,
    RecursionError,
    struct.error,
    zlib.error,
)


def _walker(data: Bytes, start: int, format_name: str) -> tuple[str, _Walker] | None:
    head = data[start : start + 16]
    for magic, found in _BY_MAGIC.items():
        if head.startswith(magic):
            return found
    if head[4:8] in quicktime.FIRST_TYPES:
        return QUICKTIME, quicktime.walk
    if form := _BY_FORM.get(head[:4] + head[8:12]):
        return form
    if mpeg_transport.packet_distance(data, start):
        return TRANSPORT_STREAM, mpeg_transport.walk
    return _BY_FORMAT_NAME.get(format_name)


def _signature(head: bytes) -> bytes:
    """A pattern for the start of another file like this one, or nothing."""
    if head[:4] + head[8:12] in _BY_FORM:
        return re.escape(head[:4]) + b".{4}" + re.escape(head[8:12])
    if head[4:8] == b"ftyp":
        return b".{4}ftyp"
    if head.startswith(tta.MAGIC):
        return tta.MAGIC + b"|" + tta.LATER_MAGIC
    return next((re.escape(magic) for magic in _BY_MAGIC if head.startswith(magic)), b"")


def _note_second_recording(contents: Contents, data: Bytes, start: int) -> None:
    """Where two files were joined, the second would only be carried, as bytes that nobody plays."""
    signature = _signature(data[start : start + 16])
    for part in contents.parts if signature else ():
        is_explained = (
            part.need != Need.WHOLE or part.place or part.attachment or part.lost_as == "data streams"
        )
        found = None if is_explained else re.search(signature, part.data, re.DOTALL)
        position = data.rfind(part.data[found.start() :]) if found else start
        if position > start:  # the file's own header may be a part too
            contents.unapplied.append(f"a second recording begins at byte {position:,}, and is not converted")
            return


def walk_bytes(data: Bytes, format_name: str) -> Contents:
    """`format_name` is ffmpeg's. For a file that cannot be walked, the result names no container."""
    contents = Contents("")
    try:
        start = take_leading_tags(contents, data, 0)
        found = _walker(data, start, format_name)
        if found is None:
            return Contents("")
        contents.container, walker = found
        walker(contents, data, start)
    except MALFORMED:
        return Contents("")
    _note_second_recording(contents, data, start)
    contents.parts = without_abridged(contents.parts)
    return contents


def walk(path: Path, format_name: str) -> Contents:
    """Walk a file that is not empty, without reading it into memory."""
    with open(path, "rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
        return walk_bytes(data, format_name)
