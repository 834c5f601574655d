"""What the objects themselves say about their files: ours and gocfl's alike."""

from collections.abc import Generator, Iterable
from dataclasses import dataclass, replace

from ..archive.run import pool_and_threads
from ..errors import MigrationError
from ..pipeline.content import logical_file
from ..pipeline.open_object import open_records
from ..pipeline.settings import Settings
from ..pipeline.stages import ObjectPipeline
from ..records.lineage import MigrationGraph
from ..records.lines import REWRITE
from ..records.model import Migration
from ..records.read import Records
from ..results import BAD_OUTCOMES, FileResult
from ..risks.levels import Risks
from ..risks.survey import format_name
from ..store.root import RootEntry
from ..tasks.pictures import drawable, pictures_of
from ..tasks.source import is_archived
from ..workers.futures import in_parallel
from ..workers.pool import Progress, WorkerPool
from .model import MOST_PICTURES, LineageStep, ObjectReport, Row


def collect(
    entries: Iterable[RootEntry], settings: Settings, risks: Risks, pictures: bool, progress: Progress | None
) -> Generator[ObjectReport, None, None]:
    """A report for each object as it finishes, and for each place that may hide some."""
    with pool_and_threads(settings, progress) as (pool, threads):
        collector = _Collector(settings, pool, risks, MOST_PICTURES if pictures else 0)
        wanted = (entry for entry in entries if entry.is_object or entry.hides_objects)
        yield from in_parallel(threads, collector.report, wanted, 2 * settings.jobs)


def _pronom(records: Records, content_path: str) -> str:
    digest = records.obj.inventory.digest_of[content_path]
    entry = records.index.get(content_path) or records.index.get(records.content_path(digest))
    return entry.pronom if entry else ""


def _step(records: Records, line: Migration) -> LineageStep:
    return LineageStep(
        version=line.version,
        date=records.obj.inventory.data["versions"][line.version].get("created", ""),
        rule=line.rule,
        source=line.source,
        source_format=_pronom(records, line.source),
        route=line.details.get("route", ""),
        verification=line.details.get("verification", "not recorded"),
        validity=line.details.get("validity", "not recorded"),
        properties=line.properties,
        notes=line.texts("notes"),
        checks=line.checks,
    )


def _status(
    file: FileResult, lineage: list[Migration], failure: Migration | None
) -> tuple[str, str, str | None]:
    """A row's status, reason and code. What the records say comes before what a plan says."""
    if file.has_successor:
        return "original kept", "it has a migration", None
    if failure:
        details = failure.details
        return details.get("outcome", "failed"), f"in {failure.version}: {failure.error}", details.get("code")
    if file.outcome == "planned" and file.rule != REWRITE:
        return "to migrate", f"rule {file.rule} selects it", None
    if lineage:
        return "migrated", f"from {lineage[0].source}", None
    if file.outcome in BAD_OUTCOMES:
        return file.outcome, file.reason, file.code
    return "unchanged", file.reason, file.code


@dataclass
class _Collector:
    settings: Settings
    pool: WorkerPool
    risks: Risks
    pictures_left: int

    def report(self, entry: RootEntry) -> ObjectReport:
        if entry.hides_objects:
            return ObjectReport("", entry.storage.url, str(entry.error()))
        try:
            with self.pool.scratch.new_dir() as scratch:
                records = open_records(entry.storage, self.settings)
                return self._report(ObjectPipeline(records, self.settings, self.pool, scratch))
        except (MigrationError, OSError) as error:
            return ObjectReport("", entry.storage.url, str(error))

    def _report(self, pipeline: ObjectPipeline) -> ObjectReport:
        records, inventory = pipeline.records, pipeline.inventory
        pipeline.complete_index()
        files = tuple(pipeline.plan(self.settings).results.values())
        graph = MigrationGraph(records)
        failed_lines = (line for line in records.migrations if line.error)
        failures = {inventory.digest_of.get(path): line for line in failed_lines for path in line.sources}

        rows = []
        originals = []
        replaced: dict[str, str] = {}  # the PUIDs of the originals that have left the state, by content path
        for file in files:
            digest = inventory.files[file.path]
            lineage = graph.steps(digest, file.path)
            rows.append(self._row(records, file, lineage, failures.get(digest)))
            if not lineage:
                originals.append((file.pronom, rows[-1].risk))
                continue
            for source in lineage[0].sources:
                if source in inventory.digest_of and inventory.digest_of[source] not in inventory.state:
                    replaced[source] = _pronom(records, source)
        originals += [(pronom, self.risks.level(pronom)) for pronom in replaced.values()]
        self._add_pictures(pipeline, rows)
        return ObjectReport(
            id=inventory.id,
            location=records.obj.storage.url,
            files=files,
            rows=tuple(rows),
            originals=tuple(originals),
            records=records,
        )

    def _row(
        self, records: Records, file: FileResult, lineage: list[Migration], failure: Migration | None
    ) -> Row:
        status, reason, code = _status(file, lineage, failure)
        return Row(
            object_id=records.obj.inventory.id,
            path=file.path,
            status=status,
            reason=reason,
            code=code,
            format=format_name(file, self.risks),
            pronom=file.pronom,
            size=file.size,
            risk=self.risks.level(file.pronom, file.risks),
            property_risks=file.risks,
            steps=tuple(_step(records, line) for line in lineage),
        )

    def _add_pictures(self, pipeline: ObjectPipeline, rows: list[Row]) -> None:
        """Files with a loss, and unverified ones, get the page's pictures first."""
        outputs = (number for number, row in enumerate(rows) if row.steps)
        wanted = [n for n in outputs if drawable(rows[n].pronom, rows[n].steps[0].source_format)]
        wanted.sort(key=lambda n: (not rows[n].lost, rows[n].steps[-1].verification == "verified"))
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
