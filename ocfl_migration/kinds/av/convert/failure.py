"""Running ffmpeg on a source, and finding the cause if it fails."""

from itertools import pairwise

from ....codes import ReasonCode
from ....errors import ConversionError, unreadable
from ....tools.processes import run
from ..read.frames import Frames, decode
from ..read.media import Media, explaining_failure
from ..read.walk import MATROSKA, QUICKTIME


def _step_back(media: Media, words: str) -> ConversionError:
    """Only some containers state each frame's time. For the others ffmpeg derives it, and may be wrong."""
    if media.contents.container in (QUICKTIME, MATROSKA):
        return unreadable(f"the times of its video {words}, so they contradict the order of the frames.")
    cause = f"the times that ffmpeg gives its video {words}."
    return ConversionError(cause, code=ReasonCode.UNSUPPORTED, remedy="Use a command rule.")


def _find_place(media: Media) -> None:
    """Raises for the first stream that does not decode, or whose frames are out of order."""
    for stream in media.streams("video") + media.streams("audio"):
        frames = Frames()
        for _ in decode(media, stream, frames):
            pass
        for count, (before, after) in enumerate(pairwise(frames.times if frames.pictures else ()), 2):
            if after < before:
                raise _step_back(media, f"step back in frame {count:,}, from {before:.3f} s to {after:.3f} s")


def write_output(media: Media, arguments: list[str]) -> None:
    """Run an ffmpeg command that reads the file."""
    with explaining_failure(media.path, media.contents):
        try:
            run(arguments, media.timeout)
        except ConversionError as error:
            is_explained = media.contents.doubts or media.contents.hindrance
            if error.code == ReasonCode.CONVERTER_FAILED and not is_explained:
                _find_place(media)
            raise
