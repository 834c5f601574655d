"""A prefix in a bucket, as a `Storage`."""

import io
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, suppress
from typing import IO, Any

from ..base import Content, EntryType, Guard, Locking, in_threads
from ..lease import lease
from . import parts
from .open_uploads import OpenUploads, abort, list_uploads
from .ranges import Ranges
from .requests import RefusalError, S3Requests
from .settings import is_staged
from .uploads import S3Uploads


class S3Storage(S3Requests):
    """Commits and locks by conditional puts. It never asks for a copy, which many stores fail at."""

    portable = True

    def _pages(self, path: str, **arguments: Any) -> Iterator[Any]:
        while True:
            page = self.call("list_objects_v2", None, Prefix=self.prefix_of(path), **arguments)
            yield page
            if not page.get("IsTruncated"):
                return
            arguments["ContinuationToken"] = page["NextContinuationToken"]

    def entries(self, path: str = "") -> dict[str, EntryType]:
        found: dict[str, EntryType] = {}
        start = len(self.prefix_of(path))
        for page in self._pages(path, Delimiter="/"):
            found.update((item["Prefix"][start:-1], "directory") for item in page.get("CommonPrefixes", ()))
            found.update((item["Key"][start:], "file") for item in page.get("Contents", ()))
        found.pop("", None)  # another program's folder marker
        if not found:
            raise FileNotFoundError(f"{self.url_of(path)} does not exist")
        return found

    def files(self, path: str) -> Iterator[str]:
        start = len(self.prefix_of(""))
        for page in self._pages(path):
            yield from (item["Key"][start:] for item in page.get("Contents", ()) if item["Key"][-1] != "/")

    def open(self, path: str) -> IO[bytes]:
        return io.BufferedReader(Ranges(self, path), 1 << 20)

    def size(self, path: str) -> int:
        return int(self.call("head_object", path)["ContentLength"])

    def exists(self, path: str) -> bool:
        parent, _, name = path.rpartition("/")
        page = self.call("list_objects_v2", None, Prefix=self.prefix_of(parent) + name, MaxKeys=1)
        keys = [item["Key"] for item in page.get("Contents", ())]
        if keys == [self.full(path)]:
            return True
        return bool(keys or page.get("IsTruncated")) and next(self.files(path), None) is not None

    def write(self, path: str, content: Content) -> None:
        if isinstance(content, bytes):
            self.call("put_object", path, Body=content)
            return
        with open(content, "rb") as stream:
            self._write_stream(path, stream, parts.size_of(content), staged=path)

    def publish(self, staged: str, path: str) -> None:
        size = self.size(staged)
        with self.open(staged) as stream:
            self._write_stream(path, stream, size, staged)

    def _write_stream(self, path: str, stream: IO[bytes], size: int, staged: str) -> None:
        if size <= parts.PART:
            self.call("put_object", path, Body=stream.read())
            return
        try:
            upload_id = self._begin(path, staged)
        except RefusalError as error:
            raise OSError(
                f"{error}. A file of {size:,} bytes needs a multipart upload: allow those"
            ) from None
        try:
            sent = {"Parts": list(parts.send_parts(self, path, upload_id, stream, size))}
            self.call("complete_multipart_upload", path, UploadId=upload_id, MultipartUpload=sent)
        except BaseException:
            with suppress(OSError):
                abort(self, path, upload_id)
            raise

    def _begin(self, path: str, staged: str) -> str:
        """Begin an upload. That of a staged file is noted in its commit's folder, in case this run dies."""
        if not is_staged(staged):
            return str(self.call("create_multipart_upload", path)["UploadId"])
        uploads = OpenUploads(self, "/".join(staged.split("/")[:3]))
        with uploads.noting({path}):
            uploads.begin(path)
        return uploads.ids[path]

    def swap(self, path: str, old: bytes | None, new: bytes) -> bool:
        try:
            condition = {"IfNoneMatch": "*"}
            if old is not None:
                reply = self.call("get_object", path)
                if reply["Body"] != old:
                    return False
                condition = {"IfMatch": reply["ETag"]}
            try:
                self.call_if(condition, "put_object", path, Body=new)
            except RefusalError as error:
                if error.status != 412:
                    raise
                return self.read(path) == new  # it may answer the retry of our own put, whose reply was lost
        except FileNotFoundError:
            return False
        return True

    def require_writable(self, paths: Collection[str], locking: Locking) -> None:
        """A put whose condition cannot hold changes nothing, and the store checks our rights first."""
        if locking.single_writer:  # the condition may be ignored
            return
        for path in paths:
            try:
                self.call("put_object", path, Body=self.read(path), IfNoneMatch="*")
            except RefusalError as error:
                if error.status != 412:
                    raise

    def uploads(self, folder: str) -> S3Uploads:
        return S3Uploads(self, folder)

    def abort_uploads(self, folder: str) -> None:
        for upload_id, upload in (list_uploads(self, folder) or {}).items():
            abort(self, upload["Path"], upload_id)

    def remove(self, path: str) -> None:
        with suppress(FileNotFoundError):
            self.call("delete_object", path)

    def remove_tree(self, path: str) -> None:
        in_threads(self.remove, list(self.files(path)))

    def each(self, action: Callable[[str], object], paths: list[str]) -> None:
        in_threads(action, paths)

    def lock(self, locking: Locking) -> AbstractContextManager[Guard]:
        return lease(self, locking)
