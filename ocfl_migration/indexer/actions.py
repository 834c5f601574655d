"""Running the indexer's actions on files."""

import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import orjson

from ..limits import Limits
from ..records.config import ACTIONS
from ..records.lines import IndexBody
from ..tools.programs import FFPROBE, MAGICK
from . import tika
from .failures import NOT_RUN, describe

#: Adds what it finds in a file to the body of the file's line, within so many seconds.
Action = Callable[[Path, IndexBody, float], None]

_TOOLS = {"ffprobe": FFPROBE, "identify": MAGICK}
_RESERVE = 8192  # bytes of a line for its path, and for the keys around the results


def _optional_action(name: str) -> Action:
    """Most objects have siegfried alone, so only a call of this loads lxml and the rest."""
    from . import checksum, ffprobe, imagemagick, json, xml

    actions: dict[str, Action] = {
        "ffprobe": ffprobe.ffprobe,
        "identify": imagemagick.identify,
        "tika": tika.tika,
        "fulltext": tika.fulltext,
        "xml": xml.xml,
        "checksum": checksum.checksum,
        "json": json.json_vocabulary,
    }
    return actions[name]


def obstacle_to(action: str) -> str:
    """What this machine lacks to run an action, with the remedy; "" if nothing."""
    if action in ("tika", "fulltext") and not os.environ.get(tika.VARIABLE):
        return tika.NO_SERVER
    tool = _TOOLS.get(action)
    return tool.missing if tool and not tool.find() else ""


def _empty(size: int) -> IndexBody:
    return {"mimetype": "", "mimetypes": [], "pronom": "", "pronoms": [], "size": size, "metadata": {}}


def run_actions(
    paths: Sequence[str], sizes: Sequence[int], actions: Sequence[str], limits: Limits
) -> Iterator[IndexBody]:
    """The body of each file's line. A path has to end in the extension of the file's logical path.

    siegfried always runs, since every rule rests on it. An action that fails says so in `errors`.
    """
    from . import siegfried  # large and slow to load, so only a worker may load it

    others = [action for action in dict.fromkeys(actions) if action != "siegfried"]
    for path, size, result in zip(paths, sizes, siegfried.scan(paths, max(sizes)), strict=True):
        body = _empty(size)
        siegfried.fill(body, result)
        for action in others:
            if action not in ACTIONS:
                body.setdefault("errors", {})[action] = NOT_RUN
                continue
            try:
                _optional_action(action)(Path(path), body, limits.allowance(size) / 2)
            except Exception as error:
                body.setdefault("errors", {})[action] = describe(error).replace(path, Path(path).name)
        if body["mimetype"] and "type" not in body:
            body["type"], _, body["subtype"] = body["mimetype"].partition("/")
        if others:
            _fit_to_a_line(body, limits)
        yield body


def failed_body(size: int, cause: str) -> IndexBody:
    """The body for a file whose identification crashed."""
    return {**_empty(size), "errors": {"siegfried": cause}}


def room_in_a_line(limits: Limits) -> int:
    """The bytes that a body may have, so that gocfl, and we, can read its line."""
    return min(limits.line_bytes, Limits.line_bytes) - _RESERVE


def _fit_to_a_line(body: IndexBody, limits: Limits) -> None:
    """Drop the largest results until there is room for the rest."""
    room = room_in_a_line(limits)
    sizes = {action: len(orjson.dumps(result)) for action, result in body["metadata"].items()}
    while sum(sizes.values()) > room and len(sizes) > 1:
        largest = max(sizes.keys() - {"siegfried"}, key=lambda action: sizes[action])
        size = sizes.pop(largest)
        del body["metadata"][largest]
        body.setdefault("errors", {})[largest] = f"its result of {size:,} bytes does not fit a line"
