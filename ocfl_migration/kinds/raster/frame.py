"""One page or frame of a raster image, with everything that we hold significant."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .exif import MAIN, MakerNote, Tags
from .parts import Part
from .resources import Resource
from .tiff_tags import Orientation, Tag

#: Of whatever type the file has: bool, unsigned, signed or floating-point.
Samples = NDArray[Any]
#: How many channels hold colour, by colour model.
COLOURS = {"grey": 1, "RGB": 3, "CMYK": 4, "Lab": 3}
PALETTE_SIZE = 256
#: The name of our own readers in a record.
OWN_DECODER = "ocfl-migration"

METRES_PER_INCH = 0.0254
CENTIMETRES_PER_INCH = 2.54
#: One dot a metre, in dpi: the step in which BMP and PNG state a resolution.
ONE_DOT_A_METRE = METRES_PER_INCH
_LOWEST_DPI = 0.1  # less is a writer's way of saying "none"

_ICC_DATE = slice(24, 36)
SRGB_GAMMA = 0.45455
#: x and y of the white point, then of red, green and blue.
SRGB_CHROMATICITIES = (0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06)

#: Why a frame that `is_placeholder` cannot be migrated.
NO_MERGED_PICTURE = "the file has no merged picture, and only its layers hold what it shows"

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
    #: That of the file or block which held the tags: "<" or ">". Opaque values can depend on it.
    byte_order: str = "<"
    maker_note: MakerNote | None = None
    #: Photoshop's, without those that an attribute above holds.
    resources: list[Resource] = field(default_factory=list)
    #: All else that the file holds.
    parts: list[Part] = field(default_factory=list)
    #: Previews and free space, each with the reason why it is no content.
    left_out: dict[str, str] = field(default_factory=dict)
    #: Where the file has fewer levels than `bits` and they were spread: each channel's largest stored value.
    maxima: tuple[int, ...] = ()
    #: False where a key, a palette or an empty canvas makes pixels transparent, and they store no colour.
    clear_has_colour: bool = True
    #: What decoded the pixels, for the record.
    decoder: str = ""
    #: The samples stand in for a picture that only the file's layers hold.
    is_placeholder: bool = False
    #: The file has layers, and does not say whether the samples are their picture.
    may_be_placeholder: bool = False
    #: Why no comparison can confirm the samples, though two decoders agree on them.
    doubt: str = ""
    #: What the record should say about the meaning of the samples.
    notes: list[str] = field(default_factory=list)

    @property
    def orientation(self) -> int:
        """The value of an `Orientation`. A missing or invalid tag means upright."""
        stated = self.tags.get(ORIENTATION_KEY)
        value = stated.number(_UPRIGHT) if stated else _UPRIGHT
        return int(value) if value in _ORIENTATIONS else _UPRIGHT

    @property
    def is_upright(self) -> bool:
        """Whether the samples are stored as they are to be shown."""
        return self.orientation == _UPRIGHT

    @property
    def is_sideways(self) -> bool:
        """Whether the stored rows are to be shown as columns."""
        return self.orientation in _AXES_SWAPPED

    @property
    def pixel_aspect(self) -> float:
        """A stored pixel's height over its width, with or without a resolution."""
        return self.dpi[0] / self.dpi[1] if self.dpi else self.aspect

    @property
    def full_gamma(self) -> tuple[float, ...]:
        """`gamma`, with sRGB's chromaticities if it states none."""
        return self.gamma if self.gamma[1:] else (*self.gamma, *SRGB_CHROMATICITIES)

    def upright(self) -> Samples:
        """The samples as they are to be shown."""
        return turned(self.samples, self.orientation)

    def set_resolution(self, x: float, y: float, per_inch: float | None) -> None:
        """`per_inch` turns the file's unit into dots per inch; None means that it has no unit."""
        if 0 < x < math.inf and 0 < y < math.inf:
            if per_inch and min(x, y) * per_inch >= _LOWEST_DPI:
                self.dpi = (x * per_inch, y * per_inch)
            else:
                self.aspect = x / y

    def gamma_profile(self) -> bytes:
        """An ICC profile that says what `gamma` says, for formats that have no other place for it."""
        import imagecodecs

        gamma, white_x, white_y, red_x, red_y, green_x, green_y, blue_x, blue_y = self.full_gamma
        whitepoint = [white_x, white_y, 1]
        if self.model == "grey":
            made = imagecodecs.cms_profile("gray", whitepoint=whitepoint, gamma=1 / gamma)
        else:
            primaries = [red_x, red_y, 1, green_x, green_y, 1, blue_x, blue_y, 1]
            made = imagecodecs.cms_profile("rgb", whitepoint=whitepoint, primaries=primaries, gamma=1 / gamma)
        profile = bytearray(made)
        profile[_ICC_DATE] = bytes(len(profile[_ICC_DATE]))  # it would be that of the run
        return bytes(profile)


