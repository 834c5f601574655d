"""`check --verify`: which of an archive's migrations are compared again, and what is counted."""

import hashlib
import heapq
from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..errors import MigrationError
from ..pipeline.jobs import Failure
from ..pipeline.open_object import open_records
from ..pipeline.past_conversions import PastConversion, PastConversions
from ..pipeline.settings import Settings
from ..pipeline.stages import ObjectPipeline
from ..pipeline.verify_again import Verifier
from ..records.read import Records
from ..records.succession import Succession, Successor
from ..store.backends.base import Storage
from ..store.findings import Finding, FindingCode
from ..store.root import RootEntry
from ..verify.comparison import EDITION, Verdict
from ..workers.futures import in_parallel
from ..workers.pool import WorkerPool
from .check_results import MigrationCounts
from .migration_findings import findings_for, outdated_findings


class _Sample(NamedTuple):
    """Each migration draws a lot that depends on nothing but itself and the seed. The lowest are taken."""

    seed: int
    #: Those lots, each with its object's location: two copies of an object draw the same.
    drawn: frozenset[tuple[bytes, str]] = frozenset()

    def lot(self, records: Records, conversion: PastConversion) -> tuple[bytes, str]:
        line = conversion.line
        identity = (self.seed, records.obj.inventory.id, line.version, line.rule, line.source, line.path)
        return hashlib.sha256(ascii(identity).encode()).digest(), records.obj.storage.url


class _Head:
    """The migrations that lead to one object's head state."""

    def __init__(self, records: Records) -> None:
        self.records = records
        succession = Succession(records)
        past = PastConversions(records, succession)
        self.successors = [successor for _, successor in sorted(succession.successors.items())]
        #: For each conversion the files that it leads to, each with whether it is the last on that way.
        self.conversions: dict[PastConversion, list[tuple[Successor, bool]]] = {}
        for successor in self.successors:
            chain = past.leading_to(successor.name)
            for conversion in chain:
                self.conversions.setdefault(conversion, []).append((successor, conversion is chain[-1]))


@dataclass(frozen=True)
class MigrationChecker:
    """Compares the migrations of any one object again."""

    settings: Settings
    pool: WorkerPool
    #: Whether to pass over what today's edition of the checks has judged.
    older: bool = False
    sample: _Sample | None = None

    def with_sample(self, entries: Iterator[RootEntry], size: int, seed: int) -> "MigrationChecker":
        """The same for so many migrations of all these objects. This reads their records, and no content."""
        sample = _Sample(seed)

        def lots_of(entry: RootEntry) -> list[tuple[bytes, str]]:
            try:
                head = _Head(open_records(entry.storage, self.settings))
            except (MigrationError, OSError):
                return []  # `check` reports it
            return [sample.lot(head.records, conversion) for conversion in self._chosen(head)]

        jobs = self.settings.jobs
        with ThreadPoolExecutor(jobs) as threads:
            by_object = in_parallel(
                threads, lots_of, (each for each in entries if not each.problem), 2 * jobs
            )
            drawn = heapq.nsmallest(size, (lot for lots in by_object for lot in lots))
        return replace(self, sample=sample._replace(drawn=frozenset(drawn)))

    def check(self, storage: Storage) -> tuple[list[Finding], MigrationCounts | None]:
        """Never raises for a fault of the object: that is a finding."""
        try:
            head = _Head(open_records(storage, self.settings))
        except (MigrationError, OSError) as error:
            return [_not_compared(error)], None
        chosen = self._chosen(head)
        counts = Counter(passed_over=len(head.conversions) - len(chosen), not_judged=len(chosen))
        findings: list[Finding] = []
        try:
            for conversion, result in self._judge(head.records, chosen):
                counts.update(_counted_as(result))
                counts["not_judged"] -= 1
                findings += findings_for(
                    conversion, result, head.conversions[conversion], self.settings.rules
                )
        except (MigrationError, OSError) as error:
            findings.append(_not_compared(error))
        return [*findings, *outdated_findings(head.successors)], MigrationCounts(**counts)

    def _chosen(self, head: _Head) -> list[PastConversion]:
        chosen: Iterable[PastConversion] = head.conversions
        if self.older:
            chosen = (each for each in chosen if (each.line.checks or 0) < EDITION)
        if sample := self.sample:
            chosen = (each for each in chosen if sample.lot(head.records, each) in sample.drawn)
        return list(chosen)

    def _judge(
        self, records: Records, conversions: list[PastConversion]
    ) -> Iterator[tuple[PastConversion, Failure | Verdict]]:
        if conversions:
            with self.pool.scratch.new_dir() as scratch:
                runner = ObjectPipeline(records, self.settings, self.pool, scratch).job_runner()
                yield from Verifier(runner, records, self.settings.rules).judge(conversions)


def _counted_as(result: Failure | Verdict) -> tuple[str, ...]:
    """The fields of `MigrationCounts`."""
    if isinstance(result, Verdict):
        return "compared", "passed" if result.verified else "unverified"
    return ("compared", "failed") if result.outcome == "refused" else ("not_judged",)


def _not_compared(error: MigrationError | OSError) -> Finding:
    return FindingCode.NOT_JUDGED.error(f"its migrations could not be compared: {error}")
