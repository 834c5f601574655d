"""Rules from the list of an `ocfl-migrate serve`. The server names no command here, and allows no loss."""

import os
from typing import Any
from urllib.parse import quote

from ...convert.http import public
from ...errors import RuleError

TOKEN = "OCFL_MIGRATION_TOKEN"


def fetch_rules(url: str) -> list[dict[str, Any]]:
    """A rule's table for each conversion that the service can run."""
    import httpx

    base = url.rstrip("/").removesuffix("/services")
    token = os.environ.get(TOKEN)
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    try:
        reply = httpx.get(f"{base}/services", headers=headers, timeout=120)
        if reply.status_code != 200:
            remedy = f"Set {TOKEN}." if reply.status_code == 401 else "Check the URL."
            raise RuleError(f"{public(base)}/services answered HTTP {reply.status_code}. {remedy}")
        services = reply.json()["services"]
        return [_rule_table(service, base, bool(token)) for service in services if service["available"]]
    except httpx.HTTPError as error:
        raise RuleError(
            f"{public(base)} cannot be reached ({type(error).__name__}). Start it, or check the URL."
        ) from None
    except (ValueError, KeyError, TypeError):
        raise RuleError(f"{public(base)}/services is no list of migration services. Check the URL.") from None


def _rule_table(service: dict[str, Any], base: str, with_token: bool) -> dict[str, Any]:
    table = {
        "id": service["id"],
        "title": service["title"],
        "pronoms": service["sources"],
        "url": f"{base}/convert/{quote(service['id'], safe='')}",
        "extension": service["extension"],
        "extensions": service["extensions"],
        "target": service["targets"],
        "cost": service["cost"],
        "headers": {"Authorization": f"Bearer ${{{TOKEN}}}"} if with_token else {},
    }
    for key in ("where", "paths", "exclude", "accept"):
        if key in service["selects"]:
            table[key] = service["selects"][key]
    if service.get("require"):  # the list of release 0.1 has no such key
        table["require"] = service["require"]
    return table
