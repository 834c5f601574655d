"""Index lines and migration lines as events, and who took part in them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from ...records.lines import REWRITE
from ...records.model import Migration, parse_index
from ...records.read import Records
from ..markup import Markup, element
from .identifiers import file_id, identifier, migration_id

_ROLES = {"person": "implementer", "software": "executing program"}


class Agent(NamedTuple):
    """A person, or a program in one version."""

    type: Literal["person", "software"]
    name: str
    version: str = ""

    @property
    def id(self) -> str:
        """What events call it."""
        return " ".join(filter(None, (self.name, self.version)))

    def markup(self) -> Markup:
        """Its `agent` element."""
        return element(
            "agent",
            identifier("agent", self.id),
            element("agentName", self.name),
            element("agentType", self.type),
            element("agentVersion", self.version) if self.version else None,
        )


@dataclass(frozen=True, kw_only=True)
class Event:
    """One thing that was done to some files."""

    id: str
    type: str
    date: str
    detail: str
    outcome: str
    notes: Sequence[str] = ()
    agents: Sequence[Agent]
    #: Each file's id, and its role: "source" or "outcome".
    files: Sequence[tuple[str, str]]

    def markup(self) -> Markup:
        """Its `event` element."""
        notes = (
            element("eventOutcomeDetail", element("eventOutcomeDetailNote", note))
            for note in self.notes
            if note
        )
        agents = (
            identifier("linkingAgent", agent.id, element("linkingAgentRole", _ROLES[agent.type]))
            for agent in dict.fromkeys(self.agents)
        )
        files = (
            identifier("linkingObject", file, element("linkingObjectRole", role)) for file, role in self.files
        )
        return element(
            "event",
            identifier("event", self.id),
            element("eventType", self.type),
            element("eventDateTime", self.date),
            element("eventDetailInformation", element("eventDetail", self.detail)) if self.detail else None,
            element("eventOutcomeInformation", element("eventOutcome", self.outcome), *notes),
            *agents,
            *files,
        )


def events(records: Records) -> Iterator[Event]:
    """All the events of one object."""
    for version in records.files["indexer"]:
        yield from _identifications(records, version)
    for number, line in enumerate(records.migrations, 1):
        yield from _migration_events(records, line, migration_id(records.obj.inventory.id, number))


def _date_and_agents(records: Records, extension: str, version: str) -> tuple[str, list[Agent]]:
    """When a record was written, and by whom. Another program's has no run file, so its version tells."""
    run = records.run(extension, version)
    version_block = records.obj.inventory.data["versions"][version]
    agents = []
    if user := run.get("agent") or version_block.get("user"):
        agents.append(Agent("person", user["name"]))
    if run:
        agents.append(Agent("software", run["software"]["name"], run["software"]["version"]))
    return run.get("created") or version_block["created"], agents


def _identifications(records: Records, version: str) -> Iterator[Event]:
    object_id = records.obj.inventory.id
    date, agents = _date_and_agents(records, "indexer", version)
    used = records.run("indexer", version).get("identification", {})
    if "siegfried" in used:
        agents.append(Agent("software", "siegfried", used["siegfried"]))
    for number, line in records.lines(records.files["indexer"][version]):
        path, entry = parse_index(line)
        yield Event(
            id=f"{object_id}#identification-{version}-{number}",
            type="format identification",
            date=date,
            detail=used.get("signature", ""),
            outcome="success" if entry.pronom else "fail",
            notes=(entry.pronom, entry.warning, entry.error),
            agents=agents,
            files=[(file_id(object_id, path), "source")],
        )


def _migration_events(records: Records, line: Migration, event_id: str) -> Iterator[Event]:
    """The migration itself; then its comparison and its validation, where the line states them."""
    object_id = records.obj.inventory.id
    details = line.details
    date, agents = _date_and_agents(records, "migration", line.version)
    files = [(file_id(object_id, source), "source") for source in line.sources]
    outcome = "fail"
    if not line.error:
        files.append((file_id(object_id, line.path), "outcome"))
        outcome = "warning" if line.lost else "success"
    migration = Event(
        id=event_id,
        type="modification" if line.rule == REWRITE else "migration",
        date=date,
        detail=f"rule {line.rule}, by {details['route']}" if "route" in details else f"rule {line.rule}",
        outcome=outcome,
        notes=(line.error, *line.texts("notes")),
        agents=[*agents, *_tools(records, line)],
        files=files,
    )
    yield migration

    if "verification" in details:
        yield replace(
            migration,
            id=f"{event_id}-comparison",
            type="validation",
            detail=f"comparison of significant properties: {details['verification']}",
            outcome="success" if details["verification"] == "verified" and not line.lost else "warning",
            notes=[*_property_notes(line), *_method_notes(line)],
            agents=agents,
        )
    if details.get("validity") == "valid":
        program, _, version = details["validator"].partition(" ")
        is_program = version[:1].isdigit()  # and not a schema
        yield Event(
            id=f"{event_id}-validity",
            type="validation",
            date=date,
            detail=f"format validation by {details['validator']}",
            outcome="success",
            agents=[*agents, Agent("software", program, version)] if is_program else agents,
            files=files[-1:],
        )


def _tools(records: Records, line: Migration) -> Iterator[Agent]:
    versions = records.run("migration", line.version).get("tools", {})
    for step in line.details.get("steps", ()):
        for tool in step.get("tools", ()):
            yield Agent("software", tool, versions.get(tool, ""))


def _property_notes(line: Migration) -> Iterator[str]:
    for item in line.properties:
        note = f"{item['name']} {item['status']}"
        yield f"{note}: {item['detail']}" if item.get("detail") else note


def _method_notes(line: Migration) -> Iterator[str]:
    yield f"checks of edition {line.checks}"
    if readers := line.texts("readers"):
        yield f"read by {', '.join(readers)}"
