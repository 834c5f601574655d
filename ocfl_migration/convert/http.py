"""A conversion service: the file is posted, and the reply is the output."""

import base64
import functools
import logging
import os
import re
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote, unquote, urlsplit

from ..codes import ReasonCode
from ..errors import ConversionError, RefusedError, UnavailableError
from ..redaction import looks_secret, redacted
from .protocol import Request

if TYPE_CHECKING:
    import httpx

log = logging.getLogger(__name__)

VARIABLE = re.compile(r"\$\{(\w+)\}")
_LOGIN = re.compile(r"://([^/?#]*)@")
TOOLS_HEADER = "X-Migration-Tools"
_TEMPORARY_STATUSES = (408, 425, 429, 500, 502, 503, 504)


class _TemporaryError(Exception):
    """A failure that another try may not meet. `wait` is how many seconds the service has asked for."""

    def __init__(self, cause: str, wait: float | None = None) -> None:
        super().__init__(cause)
        self.wait = wait


@dataclass
class _Endpoint:
    """One of a rule's URLs, while one file is being converted."""

    url: str
    tries: int = 0
    not_before: float = 0.0
    last_failure: str = ""


def expand(text: str) -> str:
    """Put the value of each environment variable in place of its `${NAME}`."""
    return VARIABLE.sub(lambda found: os.environ.get(found[1], ""), text)


def _expand_url(url: str) -> str:
    """A password from the environment may have characters that would end the login."""
    login = _LOGIN.search(url)
    if not login:
        return expand(url)
    escaped = re.sub("[/?#]", lambda match: quote(match[0], safe=""), expand(login[1]))
    return url[: login.start(1)] + escaped + expand(url[login.end(1) :])


def public(url: str) -> str:
    """A URL as it may stand in a record: without its query, and with variables left unexpanded."""
    return re.sub(r"(?<=//)[^/]*@", "", url.partition("?")[0])


@functools.cache
def _client(ca_file: str | None) -> "httpx.Client":
    import ssl

    import httpx

    return httpx.Client(verify=ssl.create_default_context(cafile=ca_file) if ca_file else True)


def retry_after(value: str | None) -> float | None:
    """The header has a number of seconds, or a date."""
    from email.utils import parsedate_to_datetime

    try:
        if value and not value.strip().isdigit():
            return max(0.0, parsedate_to_datetime(value).timestamp() - time.time())
    except ValueError:
        return None
    return float(value) if value else None


