"""The headers of Windows and OS/2 bitmaps."""

import struct
from enum import IntEnum
from typing import NamedTuple

from ....errors import unsupported
from .bounds import take

FILE_HEADER = struct.Struct("<2s4x4sI")  # the signature, reserved bytes, and the offset of the pixels
# The info header follows. Its size tells its version, and later versions only add fields.
CORE_HEADER = struct.Struct("<IHH2xH")
INFO_HEADER = struct.Struct("<Iii2xHIIiiI4x")
WINDOWS_HEADER_SIZES = (40, 52, 56, 108, 124)
_OS2_HEADER_SIZES = (12, 16, 64)
_LONGEST_HEADER = 124


class Compression(IntEnum):
    """Those that we read."""

    NONE = 0
    RLE8 = 1
    RLE4 = 2
    BIT_FIELDS = 3
    JPEG = 4
    PNG = 5
    ALPHA_BIT_FIELDS = 6


_DEPTHS = {
    Compression.NONE: (1, 2, 4, 8, 16, 24, 32),
    Compression.RLE8: (8,),
    Compression.RLE4: (4,),
    Compression.BIT_FIELDS: (16, 32),
    Compression.JPEG: (0,),
    Compression.PNG: (0,),
    Compression.ALPHA_BIT_FIELDS: (16, 32),
}


class Header(NamedTuple):
    """The info header."""

    size: int
    width: int
    #: Negative if the rows are stored from the top down.
    height: int
    bits: int
    compression: int = Compression.NONE
    #: Of compressed pixels, in bytes.
    stored_size: int = 0
    x_per_metre: int = 0
    y_per_metre: int = 0
    colours_used: int = 0

    @property
    def is_huffman(self) -> bool:
        """OS/2 gives the number of bit fields to the coding of a fax."""
        return self.size in _OS2_HEADER_SIZES and (self.compression, self.bits) == (Compression.BIT_FIELDS, 1)


def read_header(data: bytes) -> tuple[Header, bytes]:
    """The info header, and its bytes with zeros for the fields that its version lacks."""
    (size,) = struct.unpack_from("<I", data, FILE_HEADER.size)
    if size not in WINDOWS_HEADER_SIZES + _OS2_HEADER_SIZES:
        raise unsupported(f"a bitmap header of {size} bytes is not supported.")
    info = take(data, FILE_HEADER.size, size).ljust(_LONGEST_HEADER, b"\0")
    header = Header(*(CORE_HEADER if size == CORE_HEADER.size else INFO_HEADER).unpack_from(info))
    depths = _DEPTHS[Compression(header.compression)] if header.compression in _DEPTHS else ()
    if header.bits not in depths and not header.is_huffman:
        raise unsupported(f"bitmap compression {header.compression} at {header.bits} bits is not supported.")
    return header, info
