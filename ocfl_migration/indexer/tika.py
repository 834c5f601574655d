"""`tika` and `fulltext`: metadata and text from an Apache Tika server of version 2, 3 or 4."""

import functools
import os
import re
import time
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from ..codes import ReasonCode
from ..errors import ConversionError, UnavailableError
from ..records.lines import IndexBody

if TYPE_CHECKING:
    import httpx

VARIABLE = "OCFL_MIGRATION_TIKA"
NO_SERVER = f"no Tika server is set. Name one in {VARIABLE}, such as http://localhost:9998."

_BUSY = 429
_RETRIES = 3  # while it is busy
#: Only these statuses are a verdict on the file. Any other failure may lie with the server or its settings.
_CANNOT_PARSE = (415, 422)
_NO_SUCH_RESOURCE = (404, 405, 406)

# Tika 4 answers 200 when its parser has failed or has run out of time, and says so under these keys.
_PARSER_FAILED = "tk:exception:container-exception"
_OUT_OF_TIME = "tk:exception:task-deadline-reached"


def tika(path: Path, body: IndexBody, timeout: float) -> None:
    """Add Tika's metadata, and its media type if that is another."""
    reply = _put("meta", path, "application/json", time.monotonic() + timeout)
    _require_success(reply)
    body["metadata"]["tika"] = _documents(reply)
    found = body["metadata"]["tika"][0]
    stated = found.get("Content-Type")
    if isinstance(stated, str) and (mimetype := stated.partition(";")[0]) not in body["mimetypes"]:
        body["mimetypes"].append(mimetype)
        body["mimetype"] = body["mimetype"] or mimetype
    if str(found.get(_OUT_OF_TIME)).lower() == "true":
        raise _unavailable("the Tika server ran out of time. Raise its totalTaskTimeoutMillis.")
    if trace := found.get(_PARSER_FAILED):
        raise ConversionError(f"Tika could not parse it: {str(trace).splitlines()[0]}")


def fulltext(path: Path, body: IndexBody, timeout: float) -> None:
    """Add the text of any file that may have some."""
    if body["mimetype"].startswith(("image/", "audio/", "video/")):
        return
    deadline = time.monotonic() + timeout
    for resource in _text_resources(deadline):
        reply = _put(resource, path, "text/plain", deadline)
        if reply.status_code not in _NO_SUCH_RESOURCE:
            break
    _require_success(reply)
    if reply.content and not reply.headers.get("Content-Type", "text/plain").startswith("text/plain"):
        raise _not_from_tika("plain text")
    body["metadata"]["fulltext"] = reply.text


def _text_resources(deadline: float) -> tuple[str, ...]:
    """Where to ask for plain text, in order.

    Tika 4 has it at /tika/text, and answers /tika with Markdown. Earlier versions have it at /tika, and only
    JSON at /tika/text. The version is asked for each file, since a server may be replaced during a run.
    """
    reply = _request("GET", "version", {"Accept": "text/plain"}, deadline)
    version = re.match(r"Apache Tika (\d+)\.", reply.text)
    if not version:  # a server can be set up without /version
        return ("tika/text", "tika")
    return ("tika/text",) if int(version[1]) >= 4 else ("tika",)


def _documents(reply: "httpx.Response") -> list[dict[str, Any]]:
    """The metadata as a list, which is how gocfl stores it."""
    try:
        found = reply.json() if reply.content else {}
    except ValueError:
        raise _not_from_tika("JSON") from None
    documents = found if isinstance(found, list) else [found]
    if not all(isinstance(document, dict) for document in documents):
        raise _not_from_tika("a JSON object")
    return documents or [{}]


def _put(resource: str, path: Path, accept: str, deadline: float) -> "httpx.Response":
    """Send the file. While the server is busy, wait as long as it says and send it again."""
    from ..convert.http import retry_after

    headers = {"Accept": accept, "Content-Disposition": f'attachment; filename="file{path.suffix}"'}
    for attempt in range(_RETRIES + 1):
        with open(path, "rb") as stream:
            reply = _request("PUT", resource, headers, deadline, stream)
        if reply.status_code != _BUSY or attempt == _RETRIES:
            break
        asked_for = retry_after(reply.headers.get("Retry-After"))
        pause = 2**attempt if asked_for is None else asked_for
        if time.monotonic() + pause >= deadline:
            break
        time.sleep(pause)
    return reply


def _request(
    method: str, resource: str, headers: dict[str, str], deadline: float, content: IO[bytes] | None = None
) -> "httpx.Response":
    import httpx  # slow to load, and the other actions do without it

    if not (server := os.environ.get(VARIABLE)):
        raise _unavailable(NO_SERVER)
    url = f"{server.rstrip('/')}/{resource}"
    timeout = max(deadline - time.monotonic(), 0.01)
    try:
        return _client().request(method, url, content=content, headers=headers, timeout=timeout)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise _unavailable(
            f"the Tika server in {VARIABLE} does not answer ({type(error).__name__}). Check that it runs."
        ) from None


@functools.cache
def _client() -> "httpx.Client":
    import httpx

    return httpx.Client()


def _require_success(reply: "httpx.Response") -> None:
    if reply.status_code in (200, 204):
        return
    answered = f"the Tika server answered HTTP {reply.status_code}."
    if reply.status_code in _CANNOT_PARSE:
        raise ConversionError(answered)
    if reply.status_code == _BUSY:
        raise _unavailable(f"{answered} It is busy: lower --jobs, or raise its numClients.")
    raise _unavailable(f"{answered} Check {VARIABLE}, and the server's log.")


def _not_from_tika(expected: str) -> UnavailableError:
    """Proxies and login screens answer 200 with a page of their own."""
    return _unavailable(f"the server's answer is not {expected}. Check that {VARIABLE} names a Tika server.")


def _unavailable(message: str) -> UnavailableError:
    return UnavailableError(message, code=ReasonCode.SERVICE_UNAVAILABLE)
