"""S3 through s3fs's client, one request at a time: its file methods cache listings and expand patterns."""

from __future__ import annotations

import io
import math
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from typing import IO, Any

from botocore.exceptions import BotoCoreError, ClientError, NoCredentialsError
from fsspec.asyn import sync

from .base import Content, EntryType, Guard, Locking, Storage, in_threads
from .lease import lease

PART = 16 << 20
LARGEST_COPY = 1 << 30
_MOST_PARTS = 10_000  # of one upload
PAUSES = (0.2, 1.0, 4.0)
_TEMPORARY_STATUSES = {408, 409, 429, 500, 502, 503, 504}


class _HttpError(OSError):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class _Ranges(io.RawIOBase):
    """Reads a key in ranges, so that a dropped connection costs one range."""

    def __init__(self, storage: S3Storage, path: str) -> None:
        self._storage = storage
        self._path = path
        self._position = 0
        self._size: int | None = None
        self._rest = memoryview(self._fetch())

    def _fetch(self) -> bytes:
        if self._size is not None and self._position >= self._size:
            return b""
        try:
            span = f"bytes={self._position}-{self._position + PART - 1}"
            reply = self._storage.call("get_object", self._path, Range=span)
        except _HttpError as error:
            if error.status != 416:
                raise
            self._size = 0  # an empty key has no first byte
            return b""
        self._position += len(reply["Body"])
        self._size = int(reply["ContentRange"].rpartition("/")[2]) if "ContentRange" in reply else 0
        return bytes(reply["Body"])

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._rest = self._rest or memoryview(self._fetch())
        count = min(len(buffer), len(self._rest))
        buffer[:count] = self._rest[:count]
        self._rest = self._rest[count:]
        return count


