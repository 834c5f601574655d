"""Kodak's Photo CD: an image pack at the highest of its resolutions."""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..exif import Field
from ..frame import ORIENTATION_KEY, Frame, Samples, from_array
from ..parts import Part
from ..tiff_tags import FieldType, Orientation
from .bounds import enforce_size, take
from .photocd_residuals import add_residuals
from .remainder import add_trailer

_SECTOR = 2048  # bytes
_WIDTH, _HEIGHT = 768, 512  # of the base picture
#: Its flags, the sectors at which the two levels of residuals end, and how it is interleaved with sound.
_ATTRIBUTES = struct.Struct(">3586xBHH2xB")
_HAS_EXTENSION = 0x10
_ORIENTATIONS = (
    Orientation.TOP_LEFT,
    Orientation.LEFT_BOTTOM,
    Orientation.BOTTOM_RIGHT,
    Orientation.RIGHT_TOP,
)
_HEADER_SECTORS = 4
_BASE_SECTOR = 96
#: Where the code tables of the first residuals are; and how far after their end those of the second.
_FIRST_TABLES_SECTOR = 388
_SECOND_TABLES_GAP = 12

#: What Kodak's matrix gives for the largest luma. White paper is at about 247, and the rest are highlights.
_BRIGHTEST = 346.4
_KNEE = 204
_MEANING = (
    "PhotoYCC became RGB by Kodak's matrix. Levels above 204 of 255 are compressed so that highlights up to"
    " 346 fit, and colours beyond that or below 0 are clipped. The coded PhotoYCC is among the carried parts."
)


def doublings(data: bytes) -> int:
    """How often the base picture's sides are doubled: 0 for Base, 1 for 4Base, and 2 for 16Base."""
    flags: int = _ATTRIBUTES.unpack(take(data, 0, _ATTRIBUTES.size))[0]
    return flags >> 2 & 0b11


def quarter_turns(data: bytes) -> int:
    """How often the picture has to be turned to the left."""
    flags: int = _ATTRIBUTES.unpack(take(data, 0, _ATTRIBUTES.size))[0]
    return flags & 0b11


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """The file's one picture."""
    data = path.read_bytes()
    flags, first_stop, _, interleave = _ATTRIBUTES.unpack(take(data, 0, _ATTRIBUTES.size))
    levels = doublings(data)
    if not data.startswith(b"PCD_IPI", _SECTOR) or levels > 2 or interleave > 1:
        raise unsupported("a Photo CD overview, or an image pack with sound, is not supported.")
    enforce_size(limits, _WIDTH << levels, _HEIGHT << levels)
    start = _BASE_SECTOR * _SECTOR
    stored = take(data, start, _WIDTH * _HEIGHT * 3 // 2)
    end = start + len(stored)
    luma, blue, red = _base_planes(stored)
    for level, sector in enumerate((_FIRST_TABLES_SECTOR, first_stop + _SECOND_TABLES_GAP)[:levels]):
        if sector * _SECTOR < end:
            raise ValueError("the sector number at byte 3,587 lies within its first residuals")
        luma, blue, red = _doubled(luma), _doubled(blue), _doubled(red)
        planes, table_sectors = ([luma, blue, red], 2) if level else ([luma], 1)
        end = add_residuals(data, sector * _SECTOR, (sector + table_sectors) * _SECTOR, planes)
    frame = from_photo_ycc(np.dstack([luma, _doubled(blue), _doubled(red)]))
    if turns := quarter_turns(data):
        frame.tags[ORIENTATION_KEY] = Field(FieldType.SHORT, 1, struct.pack("<H", _ORIENTATIONS[turns]))
    if flags & _HAS_EXTENSION:
        frame.notes.append("The image pack names a higher resolution, which is in other files of its disc.")
    frame.notes.append(_MEANING)
    frame.parts.append(Part("Photo CD header", data[: _HEADER_SECTORS * _SECTOR]))
    frame.parts.append(Part("Photo CD pictures", data[_HEADER_SECTORS * _SECTOR : end]))
    if levels < 2 and len(data) - end > (_SECOND_TABLES_GAP + _HEADER_SECTORS) * _SECTOR:
        frame.doubt = "the file is long enough for a higher resolution than it states"
    add_trailer(frame, data[end:])
    yield frame


def _base_planes(stored: bytes) -> tuple[Samples, Samples, Samples]:
    """Two rows of luma are followed by one of each chroma, at half the width."""
    rows = np.frombuffer(stored, np.uint8).reshape(_HEIGHT // 2, -1)
    luma, blue, red = np.split(rows, [2 * _WIDTH, 2 * _WIDTH + _WIDTH // 2], axis=1)
    return luma.reshape(_HEIGHT, _WIDTH), blue, red


def _doubled(plane: Samples) -> Samples:
    """Each new sample is the rounded mean of its two or four neighbours. The residuals count from these."""
    padded = np.pad(plane, ((0, 1), (0, 1)), mode="edge").astype(np.uint16)
    here, right, below, diagonal = padded[:-1, :-1], padded[:-1, 1:], padded[1:, :-1], padded[1:, 1:]
    doubled = np.empty((2 * len(plane), 2 * plane.shape[1]), np.uint8)
    doubled[::2, ::2] = here
    doubled[::2, 1::2] = (here + right + 1) >> 1
    doubled[1::2, ::2] = (here + below + 1) >> 1
    doubled[1::2, 1::2] = (here + right + below + diagonal + 2) >> 2
    return doubled


def from_photo_ycc(samples: Samples) -> Frame:
    """A frame of 16-bit RGB, in which no two levels of luma fall together."""
    levels = np.arange(256, dtype=np.float32)
    luma = (1.3584 * levels)[samples[..., 0]]
    blue = (2.2179 * (levels - 156))[samples[..., 1]]
    red = (1.8215 * (levels - 137))[samples[..., 2]]
    shown = np.empty(samples.shape, np.uint16)
    for number, chroma in enumerate((red, -0.194 * blue - 0.509 * red, blue)):
        curved = np.interp(luma + chroma, (0, _KNEE, _BRIGHTEST), (0, _KNEE * 257, 65535))
        shown[..., number] = np.rint(curved)
    return from_array(shown, bits=16)
