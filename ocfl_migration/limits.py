"""Bounds on input, so that one hostile or broken file cannot exhaust the machine."""

from dataclasses import dataclass

from .errors import LimitError


@dataclass(frozen=True)
class Limits:
    """Sizes past which an input is refused."""

    #: An inventory; a line of a record; a record file, decompressed; an XML, HTML or office file, unpacked.
    inventory_bytes: int = 2 * 1024**3
    line_bytes: int = 16 * 1024**2
    record_bytes: int = 4 * 1024**3
    document_bytes: int = 2 * 1024**3
    #: Of one page or frame; and the pages or frames of one file.
    pixels: int = 2_000_000_000
    pages: int = 100_000
    #: For one step on one file, and as many again for each 50 MB.
    seconds: int = 600

    def enforce(self, setting: str, value: int, what: str) -> None:
        """Raise `LimitError` if `value` is past the limit called `setting`."""
        limit = getattr(self, setting)
        if value > limit:
            raise LimitError(
                f"{what} is past the limit {setting}={limit:,}. If that is expected, raise it with "
                f"--limit {setting}=N or Limits({setting}=N)."
            )

    def allowance(self, size: int) -> float:
        """Seconds that one step may take on `size` bytes: `seconds`, and as many again per 50 MB."""
        return self.seconds * (1 + size / 50e6)
