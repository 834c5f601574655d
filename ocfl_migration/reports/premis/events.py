"""An object's records as events, and today's comparisons if they were asked for."""

from collections.abc import Iterator, Sequence

from ..._version import __version__
from ...records.model import parse_index
from ...records.read import Records
from ...records.succession import Succession
from ...verify.comparison import EDITION
from ..model import Row
from .event import Agent, Event, date_and_agents
from .identifiers import Ids
from .migration_events import MigrationEvents
from .properties import finding

_OUTCOMES = {"verified": "success", "unverified": "warning", "not judged": "warning", "wrong": "fail"}


def events(records: Records, succession: Succession, rows: Sequence[Row]) -> Iterator[Event]:
    """All the events of one object."""
    ids = Ids(records)
    yield from _identifications(records, ids)
    yield from MigrationEvents(records, succession.graph, ids)
    yield from _rechecks(records, succession, rows, ids)


def _identifications(records: Records, ids: Ids) -> Iterator[Event]:
    """A later line for the same content supersedes the earlier one, and each is an event."""
    answers: dict[str, str] = {}
    for version, record in records.files["indexer"].items():
        date, agents = date_and_agents(records, "indexer", version)
        used = records.run("indexer", version).get("identification", {})
        if "siegfried" in used:
            agents.append(Agent("software", "siegfried", used["siegfried"]))
        for number, line in records.lines(record):
            path, entry = parse_index(line)
            if not ids.describes(path):
                continue
            again = f"identified again; before: {answers[path] or 'unidentified'}" if path in answers else ""
            answers[path] = entry.pronom
            yield Event(
                id=ids.part(f"identification-{version}-{number}"),
                type="format identification",
                date=date,
                details=(used.get("signature", ""), again),
                outcome="success" if entry.pronom else "fail",
                notes=(entry.pronom, entry.warning, entry.error),
                agents=agents,
                files=ids.with_role("source", [path]),
            )


def _rechecks(records: Records, succession: Succession, rows: Sequence[Row], ids: Ids) -> Iterator[Event]:
    """No object stores these, so the time is a part of their ids."""
    state = records.obj.inventory.files
    for number, row in enumerate(rows, 1):
        if not (again := row.verified_again):
            continue
        outcome = _OUTCOMES[again.outcome]
        if outcome == "success" and any(item["status"] == "lost" for item in again.properties):
            outcome = "warning"  # as when it was stored
        sources = succession.successors[row.path].line.sources
        yield Event(
            id=ids.part(f"verification-{again.date}-{number}"),
            type="validation",
            date=again.date,
            details=[f"comparison of significant properties, again: {again.outcome}"],
            outcome=outcome,
            notes=[
                again.reason,
                *(f"{item['name']} {finding(item)}" for item in again.properties),
                f"checks of edition {EDITION}",
            ],
            agents=[Agent("software", "ocfl-migration", __version__)],
            files=[
                *ids.with_role("source", sources),
                *ids.with_role("outcome", [records.content_path(state[row.path])]),
            ],
        )
