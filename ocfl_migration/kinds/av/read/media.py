"""One file, as our walker and ffprobe see it together."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from ....codes import ReasonCode
from ....errors import ConversionError, unreadable
from ....tools.programs import FFMPEG
from . import ffmpeg
from .contents import Contents, Tag, Track, tag_block
from .encodings import Stream
from .walk import MATROSKA, OGG, walk

#: ffprobe looks at so many bytes by itself.
_PROBE_BYTES = 5_000_000
#: It keeps all that it has looked at in memory.
_MOST_PROBE_BYTES = 1_000_000_000
#: With this ffprobe gives a hash of what sets up each decoder, such as the styles of subtitles.
_HASHES = ("-show_data_hash", "sha256")
_A_WEEK_IN_MICROSECONDS = 7 * 24 * 3600 * 10**6


@dataclass(frozen=True)
class Media:
    """A file that is to be converted or compared."""

    path: Path
    contents: Contents
    probe: ffmpeg.Probe
    #: What makes ffmpeg open it so that it sees every track, and takes no tag for sound.
    opening: tuple[str, ...]
    deadline: float
    #: Filters that cut the sound to its stated length, where ffmpeg is not left to do that.
    trimming: tuple[str, ...] = ()

    @property
    def timeout(self) -> float:
        """Seconds left."""
        return max(self.deadline - time.monotonic(), 0.001)

    @property
    def strictly(self) -> tuple[str, ...]:
        """The options with which ffmpeg fails on damage, in place of passing over it."""
        return ("-max_error_rate", "0") if self.contents.has_false_alarm_at_end else ("-xerror",)

    def command(self, *options: str, log_level: str = "error") -> list[str]:
        """The start of an ffmpeg command that reads the file as it is stored: not turned, and not cropped."""
        arguments = [FFMPEG.path(), "-nostdin", "-hide_banner", "-nostats", "-v", log_level, "-noautorotate"]
        if any(ffmpeg.side_data(stream, "Frame Cropping") for stream in self.probe.streams("video")):
            arguments += ["-apply_cropping", "codec"]  # only a release that reports a crop knows this
        if self.trimming:
            arguments += ["-flags2", "skip_manual", "-copyts"]
        return [*arguments, "-guess_layout_max", "0", *options, *self.opening]

    def streams(self, stream_type: str) -> list[Stream]:
        """The streams of a type, without those that the container lists and never sends."""
        sent = {track.id for track in self.contents.tracks}
        streams = self.probe.streams(stream_type)
        listed = [track for track in self.contents.tracks if track.type == stream_type]
        if any(track.is_empty for track in listed) and len(listed) == len(streams):
            return [stream for stream, track in zip(streams, listed, strict=True) if not track.is_empty]
        if not sent or None in sent or stream_type not in ("audio", "video"):
            return streams
        return [stream for stream in streams if _id_of(stream) in sent or _has_packets(stream)]

    def stated_tracks(self, stream_type: str) -> list[Track]:
        """The tracks of a type that the walker has found. Subtitles are of the type "other"."""
        return [track for track in self.contents.tracks if track.type == stream_type and not track.is_empty]

    def track_of(self, stream: Stream) -> Track:
        """What the container states of a stream. That is nothing if we cannot tell which track it is."""
        for track in self.contents.tracks:
            if track.id is not None and track.id == _id_of(stream):
                return track
        stream_type = stream["codec_type"] if stream["codec_type"] in ("audio", "video") else "other"
        streams = self.streams(stream["codec_type"])
        tracks = [track for track in self.stated_tracks(stream_type) if track.id is None]
        return tracks[streams.index(stream)] if len(tracks) == len(streams) else Track(stream_type)

    def unseen_tracks(self, stream_type: str) -> int:
        """How many tracks of a type the container has, and ffmpeg does not find."""
        tracks = self.stated_tracks(stream_type)
        if any(track.id is not None for track in tracks):
            seen = {_id_of(stream) for stream in self.probe.raw.get("streams", ())}
            return sum(track.id not in seen for track in tracks)
        found = ("subtitle", "data", "unknown", None) if stream_type == "other" else (stream_type,)
        return max(len(tracks) - sum(len(self.probe.streams(each)) for each in found), 0)

    def tags_of(self, stream: Stream) -> list[Tag]:
        """A stream's own tags. ffprobe has one value for a key, and takes Ogg's tags for a stream's."""
        own = self.track_of(stream).tags
        if self.contents.container in (MATROSKA, OGG):
            return own
        others = [tag for tag in _listed_tags(stream) if not (own and tag.key in ("name", "title"))]
        return own + others


