"""The ledger: failures and measurements, in SQLite outside the archive. It is safe to delete."""

import json
import logging
import os
import sqlite3
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import astuple, fields
from pathlib import Path
from typing import Any

from ..codes import ReasonCode
from ..errors import UsageError
from ..pipeline.memory import MARK_BYTES, Lessons, Memory, WaitingFormat
from ..pipeline.settings import Mode, Settings
from ..results import Measurement, ObjectResult
from .failures import PastFailure, is_of_this_run, new_failures, still_standing
from .ledger_file import connect

log = logging.getLogger(__name__)

_COLUMNS = ", ".join(field.name for field in fields(Measurement))
_MEASURE = f"INSERT INTO measurements ({_COLUMNS}) VALUES ({', '.join('?' * len(fields(Measurement)))})"
_FAILURE_COLUMNS = ", ".join(PastFailure._fields)
_REMEMBER = (
    f"INSERT OR REPLACE INTO failures (location, {_FAILURE_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)"
)
_FORGET = "DELETE FROM failures WHERE location = ? AND path = ? AND rules = ? AND is_redo = ?"
_CODES = {code.value: code for code in ReasonCode}  # a later release may have written others


def default_path() -> Path:
    """Where the command keeps its ledger unless it is told otherwise."""
    try:
        state = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state"
    except RuntimeError:
        raise UsageError("there is no home folder for the ledger. Name a file with --ledger.") from None
    return Path(state, "ocfl-migration", "ledger.sqlite")


def _key(location: bytes, failure: PastFailure) -> tuple[object, ...]:
    return location, failure.path, json.dumps(sorted(failure.rules)), failure.is_redo


def _row(location: bytes, failure: PastFailure) -> tuple[object, ...]:
    reason = failure.reason.encode(errors="replace").decode()
    details = (reason, failure.outcome, failure.code or "", failure.since, failure.fingerprint)
    return *_key(location, failure), *details


def _failure(row: Any) -> PastFailure:
    path, rules, is_redo, reason, outcome, code, since, fingerprint = row
    rule_ids = frozenset(json.loads(rules))
    return PastFailure(path, rule_ids, bool(is_redo), reason, outcome, _CODES.get(code), since, fingerprint)


def _keeps_failures(settings: Settings) -> bool:
    """An undo or an adoption says nothing of what the rules can convert."""
    return settings.mode == Mode.RUN and not settings.undo and not settings.adoption


