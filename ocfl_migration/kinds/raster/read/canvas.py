"""Building the frames of a GIF or an animated PNG from the patches that the file stores."""

from enum import Enum, auto

import numpy as np

from ..frame import Samples


class Disposal(Enum):
    """What becomes of a patch's area before the next patch is drawn."""

    KEEP = auto()
    CLEAR = auto()
    RESTORE = auto()


class Canvas:
    """Starts transparent. Patches have alpha as their last channel, and all have one type."""

    def __init__(self, width: int, height: int) -> None:
        self.shape = (height, width)
        self.samples: Samples | None = None

    def show(self, patch: Samples, left: int, top: int, *, blend: bool, disposal: Disposal) -> Samples:
        """The whole picture with this patch on it."""
        height, width, channels = patch.shape
        if self.samples is None:
            self.samples = np.zeros((*self.shape, channels), patch.dtype)
        area = self.samples[top : top + height, left : left + width]
        if area.shape != patch.shape:
            raise ValueError("a frame reaches outside the picture")
        before = area.copy()
        area[:] = _over(patch, before) if blend else patch
        shown = self.samples.copy()
        if disposal is not Disposal.KEEP:
            area[:] = before if disposal is Disposal.RESTORE else 0
        return shown


def _over(upper: Samples, lower: Samples) -> Samples:
    """Straight alpha over straight alpha, rounded down."""
    opaque = int(np.iinfo(upper.dtype).max)
    alpha = upper[..., -1]
    result = np.where(alpha[..., None] == 0, lower, upper)
    mixed = (alpha != 0) & (alpha != opaque)
    if mixed.any():
        above, below = upper[mixed].astype(np.uint64), lower[mixed].astype(np.uint64)
        upper_weight = above[:, -1:] * opaque
        lower_weight = (opaque - above[:, -1:]) * below[:, -1:]
        weight = upper_weight + lower_weight
        colours = (above[:, :-1] * upper_weight + below[:, :-1] * lower_weight) // weight
        result[mixed] = np.hstack([colours, weight // opaque])
    return result
