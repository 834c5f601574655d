"""What the objects themselves say about their files, ours and gocfl's alike, and what the ledger adds."""

from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass, replace

from ..archive.failures import PastFailure
from ..archive.ledger import Ledger
from ..archive.run import pool_and_threads
from ..errors import MigrationError
from ..pipeline.content import logical_file
from ..pipeline.open_object import open_records
from ..pipeline.settings import Settings
from ..pipeline.stages import ObjectPipeline
from ..pipeline.verify_again import verify_again
from ..records.read import Records
from ..records.succession import Succession
from ..risks.levels import Risks
from ..store.root import RootEntry
from ..tasks.pictures import drawable, pictures_of
from ..tasks.source import is_archived
from ..text import now
from ..workers.futures import in_parallel
from ..workers.pool import Progress, WorkerPool
from .model import MOST_PICTURES, ObjectReport, Recheck, Row
from .open_failures import open_failures
from .origins import Tracer
from .rows import RowMaker, pronom_of, recheck_of


def collect(
    entries: Iterable[RootEntry],
    settings: Settings,
    risks: Risks,
    *,
    ledger: Ledger | None,
    pictures: bool,
    verify: bool,
    progress: Progress | None,
) -> Generator[ObjectReport, None, None]:
    """A report for each object as it finishes, and for each place that may hide some."""
    with pool_and_threads(settings, progress) as (pool, threads):
        collector = _Collector(settings, pool, risks, verify, MOST_PICTURES if pictures else 0)
        wanted = (entry for entry in entries if entry.is_object or entry.hides_objects)
        # The ledger is read here, since it belongs to the calling thread.
        orders = ((entry, ledger.past_failures(entry.storage.url) if ledger else []) for entry in wanted)
        yield from in_parallel(threads, lambda order: collector.report(*order), orders, 2 * settings.jobs)


def _urgency(row: Row) -> tuple[bool, bool, bool]:
    return row.status == "wrong", bool(row.lost), row.steps[-1].verification != "verified"


@dataclass
class _Collector:
    settings: Settings
    pool: WorkerPool
    risks: Risks
    verify: bool
    pictures_left: int

    def report(self, entry: RootEntry, noted: Sequence[PastFailure]) -> ObjectReport:
        if entry.hides_objects:
            return ObjectReport("", entry.storage.url, str(entry.error()))
        try:
            with self.pool.scratch.new_dir() as scratch:
                records = open_records(entry.storage, self.settings)
                return self._report(ObjectPipeline(records, self.settings, self.pool, scratch), noted)
        except (MigrationError, OSError) as error:
            return ObjectReport("", entry.storage.url, str(error))

    def _report(self, pipeline: ObjectPipeline, noted: Sequence[PastFailure]) -> ObjectReport:
        records = pipeline.records
        pipeline.complete_index()
        plan = pipeline.plan(self.settings)
        files = tuple(plan.results.values())
        succession = plan.earlier.succession
        tracer = Tracer(records, succession.graph)
        maker = RowMaker(
            records=records,
            succession=succession,
            tracer=tracer,
            risks=self.risks,
            failures=open_failures(records, succession, files, noted),
            rechecks=self._rechecks(pipeline, succession),
        )
        rows = [maker.row(file) for file in files]
        self._add_pictures(pipeline, rows)
        return ObjectReport(
            id=pipeline.inventory.id,
            location=records.obj.storage.url,
            files=files,
            rows=tuple(rows),
            originals=self._originals(records, tracer, rows),
            records=records,
            succession=succession,
        )

    def _rechecks(self, pipeline: ObjectPipeline, succession: Succession) -> dict[str, Recheck]:
        if not self.verify or not succession.successors:
            return {}
        runner, successors = pipeline.job_runner(), succession.successors.values()
        judged = verify_again(runner, pipeline.records, succession, successors, self.settings.rules)
        date = now()
        return {name: recheck_of(result, date) for name, result in judged.items()}

    def _originals(
        self, records: Records, tracer: Tracer, rows: Sequence[Row]
    ) -> tuple[tuple[str, str], ...]:
        """An outdated output's original is the corrected source, which has a row of its own."""
        inventory = records.obj.inventory
        outputs = (row.path for row in rows if row.steps and row.status != "outdated")
        sources = tracer.origins(outputs).originals
        gone = (
            pronom_of(records, path) for path in sources if inventory.digest_of[path] not in inventory.state
        )
        present = ((row.pronom, row.risk) for row in rows if not row.steps)
        return (*present, *((pronom, self.risks.level(pronom)) for pronom in gone))

    def _add_pictures(self, pipeline: ObjectPipeline, rows: list[Row]) -> None:
        """Wrong files, those with a loss, and unverified ones get the page's pictures first."""
        outputs = (number for number, row in enumerate(rows) if row.steps)
        wanted = [n for n in outputs if drawable(rows[n].pronom, rows[n].steps[0].source_format)]
        wanted.sort(key=lambda n: _urgency(rows[n]), reverse=True)
        wanted = wanted[: max(self.pictures_left, 0)]
        if not wanted:
            return
        self.pictures_left -= len(wanted)
        records, content = pipeline.records, pipeline.validated_content()

        def with_pictures(row: Row) -> Row:
            paths = row.steps[0].source, records.content_path(pipeline.inventory.files[row.path])
            try:
                with content.open([logical_file(records, path, path) for path in paths]) as (before, after):
                    return replace(row, pictures=pictures_of(before, after, self.pool, self.settings.limits))
            except OSError as error:
                if not is_archived(error):
                    raise
                return row  # originals are often archived once they are migrated

        for number, row in zip(wanted, self.pool.map(with_pictures, [rows[n] for n in wanted]), strict=True):
            rows[number] = row