class Ledger:
    """Writes are gathered and go out once a second, so that several runs can share one ledger."""

    def __init__(self, path: str | os.PathLike[str], only_read: bool = False) -> None:
        self._path = Path(path)
        self._waiting: list[tuple[str, tuple[object, ...]]] = []
        self._written = time.monotonic()
        self._has_warned = False
        self._nothing = Memory(run_id=uuid.uuid4().hex)
        #: The earlier failures of the objects that are under way, by location.
        self._recalled: dict[str, list[PastFailure]] = {}
        with self._explained():
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._db = connect(self._path, only_read)
            # An empty table is not asked again for each of a million objects.
            self._any_failure = self._has_rows("failures")
            self._any_waiting_format = self._has_rows("waiting_formats")

    def _has_rows(self, table: str) -> bool:
        return bool(self._db.execute(f"SELECT 1 FROM {table} LIMIT 1").fetchall())

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError, json.JSONDecodeError) as error:
            remedy = "Delete it, or name another" if os.path.isfile(self._path) else "Name another"
            raise UsageError(
                f"the ledger {self._path} cannot be used: {error}. {remedy} with --ledger."
            ) from None

    def _select(self, columns: str, table: str, location: str) -> list[Any]:
        with self._explained():
            query = f"SELECT {columns} FROM {table} WHERE location = ?"
            return self._db.execute(query, (os.fsencode(location),)).fetchall()

    def past_failures(self, location: str) -> list[PastFailure]:
        """All that has failed in an object, under any rules, and has not been dealt with since."""
        with self._explained():
            return [_failure(row) for row in self._select(_FAILURE_COLUMNS, "failures", location)]

    def failures(self, location: str) -> frozenset[str]:
        """The logical paths of `past_failures`; `WHOLE_OBJECT` among them if the object has failed."""
        return frozenset(failure.path for failure in self.past_failures(location))

    def recall(self, location: str, settings: Settings) -> tuple[frozenset[str], Memory]:
        """For a run that comes to an object: the paths that `failed` is about, and all else of use."""
        failures = self.past_failures(location) if self._any_failure else []
        waiting = self._waiting_formats(location) if self._any_waiting_format else {}
        if not failures and not waiting and not settings.refresh:
            return frozenset(), self._nothing
        of_this_run = [failure for failure in failures if is_of_this_run(failure, settings)]
        is_passed_over = settings.failed == "only" and not of_this_run
        if failures and _keeps_failures(settings) and not is_passed_over:
            self._recalled[location] = failures
        refusals = (failure.refusal for failure in of_this_run if settings.failed != "only")
        memory = Memory(
            run_id=self._nothing.run_id,
            refusals={refusal.fingerprint: refusal for refusal in refusals if refusal},
            waiting_formats=waiting,
            confirmed=self._confirmed(location) if settings.refresh else frozenset(),
        )
        return frozenset(failure.path for failure in of_this_run if settings.failed), memory

    def _waiting_formats(self, location: str) -> dict[str, WaitingFormat]:
        rows = self._select("content_path, supersedes, body", "waiting_formats", location)
        return {path: WaitingFormat(supersedes, body) for path, supersedes, body in rows}

    def _confirmed(self, location: str) -> frozenset[bytes]:
        marks = b"".join(marks for (marks,) in self._select("marks", "confirmed_lines", location))
        return frozenset(marks[start : start + MARK_BYTES] for start in range(0, len(marks), MARK_BYTES))

    def note(self, result: ObjectResult, lessons: Lessons, settings: Settings) -> None:
        """Keep what a run has found in an object that it had called `recall` for."""
        location = os.fsencode(result.location)
        if _keeps_failures(settings):
            # Only what this run has seen is changed, because another may be writing too.
            earlier = self._recalled.pop(result.location, [])
            standing = [*still_standing(earlier, result, settings), *new_failures(result, lessons, settings)]
            gone, new = set(earlier).difference(standing), dict.fromkeys(standing).keys() - earlier
            self._waiting += [(_FORGET, _key(location, failure)) for failure in gone]
            self._waiting += [(_REMEMBER, _row(location, each)) for each in standing if each in new]
        if lessons.waiting_formats is not None:
            self._waiting.append(("DELETE FROM waiting_formats WHERE location = ?", (location,)))
            for path, waiting in lessons.waiting_formats.items():
                self._waiting.append(
                    ("INSERT INTO waiting_formats VALUES (?, ?, ?, ?)", (location, path, *waiting))
                )
        if lessons.confirmed is not None:
            marks = b"".join(sorted(lessons.confirmed))
            self._waiting.append(("INSERT OR REPLACE INTO confirmed_lines VALUES (?, ?)", (location, marks)))
        self.add(() if settings.adoption else result.measurements)  # a person is no route to advise

    def add(self, measurements: Iterable[Measurement]) -> None:
        """Keep measurements for the advisor."""
        self._waiting += [(_MEASURE, astuple(each)) for each in measurements]
        if self._waiting and time.monotonic() - self._written > 1:
            self._flush()

    def _flush(self) -> None:
        """A ledger that cannot be written must not stop a run that has written to the archive."""
        try:
            with self._db:
                for statement, values in self._waiting:
                    self._db.execute(statement, values)
        except sqlite3.Error as error:
            if not self._has_warned:
                log.warning(
                    "the ledger %s was not updated: %s. Name another with --ledger.", self._path, error
                )
            self._has_warned = True
        self._waiting = []
        self._written = time.monotonic()

    def formats(self) -> list[str]:
        """The PUIDs of the sources that have measurements."""
        with self._explained():
            return [puid for (puid,) in self._db.execute("SELECT DISTINCT source_format FROM measurements")]

    def measurements(self, source_format: str) -> Iterator[Measurement]:
        """Every attempt on sources of this format."""
        with self._explained():
            for row in self._db.execute(
                f"SELECT {_COLUMNS} FROM measurements WHERE source_format = ?", (source_format,)
            ):
                yield Measurement(*row)

    def __enter__(self) -> "Ledger":
        return self

    def __exit__(self, *_: object) -> None:
        self._flush()
        self._db.close()
