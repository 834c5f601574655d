"""An object's content, made readable for the workers. Nothing is read before the object is validated."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from ..errors import InvalidObjectError
from ..records.model import IndexEntry
from ..records.read import Records
from ..store.backends.base import Storage
from ..store.digests import Expected, read_checked
from ..store.object import OcflObject, is_pending
from ..tasks.source import ReadableFile, safe_name
from ..workers.scratch import ScratchDir
from .settings import Settings

_KEEP = 1 << 30  # bytes of downloads per object that may wait for their conversion


class LogicalFile(NamedTuple):
    """A file by its logical path and its content path."""

    name: str
    content_path: str
    entry: IndexEntry | None = None
    pronom: str = ""  # the format that a rule took it for

    @property
    def size(self) -> int:
        return self.entry.size if self.entry else 0


def require_valid(records: Records) -> dict[str, list[Expected]]:
    """Raise unless the object is valid, as far as that shows without reading its payload.

    Returns the digests that each content path has to have.
    """
    from ..store.validate import validate

    obj = records.obj
    findings, earlier = validate(obj.storage, obj.limits)
    if errors := [finding for finding in findings if finding.severity == "error"]:
        more = f" (and {len(errors) - 3} more)" if len(errors) > 3 else ""
        remedy = "Run `ocfl-migrate check`, and repair it first."
        if any(finding.code == "E046" for finding in errors):
            remedy = (
                "If another program is writing that version directory, let it finish; we never remove one."
            )
        raise InvalidObjectError(
            f"the object is not valid OCFL: {'; '.join(map(str, errors[:3]))}{more}. {remedy}"
        )
    expected = obj.inventory.expected()
    for path, digests in earlier.items():
        expected[path] = list({*expected.get(path, ()), *digests})
    for path in records.content_paths:
        with obj.storage.open(path) as stream:
            read_checked(stream, path, expected[path])
    return expected


class ObjectContent:
    def __init__(self, records: Records, area: ScratchDir) -> None:
        self._storage = records.obj.storage
        self._area = area
        self._unchecked = require_valid(records)
        self._downloads: dict[str, str] = {}
        self._room = _KEEP
        self._mutex = threading.Lock()

    def _source(self, member: LogicalFile, fetched: list[ReadableFile]) -> ReadableFile:
        name, path = member.name, member.content_path
        formats = (member.pronom or member.entry.pronom, member.entry.mimetype) if member.entry else ("", "")
        expected = tuple(self._unchecked.get(path, ()))
        if local := self._storage.local_path(path):
            return ReadableFile(local, path, name, expected, *formats)
        if path in self._downloads:
            return ReadableFile(self._downloads[path], path, name, (), *formats)
        copy = self._area.new_path()
        source = ReadableFile(str(copy.with_name(safe_name(copy.name, name))), path, name, (), *formats)
        with open(source.path, "wb") as output:
            fetched.append(source)
            with self._storage.open(path) as stream:
                read_checked(stream, path, expected, output)
        return source

    @contextmanager
    def open(self, members: Sequence[LogicalFile]) -> Iterator[list[ReadableFile]]:
        """Remote content is downloaded, with its digests checked, for as long as this lasts."""
        fetched: list[ReadableFile] = []
        try:
            yield [self._source(member, fetched) for member in members]
        finally:
            for source in fetched:
                if self._downloads.get(source.content_path) != source.path:
                    os.unlink(source.path)

    def checked(self, source: ReadableFile, size: int, needed_again: bool) -> None:
        """Note that a source had its digests, so that it is not hashed, or downloaded, a second time."""
        if source.expected:
            self._unchecked.pop(source.content_path, None)
        elif needed_again and not self._storage.local_path(source.content_path):
            with self._mutex:
                if size <= self._room:
                    self._room -= size
                    self._downloads[source.content_path] = source.path


def open_records(storage: Storage, settings: Settings, recover: Callable[[], None] = lambda: None) -> Records:
    extensions = storage.entries_or_none("extensions")
    if is_pending(storage, extensions):
        recover()
        extensions = storage.entries_or_none("extensions")
    obj = OcflObject(storage, settings.limits, extensions)
    obj.check_sidecar()
    obj.require_closed_head()
    return Records(obj, settings.offered)
