"""JSON, written as the objects arrive."""

import dataclasses
import json
from collections.abc import Callable
from typing import Any

from ..errors import MigrationError


def plain(value: Any) -> Any:
    """Dataclasses without the fields that their repr hides, and errors by type, code and message."""
    if isinstance(value, MigrationError):
        return {"type": type(value).__name__, "code": value.code, "message": str(value)}
    found = {field.name: getattr(value, field.name) for field in dataclasses.fields(value) if field.repr}
    if hasattr(value, "ok"):
        found["ok"] = value.ok
    return found


def dumps(value: Any) -> str:
    """Any of our results as JSON."""
    return json.dumps(value, default=plain)


class JsonStream:
    """`{"objects": [...], ...}`, with one object to a line."""

    def __init__(self, write: Callable[[str], object]) -> None:
        self._write = write
        self._started = False

    def add(self, item: Any) -> None:
        """Write one of the objects."""
        before = ",\n" if self._started else '{"objects": [\n'
        self._write(before + dumps(item))
        self._started = True

    def close(self, **totals: Any) -> None:
        """End the list, and write the keys that follow it."""
        before = "\n" if self._started else '{"objects": ['
        further_keys = dumps(totals).removeprefix("{")
        self._write(f"{before}], {further_keys}\n")
