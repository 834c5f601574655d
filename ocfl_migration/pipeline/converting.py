"""Running an object's jobs on the workers: each output by the first of its routes that verifies."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..errors import ConversionError, LimitError, MigrationError, RefusedError, StorageError, UnavailableError
from ..rules.model import Route
from ..rules.names import renamed
from ..text import suffix
from .planning import Job
from .results import Measurement
from .route_task import Context, Made, take_route
from .scratch import Area
from .sources import Sources
from .tasks import Source
from .workers import Workers

FILE_ERRORS = (ConversionError, LimitError, StorageError)


@dataclass
class Done:
    """What became of a job: one `Made` for each of its rule's outputs, or an error."""

    made: list[Made] = field(default_factory=list)
    error: MigrationError | None = None
    measurements: list[Measurement] = field(default_factory=list)


def spare_extension(job: Job) -> str:
    """For a gocfl rule whose pattern keeps, or works out, the extension."""
    return suffix(renamed(job.rule, job.names[0])) or "out"


def kept_share(made: Made) -> float | None:
    judged = [item.status for item in made.verdict.properties if item.status != "unchecked"]
    return 1 - judged.count("lost") / len(judged) if judged and made.verdict.verified else None


@dataclass
class Converting:
    sources: Sources
    area: Area
    workers: Workers
    context: Context

    def attempt(
        self, job: Job, route: Route, opened: Sequence[Source]
    ) -> tuple[Made | MigrationError, Measurement]:
        size, started = sum(member.size for member in job.members), time.monotonic()
        try:
            missing = self.workers.cache.get(f"missing {route.label}")
            if missing is None:
                missing = self.workers.cache[f"missing {route.label}"] = route.missing()
            if missing:
                raise UnavailableError(missing[0])
            patience = route.patience(self.context.limits, size, len(opened))
            made = self.workers.call(
                patience, take_route, route, opened, spare_extension(job), self.area.new_path(), self.context
            )
        except FILE_ERRORS as error:
            available = not isinstance(error, UnavailableError)
            seconds = time.monotonic() - started
            return error, Measurement(
                route.label, job.pronom, "", available, False, seconds, size, 0, 0, None, route.cost
            )
        entries = [product.described.entry for product in made.products]
        sizes = size, sum(entry.size for entry in entries), len(entries)
        return made, Measurement(
            route.label,
            job.pronom,
            entries[0].pronom,
            True,
            True,
            made.seconds,
            *sizes,
            kept_share(made),
            route.cost,
        )

    def _outputs(self, job: Job, opened: Sequence[Source], done: Done) -> None:
        for output in job.rule.outputs:
            errors: list[tuple[Route, MigrationError]] = []
            for route in output.routes_for(job.pronom):
                result, measurement = self.attempt(job, route, opened)
                done.measurements.append(measurement)
                if isinstance(result, Made):
                    done.made.append(result)
                    break
                errors.append((route, result))
            else:
                done.error = errors[0][1]
                if len(errors) > 1 or len(job.rule.outputs) > 1:
                    refused = any(isinstance(error, RefusedError) for _, error in errors)
                    reasons = " ".join(f"By {route.label}: {error}" for route, error in errors)
                    done.error = (RefusedError if refused else ConversionError)(reasons)
                return

    def _job(self, job: Job, earlier: dict[str, Done]) -> Done:
        done = Done()
        try:
            with self.sources.open(job.members) as opened:
                for number, member in enumerate(job.members[1:], 1):
                    if own := earlier.get(member.name):  # a file with a rule of its own is merged as migrated
                        if own.error:
                            raise RefusedError(f"it needs {member.name}, which was not migrated.")
                        product = own.made[0].products[0]
                        if len(own.made[0].products) == 1:
                            entry = product.described.entry
                            opened[number] = Source(
                                str(product.path),
                                member.content_path,
                                member.name,
                                (),
                                entry.pronom,
                                entry.mimetype,
                            )
                self._outputs(job, opened, done)
        except RefusedError as error:
            done.error = error
        except OSError as error:
            done.error = StorageError(f"it could not be fetched: {error}. Mend that and run again.")
        self.workers.progress(0, 1)
        return done

    def run(self, jobs: Sequence[Job]) -> dict[Job, Done]:
        """Files are converted before the files that take them in."""
        self.workers.progress(len(jobs), 0)
        results: dict[Job, Done] = {}
        by_name: dict[str, Done] = {}
        for collecting in (False, True):
            phase = [job for job in jobs if bool(job.rule.collect) == collecting]
            if len(phase) < 64:  # the largest first, so that none runs alone at the end
                phase.sort(key=lambda job: -job.members[0].size)
            results.update(
                zip(phase, self.workers.map(lambda job: self._job(job, by_name), phase), strict=True)
            )
            by_name.update((name, results[job]) for job in phase for name in job.names if not job.earlier)
        return {job: results[job] for job in jobs}
