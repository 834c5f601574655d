"""What each reader checks before it decodes anything: the picture's size, and the file's end."""

from ....limits import Limits


class CutOffError(ValueError):
    """Some data ends within one of its parts."""

    def __init__(self, size: int, start: int) -> None:
        super().__init__("a part of it is shorter than it has to be")
        #: Of the data, which is the file or a piece of it.
        self.size = size
        self.start = start


def enforce_size(limits: Limits, width: int, height: int, channels: int = 1) -> None:
    """Raise `LimitError` if a picture of this size has too many pixels."""
    if width <= 0 or height <= 0 or channels <= 0:
        raise ValueError("it states a picture without pixels")
    weight = max(1, channels // 4)  # many channels weigh as much as further pictures
    limits.enforce("pixels", width * height * weight, f"{width:,} × {height:,} pixels")


def take(data: bytes, start: int, size: int) -> bytes:
    """Just so many bytes, which the file has to have."""
    if size < 0 or start + size > len(data):
        raise CutOffError(len(data), start)
    return data[start : start + size]
