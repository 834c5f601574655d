"""JSON, written as the objects arrive."""

import dataclasses
import json
from typing import IO, Any

from ..errors import MigrationError


def plain(value: Any) -> Any:
    """Dataclasses without the fields that their repr hides, and errors by type, code and message."""
    if isinstance(value, MigrationError):
        return {"type": type(value).__name__, "code": value.code, "message": str(value)}
    found = {field.name: getattr(value, field.name) for field in dataclasses.fields(value) if field.repr}
    return found | ({"ok": value.ok} if hasattr(value, "ok") else {})


def dumps(value: Any) -> str:
    return json.dumps(value, default=plain)


class JsonStream:
    """`{"objects": [...], ...}`, with one object to a line."""

    def __init__(self, stream: IO[str]) -> None:
        self._stream, self._started = stream, False

    def add(self, item: Any) -> None:
        self._stream.write((",\n" if self._started else '{"objects": [\n') + dumps(item))
        self._started = True

    def close(self, **rest: Any) -> None:
        self._stream.write(("\n" if self._started else '{"objects": [') + "], " + dumps(rest)[1:] + "\n")
