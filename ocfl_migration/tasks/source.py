"""Stored content, as a worker is given it."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..errors import StorageError
from ..store.digests import Expected, read_checked
from ..text import suffix


class ReadableFile(NamedTuple):
    """Content that a worker can read at `path`. It has to have the digests `expected`, if any."""

    path: str
    content_path: str
    name: str
    expected: tuple[Expected, ...] = ()
    pronom: str = ""
    mimetype: str = ""

    def check(self, copy: Path | None = None) -> None:
        """Check the digests, in the same pass that makes the copy."""
        try:
            with open(self.path, "rb", buffering=0) as stream:
                if copy is None:
                    if self.expected:
                        read_checked(stream, self.content_path, self.expected)
                    return
                with open(copy, "wb") as output:
                    if self.expected:
                        read_checked(stream, self.content_path, self.expected, output)
                    else:
                        shutil.copyfileobj(stream, output, 1 << 20)
        except OSError as error:
            raise StorageError(
                f"{self.content_path} cannot be read into scratch space: {error.strerror}. "
                "Mend that and run again."
            ) from None


def safe_name(stem: str, name: str) -> str:
    return f"{stem}.{suffix(name)}" if suffix(name) else stem


@contextmanager
def under_safe_names(sources: Sequence[ReadableFile], always: bool) -> Iterator[list[str]]:
    """Each content under its logical name's extension: a content path may have none."""
    paths, links = [], []
    try:
        for number, source in enumerate(sources):
            path = source.path
            if always or suffix(path) != suffix(source.name) or not path.isprintable():
                path = os.path.join(tempfile.gettempdir(), safe_name(f"file{number}", source.name))
                os.symlink(source.path, path)
                links.append(path)
            paths.append(path)
        yield paths
    finally:
        for link in links:
            os.unlink(link)
