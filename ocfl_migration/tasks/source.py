"""Stored content, as a worker is given it."""

import errno
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..codes import ReasonCode
from ..errors import StorageError
from ..store.digests import Expected, read_checked
from ..text import suffix


class ReadableFile(NamedTuple):
    """A file that a worker can read at `path`: in the archive itself, or a download or output in scratch."""

    path: str
    #: Its content path, for messages, and its logical path, for the extension.
    content_path: str
    name: str
    #: The digests that it has to have, unless those were checked already.
    expected: tuple[Expected, ...] = ()
    pronom: str = ""
    mimetype: str = ""

    def check(self) -> None:
        """Raise `InvalidObjectError` unless it has its digests."""
        try:
            with open(self.path, "rb", buffering=0) as stream:
                if self.expected:
                    read_checked(stream, self.content_path, self.expected)
        except OSError as error:
            raise self._not_readable(error) from None

    def copy_to(self, copy: Path) -> None:
        """Copy it, and check its digests in the same pass."""
        try:
            with open(self.path, "rb", buffering=0) as stream, open(copy, "wb") as output:
                read_checked(stream, self.content_path, self.expected, output)
        except OSError as error:
            raise self._not_readable(error) from None

    def _not_readable(self, error: OSError) -> StorageError:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        return StorageError(
            f"{self.content_path} cannot be read into scratch space: {error.strerror}. "
            "Check that you may read it and that the scratch space has room, and run again.",
            code=ReasonCode.SCRATCH_FULL if is_full else ReasonCode.STORAGE_FAILED,
        )


def is_archived(error: OSError) -> bool:
    """Whether the storage works, but keeps this one file offline until someone restores it."""
    return error.errno == errno.ENODATA


def not_fetched(error: OSError) -> StorageError:
    """The error for a file that the storage did not hand out. For an archived one it knows the remedy."""
    if is_archived(error):
        return StorageError(f"it could not be fetched: {error.strerror}")
    return StorageError(f"it could not be fetched: {error}. Run again once the storage answers.")


def safe_name(stem: str, name: str) -> str:
    """`stem` with the extension of a logical path, which is all of that path that a program may see."""
    return f"{stem}.{suffix(name)}" if suffix(name) else stem


@contextmanager
def under_safe_names(sources: Sequence[ReadableFile], always: bool) -> Iterator[list[str]]:
    """A path to each file that ends in its logical path's extension: a content path may have none.

    With `always`, none is the file's own path, whose odd characters an outside tool might take for syntax.
    """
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