@dataclass(frozen=True)
class Http:
    """A `Converter` that posts the file: as the body, or as the part `form_field` of a multipart form."""

    urls: tuple[str, ...]
    extension: str
    headers: Mapping[str, str] = field(default_factory=dict)
    form_field: str | None = None
    form: Mapping[str, str] = field(default_factory=dict)
    retries: int = 3
    ca_file: str | None = None

    @property
    def variables(self) -> list[str]:
        """The names of the environment variables that it reads."""
        return VARIABLE.findall(" ".join((*self.urls, *self.headers.values(), *self.form.values())))

    def _redacted(self, text: str) -> str:
        """Services repeat what they were sent."""
        secrets = {}
        for name, value in (*self.headers.items(), *self.form.items()):
            if looks_secret(name, value) and not VARIABLE.search(value):
                secrets[value.rpartition(" ")[2]] = "…"  # what follows "Bearer"
        for url in self.urls:
            secrets[urlsplit(url).query] = "…"
            if login := _LOGIN.search(_expand_url(url)):  # it is sent as `Authorization: Basic`
                user, _, password = map(unquote, login[1].partition(":"))
                secrets[base64.b64encode(f"{user}:{password}".encode()).decode()] = "…"
        secrets |= {os.environ.get(name, ""): f"${{{name}}}" for name in self.variables}
        return redacted(text, secrets)

    def convert(self, request: Request) -> None:
        """Try the URLs in turn, each again after a growing pause, until one answers or the time is up."""
        endpoints = [_Endpoint(url) for url in dict.fromkeys(self.urls)]
        while left := [endpoint for endpoint in endpoints if endpoint.tries <= self.retries]:
            endpoint = min(left, key=lambda endpoint: endpoint.not_before)
            if max(endpoint.not_before, time.monotonic()) >= request.deadline:
                break
            time.sleep(max(0.0, endpoint.not_before - time.monotonic()))
            endpoint.tries += 1
            untried = sum(each.tries == 0 for each in endpoints)
            try:
                # An endpoint that stalls must leave time for those not tried yet.
                self._post(endpoint.url, request, silence=request.timeout / (1 + untried))
            except _TemporaryError as error:
                endpoint.last_failure = f"{public(endpoint.url)}: {error}"
                wait = 0.25 * 2**endpoint.tries if error.wait is None else error.wait
                endpoint.not_before = time.monotonic() + wait
            else:
                request.notes.append(f"converted by {public(endpoint.url)}")
                return
        request.destination.unlink(missing_ok=True)
        tries = sum(endpoint.tries for endpoint in endpoints)
        causes = "; ".join(endpoint.last_failure for endpoint in endpoints if endpoint.last_failure)
        raise UnavailableError(
            f"no answer could be used after {tries} tries ({causes}). "
            "Check the service, or raise the rule's retries and timeout.",
            code=ReasonCode.SERVICE_UNAVAILABLE,
        )

    def _post(self, url: str, request: Request, silence: float) -> None:
        import httpx

        source = request.sources[0]
        mimetype = source.mimetype.partition(",")[0] or "application/octet-stream"
        headers = {name: expand(value) for name, value in self.headers.items()}
        client = _client(self.ca_file)
        timeout = httpx.Timeout(silence, connect=min(silence, 10))
        try:
            with open(source.path, "rb") as body:
                if self.form_field:
                    files = {self.form_field: (source.path.name, body, mimetype)}
                    data = {name: expand(value) for name, value in self.form.items()}
                    call = client.stream(
                        "POST", _expand_url(url), files=files, data=data, headers=headers, timeout=timeout
                    )
                else:
                    disposition = f'attachment; filename="{source.path.name}"'
                    headers = {"Content-Type": mimetype, "Content-Disposition": disposition} | headers
                    call = client.stream(
                        "POST", _expand_url(url), content=body, headers=headers, timeout=timeout
                    )
                with call as reply:
                    self._receive(url, reply, request)
        except httpx.InvalidURL:  # its message would quote a part of a variable's value
            raise ConversionError(f"{public(url)} is no URL. Check the variables in it.") from None
        except httpx.HTTPError as error:
            log.debug("%s gave no answer: %s", public(url), type(error).__name__)
            cause = self._redacted(str(error))
            if "CERTIFICATE_VERIFY_FAILED" in cause:
                cause += " (name the service's authority in ca_file)"
            raise _TemporaryError(f"{type(error).__name__} {cause}".strip()) from None

    def _receive(self, url: str, reply: "httpx.Response", request: Request) -> None:
        log.debug("%s answered HTTP %s", public(url), reply.status_code)
        if reply.status_code != 200:
            raise self._error_for(url, reply)
        with open(request.destination, "wb") as output:
            for chunk in reply.iter_bytes(1 << 20):
                output.write(chunk)
                if time.monotonic() > request.deadline:
                    raise _TemporaryError("the reply took too long")
        if self.extension not in ("html", "htm", "xhtml") and _is_web_page(reply, request.destination):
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

    def _error_for(self, url: str, reply: "httpx.Response") -> Exception:
        body = self._redacted(next(reply.iter_bytes(8192), b"").decode(errors="replace"))
        cause = f"HTTP {reply.status_code} {' '.join(body.split())[:400]}".strip()
        if reply.status_code in _TEMPORARY_STATUSES:
            return _TemporaryError(cause, retry_after(reply.headers.get("Retry-After")))
        if reply.status_code == 422:  # the service has judged the file, and turned it down
            return RefusedError(f"{public(url)} answered {cause}")
        return ConversionError(f"{public(url)} answered {cause}")


def _is_web_page(reply: "httpx.Response", body: Path) -> bool:
    """Proxies and login screens answer 200 with a page of their own."""
    if "text/html" in reply.headers.get("Content-Type", ""):
        return True
    with open(body, "rb") as stream:
        return stream.read(512).lstrip().lower().startswith((b"<!doctype html", b"<html"))
