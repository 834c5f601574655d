"""Rules from the list of an `ocfl-migrate serve`. The server names no command here, and allows no loss."""

import os
from typing import Any
from urllib.parse import quote

from ...convert.http import public
from ...errors import RuleError

TOKEN = "OCFL_MIGRATION_TOKEN"


def fetch_rules(url: str) -> list[dict[str, Any]]:
    import httpx

    base = url.rstrip("/").removesuffix("/services")
    token = os.environ.get(TOKEN)
    try:
        reply = httpx.get(
            f"{base}/services", headers={"Authorization": f"Bearer {token}"} if token else {}, timeout=120
        )
        if reply.status_code != 200:
            remedy = f"Set {TOKEN}." if reply.status_code == 401 else "Check the URL."
            raise RuleError(f"{public(base)}/services answered HTTP {reply.status_code}. {remedy}")
        return [
            {
                "id": service["id"],
                "title": service["title"],
                "pronoms": service["sources"],
                "url": f"{base}/convert/{quote(service['id'], safe='')}",
                "extension": service["extension"],
                "extensions": service["extensions"],
                "target": service["targets"],
                "cost": service["cost"],
                "headers": {"Authorization": f"Bearer ${{{TOKEN}}}"} if token else {},
                **{
                    key: service["selects"][key]
                    for key in ("where", "paths", "exclude", "accept")
                    if key in service["selects"]
                },
            }
            for service in reply.json()["services"]
            if service["available"]
        ]
    except httpx.HTTPError as error:
        raise RuleError(
            f"{public(base)} cannot be reached ({type(error).__name__}). Start it, or check the URL."
        ) from None
    except (ValueError, KeyError, TypeError):
        raise RuleError(f"{public(base)}/services is no list of migration services. Check the URL.") from None
