"""`tika` and `fulltext`: metadata and text from an Apache Tika server, by its REST API."""

import functools
import os
from pathlib import Path
from typing import Any

import httpx

from ..codes import ReasonCode
from ..errors import UnavailableError

VARIABLE = "OCFL_MIGRATION_TIKA"


@functools.cache
def _client() -> httpx.Client:
    return httpx.Client()


def _put(resource: str, path: Path, accept: str, timeout: float) -> httpx.Response:
    if not (server := os.environ.get(VARIABLE)):
        raise UnavailableError(
            f"no Tika server is set. Name one in {VARIABLE}, such as http://localhost:9998.",
            code=ReasonCode.SERVICE_UNAVAILABLE,
        )
    headers = {"Accept": accept, "Content-Disposition": f'attachment; filename="file{path.suffix}"'}
    try:
        with open(path, "rb") as body:
            reply = _client().put(
                f"{server.rstrip('/')}/{resource}", content=body, headers=headers, timeout=timeout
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


def tika(path: Path, line: dict[str, Any], timeout: float) -> None:
    reply = _put("meta", path, "application/json", timeout)
    found = reply.json() if reply.content else {}
    line["metadata"]["tika"] = found if isinstance(found, list) else [found]
    kind = line["metadata"]["tika"][0].get("Content-Type")
    if isinstance(kind, str) and (kind := kind.partition(";")[0]) not in line["mimetypes"]:
        line["mimetypes"].append(kind)
        line["mimetype"] = line["mimetype"] or kind


def fulltext(path: Path, line: dict[str, Any], timeout: float) -> None:
    if not line["mimetype"].startswith(("image/", "audio/", "video/")):
        line["metadata"]["fulltext"] = _put("tika", path, "text/plain", timeout).text
