"""`ocfl-migrate serve`: a rule set as an HTTP service. It touches no archive."""

import ipaddress
import os
import socket
from collections.abc import Callable

from ..errors import UsageError
from ..limits import Limits
from ..pipeline.settings import Mode, Settings
from ..rules.load.rule_sets import load_rules
from ..rules.load.service import TOKEN
from ..rules.model import Rules
from ..workers.cores import all_cores
from ..workers.pool import WorkerPool


def serve(
    rules: Rules,
    *,
    host: str,
    port: int,
    max_upload: int,
    started: Callable[[str], None],
    jobs: int | None,
    scratch: str | None,
    limits: Limits,
) -> None:
    """Serve until interrupted. `started` is told the URL."""
    loaded = load_rules(rules)
    loaded.require_tools()
    try:
        import uvicorn

        from .app import create_app
    except ImportError:
        raise UsageError(
            "serve needs FastAPI and uvicorn. Install this package with its extra `serve`."
        ) from None
    settings = Settings(
        mode=Mode.RUN,
        rules=loaded,
        limits=limits,
        jobs=all_cores(jobs),
        scratch=os.path.abspath(scratch) if scratch else None,
    )
    token = os.environ.get(TOKEN) or None
    with _listen(host, port, token) as listener, WorkerPool(settings.jobs, settings.scratch) as pool:
        app = create_app(settings, pool, token, max_upload)
        url_host = f"[{host}]" if ":" in host else host
        started(f"http://{url_host}:{listener.getsockname()[1]}")
        uvicorn.Server(uvicorn.Config(app, log_config=None, timeout_graceful_shutdown=2)).run([listener])


def _listen(host: str, port: int, token: str | None) -> socket.socket:
    try:
        addresses = socket.getaddrinfo(host or None, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
        family, *_, address = addresses[0]
        if not token and not ipaddress.ip_address(address[0]).is_loopback:
            raise UsageError(
                f"on {host} other machines can reach the service, so it needs a token. Set {TOKEN}."
            )
        return socket.create_server(address[:2], family=family)
    except (OSError, OverflowError) as error:
        raise UsageError(
            f"cannot listen on {host}:{port}: {error}. Choose another --host or --port."
        ) from None
