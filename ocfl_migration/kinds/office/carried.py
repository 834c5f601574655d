"""Where an OpenDocument package holds the parts of its source. spec/carried/office.md states the same."""

from collections.abc import Container
from urllib.parse import quote

from .document import Part

#: The folder of an OpenDocument package.
FOLDER = "Carried/"


def stored_name(part_name: str) -> str:
    """The name as one portable file name: OLE's names have control characters, and may be ".."."""
    return quote(part_name, safe="") + ".bin"


def is_held(part: Part, files: Container[bytes]) -> bool:
    """Whether the files that an output has anyway, such as its pictures, are all that a part holds."""
    return part.data in files or (bool(part.files) and all(file in files for file in part.files))
