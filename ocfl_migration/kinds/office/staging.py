"""Where LibreOffice gets to see a source, and how that place is taken out of its output again.

LibreOffice turns every relative link into an absolute one as it reads. So the source is put at the bottom of
a row of folders with known names, from which each link's way up can be counted.
"""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from ...files import File
from .preparation import prepare

_TOP = "ocfl-staging"
_LEVEL = "ocfl-level"
#: No relative link is expected to climb higher.
_DEPTH = 16
_STAGED_FOLDER = re.compile(rf'file:(?:(?!file:)[^"<>])*?/{_TOP}((?:/{_LEVEL})*)(?:/|\b)')
_LONGEST_STEM = 60  # characters, so that a name stays under 255 bytes


@contextmanager
def staged(source: File) -> Iterator[Path]:
    """A copy under the source's own name, which is what a field for the file's name then shows."""
    stem = re.sub(r"[^\w .,()+-]", "_", PurePosixPath(source.name).stem)[:_LONGEST_STEM]
    with tempfile.TemporaryDirectory() as top:
        folder = Path(top, _TOP, *[_LEVEL] * _DEPTH)
        folder.mkdir(parents=True)
        copy = Path(shutil.copyfile(source.path, folder / f"{stem}{source.path.suffix}"))
        prepare(copy)
        yield copy


def unstaged(text: str, *, start: str = "") -> str:
    """The text with relative links for those that lead to the staging folders. Each begins with `start`."""
    if _TOP not in text:
        return text
    return _STAGED_FOLDER.sub(lambda found: start + "../" * (_DEPTH - found[1].count(_LEVEL)), text)
