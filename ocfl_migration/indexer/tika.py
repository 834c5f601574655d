"""`tika` and `fulltext`: metadata and text from an Apache Tika server, by its REST API."""

import functools
import os
from pathlib import Path
from typing import TYPE_CHECKING

from ..codes import ReasonCode
from ..errors import UnavailableError
from ..records.lines import IndexBody

if TYPE_CHECKING:
    import httpx

VARIABLE = "OCFL_MIGRATION_TIKA"


@functools.cache
def _client() -> "httpx.Client":
    import httpx

    return httpx.Client()


def _put(resource: str, path: Path, accept: str, timeout: float) -> "httpx.Response":
    import httpx  # slow to load, and the other actions do without it

    if not (server := os.environ.get(VARIABLE)):
        raise UnavailableError(
            f"no Tika server is set. Name one in {VARIABLE}, such as http://localhost:9998.",
            code=ReasonCode.SERVICE_UNAVAILABLE,
        )
    headers = {"Accept": accept, "Content-Disposition": f'attachment; filename="file{path.suffix}"'}
    try:
        with open(path, "rb") as stream:
            reply = _client().put(
                f"{server.rstrip('/')}/{resource}", content=stream, headers=headers, timeout=timeout
            )
    except httpx.HTTPError as error:
        raise UnavailableError(
            f"the Tika server in {VARIABLE} does not answer ({type(error).__name__}).",
            code=ReasonCode.SERVICE_UNAVAILABLE,
        ) from None
    if reply.status_code not in (200, 204):
        raise UnavailableError(
            f"the Tika server answered HTTP {reply.status_code}.", code=ReasonCode.SERVICE_UNAVAILABLE
        )
    return reply


def tika(path: Path, body: IndexBody, timeout: float) -> None:
    """Add Tika's metadata, and its media type if that is another."""
    reply = _put("meta", path, "application/json", timeout)
    found = reply.json() if reply.content else {}
    body["metadata"]["tika"] = found if isinstance(found, list) else [found]
    stated = body["metadata"]["tika"][0].get("Content-Type")
    if isinstance(stated, str) and (mimetype := stated.partition(";")[0]) not in body["mimetypes"]:
        body["mimetypes"].append(mimetype)
        body["mimetype"] = body["mimetype"] or mimetype


def fulltext(path: Path, body: IndexBody, timeout: float) -> None:
    """Add the text of any file that may have some."""
    if not body["mimetype"].startswith(("image/", "audio/", "video/")):
        body["metadata"]["fulltext"] = _put("tika", path, "text/plain", timeout).text
