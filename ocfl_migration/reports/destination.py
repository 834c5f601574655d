"""The file that a report goes to."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ..errors import UsageError
from ..store.backends.base import Storage
from ..store.target import StrPath, require_outside

_FORMATS = {".json": "json", ".csv": "csv", ".xml": "premis", ".html": "html", ".htm": "html"}


def format_for(path: StrPath) -> str:
    """The report format that a file's extension asks for."""
    return _FORMATS.get(Path(path).suffix.lower(), "text")


def _create(path: Path, named: StrPath) -> IO[str]:
    try:
        return open(path, "w", encoding="utf-8", errors="backslashreplace", newline="")
    except OSError as error:
        raise UsageError(f"cannot write {named}: {error.strerror}. Name another file.") from None


@contextmanager
def whole_file(path: StrPath, archive: Storage) -> Iterator[IO[str]]:
    """A UTF-8 file outside the archive. It appears, or replaces the one that is there, once it is whole."""
    require_outside(archive, path, "the file")
    if os.path.exists(path) and not os.path.isfile(path):  # such as /dev/stdout
        with _create(Path(path), path) as stream:
            yield stream
        return
    final = Path(path).resolve()
    partial = final.with_name(f".{final.name[:200]}.{os.getpid()}")
    stream = _create(partial, path)
    try:
        with stream:
            yield stream
        partial.replace(final)
    finally:
        partial.unlink(missing_ok=True)
