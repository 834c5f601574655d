"""Decoding one stream, while noting the time and the shape of each frame as its decoder gives it.

ffmpeg makes all frames like the first before it writes them, and says nothing. So the shapes are taken from
the log of the filters `showinfo` and `ashowinfo`, which come before that.
"""

import functools
import re
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import IO, NamedTuple

from ....codes import ReasonCode
from ....errors import ConversionError, unsupported
from ....tools.processes import piped, run
from ....tools.programs import FFPROBE
from . import ffmpeg
from .colours import CODES
from .encodings import Stream
from .media import Media

BLOCK_BYTES = 1 << 20
PROGRESSIVE, TOP_FIRST, BOTTOM_FIRST = "progressive", "top first", "bottom first"

_FIELD_ORDERS = {"P": PROGRESSIVE, "T": TOP_FIRST, "B": BOTTOM_FIRST}
_MICROSECONDS = 1_000_000
#: The matrix is the container's, which is compared as such. Pan and scan comes with every MPEG-2 frame.
_VIDEO_FILTERS = (
    "settb=AVTB,sidedata=delete:type=DISPLAYMATRIX,sidedata=delete:type=PANSCAN,showinfo=checksum=0"
)
_SOUND_FILTERS = "asettb=AVTB,ashowinfo"

# Other threads of ffmpeg may write in the middle of a line, so each pattern covers only one piece.
_TIME = r"\bn: *\d+ pts: *(\S+) pts_time:"
_PICTURE = re.compile(_TIME + r".* fmt:(\S+) (?:cl:\S+ )?sar:(\d+)/(\d+) s:(\d+)x(\d+) i:([PTB])")
_SOUND = re.compile(_TIME + r".* channels:(\d+) chlayout:(.*) rate:(\d+) nb_samples:(\d+)")
_COLOUR_KEYS = {"range": "range", "space": "matrix", "primaries": "primaries", "trc": "transfer"}
_COLOUR_NAMES = sorted({name for codes in CODES.values() for name in codes}, key=len, reverse=True)
_COLOUR = re.compile(rf"color_({'|'.join(_COLOUR_KEYS)}):({'|'.join(_COLOUR_NAMES)})")
_SIDE_DATA = re.compile(r"side data - ([^:(\n]+)")
_ASPECT = re.compile(r'sample_aspect_ratio="(?:(\d+):(\d+)|N/A)"')
_ERROR = re.compile(r"\[(?:error|fatal)\] (?!Task finished|Terminating thread|Error processing packet)(.*)")
#: Without `-xerror` this is only a warning.
_CONCEALED = re.compile(r"\[warning\] .*corrupt decoded frame")
_WARNING = re.compile(r"\[warning\] (.*?)(?:\. |$)")
#: ffmpeg has no words for the errors of its parser of AAC and AC-3.
_BARE_NUMBER = re.compile(r"Error number -\d+ occurred")
_REMEDY = "If another program plays it, use a command rule. Otherwise look for an undamaged copy."
_MOST_ERRORS_QUOTED = 4


class PictureShape(NamedTuple):
    """The shape of a frame of video."""

    pixel_format: str
    width: int
    height: int
    pixel_aspect: Fraction
    interlacing: str
    #: The items of `Display.colour`.
    colour: tuple[tuple[str, int], ...] = ()


class SoundShape(NamedTuple):
    """The shape of a block of sound."""

    channels: int
    layout: str
    rate: int


@dataclass
class Frames:
    """What a stream has decoded to, but for the samples."""

    #: Seconds on the file's own clock.
    times: list[float] = field(default_factory=list)
    pictures: list[PictureShape] = field(default_factory=list)
    sounds: list[SoundShape] = field(default_factory=list)
    #: For each block of sound, the samples of one channel.
    lengths: list[int] = field(default_factory=list)
    #: ffmpeg's names of what the frames have with them.
    side_data: set[str] = field(default_factory=set)

    @property
    def sound_seconds(self) -> float:
        """How long the samples play."""
        return sum(length / sound.rate for length, sound in zip(self.lengths, self.sounds, strict=True))

    def add_sound(self, time: float, shape: SoundShape, length: int) -> None:
        """Add a block of sound."""
        self.times.append(time)
        self.sounds.append(shape)
        self.lengths.append(length)


def _aspect(across: str, down: str) -> Fraction:
    """Pixels are square unless something says otherwise."""
    return Fraction(int(across), int(down)) if int(across) and int(down) else Fraction(1)


# Frames of one shape share one object, since there may be millions.
@functools.lru_cache(maxsize=64)
def _picture(pixel_format: str, across: str, down: str, width: str, height: str, order: str) -> PictureShape:
    return PictureShape(pixel_format, int(width), int(height), _aspect(across, down), _FIELD_ORDERS[order])


@functools.lru_cache(maxsize=64)
def _with_colour(picture: PictureShape, option: str, name: str) -> PictureShape:
    key = _COLOUR_KEYS[option]
    return (
        picture._replace(colour=(*picture.colour, (key, CODES[key][name]))) if name in CODES[key] else picture
    )


