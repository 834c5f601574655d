"""A commit's files as multipart uploads to their final keys, which show only once they are completed.

So nothing is copied, and a bucket that keeps every version of a key gets each file once.
"""

import logging
import posixpath
import time
from collections.abc import Callable, Collection, Mapping
from pathlib import PurePosixPath
from typing import Any

from ..base import Content, LostUploadError, Upload, Uploads
from . import requests
from .open_uploads import OpenUploads, abort
from .parts import opened, send_parts, size_of
from .requests import RefusalError, S3Requests
from .settings import settings_for

log = logging.getLogger(__name__)

#: User metadata that names the commit. It tells our files from others' without reading them, which an
#: archive class would not allow.
MARK = "ocfl-migration-commit"
_IF_NEW = {"IfNoneMatch": "*"}
_LONGEST_WAIT = 600.0  # seconds


class S3Uploads(Uploads):
    """The uploads of the commit that is staged in `folder`."""

    def __init__(self, storage: S3Requests, folder: str) -> None:
        self._storage = storage
        self._probe = f"{folder}/probe"
        self._open = OpenUploads(storage, folder)
        self._metadata = {**storage.settings.get("Metadata", {}), MARK: posixpath.basename(folder)}

    def send(self, files: Mapping[str, Content], pause: Callable[[float], None]) -> dict[str, Upload]:
        uploads = {path: Upload(id=None, size=size_of(content), parts=[]) for path, content in files.items()}
        with_bytes = [path for path, upload in uploads.items() if upload["size"]]

        def send_one(path: str) -> None:
            upload = uploads[path]
            upload["id"] = self._open.ids[path]
            with opened(files[path]) as stream:
                for part in send_parts(self._storage, path, self._open.ids[path], stream, upload["size"]):
                    upload["parts"].append(part)
                    pause(0)  # a run that is being stopped gives up here

        with self._open.noting({self._probe, *with_bytes}):
            can_begin = self._works(lambda: self._begin(self._probe))
            if can_begin:
                self._storage.each(self._begin, with_bytes)
        if not (can_begin and self._works(self._complete_probe)):
            self.abort()
            self._rehearse_puts(files)
            return {}
        self._storage.remove(self._probe)  # as we would have to, to withdraw the commit
        self._storage.each(send_one, with_bytes)
        return uploads

    def _begin(self, path: str) -> None:
        self._open.begin(path, Metadata=self._metadata)

    def _works(self, step: Callable[[], None]) -> bool:
        try:
            step()
        except (RefusalError, LostUploadError, FileNotFoundError) as error:
            log.info("%s: staging copies, as multipart uploads do not work: %s", self._storage.url, error)
            return False
        return True

    def _complete_probe(self) -> None:
        content, upload_id = b"probe\n", self._open.ids[self._probe]
        parts = list(send_parts(self._storage, self._probe, upload_id, opened(content), len(content)))
        self.complete(self._probe, Upload(id=upload_id, size=len(content), parts=parts))

    def _rehearse_puts(self, paths: Collection[str]) -> None:
        """Try what a commit of staged copies needs: to put in each storage class, to overwrite, to remove."""
        settings = self._storage.settings
        for storage_class in {settings_for(path, settings).get("StorageClass") for path in paths}:
            self._storage.call("put_object", self._probe, Body=b"", StorageClass=storage_class)
        self._storage.write(self._probe, b"")
        self._storage.remove(self._probe)

    def complete(self, path: str, upload: Upload) -> None:
        started = time.monotonic()
        cause = "the store holds something else than we sent"
        try:
            self._ask_to_complete(path, upload)
        except (RefusalError, FileNotFoundError) as error:
            cause = str(error) if isinstance(error, RefusalError) else "its upload has expired or was aborted"
            # That is also the answer to a repeated request, while the first is under way or when it is done.
            patience = min(10 * (time.monotonic() - started), _LONGEST_WAIT)
            self._wait_for(path, patience if path == self._probe else patience + sum(requests.PAUSES))
        if not self._has_arrived(path, upload):
            message = f"{self._storage.url_of(path)} could not be completed: {cause}"
            # Only after the abort is it certain that no other run can still complete it.
            if upload["id"] and not abort(self._storage, path, upload["id"]):
                raise RefusalError(message)
            if not self._has_arrived(path, upload):
                raise LostUploadError(message)
        if upload["id"]:
            self._open.closed.add(upload["id"])

    def _ask_to_complete(self, path: str, upload: Upload) -> None:
        if upload["id"]:
            arguments = {"UploadId": upload["id"], "MultipartUpload": {"Parts": upload["parts"]}}
            self._storage.call_if(_IF_NEW, "complete_multipart_upload", path, **arguments)
        else:  # not every store completes an upload without bytes
            self._storage.call_if(_IF_NEW, "put_object", path, Body=b"", Metadata=self._metadata)

    def _wait_for(self, path: str, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while self._head(path) is None and (left := deadline - time.monotonic()) > 0:
            time.sleep(min(left, 1))

    def _head(self, path: str) -> dict[str, Any] | None:
        try:
            return dict(self._storage.call("head_object", path))
        except FileNotFoundError:
            return None

    def _size_if_ours(self, path: str) -> int | None:
        head = self._head(path) or {}
        metadata = {name.lower(): value for name, value in head.get("Metadata", {}).items()}
        return int(head["ContentLength"]) if metadata.get(MARK) == self._metadata[MARK] else None

    def _has_arrived(self, path: str, upload: Upload) -> bool:
        return self._size_if_ours(path) == upload["size"]

    def abort(self) -> None:
        self._open.abort_all()

    def withdraw(self, paths: Collection[str]) -> None:
        def remove_if_ours(path: str) -> None:
            if self._size_if_ours(path) is not None:
                self._storage.remove(path)

        self.abort()  # first, so that none shows after we have looked
        self._storage.each(remove_if_ours, list(paths))

    def prune(self, paths: Collection[str]) -> None:
        """A store with real folders goes on listing an emptied one, which makes a version directory."""
        folders = {str(folder) for path in paths for folder in PurePosixPath(path).parents[:-1]}
        for folder in sorted(folders, reverse=True):
            parent, name = posixpath.split(folder)
            if name in self._storage.entries_or_none(parent) and not self._storage.exists(folder):
                self._storage.call("delete_object", None, Key=self._storage.prefix_of(folder))
