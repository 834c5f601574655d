"""The tasks that read files in a worker: identifying, measuring, and searching for references."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import orjson

from .. import indexer
from ..limits import Limits
from ..records.model import IndexEntry, parse_index
from ..workers.child import watchdog
from .source import ReadableFile, under_safe_names


class Identification(NamedTuple):
    body: bytes  # the `Indexer` object of a line, as JSON
    entry: IndexEntry
    errors: Mapping[str, str]

    def line(self, content_path: str) -> bytes:
        return b'{"Path":%b,"Indexer":%b}' % (orjson.dumps(content_path), self.body)


def described(body: dict[str, Any]) -> Identification:
    return Identification(
        orjson.dumps(body), parse_index({"Path": "", "Indexer": body})[1], body.get("errors", {})
    )


def _describe_all(paths: Sequence[str], actions: Sequence[str], limits: Limits) -> list[Identification]:
    sizes = [os.path.getsize(path) for path in paths]
    lines, results = indexer.describe(paths, sizes, actions, limits), []
    for _ in paths:
        with watchdog(limits.allowance(sum(sizes)) * max(1, len(actions))):
            results.append(described(next(lines)))
    return results


def describe(path: Path, actions: Sequence[str], limits: Limits) -> Identification:
    return _describe_all([str(path)], actions, limits)[0]


def index_files(
    sources: Sequence[ReadableFile], actions: Sequence[str], limits: Limits
) -> list[Identification]:
    for source in sources:
        source.check()
    outside_tools = any(action != "siegfried" for action in actions)  # these get names without odd characters
    with under_safe_names(sources, outside_tools) as paths:
        return _describe_all(paths, actions, limits)


def signatures() -> dict[str, str]:
    from ..indexer import siegfried

    return siegfried.signatures()
