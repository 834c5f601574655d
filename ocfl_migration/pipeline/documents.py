"""Which files may say something about others, and having the workers read them."""

import posixpath
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from ..errors import ConversionError, MigrationError
from ..kinds.catalogue import FORMATS, group_of
from ..lazy import lazy
from ..links.checksums import algorithm_called
from ..links.readings import HEAD, is_text
from ..links.resolve import Resolver
from ..links.scan import syntax_of
from ..links.search import Search
from ..packages import BAG_MANIFEST
from ..records.model import IndexEntry
from ..records.read import Records
from ..tasks.conversion import OutputFile
from ..tasks.references import Document, Said, Scope, read_documents
from ..tasks.source import not_fetched
from ..text import marked_encoding
from ..workers.pool import packed
from .content import LogicalFile
from .run_jobs import JobRunner

#: A file, and how to read it.
Reading = tuple[Document, LogicalFile | OutputFile]

_BINARY_GROUPS = ("raster", "pdf", "audio", "video")
_WORTH_A_LOOK_FIRST = 1 << 20  # bytes: a larger file is not fetched whole to see whether it is text
_BAG_ENCODING = re.compile(r"(?im)^Tag-File-Character-Encoding\s*:\s*(\S+)")


def may_be_text(entry: IndexEntry) -> bool:
    """False only for a format that is certain. Of the others, the first bytes tell."""
    return bool(entry.doubt) or FORMATS.group_of(entry.pronom) not in _BINARY_GROUPS


def by_its_format(name: str, file_name: str, entry: IndexEntry) -> Document:
    """For a file that describes no package."""
    return Document(name, syntax_of(file_name, group_of(entry.pronom, entry.mimetype)), {})


class DocumentReader:
    """`files` are those of the head state, and `sought` the paths whose names the search is for.

    References may also lead to `former` names, which have left the state.
    """

    def __init__(
        self,
        records: Records,
        files: Mapping[str, LogicalFile],
        sought: Collection[str],
        runner: JobRunner,
        former: Collection[str] = (),
    ) -> None:
        self._records = records
        self._files = files
        self._sought = sought
        self._runner = runner
        self._former = former

    def with_former(self, names: Collection[str]) -> "DocumentReader":
        """One for which references may lead to these names too."""
        return DocumentReader(self._records, self._files, self._sought, self._runner, names)

    def document(self, name: str) -> Document:
        """How to read a file of the head state."""
        syntax = self._records.packages.syntax_of(name)
        if not syntax:
            return by_its_format(name, self._records.owner.file_name(name), self._files[name].entry)
        return Document(name, syntax, self._bag_options(name) if syntax.startswith("bag-") else {})

    def _bag_options(self, name: str) -> dict[str, Any]:
        folder, file_name = posixpath.split(name)
        declaration = self._runner.content.head(self._files[posixpath.join(folder, "bagit.txt")], HEAD)
        stated = _BAG_ENCODING.search(declaration.decode(marked_encoding(declaration) or "utf-8", "replace"))
        options: dict[str, Any] = {"encoding": stated[1] if stated else "utf-8"}
        if manifest := BAG_MANIFEST.fullmatch(file_name):
            options |= {"lists_payload": not manifest[1], "algorithm": algorithm_called(manifest[2])}
        return options

    @lazy
    def _scope(self) -> Scope:
        context = self._runner.context
        resolver = Resolver(frozenset({*self._files, *self._former}), self._records.content_area)
        return packed(Scope(resolver, Search(list(self._sought)), context.link_options, context.limits))

    def read(self, readings: Sequence[Reading]) -> list[Said | MigrationError]:
        """What each file says, or why it cannot be read."""
        pool = self._runner.pool
        batches = self._runner.content.batches(readings, pool.jobs)
        return [said for results in pool.map(self._read_batch, batches) for said in results]

    def _read_batch(self, readings: Sequence[Reading]) -> list[Said | MigrationError]:
        """If a file cannot be fetched, or the worker is lost, each is tried alone, so that only one pays."""
        try:
            return self._ask_worker(readings)
        except (ConversionError, OSError) as error:
            if len(readings) == 1:
                return [not_fetched(error) if isinstance(error, OSError) else error]
        return [self._read_batch([reading])[0] for reading in readings]

    def _ask_worker(self, readings: Sequence[Reading]) -> list[Said | MigrationError]:
        runner = self._runner
        wanted = {
            number: reading for number, reading in enumerate(readings) if self._is_worth_fetching(*reading)
        }
        patience = sum(2 * runner.context.limits.allowance(file.entry.size) for _, file in wanted.values())
        with runner.readable([file for _, file in wanted.values()]) as sources:
            documents = [
                (document, source) for (document, _), source in zip(wanted.values(), sources, strict=True)
            ]
            results = dict(
                zip(wanted, runner.pool.call(patience, read_documents, documents, self._scope), strict=True)
            )
        return [results.get(number, Said()) for number in range(len(readings))]

    def _is_worth_fetching(self, document: Document, file: LogicalFile | OutputFile) -> bool:
        if document.syntax or isinstance(file, OutputFile) or file.size <= _WORTH_A_LOOK_FIRST:
            return True
        return is_text(self._runner.content.head(file, HEAD))
