"""What a rule's `where` can ask of an image."""

from ....files import File
from ....limits import Limits
from .frames import frames


def measure(file: File, limits: Limits) -> dict[str, int | str]:
    """The shape of the first frame, and how many there are."""
    remaining = frames(file.path, file.pronom, limits)
    first = next(remaining)
    height, width, channels = first.samples.shape
    return {
        "width": width,
        "height": height,
        "channels": channels,
        "depth": first.bits,
        "colour": first.model,
        "pages": 1 + sum(1 for _ in remaining),
    }