class S3Storage(Storage):
    """A prefix in a bucket. Commits and locks by conditional puts."""

    portable = True

    def __init__(self, fs: Any, path: str) -> None:
        self._bucket, _, key = path.removeprefix("s3://").strip("/").partition("/")
        super().__init__(key, f"s3://{self._bucket}/")
        self._fs = fs

    async def _request(self, method: str, arguments: dict[str, Any]) -> Any:
        await self._fs.set_session()
        call = getattr(await self._fs.get_s3(self._bucket), method)
        # Brings in the user's own settings, such as server-side encryption.
        reply = await call(**self._fs._get_s3_method_kwargs(call, self._fs.req_kw, **arguments))
        if "Body" in reply:
            async with reply["Body"]:
                reply["Body"] = await reply["Body"].read()
        return reply

    def call(self, method: str, path: str | None, **arguments: Any) -> Any:
        """One request, tried again after a temporary error. Every failure is an `OSError`."""
        import aiohttp

        arguments["Bucket"] = self._bucket
        if path is not None:
            arguments["Key"] = self.full(path)
        where = self._prefix + self.full(path or "")
        if not method.startswith(("get", "head", "list")):
            self._fs.invalidate_cache()  # for the code that gave us this file system
        for pause in (*PAUSES, None):
            try:
                return sync(self._fs.loop, self._request, method, arguments)
            except ClientError as error:
                status = error.response.get("ResponseMetadata", {}).get("HTTPStatusCode", 0)
                if status == 404:
                    raise FileNotFoundError(f"{where} does not exist") from None
                if status not in _TEMPORARY_STATUSES or pause is None:
                    raise _HttpError(status, f"{where}: {error}") from None
            except NoCredentialsError:
                raise OSError(f"{where}: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY") from None
            except (BotoCoreError, aiohttp.ClientError, OSError) as error:
                if pause is None:
                    raise OSError(f"{where}: {error}") from None
            time.sleep(pause)

    def _folder(self, path: str) -> str:
        return self.full(path) + "/" if self.full(path) else ""

    def _pages(self, path: str, **arguments: Any) -> Iterator[Any]:
        while True:
            page = self.call("list_objects_v2", None, Prefix=self._folder(path), **arguments)
            yield page
            if not page.get("IsTruncated"):
                return
            arguments["ContinuationToken"] = page["NextContinuationToken"]

    def entries(self, path: str = "") -> dict[str, EntryType]:
        found: dict[str, EntryType] = {}
        start = len(self._folder(path))
        for page in self._pages(path, Delimiter="/"):
            found.update((item["Prefix"][start:-1], "directory") for item in page.get("CommonPrefixes", ()))
            found.update((item["Key"][start:], "file") for item in page.get("Contents", ()))
        found.pop("", None)  # another program's folder marker
        if not found:
            raise FileNotFoundError(f"{self._prefix}{self.full(path)} does not exist")
        return found

    def files(self, path: str) -> Iterator[str]:
        start = len(self._folder(""))
        for page in self._pages(path):
            yield from (item["Key"][start:] for item in page.get("Contents", ()) if item["Key"][-1] != "/")

    def open(self, path: str) -> IO[bytes]:
        return io.BufferedReader(_Ranges(self, path), 1 << 20)

    def size(self, path: str) -> int:
        return int(self.call("head_object", path)["ContentLength"])

    def exists(self, path: str) -> bool:
        parent, _, name = path.rpartition("/")
        page = self.call("list_objects_v2", None, Prefix=self._folder(parent) + name, MaxKeys=1)
        keys = [item["Key"] for item in page.get("Contents", ())]
        if keys == [self.full(path)]:
            return True
        return bool(keys or page.get("IsTruncated")) and next(self.files(path), None) is not None

    def _multipart(self, path: str, size: int, least: int, send: Callable[..., str]) -> None:
        upload = self.call("create_multipart_upload", path)["UploadId"]
        step = max(least, math.ceil(size / _MOST_PARTS))
        try:
            parts = []
            for number, start in enumerate(range(0, size, step), 1):
                tag = send(start, min(step, size - start), UploadId=upload, PartNumber=number)
                parts.append({"PartNumber": number, "ETag": tag})
            self.call("complete_multipart_upload", path, UploadId=upload, MultipartUpload={"Parts": parts})
        except BaseException:
            with suppress(OSError):
                self.call("abort_multipart_upload", path, UploadId=upload)
            raise

    def write(self, path: str, content: Content) -> None:
        with io.BytesIO(content) if isinstance(content, bytes) else open(content, "rb") as stream:
            size = stream.seek(0, io.SEEK_END)
            stream.seek(0)

            def send(start: int, count: int, **part: Any) -> str:
                return str(self.call("upload_part", path, Body=stream.read(count), **part)["ETag"])

            if size <= PART:
                self.call("put_object", path, Body=stream.read())
            else:
                self._multipart(path, size, PART, send)

    def publish(self, staged: str, path: str) -> None:
        source = {"Bucket": self._bucket, "Key": self.full(staged)}

        def send(start: int, count: int, **part: Any) -> str:
            span = f"bytes={start}-{start + count - 1}"
            reply = self.call("upload_part_copy", path, CopySource=source, CopySourceRange=span, **part)
            return str(reply["CopyPartResult"]["ETag"])

        if (size := self.size(staged)) <= LARGEST_COPY:
            self.call("copy_object", path, CopySource=source)
        else:
            self._multipart(path, size, LARGEST_COPY, send)

    def swap(self, path: str, old: bytes | None, new: bytes) -> bool:
        try:
            condition = {"IfNoneMatch": "*"}
            if old is not None:
                reply = self.call("get_object", path)
                if reply["Body"] != old:
                    return False
                condition = {"IfMatch": reply["ETag"]}
            try:
                self.call("put_object", path, Body=new, **condition)
            except _HttpError as error:
                if error.status == 501:  # a store without conditions; the lock's probe reports it
                    self.call("put_object", path, Body=new)
                elif error.status == 412:  # may answer the retry of our own put, whose reply was lost
                    return self.read(path) == new
                else:
                    raise
        except FileNotFoundError:
            return False
        return True

    def remove(self, path: str) -> None:
        with suppress(FileNotFoundError):
            self.call("delete_object", path)

    def remove_tree(self, path: str) -> None:
        with suppress(_HttpError, FileNotFoundError):  # listing uploads needs a right that not every user has
            page = self.call("list_multipart_uploads", None, Prefix=self._folder(path))
            for upload in page.get("Uploads", ()):
                if (key := upload["Key"]).startswith(self._folder(path)):
                    name = key.removeprefix(self._folder(""))
                    self.call("abort_multipart_upload", name, UploadId=upload["UploadId"])
        in_threads(self.remove, list(self.files(path)))

    def each(self, action: Callable[[str], None], paths: list[str]) -> None:
        in_threads(action, paths)

    def lock(self, locking: Locking) -> AbstractContextManager[Guard]:
        return lease(self, locking)
