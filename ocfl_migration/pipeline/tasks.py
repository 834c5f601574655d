"""The tasks that read files in a worker: identifying, measuring, and searching for references."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import orjson

from .. import indexer
from ..errors import StorageError
from ..limits import Limits
from ..links.reference import Reference
from ..links.scan import scan
from ..records.model import Entry, parse_index
from ..store.digests import Expected, read_checked
from ..text import suffix
from .worker import watchdog


class Source(NamedTuple):
    """Content that a worker can read at `path`. It has to have the digests `expected`, if any."""

    path: str
    content_path: str
    name: str
    expected: tuple[Expected, ...] = ()
    pronom: str = ""
    mimetype: str = ""

    def check(self, copy: Path | None = None) -> None:
        """Check the digests, in the same pass that makes the copy."""
        try:
            with open(self.path, "rb", buffering=0) as stream:
                if copy is None:
                    if self.expected:
                        read_checked(stream, self.content_path, self.expected)
                    return
                with open(copy, "wb") as output:
                    if self.expected:
                        read_checked(stream, self.content_path, self.expected, output)
                    else:
                        shutil.copyfileobj(stream, output, 1 << 20)
        except OSError as error:
            raise StorageError(
                f"{self.content_path} cannot be read into scratch space: {error.strerror}. "
                "Mend that and run again."
            ) from None


class Described(NamedTuple):
    body: bytes  # the `Indexer` object of a line, as JSON
    entry: Entry
    errors: Mapping[str, str]

    def line(self, content_path: str) -> bytes:
        return b'{"Path":%b,"Indexer":%b}' % (orjson.dumps(content_path), self.body)


def described(body: dict[str, Any]) -> Described:
    return Described(
        orjson.dumps(body), parse_index({"Path": "", "Indexer": body})[1], body.get("errors", {})
    )


def safe_name(stem: str, name: str) -> str:
    return f"{stem}.{suffix(name)}" if suffix(name) else stem


@contextmanager
def _under_names(sources: Sequence[Source], always: bool) -> Iterator[list[str]]:
    """Each content under its logical name's extension: a content path may have none."""
    paths, links = [], []
    try:
        for number, source in enumerate(sources):
            path = source.path
            if always or suffix(path) != suffix(source.name) or not path.isprintable():
                path = os.path.join(tempfile.gettempdir(), safe_name(f"file{number}", source.name))
                os.symlink(source.path, path)
                links.append(path)
            paths.append(path)
        yield paths
    finally:
        for link in links:
            os.unlink(link)


def _describe_all(paths: Sequence[str], actions: Sequence[str], limits: Limits) -> list[Described]:
    sizes = [os.path.getsize(path) for path in paths]
    lines, results = indexer.describe(paths, sizes, actions, limits), []
    for _ in paths:
        with watchdog(limits.allowance(sum(sizes)) * max(1, len(actions))):
            results.append(described(next(lines)))
    return results


def describe(path: Path, actions: Sequence[str], limits: Limits) -> Described:
    return _describe_all([str(path)], actions, limits)[0]


def index_files(sources: Sequence[Source], actions: Sequence[str], limits: Limits) -> list[Described]:
    for source in sources:
        source.check()
    outside_tools = any(action != "siegfried" for action in actions)  # these get names without odd characters
    with _under_names(sources, outside_tools) as paths:
        return _describe_all(paths, actions, limits)


def signatures() -> dict[str, str]:
    from ..indexer import siegfried

    return siegfried.signatures()


def measure(source: Source, limits: Limits) -> dict[str, Any]:
    from ..media import facts

    source.check()
    with watchdog(limits.allowance(os.path.getsize(source.path))), _under_names([source], True) as (path,):
        return facts.measure(Path(path), source.pronom, source.mimetype, limits)


def find_references(
    source: Source, syntax: str, options: Mapping[str, Any], limits: Limits
) -> list[Reference]:
    source.check()
    with watchdog(limits.allowance(os.path.getsize(source.path))):
        return scan(Path(source.path), syntax, options, limits)
