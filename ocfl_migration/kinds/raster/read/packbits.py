"""Apple's run-length coding, which MacPaint, PICT and IFF share."""

from .bounds import CutOffError

_NO_OPERATION = 128


def unpack_runs(data: bytes, position: int, size: int, unit: int = 1, end: int = 0) -> tuple[bytes, int]:
    """Just `size` bytes, and where their codes end. Each count is of `unit` bytes. `end` bounds the codes."""
    stored = bytearray()
    start = position
    while len(stored) < size:
        if position >= len(data):
            raise CutOffError(len(data), start)
        count = data[position]
        position += 1
        if count < _NO_OPERATION:
            stored += data[position : position + (count + 1) * unit]
            position += (count + 1) * unit
        elif count > _NO_OPERATION:
            stored += data[position : position + unit] * (257 - count)
            position += unit
        if position > len(data):
            raise CutOffError(len(data), start)
        if end and position > end:
            raise ValueError(f"its runs from byte {start:,} on give too few pixels")
    if len(stored) > size:
        raise ValueError(f"its run before byte {position:,} gives more pixels than there is room for")
    return bytes(stored), position
