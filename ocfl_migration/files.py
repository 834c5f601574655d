"""A file on its way through a conversion."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class File:
    path: Path  # in scratch space, under a safe name
    name: str  # its logical path
    pronom: str  # "" if unidentified
    mimetype: str = ""
