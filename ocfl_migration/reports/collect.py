"""What the objects themselves say about their files: ours and gocfl's alike."""

from collections.abc import Generator, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..archive.run import engine
from ..errors import MigrationError
from ..pipeline.content import logical_file, open_records
from ..pipeline.settings import Settings
from ..pipeline.stages import ObjectPipeline
from ..records.lineage import MigrationGraph
from ..records.lines import REWRITE
from ..records.model import Migration
from ..records.read import Records
from ..results import FileResult
from ..risks.levels import Risks
from ..store.root import RootEntry
from ..tasks.pictures import drawable, pictures_of
from ..workers.futures import in_parallel
from ..workers.pool import Progress, WorkerPool
from .model import MOST_PICTURES, LineageStep, ObjectReport, Row


def _pronom(records: Records, content_path: str) -> str:
    digest = records.obj.inventory.digest_of[content_path]
    entry = records.index.get(content_path) or records.index.get(records.content_path(digest))
    return entry.pronom if entry else ""


def _step(records: Records, line: Migration) -> LineageStep:
    details: Mapping[str, Any] = line.details
    return LineageStep(
        line.version,
        records.obj.inventory.data["versions"][line.version].get("created", ""),
        line.rule,
        line.source,
        _pronom(records, line.source),
        details.get("route", ""),
        details.get("verification", "not recorded"),
        details.get("validity", "not recorded"),
        line.properties,
        line.texts("notes"),
    )


def _status(file: FileResult, steps: list[Migration], failure: Migration | None) -> tuple[str, str]:
    if file.has_successor:
        return "original kept", "it has a migration"
    if failure:
        return failure.details.get("outcome", "failed"), f"in {failure.version}: {failure.error}"
    if file.outcome == "planned" and file.rule != REWRITE:
        return "to migrate", f"rule {file.rule} selects it"
    if steps:
        return "migrated", f"from {steps[0].source}"
    return "failed" if file.outcome == "failed" else "unchanged", file.reason


@dataclass
class _Collector:
    settings: Settings
    pool: WorkerPool
    risks: Risks
    pictures_left: int

    def _with_pictures(self, work: ObjectPipeline, rows: list[Row]) -> None:
        """Files with a loss, and unverified ones, get the page's pictures first."""
        records, inventory = work.records, work.inventory
        wanted = [
            n for n, row in enumerate(rows) if row.steps and drawable(row.pronom, row.steps[0].source_format)
        ]
        wanted.sort(key=lambda n: (not rows[n].lost, rows[n].steps[-1].verification == "verified"))
        wanted = wanted[: max(self.pictures_left, 0)]
        self.pictures_left -= len(wanted)

        def draw(row: Row) -> Row:
            paths = row.steps[0].source, records.content_path(inventory.files[row.path])
            members = [logical_file(records, path, path) for path in paths]
            with work.validated_content().open(members) as (before, after):
                return replace(row, pictures=pictures_of(before, after, self.pool, self.settings.limits))

        if wanted and work.validated_content():
            for number, row in zip(wanted, self.pool.map(draw, [rows[n] for n in wanted]), strict=True):
                rows[number] = row

    def _report(self, work: ObjectPipeline) -> ObjectReport:
        records, inventory = work.records, work.inventory
        work.complete_index()
        files, graph = tuple(work.plan(self.settings).results.values()), MigrationGraph(records)
        failures = {
            inventory.digest_of.get(path): line
            for line in records.migrations
            if line.error
            for path in line.sources
        }
        rows, originals, left = [], [], {}
        for file in files:
            digest = inventory.files[file.path]
            steps, risk = graph.steps(digest, file.path), self.risks.level(file.pronom, file.risks)
            name = file.format if file.format != file.pronom else self.risks.name(file.pronom)
            lineage = tuple(_step(records, line) for line in steps)
            status = _status(file, steps, failures.get(digest))
            rows.append(
                Row(
                    inventory.id,
                    file.path,
                    *status,
                    name or "unidentified",
                    file.pronom,
                    file.size,
                    risk,
                    file.risks,
                    lineage,
                )
            )
            originals += [] if steps else [(file.pronom, risk)]
            for source in steps[0].sources if steps else ():
                if source in inventory.digest_of and inventory.digest_of[source] not in inventory.state:
                    left[source] = _pronom(records, source)
        originals += [(pronom, self.risks.level(pronom)) for pronom in left.values()]
        self._with_pictures(work, rows)
        return ObjectReport(
            inventory.id, records.obj.storage.url, "", files, tuple(rows), tuple(originals), records
        )

    def report(self, place: RootEntry) -> ObjectReport:
        if place.hides_objects:
            return ObjectReport("", place.storage.url, str(place.error()))
        try:
            with self.pool.scratch.new_dir() as area:
                return self._report(
                    ObjectPipeline(open_records(place.storage, self.settings), self.settings, self.pool, area)
                )
        except (MigrationError, OSError) as error:
            return ObjectReport("", place.storage.url, str(error))


def collect(
    places: Iterable[RootEntry],
    settings: Settings,
    risks: Risks,
    pictures: bool,
    progress: Progress | None = None,
) -> Generator[ObjectReport, None, None]:
    with engine(settings, progress) as (pool, threads):
        collector = _Collector(settings, pool, risks, MOST_PICTURES if pictures else 0)
        wanted = (place for place in places if place.is_object or place.hides_objects)
        yield from in_parallel(threads, collector.report, wanted, 2 * settings.jobs)
