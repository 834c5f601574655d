"""MacPaint: one page in black and white, with the patterns of its editor."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ....limits import Limits
from ..frame import Frame, from_array
from ..parts import Part
from .bounds import enforce_size, take
from .packbits import unpack_runs
from .remainder import add_trailer, is_padding

WIDTH, HEIGHT = 576, 720
HEADER_SIZE = 512
_DPI = 72
_MACBINARY_SIZE = 128
_MACBINARY_TYPE = slice(65, 69)


def header_start(data: bytes) -> int:
    """Outside a Macintosh many files have a MacBinary header first, with their name and dates."""
    return _MACBINARY_SIZE if data[:1] == b"\0" and data[_MACBINARY_TYPE] == b"PNTG" else 0


def has_whole_rows(data: bytes) -> bool:
    """Whether its runs end with each row, as in a real file. Almost any bytes can be unpacked to a page."""
    start = position = header_start(data) + HEADER_SIZE
    try:
        for _ in range(HEIGHT):
            _, position = unpack_runs(data, position, WIDTH // 8)
    except ValueError:
        return False
    return not is_padding(data[start:position])


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """The file's one picture."""
    data = path.read_bytes()
    enforce_size(limits, WIDTH, HEIGHT)
    start = header_start(data)
    header = take(data, start, HEADER_SIZE)
    stored, end = unpack_runs(data, start + HEADER_SIZE, WIDTH * HEIGHT // 8)
    is_black = np.unpackbits(np.frombuffer(stored, np.uint8)).reshape(HEIGHT, WIDTH)
    frame = from_array(is_black == 0, bits=1)
    frame.set_resolution(_DPI, _DPI, per_inch=1.0)
    if start:
        frame.parts.append(Part("MacBinary header", data[:start]))
    if not is_padding(header):
        frame.parts.append(Part("MacPaint header", header))
    add_trailer(frame, data[end:])
    yield frame
