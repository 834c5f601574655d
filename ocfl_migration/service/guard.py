"""What stands before every request: the token, the size limit, and the bound on work."""

import asyncio
import hmac
import ipaddress
from dataclasses import dataclass

from starlette.datastructures import URL, Headers
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..workers.scratch import Scratch

_SILENCE = 60.0  # seconds for which an upload may stall


def _is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


@dataclass
class RequestGuard:
    """ASGI middleware. It also gives each request a folder in scratch space, as `scope["scratch"]`."""

    app: ASGIApp
    scratch: Scratch
    token: str | None
    max_bytes: int
    most: int  # uploads at a time
    _busy: int = 0

    def _too_large(self) -> HTTPException:
        return HTTPException(
            413, f"the upload is larger than {self.max_bytes:,} bytes. Raise --max-upload on the server."
        )

    def _objection(self, scope: Scope) -> HTTPException | None:
        headers = Headers(scope=scope)
        if self.token:
            if not hmac.compare_digest(
                headers.get("authorization", "").encode("latin-1"), f"Bearer {self.token}".encode()
            ):
                return HTTPException(
                    401, "send the token as Authorization: Bearer …", {"WWW-Authenticate": "Bearer"}
                )
        elif "origin" in headers or not _is_loopback(
            URL(scope=scope).hostname
        ):  # a web page must not reach it
            return HTTPException(403, "without a token the service answers only programs on its own machine.")
        if int(headers.get("content-length", 0)) > self.max_bytes:
            return self._too_large()
        if scope["method"] == "POST" and self._busy >= self.most:
            return HTTPException(429, "the service is busy. Try again.", {"Retry-After": "2"})
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        if objection := self._objection(scope):
            return await JSONResponse({"detail": objection.detail}, objection.status_code, objection.headers)(
                scope, receive, send
            )
        received, complete = 0, False

        async def limited() -> Message:
            nonlocal received, complete
            try:
                message = await asyncio.wait_for(receive(), None if complete else _SILENCE)
            except TimeoutError:
                raise HTTPException(408, "the upload stalled.") from None
            received, complete = received + len(message.get("body", b"")), not message.get("more_body")
            if received > self.max_bytes:
                raise self._too_large()
            return message

        working = scope["method"] == "POST"
        self._busy += working
        try:
            with self.scratch.new_dir() as scope["scratch"]:
                await self.app(scope, limited, send)
        finally:
            self._busy -= working
