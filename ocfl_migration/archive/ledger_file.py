"""The ledger's file: its tables, and bringing one of an earlier format up to date."""

import json
import logging
import sqlite3
from pathlib import Path

log = logging.getLogger(__name__)

FORMAT = 2

_MEASUREMENTS = """
CREATE TABLE IF NOT EXISTS measurements (
    route TEXT NOT NULL, source_format TEXT NOT NULL, target_format TEXT NOT NULL,
    available INTEGER NOT NULL, succeeded INTEGER NOT NULL, seconds REAL NOT NULL,
    source_bytes INTEGER NOT NULL, output_bytes INTEGER NOT NULL, output_files INTEGER NOT NULL,
    kept_share REAL, cost REAL NOT NULL
)"""
# `rules` is a JSON list of ids; an empty one stands for any rules. Only a failure that is not to be
# converted again has a fingerprint.
_FAILURES = """
CREATE TABLE failures (
    location BLOB NOT NULL, path TEXT NOT NULL, rules TEXT NOT NULL, is_redo INTEGER NOT NULL,
    reason TEXT NOT NULL, outcome TEXT NOT NULL, code TEXT NOT NULL, since TEXT NOT NULL,
    fingerprint TEXT NOT NULL,
    PRIMARY KEY (location, path, rules, is_redo)
) WITHOUT ROWID"""
_WAITING_FORMATS = """
CREATE TABLE waiting_formats (
    location BLOB NOT NULL, content_path TEXT NOT NULL, supersedes BLOB NOT NULL, body BLOB NOT NULL,
    PRIMARY KEY (location, content_path)
)"""
_CONFIRMED_LINES = "CREATE TABLE confirmed_lines (location BLOB PRIMARY KEY, marks BLOB NOT NULL)"


def connect(path: Path, only_read: bool) -> sqlite3.Connection:
    """A ledger of today's format. Raises `sqlite3.Error` for a file that is none, or is of a later one.

    With `only_read`, a file of an earlier format stays as it is, so that its own release can still use it.
    """
    db = sqlite3.connect(path, timeout=60)
    try:
        found = _format_of(db)
        if found < FORMAT and only_read:
            return _upgraded_copy(db)
        if found < FORMAT:
            try:
                _upgrade(db)
            except sqlite3.OperationalError as error:
                if not found:
                    raise
                log.warning("the ledger %s was not updated: %s. Name another with --ledger.", path, error)
                return _upgraded_copy(db)
    except sqlite3.Error:
        db.close()
        raise
    return db


def _format_of(db: sqlite3.Connection) -> int:
    found: int = db.execute("PRAGMA user_version").fetchone()[0]
    if found > FORMAT:
        raise sqlite3.DatabaseError(f"it is of format {found}, from a later release")
    return found


def _upgraded_copy(db: sqlite3.Connection) -> sqlite3.Connection:
    """The copy is temporary."""
    copy = sqlite3.connect("")
    db.backup(copy)
    db.close()
    _upgrade(copy)
    return copy


def _upgrade(db: sqlite3.Connection) -> None:
    """All at once or not at all."""
    with db:
        db.execute("BEGIN IMMEDIATE")
        found = _format_of(db)  # again, because another run may have come first
        if found == FORMAT:
            return
        if found == 1:
            db.execute("ALTER TABLE failures RENAME TO failures_1")
        for table in (_MEASUREMENTS, _FAILURES, _WAITING_FORMATS, _CONFIRMED_LINES):
            db.execute(table)
        if found == 1:
            _take_over_failures(db)
        db.execute(f"PRAGMA user_version = {FORMAT}")


def _take_over_failures(db: sqlite3.Connection) -> None:
    """Format 1 had no fingerprints, so each of its failures is converted once more."""
    old = db.execute("SELECT location, path, rule, reason FROM failures_1")
    rows = (
        (location, path, json.dumps([rule] if rule else []), reason) for location, path, rule, reason in old
    )
    db.executemany("INSERT INTO failures VALUES (?, ?, ?, 0, ?, 'failed', '', '', '')", rows)
    db.execute("DROP TABLE failures_1")
