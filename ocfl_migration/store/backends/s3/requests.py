"""One request to S3: the user's settings, its retries, and its errors."""

import base64
import errno
import hashlib
import time
from collections.abc import Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any

from botocore.exceptions import BotoCoreError, ClientError, NoCredentialsError
from fsspec.asyn import sync

from ..base import Storage
from .settings import settings_for, without

PAUSES = (0.2, 1.0, 4.0)
_TEMPORARY_STATUSES = {408, 409, 429, 500, 502, 503, 504}


class RefusalError(OSError):
    """The store has turned a request down, and would do so again."""

    def __init__(self, message: str, status: int = 0, code: str = "") -> None:
        super().__init__(message)
        self.status = status
        self.code = code


class DeniedError(RefusalError, PermissionError):
    """We lack the right. Code that knows no back end can tell that too."""


def was_repeated(reply: Mapping[str, Any]) -> bool:
    """Whether the request was sent more than once, so that it may have been carried out more than once."""
    return bool(reply["ResponseMetadata"].get("RetryAttempts"))


def time_of(reply: Mapping[str, Any]) -> datetime | None:
    """When the store answered, by its own clock. None if it does not say."""
    try:
        date = parsedate_to_datetime(reply["ResponseMetadata"]["HTTPHeaders"].get("date", ""))
    except ValueError:
        return None
    return date.replace(tzinfo=date.tzinfo or UTC)


class S3Requests(Storage):
    """The part of `S3Storage` that talks to the store."""

    def __init__(self, fs: Any, path: str) -> None:
        self._bucket, _, key = path.removeprefix("s3://").strip("/").partition("/")
        super().__init__(key, f"s3://{self._bucket}/")
        self._fs = fs
        #: Arguments that this store was found not to take. Its children share the set.
        self._unwelcome: set[str] = set()

    @property
    def settings(self) -> dict[str, Any]:
        """What the user wants sent with each request that takes it, such as a storage class or a key."""
        return {**self._fs.s3_additional_kwargs, **self._fs.req_kw}

    def url_of(self, path: str) -> str:
        """A file's place, for messages."""
        return self._prefix + self.full(path)

    def prefix_of(self, folder: str) -> str:
        """What the keys below a folder start with."""
        return self.full(folder) + "/" if self.full(folder) else ""

    def call(self, method: str, path: str | None, **arguments: Any) -> Any:
        """One request, tried again after a temporary error. Every failure is an `OSError`."""
        arguments = {**settings_for(path or "", self.settings), **arguments, "Bucket": self._bucket}
        if path is not None:
            arguments["Key"] = self.full(path)
        where = self.url_of(path or "")
        if not method.startswith(("get", "head", "list")):
            self._fs.invalidate_cache()  # for the code that gave us this file system
        if "Body" in arguments:
            return self._send_body(method, arguments, where)
        try:
            return self._send(method, arguments, where)
        except RefusalError as error:
            is_read_with_key = method in ("get_object", "head_object") and "SSECustomerKey" in arguments
            if error.status != 400 or not is_read_with_key:
                raise
        # A file that was stored before the user had a key of their own can only be read without it.
        return self._send(method, without("SSECustomer", arguments), where)

    def call_if(self, condition: Mapping[str, str], method: str, path: str, **arguments: Any) -> Any:
        """A conditional `call`, or a plain one on a store without conditions, which the lock reports."""
        try:
            return self.call(method, path, **arguments, **condition)
        except RefusalError as error:
            if error.status != 501:
                raise
        return self.call(method, path, **arguments)

    def _send_body(self, method: str, arguments: dict[str, Any], where: str) -> Any:
        """With an MD5, which a locked bucket demands, unless the store takes none beside botocore's CRC."""
        if "ContentMD5" not in self._unwelcome:
            md5 = hashlib.md5(arguments["Body"], usedforsecurity=False).digest()
            try:
                return self._send(method, {**arguments, "ContentMD5": base64.b64encode(md5).decode()}, where)
            except RefusalError as error:
                if error.code != "InvalidRequest":
                    raise
        reply = self._send(method, arguments, where)
        self._unwelcome.add("ContentMD5")
        return reply

    def _send(self, method: str, arguments: dict[str, Any], where: str) -> Any:
        import aiohttp

        for attempt, pause in enumerate((*PAUSES, None)):
            try:
                reply = sync(self._fs.loop, self._request, method, arguments)
            except ClientError as error:
                failure = _os_error(error, where)
                if _status(error) not in _TEMPORARY_STATUSES:
                    raise failure from None
            except NoCredentialsError:
                raise OSError(f"{where}: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY") from None
            except (BotoCoreError, aiohttp.ClientError, OSError) as error:
                failure = OSError(f"{where}: {error}")
            else:
                if attempt:
                    reply["ResponseMetadata"]["RetryAttempts"] = attempt
                return reply
            if pause is not None:
                time.sleep(pause)
        raise failure

    async def _request(self, method: str, arguments: dict[str, Any]) -> Any:
        await self._fs.set_session()
        client = await self._fs.get_s3(self._bucket)
        operation = client.meta.service_model.operation_model(client.meta.method_to_api_mapping[method])
        known = operation.input_shape.members
        taken = {name: value for name, value in arguments.items() if name in known and value is not None}
        reply = await getattr(client, method)(**taken)
        if "Body" in reply:
            async with reply["Body"]:
                reply["Body"] = await reply["Body"].read()
        return reply


def _status(error: ClientError) -> int:
    return int(error.response.get("ResponseMetadata", {}).get("HTTPStatusCode", 0))


def _os_error(error: ClientError, where: str) -> OSError:
    status = _status(error)
    code = error.response.get("Error", {}).get("Code", "")
    if code == "InvalidObjectState":
        remedy = "restore it (`aws s3api restore-object`) and run again"
        return OSError(errno.ENODATA, f"{where} is archived and cannot be read: {remedy}")
    if status == 404:
        return FileNotFoundError(f"{where} does not exist")
    if status in _TEMPORARY_STATUSES:
        return OSError(f"{where}: {error}")
    refusal = DeniedError if status == 403 else RefusalError
    return refusal(f"{where}: {error}", status, code)