def _id_of(stream: Stream) -> int:
    return int(stream.get("id", "-1"), 0)


def _has_packets(stream: Stream) -> bool:
    """ffprobe knows a stream's shape only from its packets."""
    return bool(stream.get("width") or stream.get("channels"))


def _listed_tags(section: Stream) -> list[Tag]:
    return [Tag(key, str(value).strip()) for key, value in section.get("tags", {}).items()]


def _has_late_track(media: Media) -> bool:
    if not media.contents.last_track_offset:
        return False
    is_unseen = any(media.unseen_tracks(each) for each in ("audio", "video", "other"))
    return is_unseen or not all(map(_has_packets, media.streams("audio") + media.streams("video")))


def _vorbis_trimming(media: Media, samples: int) -> tuple[str, ...]:
    """The first packet only primes the decoder, and some releases of ffmpeg give samples for it."""
    first_packets = ["-select_streams", "a:0", "-show_packets", "-read_intervals", "%+#2", *media.opening]
    packets = ffmpeg.probe(media.path, media.timeout, first_packets).raw.get("packets", [])
    if len(packets) < 2 or "pts" not in packets[1]:
        return ()
    trimming = (f"atrim=start_pts={packets[1]['pts']}", f"atrim=end_sample={samples}")
    return (*trimming, "asetpts=PTS-STARTPTS") if media.streams("video") else trimming


def _explained(error: ConversionError, path: Path, contents: Contents) -> ConversionError:
    if error.code not in (ReasonCode.CONVERTER_FAILED, ReasonCode.UNSUPPORTED):
        return error
    if contents.damage or contents.doubts:
        return unreadable(f"{contents.damage or contents.doubts[0]}.")
    if contents.hindrance:
        cause = f"this ffmpeg cannot decode {contents.hindrance}."
        return ConversionError(cause, code=ReasonCode.UNSUPPORTED, remedy="Use a command rule.")
    words = ffmpeg.without_places(str(error), path)
    return error if words == str(error) else ConversionError(words, code=error.code)


@contextmanager
def explaining_failure(path: Path, contents: Contents) -> Iterator[None]:
    """If ffmpeg fails on a file in which the walker has found a fault, that is the cause to give."""
    try:
        yield
    except ConversionError as error:
        raise _explained(error, path, contents) from None


def probe_file(path: Path, timeout: float) -> ffmpeg.Probe:
    """Run ffprobe. If that cannot open the file, the walker may know why."""
    try:
        return ffmpeg.probe(path, timeout, [*_HASHES, *ffmpeg.input_arguments(path)])
    except ConversionError as error:
        contents = walk(path, "") if path.stat().st_size else Contents("", doubts=["it is empty"])
        raise _explained(error, path, contents) from None


def open_media(path: Path, deadline: float) -> Media:
    """Walk and probe a file."""
    probe = probe_file(path, max(deadline - time.monotonic(), 0.001))
    contents = walk(path, probe.container)
    if contents.damage:
        raise unreadable(f"{contents.damage}.")
    if not contents.container:
        contents.parts.append(tag_block("tags", b"", _listed_tags(probe.raw["format"])))
    opening = tuple(ffmpeg.input_arguments(path, contents.sound_end))
    media = Media(path, contents, probe, opening, deadline)
    sounds = media.stated_tracks("audio")
    if [track.is_short_vorbis for track in sounds] == [True]:
        return replace(media, trimming=_vorbis_trimming(media, sounds[0].least_samples))
    if [track.is_followed_by_noise for track in contents.tracks] == [True]:
        return replace(media, trimming=(f"atrim=end_sample={contents.tracks[0].samples}",))
    if not _has_late_track(media):
        return media
    size = min(contents.last_track_offset + _PROBE_BYTES, _MOST_PROBE_BYTES)
    opening = ("-probesize", str(size), "-analyzeduration", str(_A_WEEK_IN_MICROSECONDS), *opening)
    return Media(path, contents, ffmpeg.probe(path, media.timeout, [*_HASHES, *opening]), opening, deadline)
