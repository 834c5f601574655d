"""A file as converters and comparisons get it."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class File:
    """A source or an output, in scratch space."""

    #: Where to read it. The name there is a harmless one, with the right extension.
    path: Path
    #: The logical path of the source in its object.
    name: str
    #: Its PUID, or "" if it is unidentified.
    pronom: str
    mimetype: str = ""
