"""Whether a profile that an output adds gives device colours their ordinary meaning."""

import functools
import io

import pikepdf

from ..read import elements
from .document import decoded

#: By Pillow's mode: device colours, and about how they look in sRGB.
_ORDINARY_COLOURS: dict[str, dict[tuple[int, ...], tuple[int, ...]]] = {
    "CMYK": {
        (0, 0, 0, 0): (255, 255, 255),
        (255, 0, 0, 0): (0, 170, 235),
        (0, 255, 0, 0): (235, 10, 135),
        (0, 0, 255, 0): (255, 240, 0),
        (0, 0, 0, 255): (40, 40, 40),
    },
    "RGB": {
        colour: colour
        for colour in ((255, 255, 255), (128, 128, 128), (200, 60, 60), (60, 200, 60), (60, 60, 200))
    },
}
#: Of 255. Printing conditions differ by this much; device RGB is sRGB in every viewer.
_TOLERANCES = {"CMYK": 48, "RGB": 4}
_CHANNELS_OF_DEFAULT = {"/DefaultCMYK": 4, "/DefaultRGB": 3}
_ICC_COLOUR_SPACE = slice(16, 20)


@functools.lru_cache(maxsize=8)
def is_ordinary_profile(profile: bytes) -> bool:
    """Whether an ICC profile is sRGB, or describes ordinary four-colour printing."""
    from PIL import Image, ImageCms

    mode = profile[_ICC_COLOUR_SPACE].decode("latin-1").strip()
    if mode not in _ORDINARY_COLOURS:
        return False
    colours = _ORDINARY_COLOURS[mode]
    swatches = Image.frombytes(mode, (len(colours), 1), b"".join(map(bytes, colours)))
    try:
        shown = ImageCms.profileToProfile(
            swatches,
            ImageCms.ImageCmsProfile(io.BytesIO(profile)),
            ImageCms.createProfile("sRGB"),
            outputMode="RGB",
        )
    except (ImageCms.PyCMSError, OSError):
        return False
    assert shown
    expected = b"".join(map(bytes, colours.values()))
    return all(abs(a - b) <= _TOLERANCES[mode] for a, b in zip(shown.tobytes(), expected, strict=True))


def is_ordinary_default(key: str, colour_space: object) -> bool:
    """Whether an entry of a page's colour spaces gives a device colour space its ordinary meaning."""
    if key not in _CHANNELS_OF_DEFAULT:
        return False
    match elements(colour_space):
        case [pikepdf.Name.ICCBased, pikepdf.Stream() as profile]:
            has_its_channels = profile.get("/N") == _CHANNELS_OF_DEFAULT[key]
            return has_its_channels and is_ordinary_profile(decoded(profile) or b"")
    return False


def is_srgb(profile: bytes) -> bool:
    """Whether an ICC profile says no more than device RGB does."""
    return profile[_ICC_COLOUR_SPACE] == b"RGB " and is_ordinary_profile(profile)
