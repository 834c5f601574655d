"""One page or frame of a raster image, with everything that we hold significant."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .exif import MAIN, Tags
from .tiff_tags import Orientation, Tag

#: Of whatever type the file has: bool, unsigned, signed or floating-point.
Samples = NDArray[Any]
#: How many channels hold colour, by colour model.
COLOURS = {"grey": 1, "RGB": 3, "CMYK": 4, "Lab": 3}
PALETTE_SIZE = 256

METRES_PER_INCH = 0.0254
CENTIMETRES_PER_INCH = 2.54
#: One dot a metre, in dpi: the step in which BMP and PNG state a resolution.
ONE_DOT_A_METRE = METRES_PER_INCH
_LOWEST_DPI = 0.1  # less is a writer's way of saying "none"

SRGB_GAMMA = 0.45455
#: x and y of the white point, then of red, green and blue.
SRGB_CHROMATICITIES = (0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06)

ORIENTATION_KEY = (MAIN, Tag.ORIENTATION)
_UPRIGHT = Orientation.TOP_LEFT
_ORIENTATIONS = frozenset(Orientation)
# What it takes to show the stored samples: the axes are swapped first, and then reversed.
_AXES_SWAPPED = {
    Orientation.LEFT_TOP,
    Orientation.RIGHT_TOP,
    Orientation.RIGHT_BOTTOM,
    Orientation.LEFT_BOTTOM,
}
_ROWS_REVERSED = {
    Orientation.BOTTOM_RIGHT,
    Orientation.BOTTOM_LEFT,
    Orientation.RIGHT_BOTTOM,
    Orientation.LEFT_BOTTOM,
}
_COLUMNS_REVERSED = {
    Orientation.TOP_RIGHT,
    Orientation.BOTTOM_RIGHT,
    Orientation.RIGHT_TOP,
    Orientation.RIGHT_BOTTOM,
}


class Palette(NamedTuple):
    """A picture as indices into a table of opaque colours."""

    #: Height × width.
    indices: Samples
    #: `PALETTE_SIZE` × 3: 8-bit RGB.
    colours: Samples


@dataclass
class Frame:
    """What every reader gives, and what the converters and the comparison work from."""

    #: Height × width × channels, palette applied. Grey is black at 0; CMYK is white at 0.
    samples: Samples
    #: A key of `COLOURS`.
    model: str
    #: For each sample. The array's type may be wider.
    bits: int
    #: "", "straight" or "premultiplied": what the channel after the colours is.
    alpha: str = ""
    #: Where the source has an opaque palette, so that the output can have one too.
    palette: Palette | None = None
    icc: bytes | None = None
    #: PNG's gAMA, then cHRM, where they say something other than sRGB.
    gamma: tuple[float, ...] = ()
    dpi: tuple[float, float] | None = None
    #: Pixel height over width, where there is no resolution.
    aspect: float = 1.0
    #: Milliseconds, in an animation.
    duration: float | None = None
    #: How often the animation runs; 0 is forever.
    plays: int = 1
    tags: Tags = field(default_factory=dict)
    xmp: bytes | None = None
    iptc: bytes | None = None
    comments: dict[str, str] = field(default_factory=dict)
    #: Parts that no target of ours can hold, such as layers, with their counts.
    extras: dict[str, int] = field(default_factory=dict)

    @property
    def orientation(self) -> int:
        """The value of an `Orientation`. A missing or invalid tag means upright."""
        stated = self.tags.get(ORIENTATION_KEY)
        if stated is None or not stated.count:
            return _UPRIGHT
        value = stated.values()[0]
        return int(value) if value in _ORIENTATIONS else _UPRIGHT

    @property
    def is_upright(self) -> bool:
        """Whether the samples are stored as they are to be shown."""
        return self.orientation == _UPRIGHT

    @property
    def is_sideways(self) -> bool:
        """Whether the stored rows are to be shown as columns."""
        return self.orientation in _AXES_SWAPPED

    def upright(self) -> Samples:
        """The samples as they are to be shown."""
        orientation = self.orientation
        samples = self.samples
        if orientation in _AXES_SWAPPED:
            samples = samples.swapaxes(0, 1)
        if orientation in _ROWS_REVERSED:
            samples = samples[::-1]
        if orientation in _COLUMNS_REVERSED:
            samples = samples[:, ::-1]
        return samples

    def set_resolution(self, x: float, y: float, per_inch: float | None) -> None:
        """`per_inch` turns the file's unit into dots per inch; None means that it has no unit."""
        if x > 0 and y > 0:
            if per_inch and min(x, y) * per_inch >= _LOWEST_DPI:
                self.dpi = (x * per_inch, y * per_inch)
            else:
                self.aspect = x / y

    def gamma_profile(self) -> bytes:
        """An ICC profile that says what `gamma` says, for formats that have no other place for it."""
        import imagecodecs

        gamma, *chromaticities = self.gamma
        white_x, white_y, red_x, red_y, green_x, green_y, blue_x, blue_y = (
            chromaticities or SRGB_CHROMATICITIES
        )
        whitepoint = [white_x, white_y, 1]
        if self.model == "grey":
            return bytes(imagecodecs.cms_profile("gray", whitepoint=whitepoint, gamma=1 / gamma))
        primaries = [red_x, red_y, 1, green_x, green_y, 1, blue_x, blue_y, 1]
        profile = imagecodecs.cms_profile("rgb", whitepoint=whitepoint, primaries=primaries, gamma=1 / gamma)
        return bytes(profile)


def rescale(samples: Samples, largest: int, bits: int) -> Samples:
    """Spread 0…largest over `bits` bits."""
    new_largest = 2**bits - 1
    dtype = np.min_scalar_type(new_largest)
    if largest == new_largest:
        return samples.astype(dtype, copy=False)
    if largest >= 1 << 16:  # too many values for a table
        return np.asarray(np.rint(samples * (new_largest / largest)), dtype)
    table = (np.arange(largest + 1, dtype=np.uint64) * new_largest + largest // 2) // largest
    if samples.dtype == bool:  # as an index, it would be taken for a mask
        samples = samples.astype(np.uint8)
    return np.asarray(table.astype(dtype)[samples])


def from_array(samples: Samples, bits: int, model: str = "") -> Frame:
    """A frame of grey or RGB samples unless `model` says otherwise. One further channel is alpha."""
    if samples.ndim == 2:
        samples = samples[:, :, None]
    channels = samples.shape[2]
    if not model:
        model = "grey" if channels < 3 else "RGB"
    alpha = "straight" if channels > COLOURS[model] else ""
    return Frame(samples, model, bits, alpha)
