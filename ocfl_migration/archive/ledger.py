"""The ledger: failures and measurements, in SQLite outside the archive. It is safe to delete."""

import logging
import os
import sqlite3
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import astuple, fields
from pathlib import Path

from ..codes import ReasonCode
from ..errors import UsageError
from ..pipeline.select import WHOLE_OBJECT
from ..results import BAD_OUTCOMES, Measurement, ObjectResult

log = logging.getLogger(__name__)

FORMAT = 1
_COLUMNS = ", ".join(field.name for field in fields(Measurement))
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS failures (
    location BLOB NOT NULL, path TEXT NOT NULL, rule TEXT NOT NULL, reason TEXT NOT NULL,
    PRIMARY KEY (location, path)
) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS measurements (
    route TEXT NOT NULL, source_format TEXT NOT NULL, target_format TEXT NOT NULL,
    available INTEGER NOT NULL, succeeded INTEGER NOT NULL, seconds REAL NOT NULL,
    source_bytes INTEGER NOT NULL, output_bytes INTEGER NOT NULL, output_files INTEGER NOT NULL,
    kept_share REAL, cost REAL NOT NULL
);
PRAGMA user_version = {FORMAT};
COMMIT;
"""
_REMEMBER = "INSERT OR REPLACE INTO failures VALUES (?, ?, ?, ?)"
_MEASURE = f"INSERT INTO measurements ({_COLUMNS}) VALUES ({', '.join('?' * len(fields(Measurement)))})"
_FORGET = "DELETE FROM failures WHERE location = ? AND path = ?"


def default_path() -> Path:
    """Where the command keeps its ledger unless it is told otherwise."""
    try:
        state = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state"
    except RuntimeError:
        raise UsageError("there is no home folder for the ledger. Name a file with --ledger.") from None
    return Path(state, "ocfl-migration", "ledger.sqlite")


class Ledger:
    """Writes are gathered and go out once a second, so that several runs can share one ledger."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = Path(path)
        self._waiting: list[tuple[str, tuple[object, ...]]] = []
        self._written = time.monotonic()
        self._has_warned = False
        with self._explained():
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._db = sqlite3.connect(self._path, timeout=60)
            version = self._db.execute("PRAGMA user_version").fetchone()[0]
            if version > FORMAT:
                raise sqlite3.DatabaseError(f"it is of format {version}, from a later release")
            if not version:
                self._db.executescript(_SCHEMA)
            self._any_failure = self._db.execute("SELECT 1 FROM failures LIMIT 1").fetchone() is not None

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            remedy = "Delete it, or name another" if os.path.isfile(self._path) else "Name another"
            raise UsageError(
                f"the ledger {self._path} cannot be used: {error}. {remedy} with --ledger."
            ) from None

    def failures(self, location: str) -> frozenset[str]:
        """The logical paths that failed in an object; `WHOLE_OBJECT` among them if the object did."""
        with self._explained():
            rows = self._db.execute("SELECT path FROM failures WHERE location = ?", (os.fsencode(location),))
            return frozenset(path for (path,) in rows)

    def note(self, result: ObjectResult) -> None:
        """Replace what is known of an object's failures, but for the files that this run has passed over."""
        location = os.fsencode(result.location)
        if result.error:
            reason = str(result.error).encode(errors="replace").decode()
            self._waiting.append((_REMEMBER, (location, WHOLE_OBJECT, "", reason)))
        elif self._any_failure:
            passed_over = {file.path for file in result.files if file.code == ReasonCode.FAILED_BEFORE}
            for path in self.failures(result.location) - passed_over:
                self._waiting.append((_FORGET, (location, path)))
        for file in result.files:
            if file.outcome in BAD_OUTCOMES:
                self._waiting.append((_REMEMBER, (location, file.path, file.rule, file.reason)))
        self.add(result.measurements)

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
