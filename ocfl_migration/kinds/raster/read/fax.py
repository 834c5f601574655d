"""Black and white pictures in the codings of a fax."""

import numpy as np

from ..frame import Samples


def decode_fax(data: bytes, start: int, end: int, size: tuple[int, int], group: int) -> Samples:
    """Rows of 0 for a white run and 1 for a black one. `group` is 3 or 4."""
    import imagecodecs

    width, height = size
    decode = imagecodecs.ccittfax3_decode if group == 3 else imagecodecs.ccittfax4_decode
    rows = decode(data[start:end], width=width)  # given a height, it would make up the rows that it lacks
    if len(rows) != height:
        raise ValueError(f"its fax codes from byte {start:,} on give {len(rows):,} of {height:,} rows")
    return np.asarray(rows, np.uint8)