@functools.lru_cache(maxsize=64)
def _sound(channels: str, layout: str, rate: str) -> SoundShape:
    return SoundShape(int(channels), layout, int(rate))


def _time(stamp: str, frames: Frames) -> float:
    """A frame without a time gets that of the one before."""
    return int(stamp) / _MICROSECONDS if stamp != "NOPTS" else (frames.times or [0])[-1]


def _lines(log: IO[bytes]) -> Iterator[str]:
    log.seek(0)
    return (line.decode(errors="replace") for line in log)


def _read_log(log: IO[bytes], frames: Frames, up_to: re.Pattern[str] | None = None) -> None:
    lines = _lines(log)
    for line in lines:
        if line.endswith("Stream mapping:\n"):  # before it stand the file's tags, which may say anything
            break
    for line in lines:
        if up_to and up_to.search(line):
            break
        if found := _SOUND.search(line):
            frames.add_sound(_time(found[1], frames), _sound(found[2], found[3], found[4]), int(found[5]))
        elif found := _PICTURE.search(line):
            frames.times.append(_time(found[1], frames))
            frames.pictures.append(_picture(*found.groups()[1:]))
        elif found := _SIDE_DATA.search(line):
            frames.side_data.add(found[1].partition(" - ")[0].strip())
        elif frames.pictures:
            for option, name in _COLOUR.findall(line):
                frames.pictures[-1] = _with_colour(frames.pictures[-1], option, name)


def _complaints(log: IO[bytes]) -> str:
    """ffmpeg's last errors; or else the first sentence of its last warning, which some decoders stop with."""
    errors = [found[1] for found in map(_ERROR.search, _lines(log)) if found]
    warnings = [found[1] for found in map(_WARNING.search, _lines(log)) if found]
    said = " ".join(dict.fromkeys(errors[-_MOST_ERRORS_QUOTED:] or warnings[-1:]))
    return _BARE_NUMBER.sub("a frame is not valid", said)


def decode(media: Media, stream: Stream, frames: Frames, options: Sequence[str] = ()) -> Iterator[bytes]:
    """The samples, in blocks of `BLOCK_BYTES`. After the last, `frames` is filled.

    Sound comes as 64-bit floats, and video in its own pixel format unless `options` name another.
    """
    arguments = media.command(*media.strictly, "-copyts", log_level="repeat+level+info")
    arguments += [*ffmpeg.select(stream), "-map_metadata", "-1", "-map_chapters", "-1", *options]
    if stream["codec_type"] == "video":
        arguments += ["-vf", _VIDEO_FILTERS, "-fps_mode", "passthrough", "-enc_time_base", "1/1000"]
        arguments += ["-noautoscale", "-f", "rawvideo", "-"]
    else:
        arguments += ["-af", ",".join((*media.trimming, _SOUND_FILTERS)), "-f", "f64le", "-"]
    has_samples = False
    with tempfile.TemporaryFile() as log:
        try:
            with piped(arguments, log) as pipe:
                while block := pipe.read(BLOCK_BYTES):
                    has_samples = True
                    yield block
            if media.contents.has_false_alarm_at_end and any(map(_CONCEALED.search, _lines(log))):
                raise ConversionError("ffmpeg has concealed a damaged frame.")
        except ConversionError as error:
            if error.code != ReasonCode.CONVERTER_FAILED:
                raise
            said = ffmpeg.without_places(_complaints(log) or str(error).partition(":")[0], media.path)
            _read_log(log, frames, up_to=_ERROR)
            place = f" after {max(frames.times) - min(frames.times):.2f} s" if frames.times else ""
            raise ConversionError(
                f"ffmpeg cannot decode the {stream['codec_type']}{place}: {said.rstrip('. ')}.",
                remedy=_REMEDY,
            ) from error
        _read_log(log, frames)
    if has_samples and not frames.times:
        raise unsupported("this release of ffmpeg describes frames in a way that is not supported.")


def first_picture(media: Media, stream: Stream) -> PictureShape | None:
    """The shape of a video stream's first frame, if it has one."""
    frames = Frames()
    for _ in decode(media, stream, frames, ["-frames:v", "1"]):
        pass
    return frames.pictures[0] if frames.pictures else None


def frame_aspects(media: Media, stream: Stream) -> list[Fraction]:
    """The shape of each frame's pixels. From release 6 on, ffmpeg gives filters that of the first frame."""
    arguments = [FFPROBE.path(), "-v", "error", "-select_streams", str(stream["index"])]
    arguments += ["-threads", "0", "-skip_idct", "all", "-skip_loop_filter", "all"]  # no picture is needed
    arguments += ["-show_entries", "frame=sample_aspect_ratio", "-of", "flat", *media.opening]
    stated = _ASPECT.findall(run(arguments, media.timeout).stdout.decode(errors="replace"))
    return [_aspect(across or "0", down) for across, down in stated]
