"""Audio and video, judged by MediaInfo and ExifTool; and sound also by SoX, mpg123 and oggdec."""

import json
import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.judges.difference import CannotJudge, Difference, output_of

CARRIED = ("carried parts",)
#: MediaInfo's fields of a track, each with the property that it belongs to.
TRACK_FIELDS = {
    "Video": {
        **dict.fromkeys(("Width", "Height"), "size"),
        **dict.fromkeys(("Width_CleanAperture", "Height_CleanAperture"), "aperture"),
        **dict.fromkeys(("ScanType", "ScanOrder"), "interlacing"),
        **dict.fromkeys(("colour_range", "colour_primaries", "transfer_characteristics"), "colour"),
        **dict.fromkeys(("MasteringDisplay_ColorPrimaries", "MaxCLL", "MaxFALL"), "mastering data"),
        "PixelAspectRatio": "aspect",
        "matrix_coefficients": "colour",
        "ChromaSubsampling": "samples",
        "Duration": "timing",
        "Language": "tags",
    },
    "Audio": {
        "Channels": "channels",
        "SamplingRate": "sample rate",
        "Duration": "timing",
        "Language": "tags",
    },
}
#: A source that is cut short states its former length, and the region of a language is in a carried part.
ALSO_NAMED_BY = {"Duration": ("content", "samples", "frames"), "Language": CARRIED}
#: MediaInfo estimates many lengths from a bit rate, and rounds the aspect to three decimals.
TOLERANCES = {"Duration": 0.2, "SamplingRate": 0, "PixelAspectRatio": 0.002}
#: ExifTool's groups that are not about the work.
OTHER_GROUPS = re.compile(r"ExifTool|System|File|Composite|MPEG|M2TS|H264|AC3|Opus|Theora|FLAC|SourceFile")
#: Its tags that describe the encoding, in the groups that have both sorts. MediaInfo judges the aspect.
TECHNICAL = re.compile(
    r".*(Rate|Size|Duration|Count|Width|Height|Codec\w*|Version|Channels|Format|Type|Offset|Scale|Depth)"
    r"|.*([Bb]rands?|Bitrate|Resolution|Dimensions|Flags|SyncSamples|SizeBytes|AspectRatio)|\w+PerS\w+"
    r"|(Audio|Video|Sample|Stream|Preview|Poster|Selection|Current|Preferred|Handler|Compress|Encod)\w*"
    r"|(Vendor|WMFSDK|Num|Matrix|Graphics|Next|Has|Can|Last|Key[fF]rame|Track(ID|Layer|Volume))\w*"
    r"|Software|IsVBR|Quality|Preroll|Balance|Data(Packets)?|File(ID|Length)|OpColor|Planes|MediaData"
    r"|Gen\w+(Mode|Color|Balance)|ErrorCorrection|TotalFrames|FinalFrameBlocks|Colorimetry"
)
UNSET = (("Genre", "None"), ("MediaLanguageCode", "und"))
#: A word that the record has for the part that holds each of ExifTool's groups.
PART_WORDS = {
    "ID3v1": "ID3v1",
    "ID3v2": "ID3v2",
    "APE": "APE",
    "Vorbis": "Vorbis",
    "ASF": "ASF",
    "AIFF": "AIFF",
    "XMP": "XMP",
    "ItemList": "tag list",
    "Keys": "tag list",
    "iTunes": "tag list",
    "Flash": "FLV",
    "UserData": "QuickTime",
    "QuickTime": "QuickTime",
    "Track": "QuickTime",
    "RIFF": "AVI",
}
#: Decoders of lossy sound may differ by so much of full scale. oggdec gives 16 bits.
LOSSY_TOLERANCE = 2**-14
#: Three frames of MP3, within which lossy decoders may start and end in their own ways.
END_SAMPLES = 3 * 1152
MP3_DELAY = 529


