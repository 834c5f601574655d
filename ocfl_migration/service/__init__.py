"""`ocfl-migrate serve`: a rule set as an HTTP service. It touches no archive."""

import ipaddress
import os
import socket
from collections.abc import Callable

from ..errors import UsageError
from ..pipeline.settings import Settings
from ..rules.load.service import TOKEN
from ..workers.pool import WorkerPool


def serve(settings: Settings, host: str, port: int, max_bytes: int, started: Callable[[str], None]) -> None:
    """Serve until interrupted. `started` is told the URL."""
    try:
        import uvicorn

        from .app import create_app
    except ImportError:
        raise UsageError(
            "serve needs FastAPI and uvicorn. Install this package with its extra `serve`."
        ) from None
    token = os.environ.get(TOKEN) or None
    try:
        family, *_, address = socket.getaddrinfo(
            host or None, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE
        )[0]
        if not token and not ipaddress.ip_address(address[0]).is_loopback:
            raise UsageError(
                f"on {host} other machines can reach the service, so it needs a token. Set {TOKEN}."
            )
        listener = socket.create_server(address[:2], family=family)
    except (OSError, OverflowError) as error:
        raise UsageError(
            f"cannot listen on {host}:{port}: {error}. Choose another --host or --port."
        ) from None
    with listener, WorkerPool(settings.jobs, settings.scratch) as pool:
        app = create_app(settings, pool, token, max_bytes)
        started(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}")
        uvicorn.Server(uvicorn.Config(app, log_config=None, timeout_graceful_shutdown=2)).run([listener])
