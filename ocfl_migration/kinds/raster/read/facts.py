"""What a rule's `where` and `require` can ask of an image."""

from collections.abc import Iterator

from ....files import File
from ....limits import Limits
from ..frame import Frame
from .frames import frames


def _shape(frame: Frame) -> dict[str, int | str]:
    height, width, channels = frame.samples.shape
    return {
        "width": width,
        "height": height,
        "channels": channels,
        "depth": frame.bits,
        "colour": frame.model,
    }


def measure(file: File, limits: Limits) -> dict[str, int | str]:
    """The shape of the first frame, and how many there are."""
    remaining = frames(file.path, file.pronom, limits)
    return _shape(next(remaining)) | {"pages": 1 + sum(1 for _ in remaining)}


def measure_pages(file: File, limits: Limits) -> Iterator[tuple[str, dict[str, int | str]]]:
    """The shape of every page or frame."""
    for number, frame in enumerate(frames(file.path, file.pronom, limits), 1):
        noun = "page" if frame.duration is None else "frame"
        yield f"{noun} {number}", _shape(frame)
