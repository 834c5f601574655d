"""Running ffmpeg on a source, and finding the cause if it fails."""

from itertools import pairwise

from ....codes import ReasonCode
from ....errors import ConversionError, unreadable
from ....tools.processes import run
from ..read.frames import Frames, decode
from ..read.media import Media, explaining_failure


def _find_place(media: Media) -> None:
    """Raises for the first stream that does not decode, or whose frames are out of order."""
    for stream in media.streams("video") + media.streams("audio"):
        frames = Frames()
        for _ in decode(media, stream, frames):
            pass
        for count, (before, after) in enumerate(pairwise(frames.times if frames.pictures else ()), 2):
            if after < before:
                raise unreadable(
                    f"the times of its video step back in frame {count:,}, from {before:.3f} s to "
                    f"{after:.3f} s, so they contradict the order of the frames."
                )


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