def comments_as_text(comments: dict[str, str]) -> str:
    """For a format that has one field for them all."""
    return "\n".join(
        text if keyword == "Comment" else f"{keyword}: {text}" for keyword, text in comments.items()
    )


def turned(samples: Samples, orientation: int) -> Samples:
    """Stored samples as they are to be shown, by the value of an `Orientation`."""
    if orientation in _AXES_SWAPPED:
        samples = samples.swapaxes(0, 1)
    if orientation in _ROWS_REVERSED:
        samples = samples[::-1]
    if orientation in _COLUMNS_REVERSED:
        samples = samples[:, ::-1]
    return samples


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


def from_indices(indices: Samples, listed: Samples) -> Frame:
    """A frame of indices into a list of 8-bit RGB colours. An index past the list is black."""
    colours = np.zeros((PALETTE_SIZE, 3), np.uint8)
    colours[: len(listed)] = listed[:PALETTE_SIZE]
    return Frame(colours[indices], model="RGB", bits=8, palette=Palette(indices, colours))


def from_indices_or_grey(indices: Samples, listed: Samples) -> Frame:
    """For formats that have no grey but by a palette: black and white, or all greys in order."""
    if listed.tolist() == [[0, 0, 0], [255, 255, 255]]:
        return from_array(indices == 1, bits=1)
    if len(listed) == PALETTE_SIZE and (listed == np.arange(PALETTE_SIZE)[:, None]).all():
        return from_array(indices, bits=8)
    return from_indices(indices, listed)


def from_deep_indices(indices: Samples, colours: Samples) -> Frame:
    """The same for `PALETTE_SIZE` colours of 16 bits. They become 8 bits only if that is exact."""
    if (colours[np.unique(indices)] % 257).any():
        return from_array(colours[indices], bits=16)
    return from_indices_or_grey(indices, (colours >> 8).astype(np.uint8))


def from_levels(channels: Sequence[Samples], maxima: Sequence[int], model: str = "") -> Frame:
    """A frame of channels that end at any value, spread over 8, 16 or 32 bits."""
    bits = 8 * np.min_scalar_type(max(maxima)).itemsize
    spread = [rescale(channel, largest, bits) for channel, largest in zip(channels, maxima, strict=True)]
    frame = from_array(np.dstack(spread), bits, model)
    if set(maxima) != {2**bits - 1}:
        frame.maxima = tuple(maxima)
    return frame


def unpack_bits(rows: Samples, bits: int, width: int) -> Samples:
    """Rows of bytes that hold 1, 2, 4 or 8 bits for each pixel, the leftmost in the highest bits."""
    if bits == 8:
        return rows[:, :width]
    shifts = np.arange(8 - bits, -1, -bits, dtype=np.uint8)
    values = (rows[:, :, None] >> shifts) & (2**bits - 1)
    return np.asarray(values.reshape(len(rows), -1)[:, :width])
