"""Technical metadata for one file, in the shape of gocfl's indexer. One module per action."""

import importlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import orjson

from ..limits import Limits

_MODULES = {"fulltext": "tika"}


def _empty(size: int) -> dict[str, Any]:
    return {"mimetype": "", "mimetypes": [], "pronom": "", "pronoms": [], "size": size, "metadata": {}}


def describe(
    paths: Sequence[str], sizes: Sequence[int], actions: Sequence[str], limits: Limits
) -> Iterator[dict[str, Any]]:
    """The `Indexer` object of each file. A path has to end in the extension of the file's logical name.

    siegfried always runs, since every rule rests on it. An action that fails says so in `errors`.
    """
    from . import siegfried

    others = [action for action in dict.fromkeys(actions) if action != "siegfried"]
    for path, size, result in zip(paths, sizes, siegfried.scan(paths, max(sizes)), strict=True):
        line = _empty(size)
        siegfried.fill(line, result)
        for action in others:
            try:
                module = importlib.import_module(f"{__name__}.{_MODULES.get(action, action)}")
                getattr(module, action)(Path(path), line, limits.allowance(size) / 2)
            except Exception as error:
                line.setdefault("errors", {})[action] = str(error).replace(path, Path(path).name) or repr(
                    error
                )
        if line["mimetype"] and "type" not in line:
            line["type"], _, line["subtype"] = line["mimetype"].partition("/")
        if others:
            _fit(line, limits)
        yield line


def failed(size: int, cause: str) -> dict[str, Any]:
    """The line of a file whose identification crashed."""
    return _empty(size) | {"errors": {"siegfried": cause}}


def _fit(line: dict[str, Any], limits: Limits) -> None:
    """Drop the largest results until gocfl, and we, can read the line."""
    room = min(limits.line_bytes, Limits.line_bytes) - 8192
    sizes = {action: len(orjson.dumps(result)) for action, result in line["metadata"].items()}
    while sum(sizes.values()) > room and len(sizes) > 1:
        action = max(sizes.keys() - {"siegfried"}, key=lambda action: sizes[action])
        line.setdefault("errors", {})[action] = (
            f"its result of {sizes.pop(action):,} bytes does not fit a line"
        )
        del line["metadata"][action]
