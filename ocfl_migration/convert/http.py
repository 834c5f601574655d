"""A conversion service: the file is posted, and the reply is the output."""

import functools
import os
import re
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING
from urllib.parse import quote, urlsplit

from ..codes import ReasonCode
from ..errors import ConversionError, RefusedError, UnavailableError
from .protocol import Request

if TYPE_CHECKING:
    import httpx

VARIABLE = re.compile(r"\$\{(\w+)\}")
TOOLS_HEADER = "X-Migration-Tools"
_PASSING = (408, 425, 429, 500, 502, 503, 504)


class _PassingError(Exception):
    def __init__(self, cause: str, wait: float | None = None) -> None:
        super().__init__(cause)
        self.wait = wait


def expand(text: str) -> str:
    return VARIABLE.sub(lambda found: os.environ.get(found[1], ""), text)


def public(url: str) -> str:
    """A URL as it may stand in a record: without its query, and with variables left unexpanded."""
    return re.sub(r"(?<=//)[^/]*@", "", url.partition("?")[0])


@functools.cache
def _client(ca_file: str | None) -> "httpx.Client":
    import ssl

    import httpx

    return httpx.Client(verify=ssl.create_default_context(cafile=ca_file) if ca_file else True)


def _retry_after(value: str | None) -> float | None:
    from email.utils import parsedate_to_datetime

    try:
        if value and not value.strip().isdigit():
            return max(0.0, parsedate_to_datetime(value).timestamp() - time.time())
    except ValueError:
        return None
    return float(value) if value else None


@dataclass(frozen=True)
class Http:
    urls: tuple[str, ...]
    extension: str
    headers: Mapping[str, str] = field(default_factory=dict)
    form_field: str | None = None
    form: Mapping[str, str] = field(default_factory=dict)
    retries: int = 3
    ca_file: str | None = None

    @property
    def variables(self) -> list[str]:
        return VARIABLE.findall(" ".join((*self.urls, *self.headers.values(), *self.form.values())))

    def _redacted(self, text: str) -> str:
        """Services repeat what they were sent."""
        secrets = {os.environ.get(name, ""): f"${{{name}}}" for name in self.variables}
        secrets |= {urlsplit(url).query: "…" for url in self.urls}
        for secret in sorted(filter(None, secrets), key=len, reverse=True):
            for spelling in (secret, quote(secret, safe=""), repr(secret)[1:-1]):
                text = text.replace(spelling, secrets[secret])
        return text

    def convert(self, request: Request) -> None:
        causes: dict[str, str] = {}
        not_before = dict.fromkeys(self.urls, 0.0)
        tries = dict.fromkeys(self.urls, 0)
        while left := [url for url in self.urls if tries[url] <= self.retries]:
            url = min(left, key=lambda url: not_before[url])
            if max(not_before[url], time.monotonic()) >= request.deadline:
                break
            time.sleep(max(0.0, not_before[url] - time.monotonic()))
            tries[url] += 1
            try:
                # An endpoint that stalls must leave time for those not tried yet.
                self._post(url, request, request.timeout / (1 + list(tries.values()).count(0)))
                request.notes.append(f"converted by {public(url)}")
                return
            except _PassingError as error:
                causes[url] = f"{public(url)}: {error}"
                wait = 0.25 * 2 ** tries[url] if error.wait is None else error.wait
                not_before[url] = time.monotonic() + wait
        request.destination.unlink(missing_ok=True)
        raise UnavailableError(
            f"no answer could be used after {sum(tries.values())} tries "
            f"({'; '.join(causes.values())}). Check "
            "the service, or raise the rule's retries and timeout.",
            code=ReasonCode.SERVICE_UNAVAILABLE,
        )

    def _post(self, url: str, request: Request, silence: float) -> None:
        import httpx

        source = request.sources[0]
        mimetype = source.mimetype.partition(",")[0] or "application/octet-stream"
        headers = {name: expand(value) for name, value in self.headers.items()}
        client, timeout = _client(self.ca_file), httpx.Timeout(silence, connect=min(silence, 10))
        try:
            with open(source.path, "rb") as body:
                if self.form_field:
                    files = {self.form_field: (source.path.name, body, mimetype)}
                    data = {name: expand(value) for name, value in self.form.items()}
                    call = client.stream(
                        "POST", expand(url), files=files, data=data, headers=headers, timeout=timeout
                    )
                else:
                    disposition = f'attachment; filename="{source.path.name}"'
                    headers = {"Content-Type": mimetype, "Content-Disposition": disposition} | headers
                    call = client.stream("POST", expand(url), content=body, headers=headers, timeout=timeout)
                with call as reply:
                    self._receive(url, reply, request)
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            cause = self._redacted(str(error))
            if "CERTIFICATE_VERIFY_FAILED" in cause:
                cause += " (name the service's authority in ca_file)"
            raise _PassingError(f"{type(error).__name__} {cause}".strip()) from None

    def _receive(self, url: str, reply: "httpx.Response", request: Request) -> None:
        if reply.status_code != 200:
            said = self._redacted(next(reply.iter_bytes(8192), b"").decode(errors="replace"))
            cause = f"HTTP {reply.status_code} {' '.join(said.split())[:400]}".strip()
            if reply.status_code in _PASSING:
                raise _PassingError(cause, _retry_after(reply.headers.get("Retry-After")))
            raise (RefusedError if reply.status_code == 422 else ConversionError)(
                f"{public(url)} answered {cause}"
            )
        with open(request.destination, "wb") as output:
            for chunk in reply.iter_bytes(1 << 20):
                output.write(chunk)
                if time.monotonic() > request.deadline:
                    raise _PassingError("the reply took too long")
        with open(request.destination, "rb") as output:
            start = output.read(512).lstrip().lower()
        page = "text/html" in reply.headers.get("Content-Type", "") or start.startswith(
            (b"<!doctype html", b"<html")
        )
        if page and self.extension not in ("html", "htm", "xhtml"):
            raise RefusedError(
                f"{public(url)} answered with an HTML page, not a file. Check the URL and the login.",
                code=ReasonCode.WRONG_FORMAT,
            )
        if "Content-Length" not in reply.headers and "Transfer-Encoding" not in reply.headers:
            request.doubts.append("the reply stated no length, so it may be cut off")
        for entry in reply.headers.get(TOOLS_HEADER, "").split(";"):
            name, _, version = entry.strip().partition("=")
            if version:
                request.tools[self._redacted(name)] = self._redacted(version)
