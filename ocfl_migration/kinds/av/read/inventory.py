"""All that a file holds besides sound and pictures: the parts of its container, and of its streams."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from . import dv, messages
from .contents import Part, Picture, Tag, tag_block
from .encodings import Stream
from .media import Media, open_media
from .packets import listing, read_packets
from .tags.keys import canonical
from .walk import MXF, OGG, REALMEDIA

TEXT_SUBTITLE_CODECS = ("mov_text", "subrip", "ass", "ssa", "webvtt", "text")
#: Matroska can hold these. Subtitles of any other codec count as a data stream.
_SUBTITLE_CODECS = (*TEXT_SUBTITLE_CODECS, "dvd_subtitle", "dvb_subtitle", "hdmv_pgs_subtitle")
# The codec tags of QuickTime's tracks for the timecode, for chapters and for streaming.
_TIMECODE_TRACK, _CHAPTER_TRACK, _HINT_TRACK = "tmcd", "text", "rtp "
#: Their chapters count from the first sample that plays, where ffmpeg's clock counts the encoder's delay too.
_CHAPTERS_IN_TAGS = ("mp3", "ogg")
#: Their walkers take the streams that are neither sound nor video.
_WALKED_WITH_DATA = (OGG, MXF, REALMEDIA)


class Chapter(NamedTuple):
    """Times are seconds on the file's own clock."""

    start: float
    end: float
    title: str


@dataclass
class Inventory:
    """A file, with all that it holds."""

    media: Media
    timecode: str = ""
    #: What each video stream says besides its pictures, by its index.
    said: dict[int, messages.Messages] = field(default_factory=dict)

    @property
    def parts(self) -> list[Part]:
        """Those of the container, and then those of the streams."""
        return self.media.contents.parts

    @property
    def timecodes(self) -> set[str]:
        """All that the file, its tracks and their first frames state. Players differ in which they show."""
        raw = self.media.probe.raw
        tags = [
            tag for each in (raw["format"], *raw.get("streams", ())) for tag in each.get("tags", {}).items()
        ]
        tags += [tag for part in self.parts for tag in part.tags]
        tags += [tag for track in self.media.contents.tracks for tag in track.tags]
        stated = {str(value) for key, value in tags if canonical(key) == "timecode"}
        return (stated | {said.timecode for said in self.said.values()}) - {""}

    @property
    def pictures(self) -> list[Picture]:
        """The cover art of all tag blocks."""
        return [picture for part in self.parts for picture in part.pictures]

    @property
    def subtitles(self) -> list[Stream]:
        """The subtitle streams that are not taken as data."""
        return [each for each in self.media.streams("subtitle") if each.get("codec_name") in _SUBTITLE_CODECS]

    @property
    def chapters(self) -> list[Chapter]:
        """As ffprobe reads them, on the file's own clock."""
        probe = self.media.probe
        origin = probe.start if probe.raw["format"]["format_name"] in _CHAPTERS_IN_TAGS else 0
        return [
            Chapter(
                origin + float(each["start_time"]),
                origin + float(each["end_time"]),
                each.get("tags", {}).get("title", ""),
            )
            for each in probe.raw.get("chapters", ())
        ]

    @property
    def chapter_list(self) -> Part:
        """The chapters for a format that has none: a line with the start, the end and the title of each."""
        start = self.media.probe.start
        lines = [
            f"{each.start - start:.3f}\t{each.end - start:.3f}\t{each.title}\n" for each in self.chapters
        ]
        return Part("chapters", "".join(lines).encode(), lost_as="chapters")

    @property
    def captioned(self) -> list[Stream]:
        """The video streams that have closed captions in them."""
        return [
            stream
            for stream in self.media.streams("video")
            if any(part.name == messages.CAPTIONS for part in self.said[stream["index"]].parts)
        ]

    @property
    def is_one_sound(self) -> bool:
        """Then formats differ in whether a tag is the file's or the track's."""
        return len(self.media.streams("audio")) == 1 and not self.media.streams("video")


def _take_video(found: Inventory, stream: Stream) -> None:
    said = messages.Messages()
    if stream.get("codec_name") in messages.CODECS:
        said = messages.read_messages(found.media, stream)
    elif stream.get("codec_name") == dv.CODEC:
        said = dv.read_packs(found.media, stream)
    found.said[stream["index"]] = said
    found.parts.extend(said.parts)
    found.timecode = found.timecode or said.timecode


def _take_data(found: Inventory, stream: Stream) -> None:
    media, codec_tag = found.media, stream.get("codec_tag_string", "")
    if codec_tag == _TIMECODE_TRACK and (reel := stream.get("tags", {}).get("reel_name")):
        found.parts.append(tag_block("reel name", reel.encode(), [Tag("reel_name", reel)]))
    is_plain_timecode = codec_tag == _TIMECODE_TRACK and int(stream.get("nb_frames", 1)) <= 1
    is_chapters = codec_tag == _CHAPTER_TRACK and found.chapters
    if codec_tag == _HINT_TRACK:
        media.contents.deleted["a hint track"] = "it only says how to stream the others"
    elif not (is_plain_timecode or is_chapters or stream.get("codec_name") == "dvd_nav_packet"):
        name = codec_tag if stream.get("codec_name") in (None, "bin_data") else stream["codec_name"]
        if packets := read_packets(media, stream):
            data = listing(packets, media.probe.start)
            found.parts.append(Part(f"data stream {name}", data, lost_as="data streams"))


def take_inventory(path: Path, deadline: float) -> Inventory:
    """Walk a file, and read its streams as far as that needs no decoding."""
    media = open_media(path, deadline)
    found = Inventory(media, media.probe.timecode)
    for stream in media.streams("video"):
        _take_video(found, stream)
    for stream in media.probe.raw.get("streams", ()):
        is_known = stream.get("codec_type") in ("audio", "video", "attachment") or stream in found.subtitles
        if not is_known and media.contents.container not in _WALKED_WITH_DATA:
            _take_data(found, stream)
    if not media.contents.container:
        for stream in media.streams("cover"):
            pictures = [Picture(packet.data) for packet in read_packets(media, stream)]
            found.parts.append(tag_block("cover", b"", pictures=pictures))
    return found
