"""Black and white pictures in the coding of a Group 3 fax."""

import numpy as np

from ..frame import Samples


def decode_fax(data: bytes, start: int, end: int, size: tuple[int, int]) -> Samples:
    """Rows of 0 for a white run and 1 for a black one."""
    import imagecodecs

    width, height = size
    # Given a height, it would make up the rows that it lacks.
    rows = imagecodecs.ccittfax3_decode(data[start:end], width=width)
    if len(rows) != height:
        raise ValueError(f"its fax codes from byte {start:,} on give {len(rows):,} of {height:,} rows")
    return np.asarray(rows, np.uint8)
