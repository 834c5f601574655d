"""A file as converters and comparisons get it."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class File:
    """A source or an output, in scratch space.

    Attributes:
        path: Where to read it. The name there is a harmless one, with the right extension.
        name: The logical path of the source in its object.
        pronom: Its PUID, or "" if it is unidentified.
        mimetype: Its media type, or "".
    """

    path: Path
    name: str
    pronom: str
    mimetype: str = ""
