"""The checksums that documents state, for stored files and for new ones. Each is computed at most once."""

from collections.abc import Collection, Mapping, Sequence

from ..links.reference import SIZE
from ..store.inventory import Inventory
from ..tasks.conversion import OutputFile
from ..tasks.references import checksums
from ..tasks.source import is_archived
from .content import LogicalFile
from .run_jobs import JobRunner

#: Algorithms, by logical path.
Wanted = Mapping[str, Collection[str]]
#: For each logical path, its checksums by algorithm.
Known = dict[str, Mapping[str, str]]

_Order = tuple[LogicalFile | OutputFile, set[str]]


class Checksums:
    """`files` are those of one state."""

    def __init__(self, inventory: Inventory, files: Mapping[str, LogicalFile], runner: JobRunner) -> None:
        self._inventory = inventory
        self._files = files
        self._runner = runner
        #: By content path, or by the path in scratch space.
        self._known: dict[str, dict[str, str]] = {}

    def of_stored(self, wanted: Wanted) -> Known:
        """With their sizes. An archived file cannot be read, and has only the inventory's digest."""
        for name in wanted:
            file = self._files[name]
            digest = self._inventory.digest_of[file.content_path]
            known = {self._inventory.algorithm: digest.lower(), SIZE: str(file.size)}
            self._known.setdefault(file.content_path, known)
        return self._of({name: self._files[name] for name in wanted}, wanted)

    def of_new(self, files: Mapping[str, OutputFile], wanted: Wanted) -> Known:
        """`files` has the new files by their logical paths."""
        for name in wanted:
            self._known.setdefault(files[name].path, dict(files[name].digests))
        return self._of({name: files[name] for name in wanted}, wanted)

    def _of(self, files: Mapping[str, LogicalFile | OutputFile], wanted: Wanted) -> Known:
        orders: dict[str, _Order] = {}
        for name, file in files.items():
            if missing := set(wanted[name]) - self._known[_place(file)].keys():
                orders.setdefault(_place(file), (file, set()))[1].update(missing)
        pool = self._runner.pool
        batches = self._runner.content.batches(list(orders.values()), pool.jobs)
        for batch, results in zip(batches, pool.map(self._compute, batches), strict=True):
            for (file, _), result in zip(batch, results, strict=True):
                self._known[_place(file)] |= result
        return {name: self._known[_place(file)] for name, file in files.items()}

    def _compute(self, orders: Sequence[_Order]) -> list[dict[str, str]]:
        limits = self._runner.context.limits
        patience = sum(limits.allowance(file.entry.size) for file, _ in orders)
        try:
            with self._runner.readable([file for file, _ in orders]) as sources:
                files = [
                    (source, algorithms) for source, (_, algorithms) in zip(sources, orders, strict=True)
                ]
                return self._runner.pool.call(patience, checksums, files, limits)
        except OSError as error:
            if not is_archived(error):
                raise
        return [{}] if len(orders) == 1 else [self._compute([order])[0] for order in orders]


def _place(file: LogicalFile | OutputFile) -> str:
    return file.content_path if isinstance(file, LogicalFile) else file.path
