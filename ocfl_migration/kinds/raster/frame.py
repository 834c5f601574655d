"""One page or frame of a raster image, with everything that we hold significant."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .exif import Tags

Samples = np.ndarray[Any, Any]
COLOURS = {"grey": 1, "RGB": 3, "CMYK": 4, "Lab": 3}


@dataclass
class Frame:
    #: Height × width × channels, palette applied. Grey is black at 0; CMYK is white at 0.
    samples: Samples
    model: str
    bits: int
    alpha: str = ""  # "", "straight" or "premultiplied": what the channel after the colours is
    #: Indices and their 8-bit RGB colours, where the source has an opaque palette.
    palette: tuple[Samples, Samples] | None = None
    icc: bytes | None = None
    gamma: tuple[float, ...] = ()  # PNG's gAMA, then cHRM, where they say something other than sRGB
    dpi: tuple[float, float] | None = None
    aspect: float = 1.0  # pixel height over width, where there is no resolution
    duration: float | None = None  # milliseconds
    plays: int = 1  # 0 is forever
    tags: Tags = field(default_factory=dict)
    xmp: bytes | None = None
    iptc: bytes | None = None
    comments: dict[str, str] = field(default_factory=dict)
    #: Parts that no target of ours can hold, such as layers, with their counts.
    extras: dict[str, int] = field(default_factory=dict)

    @property
    def orientation(self) -> int:
        tag = self.tags.get(("main", 274))
        value = tag.values()[0] if tag and tag.count else 1
        return int(value) if value in range(1, 9) else 1

    def upright(self) -> Samples:
        """The samples as they are to be shown."""
        turn = self.orientation
        samples = self.samples.swapaxes(0, 1) if turn > 4 else self.samples
        return samples[:: -1 if turn in (3, 4, 7, 8) else 1, :: -1 if turn in (2, 3, 6, 7) else 1]

    def set_resolution(self, x: float, y: float, per_inch: float | None) -> None:
        """`per_inch` turns the file's unit into dots per inch; None means that it has no unit."""
        if x > 0 and y > 0:
            if per_inch and min(x, y) * per_inch >= 0.1:  # less is a writer's way of saying "none"
                self.dpi = (x * per_inch, y * per_inch)
            else:
                self.aspect = x / y

    def gamma_profile(self) -> bytes:
        """An ICC profile that says what `gamma` says, for formats that have no other place for it."""
        import imagecodecs

        gamma, *points = self.gamma
        wx, wy, rx, ry, gx, gy, bx, by = points or (0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06)
        colours: dict[str, Any] = (
            {} if self.model == "grey" else {"primaries": [rx, ry, 1, gx, gy, 1, bx, by, 1]}
        )
        space = "gray" if self.model == "grey" else "rgb"
        return bytes(imagecodecs.cms_profile(space, whitepoint=[wx, wy, 1], gamma=1 / gamma, **colours))


def rescale(samples: Samples, largest: int, bits: int) -> Samples:
    """Spread 0…largest over `bits` bits."""
    top = 2**bits - 1
    kind = np.min_scalar_type(top)
    if largest == top:
        return samples.astype(kind, copy=False)
    if largest < 1 << 16:
        table = (np.arange(largest + 1, dtype=np.uint64) * top + largest // 2) // largest
        return np.asarray(table.astype(kind)[samples.astype(np.uint8) if samples.dtype == bool else samples])
    return np.asarray(np.rint(samples * (top / largest)), kind)


def from_array(samples: Samples, bits: int, model: str = "") -> Frame:
    """A frame of grey or RGB samples unless `model` says otherwise. One further channel is alpha."""
    if samples.ndim == 2:
        samples = samples[:, :, None]
    model = model or ("grey" if samples.shape[2] < 3 else "RGB")
    return Frame(samples, model, bits, "straight" if samples.shape[2] > COLOURS[model] else "")
