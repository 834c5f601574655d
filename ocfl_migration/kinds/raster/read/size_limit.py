"""The limit on a picture's size, which each reader applies before it decodes anything."""

from ....limits import Limits


def enforce_size(limits: Limits, width: int, height: int) -> None:
    """Raise `LimitError` if a picture of this size has too many pixels."""
    limits.enforce("pixels", width * height, f"{width:,} × {height:,} pixels")