def tracks(path: Path) -> dict[str, list[dict]]:
    media = json.loads(output_of("mediainfo", "--Output=JSON", "--ParseSpeed=1", path), strict=False)["media"]
    found: dict[str, list[dict]] = {}
    for track in (media or {}).get("track", ()):
        states_aperture = "Width_CleanAperture" in track  # of which it may leave out the height
        for side in {"Width", "Height"} & track.keys():
            if not states_aperture:
                track[f"{side}_CleanAperture"] = track[side]
            if f"{side}_Offset" in track:  # Matroska's size is what its crop leaves
                track[side] = track.get(f"{side}_Original", track[side])
        found.setdefault(track["@type"], []).append(track | track.get("extra", {}))
    return found


def is_alike(field: str, before: str, after: str) -> bool:
    if field in TOLERANCES:
        return abs(float(before) - float(after)) <= TOLERANCES[field]
    return before == after


def track_differences(source: dict[str, list[dict]], output: dict[str, list[dict]]) -> Iterator[Difference]:
    for track_type, fields in TRACK_FIELDS.items():
        before, after = source.get(track_type, []), output.get(track_type, [])
        if len(before) != len(after):
            errs = "MediaInfo misses a track of the source" if len(after) > len(before) else ""
            what = f"{len(before)} {track_type} tracks became {len(after)}"
            yield Difference(what, ("left out",), "a track without packets", judge_errs=errs)
        for old, new in zip(before, after, strict=False):
            for field, name in fields.items():
                if field in old and not (field in new and is_alike(field, old[field], new[field])):
                    what = f"{track_type} {field} {old[field]} became {new.get(field)}"
                    errs = misreading(field, source, old, new)
                    yield Difference(what, (name, *ALSO_NAMED_BY.get(field, ())), judge_errs=errs)
    if len(source.get("Text", ())) > len(output.get("Text", ())):
        yield Difference("text tracks are missing", ("subtitles", "left out", *CARRIED), "captions")


def longer_by(old: dict, new: dict) -> float:
    return float(new.get("Duration", 0)) - float(old["Duration"])


def misreading(field: str, source: dict[str, list[dict]], old: dict, new: dict) -> str:
    """Why MediaInfo is known to be wrong about this field, or nothing."""
    general = source["General"][0]
    if field == "SamplingRate" and old["Format"] == "Opus" and new[field] == "48000":
        return "MediaInfo gives the rate of what was encoded as Opus, which always plays at 48 kHz"
    if field == "Duration" and old["Format"] == "Opus" and 0 < float(old[field]) - float(new[field]) < 1.4:
        return "MediaInfo counts the samples that the header of Opus says to skip"
    if general["Format"] == "MPEG-TS" and "Width" not in source.get("Video", [{"Width": 0}])[0]:
        return "MediaInfo passes over the packets before a transport stream's first table"
    if field == "Duration" and general["Format"] == "Windows Media" and general.get("VideoCount"):
        return "MediaInfo gives each track of ASF the length of the file"
    if field == "Duration" and general["Format"] in ("CAF", "OpenMG"):
        return "MediaInfo reckons the length of CAF and OpenMG from too few of their bytes"
    if (
        field == "Duration"
        and general["Format"] == "Ogg"
        and 0 < longer_by(old, new) < 1
        and "Video" in source
    ):
        return "MediaInfo may miss the last page of sound in Ogg with video"
    if field == "ScanOrder" and old.get("ScanType") == "Progressive":
        return "MediaInfo gives an order of fields for progressive video"
    if field == "ChromaSubsampling" and old["Format"] == "JPEG 2000" and old[field] == "4:4:4":
        return "MediaInfo misses the subsampling of Motion JPEG 2000"
    if (
        field.startswith("Height")
        and general["Format"] == "MXF"
        and 0 < int(old[field]) - int(new[field]) < 16
    ):
        return "MediaInfo gives the height that MXF states with the padding of its last macroblocks"
    return ""


def tags(path: Path) -> dict[str, str]:
    """By ExifTool's group, instance and name."""
    arguments = ["exiftool", "-j", "-a", "-b", "-G1:4", "-api", "LargeFileSupport", path]
    (found,) = json.loads(
        subprocess.run(arguments, capture_output=True).stdout
    )  # it fails for a format it lacks
    return {name: str(value).strip() for name, value in found.items()}


def words(value: str) -> str:
    """Tools punctuate dates and lists in their own ways."""
    return re.sub(r"[\W_]+", " ", value).strip()


