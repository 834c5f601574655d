"""Making an object's content readable for the workers, once the object is seen to be valid."""

import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

from ..errors import InvalidObjectError
from ..records.model import IndexEntry
from ..records.read import Records
from ..store.digests import Expected, read_checked
from ..tasks.source import ReadableFile, safe_name
from ..workers.scratch import ScratchDir

T = TypeVar("T")

_LOCAL_BATCH = 128  # files in one call to a worker
_REMOTE_BATCH = 4
_KEPT_DOWNLOADS = 1 << 30  # bytes for each object that may wait for their conversion
_NOT_INDEXED = IndexEntry(
    pronom="", pronoms=(), name="", version="", mimetype="", size=0, warning="", error="", facts={}
)


class LogicalFile(NamedTuple):
    """A file as its object knows it: a logical path, where its bytes lie, and what the index says of them."""

    name: str
    content_path: str
    entry: IndexEntry = _NOT_INDEXED
    #: The format that it is taken for. Among several matches, its rule chooses.
    pronom: str = ""
    #: Whether PRONOM was not sure, and `entry` has the format that our own reader has confirmed.
    is_recognised: bool = False

    def recognised_as(self, puid: str) -> "LogicalFile":
        """The same file, without doubt of this format."""
        return self._replace(entry=self.entry.as_format(puid), pronom=puid, is_recognised=True)

    @property
    def size(self) -> int:
        """Its bytes, by the index."""
        return self.entry.size


def logical_file(records: Records, name: str, content_path: str) -> LogicalFile:
    """A file with its entry from the index."""
    entry = records.index.get(content_path, _NOT_INDEXED)
    return LogicalFile(name, content_path, entry, entry.pronom)


def file_to_identify(records: Records, content_path: str) -> LogicalFile:
    """Content under the logical path whose extension counts: the one that it is stored under, or else any."""
    inventory = records.obj.inventory
    names = inventory.names_of(inventory.digest_of[content_path]) or [content_path]
    name = next((name for name in names if content_path.endswith(f"/{name}")), names[0])
    return LogicalFile(name, content_path)


def _require_valid(records: Records) -> dict[str, list[Expected]]:
    """Raise unless the object is valid, as far as that shows without reading its payload.

    Returns the digests that each content path has to have.
    """
    from ..store.validate import validate  # loads ocfl-py, which a finished object does not need

    obj = records.obj
    findings, earlier_digests = validate(obj.storage, obj.limits)
    if errors := [finding for finding in findings if finding.severity == "error"]:
        listed = "; ".join(map(str, errors[:3]))
        if len(errors) > 3:
            listed += f" (and {len(errors) - 3} more)"
        remedy = "Run `ocfl-migrate check`, and repair it first."
        if any(finding.code == "E046" for finding in errors):  # a version that the inventory lacks
            remedy = (
                "If another program is writing that version directory, let it finish; we never remove one."
            )
        raise InvalidObjectError(f"the object is not valid OCFL: {listed}. {remedy}")
    expected = obj.inventory.expected()
    for path, digests in earlier_digests.items():
        expected[path] = list({*expected.get(path, ()), *digests})
    for path in records.content_paths:
        with obj.storage.open(path) as stream:
            read_checked(stream, path, expected[path])
    return expected


class ObjectContent:
    """The only way to an object's payload. Making one validates the object, and raises if it is invalid."""

    def __init__(self, records: Records, scratch: ScratchDir) -> None:
        self._storage = records.obj.storage
        self._owner = records.owner
        self._scratch = scratch
        #: The digests that no one has checked yet, and the downloads that are kept, by content path.
        self._unchecked = _require_valid(records)
        self._kept_downloads: dict[str, str] = {}
        self._room = _KEPT_DOWNLOADS
        self._mutex = threading.Lock()

    def _readable(self, file: LogicalFile, downloads: list[ReadableFile]) -> ReadableFile:
        content_path = file.content_path
        expected = tuple(self._unchecked.get(content_path, ()))
        name = self._owner.file_name(file.name)

        def at(path: str, unchecked: tuple[Expected, ...] = ()) -> ReadableFile:
            return ReadableFile(path, content_path, name, unchecked, file.pronom, file.entry.mimetype)

        if local_path := self._storage.local_path(content_path):
            return at(local_path, expected)  # the worker checks the digests as it reads
        if content_path in self._kept_downloads:
            return at(self._kept_downloads[content_path])
        download = at(safe_name(self._scratch.new_name(), name))
        with open(download.path, "wb") as output:
            downloads.append(download)
            with self._storage.open(content_path) as stream:
                read_checked(stream, content_path, expected, output)
        return download

    @contextmanager
    def open(self, files: Sequence[LogicalFile]) -> Iterator[list[ReadableFile]]:
        """Remote content is downloaded, with its digests checked, for as long as this lasts."""
        downloads: list[ReadableFile] = []
        try:
            yield [self._readable(file, downloads) for file in files]
        finally:
            for download in downloads:
                if self._kept_downloads.get(download.content_path) != download.path:
                    os.unlink(download.path)

    def head(self, file: LogicalFile, size: int) -> bytes:
        """A file's first bytes, unchecked, to see whether the rest is worth fetching."""
        with self._storage.open(file.content_path) as stream:
            return stream.read(size)

    def batches(self, files: Sequence[T], workers: int) -> list[Sequence[T]]:
        """The files for each call to a worker. A batch of remote ones is small, being downloaded first."""
        largest = _LOCAL_BATCH if self._storage.local_path("") else _REMOTE_BATCH
        size = max(1, min(largest, len(files) // (8 * workers)))
        return [files[start : start + size] for start in range(0, len(files), size)]

    def note_checked(self, file: ReadableFile, size: int, needed_again: bool) -> None:
        """Note that a file had its digests, so that it is not hashed, or downloaded, a second time."""
        if file.expected:
            self._unchecked.pop(file.content_path, None)
        elif needed_again and not self._storage.local_path(file.content_path):
            with self._mutex:
                if size <= self._room:
                    self._room -= size
                    self._kept_downloads[file.content_path] = file.path
