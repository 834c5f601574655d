"""The tasks that identify files: stored content for the index, and each output afresh."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import orjson

from ..indexer.actions import run_actions
from ..indexer.merge import merged_body
from ..limits import Limits
from ..records.lines import IndexBody, IndexLine
from ..records.model import IndexEntry, parse_index
from ..workers.child import watchdog
from .source import ReadableFile, under_safe_names


class Identification(NamedTuple):
    """One file's index line, before its content path is known."""

    #: An `IndexBody` as JSON. The worker encodes it, since the calling process has only one core.
    body: bytes
    entry: IndexEntry

    @classmethod
    def of(cls, body: IndexBody) -> "Identification":
        """Encode a body, and read it as a stored one would be read."""
        _, entry = parse_index(IndexLine(Path="", Indexer=body))
        return cls(orjson.dumps(body), entry)

    def with_errors(self, errors: Mapping[str, str]) -> "Identification":
        """The same, with the failures of further actions."""
        body: IndexBody = orjson.loads(self.body)
        body.setdefault("errors", {}).update(errors)
        return self.of(body)

    def after(self, stored: Mapping[str, Any], actions: Sequence[str]) -> "Identification":
        """The same, with all that is still true of the stored body that it is to supersede.

        `actions` are those that were run for it.
        """
        return self.of(merged_body(stored, orjson.loads(self.body), actions))

    def line(self, content_path: str) -> bytes:
        """The whole `IndexLine` as JSON."""
        return b'{"Path":%b,"Indexer":%b}' % (orjson.dumps(content_path), self.body)


def _identify_all(paths: Sequence[str], actions: Sequence[str], limits: Limits) -> list[Identification]:
    sizes = [os.path.getsize(path) for path in paths]
    seconds = limits.allowance(sum(sizes)) * max(1, len(actions))
    bodies = run_actions(paths, sizes, actions, limits)
    results = []
    for _ in paths:
        with watchdog(seconds):  # anew for each file
            results.append(Identification.of(next(bodies)))
    return results


def identify_file(path: Path, actions: Sequence[str], limits: Limits) -> Identification:
    """Identify a file in scratch space."""
    return _identify_all([str(path)], actions, limits)[0]


def identify_content(
    sources: Sequence[ReadableFile], actions: Sequence[str], limits: Limits
) -> list[Identification]:
    """Identify stored content, once its digests are seen to be right."""
    for source in sources:
        source.check()
    uses_outside_tools = any(action != "siegfried" for action in actions)
    with under_safe_names(sources, always=uses_outside_tools) as paths:
        return _identify_all(paths, actions, limits)


def signatures() -> dict[str, str]:
    """The versions that identifications rest on."""
    from ..indexer import siegfried  # large and slow to load, so only a worker may load it

    return siegfried.signatures()