def tag_differences(source: Path, output: Path, general: dict) -> Iterator[Difference]:
    shown = [words(str(value)) for value in (*tags(output).values(), *general.values())]
    for name, value in tags(source).items():
        group, tag = name.split(":")[0], name.split(":")[-1]
        is_blank = not words(value).strip("0 ") or (tag, value) in UNSET
        if OTHER_GROUPS.fullmatch(group) or TECHNICAL.fullmatch(tag) or is_blank:
            continue
        ending = "" if group == "ID3v1" else " "  # which cuts a value off after thirty letters
        if not any(f" {words(value)}{ending}" in f" {each} " for each in shown):
            word = next((word for start, word in PART_WORDS.items() if group.startswith(start)), "")
            if word == "XMP" and source.suffix.lower() == ".wav":
                word = "_PMX"  # the chunk that holds it
            if source.suffix.lower() == ".mxf":
                word = "MXF header"  # which holds all that ExifTool shows
            yield Difference(f"{name} = {value[:60]!r} is not shown", (*CARRIED, "left out"), word)


def by_sox(path: Path) -> np.ndarray:
    return np.frombuffer(output_of("sox", "-V1", path, "-t", "f64", "-"), "f8")


def decoded(source: Path, track: dict) -> tuple[np.ndarray, float] | None:
    """The samples by another decoder than ffmpeg, where there is one, with how far they may be off."""
    if track.get("Format") == "MPEG Audio" and shutil.which("mpg123"):
        samples = np.frombuffer(output_of("mpg123", "-q", "-s", "-e", "f32", source), "f4")
        if b"VBRI\0\1" in source.read_bytes():  # an index in the form of a frame, which it plays as silence
            samples = samples[int(track["SamplesPerFrame"]) * int(track["Channels"]) :]
        return samples, LOSSY_TOLERANCE
    if track.get("Format") == "Vorbis" and shutil.which("oggdec"):
        return np.frombuffer(
            output_of("oggdec", "-Q", "-R", "-o", "-", source), "i2"
        ) / 2**15, LOSSY_TOLERANCE
    if track.get("Format") in ("PCM", "ADPCM", "FLAC"):
        return by_sox(source), 0
    return None


def sample_differences(source: Path, output: Path, track: dict) -> Iterator[Difference]:
    try:
        found = decoded(source, track)
    except CannotJudge:
        return
    if not found:
        return
    before, after, tolerance = np.clip(found[0], -1, 1), by_sox(output), found[1]  # SoX clips too
    end_block = END_SAMPLES * int(track["Channels"]) if tolerance else 0
    if track["Format"] == "MPEG Audio" and after.size - before.size == MP3_DELAY * int(track["Channels"]):
        errs = "mpg123 drops the decoder's delay where the file states none"
        yield Difference(f"{MP3_DELAY} more samples at the start", judge_errs=errs)
        after = after[-before.size :]
    if before.size != after.size:
        is_padded = 0 < after.size - before.size <= end_block
        errs = "ffmpeg also decodes a last block that is padded or cut short" if is_padded else ""
        yield Difference(f"{before.size:,} samples became {after.size:,}", ("samples",), judge_errs=errs)
    shared = min(before.size, after.size)
    different = np.flatnonzero(np.abs(before[:shared] - after[:shared]) > tolerance)
    if different.size:
        is_at_start = different[-1] < end_block and track["Format"] == "MPEG Audio"
        errs = "decoders differ on first frames of MP3 that refer to data before them" if is_at_start else ""
        yield Difference(
            f"{different.size:,} samples differ, from {different[0]:,} on", ("samples",), judge_errs=errs
        )


def judge(source: Path, output: Path) -> Iterator[Difference]:
    before, after = tracks(source), tracks(output)
    if not before.keys() & TRACK_FIELDS.keys():
        raise CannotJudge("MediaInfo finds no track")
    yield from track_differences(before, after)
    yield from tag_differences(source, output, after["General"][0])
    if output.suffix != ".mkv" and shutil.which("sox"):
        yield from sample_differences(source, output, before["Audio"][0])
