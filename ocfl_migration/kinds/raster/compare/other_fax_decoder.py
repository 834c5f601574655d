"""The coding of a Group 3 fax, as libtiff reads them."""

import struct

import numpy as np

from ..frame import Samples
from ..read import pillow
from ..tiff_tags import FieldType, Photometric, Tag

_DIRECTORY_START = 8
_GROUP_3 = 3


def fax_by_libtiff(codes: bytes, size: tuple[int, int]) -> Samples:
    """Rows of 0 for a white run and 1 for a black one. The codes are given to it as a TIFF's only strip."""
    width, height = size
    fields = {
        Tag.IMAGE_WIDTH: width,
        Tag.IMAGE_LENGTH: height,
        Tag.COMPRESSION: _GROUP_3,
        Tag.PHOTOMETRIC_INTERPRETATION: Photometric.BLACK_IS_ZERO,
        Tag.STRIP_OFFSETS: 0,
        Tag.STRIP_BYTE_COUNTS: len(codes),
    }
    fields[Tag.STRIP_OFFSETS] = _DIRECTORY_START + 2 + 12 * len(fields) + 4
    entries = (struct.pack("<HHII", tag, FieldType.LONG, 1, value) for tag, value in fields.items())
    header = struct.pack("<4sIH", b"II*\0", _DIRECTORY_START, len(fields))
    with pillow.open_image(b"".join([header, *entries, bytes(4), codes]), "TIFF") as image:
        return np.asarray(pillow.to_frame(image).samples[..., 0], np.uint8)
