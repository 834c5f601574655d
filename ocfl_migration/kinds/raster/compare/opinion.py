"""What a second decoder makes of a frame."""

from pathlib import Path
from typing import NamedTuple

from ..frame import Frame, Samples, from_array
from ..read import pillow


class Opinion(NamedTuple):
    """One frame as another decoder sees it, and what that decoder is known not to see."""

    decoder: str
    frame: Frame
    #: False if it passes over this kind of transparency.
    knows_alpha: bool = True
    #: It makes 8 bits of any depth, and rounds in its own way.
    is_rounded: bool = False
    #: Its rounding overflows, so that the brightest samples become 0.
    white_wraps: bool = False
    #: It leaves Photoshop's blend with white as it is.
    may_be_blended: bool = False
    #: So many rows and columns in the top left corner it is known to get wrong.
    blind_corner: tuple[int, int] = (0, 0)
    #: What it finds in the layer section of a Photoshop file.
    layers: dict[bytes, object] | None = None


def by_pillow(file: Path | bytes, plugin: str) -> Frame:
    """The first frame, as the plug-in of this name reads it."""
    with pillow.open_image(file, plugin) as image:
        return pillow.to_frame(image)


def whole_range(samples: Samples, model: str = "") -> Frame:
    """A frame of samples that fill their type."""
    return from_array(samples, 8 * samples.itemsize, model)
