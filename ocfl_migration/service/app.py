"""The service's routes."""

import json
import shutil
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from fastapi import FastAPI, HTTPException, Query, Request, UploadFile
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse, JSONResponse, Response

from .._version import __version__
from ..convert.http import TOOLS_HEADER
from ..errors import MigrationError, UnavailableError
from ..pipeline.settings import Settings
from ..rules.describe import describe, required_by_all
from ..rules.model import Rule
from ..tasks.source import safe_name
from ..text import natural
from ..verify.comparison import Verdict
from ..workers.pool import WorkerPool
from .guard import RequestGuard
from .work import Service, is_offered

_BINARY = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
_RAW_BODY = {"requestBody": {"required": True, "content": _BINARY}}
Name = Annotated[str, Query(description="The file's name, for its extension; or send Content-Disposition.")]


def _listed(rule: Rule) -> dict[str, Any]:
    about, routes = describe(rule), rule.outputs[0].routes
    last = routes[0].steps[-1]
    return {
        "id": rule.id,
        "title": rule.title,
        "sources": list(about.formats),
        "targets": sorted({puid for route in routes for puid in route.steps[-1].targets}, key=natural),
        "extension": last.extension or "out",
        "extensions": dict(last.extensions),
        "selects": {
            key: rule.spec[key] for key in ("where", "paths", "exclude", "accept") if key in rule.spec
        },
        "require": required_by_all(rule),
        "tools": {Path(tool.name).name: tool.version for tool in about.tools if tool.installed},
        "cost": routes[0].cost,
        "available": not about.missing,
    }


def _place(request: Request, name: str) -> Path:
    folder: Path = request.scope["scratch"].new_path()
    folder.mkdir()
    return folder / safe_name("upload", name)


async def _receive(request: Request, name: str) -> Path:
    path = _place(request, name or request.headers.get("content-disposition", "").rstrip('"; '))
    with open(path, "wb") as stream:
        async for chunk in request.stream():
            stream.write(chunk)
    return path


def create_app(settings: Settings, pool: WorkerPool, token: str | None, max_bytes: int) -> FastAPI:
    """The FastAPI application. Without a `token` it answers its own machine only."""
    app = FastAPI(title="ocfl-migration", version=__version__, docs_url=None, redoc_url=None)
    app.add_middleware(
        RequestGuard, scratch=pool.scratch, token=token, max_bytes=max_bytes, most=4 * settings.jobs
    )
    service, rules = Service(settings, pool), {rule.id: rule for rule in settings.rules if is_offered(rule)}

    @app.exception_handler(MigrationError)
    def explain(request: Request, error: MigrationError) -> JSONResponse:
        message = str(error).replace(f"{pool.scratch.path}/", "")
        return JSONResponse(
            {"detail": message, "code": error.code}, 503 if isinstance(error, UnavailableError) else 422
        )

    @app.get("/services")
    def services() -> dict[str, list[dict[str, Any]]]:
        """The rules on offer, with their formats, the versions of their tools, and their cost."""
        return {"services": [_listed(rule) for rule in rules.values()]}

    @app.post("/identify", openapi_extra=_RAW_BODY)
    async def identify(request: Request, name: Name = "") -> dict[str, Any]:
        """The file's format, as in the `Indexer` object of an index line."""
        return dict(
            json.loads((await run_in_threadpool(service.identify, await _receive(request, name))).body)
        )

    @app.post(
        "/convert/{rule:path}",
        openapi_extra=_RAW_BODY,
        response_class=Response,
        responses={200: {"content": _BINARY}},
    )
    async def convert(request: Request, rule: str, name: Name = "") -> FileResponse:
        """The file, converted and verified by one of the rules. 422 says why not."""
        if rule not in rules:
            raise HTTPException(404, f"there is no service {rule!r}. See /services.")
        conversion = await run_in_threadpool(service.convert, rules[rule], await _receive(request, name))
        output = conversion.files[0]
        tools = "; ".join(f"{tool}={version.replace(';', ',')}" for tool, version in conversion.tools.items())
        headers = {TOOLS_HEADER: tools.encode("ascii", "replace").decode().strip()}
        media_type = output.entry.mimetype or "application/octet-stream"
        return FileResponse(
            output.path, headers=headers, media_type=media_type, filename=f"output.{output.extension}"
        )

    @app.post("/compare", response_model=Verdict)
    def compare(request: Request, source: UploadFile, output: UploadFile) -> dict[str, Any]:
        """What `output` kept, changed and lost of `source`. `refusal` is empty if it would be stored."""
        paths = [_place(request, upload.filename or "") for upload in (source, output)]
        for upload, path in zip((source, output), paths, strict=True):
            with open(path, "wb") as stream:
                shutil.copyfileobj(upload.file, stream)
        return asdict(service.compare(*paths))

    return app
