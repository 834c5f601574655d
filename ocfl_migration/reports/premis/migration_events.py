"""The lines of the migration records as events: conversions, adoptions, undos, and what they superseded."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ...lazy import lazy
from ...records.lineage import MigrationGraph
from ...records.lines import ADOPTED, REWRITE
from ...records.model import Migration
from ...records.read import Records
from .event import Agent, Event, date_and_agents
from .identifiers import Ids
from .properties import allowed_by, finding
from .replacements import Replacement, replacements

_STILL_STORED = "the earlier versions still hold it"


@dataclass
class MigrationEvents:
    """For one object."""

    records: Records
    graph: MigrationGraph
    ids: Ids

    def __iter__(self) -> Iterator[Event]:
        for line in self.records.migrations:
            if line.undoes:
                yield self._undo(line)
            else:
                migration = self._migration(line)
                yield migration
                yield from self._judgements(line, migration)
        for replacement in replacements(self.records.obj.inventory, self.graph):
            if replacement.withdrawn:
                yield self._withdrawal(replacement)

    def _migration(self, line: Migration) -> Event:
        date, agents = date_and_agents(self.records, "migration", line.version)
        files = self.ids.with_role("source", line.sources)
        outcome = "fail"
        if not line.error:
            files += self.ids.with_role("outcome", [line.path])
            outcome = "warning" if line.lost else "success"
        person = None
        if user := line.judgement.get("user"):
            person = Agent("person", user, address=line.judgement.get("address", ""))
            agents.append(person)
        allowed = ""
        if line.allowed_losses:
            allowed = f"losses allowed by {allowed_by(line)}: {', '.join(line.allowed_losses)}"
        return Event(
            id=self.ids.event(line),
            type="modification" if line.rule == REWRITE else "migration",
            date=date,
            details=[_how(line), line.judgement.get("note", ""), allowed],
            outcome=outcome,
            notes=(line.error, *line.texts("notes")),
            agents=[*agents, *self._tools(line)],
            authorizer=person,
            files=files,
        )

    def _tools(self, line: Migration) -> Iterator[Agent]:
        versions = self.records.run("migration", line.version).get("tools", {})
        for step in line.details.get("steps", ()):
            for tool in step.get("tools", ()):
                yield Agent("software", tool, versions.get(tool, ""))

    def _judgements(self, line: Migration, migration: Event) -> Iterator[Event]:
        """The comparison and the validation of an output, where the line states them."""
        details = line.details
        _, agents = date_and_agents(self.records, "migration", line.version)
        if "verification" in details:
            yield replace(
                migration,
                id=f"{migration.id}-comparison",
                type="validation",
                details=[f"comparison of significant properties: {details['verification']}"],
                outcome="success" if details["verification"] == "verified" and not line.lost else "warning",
                notes=list(_comparison_notes(line)),
                agents=agents,
                authorizer=None,
            )
        if details.get("validity") == "valid":
            program, _, version = details["validator"].partition(" ")
            is_program = version[:1].isdigit()  # and not a schema
            yield Event(
                id=f"{migration.id}-validity",
                type="validation",
                date=migration.date,
                details=[f"format validation by {details['validator']}"],
                outcome="success",
                agents=[*agents, Agent("software", program, version)] if is_program else agents,
                files=self.ids.with_role("outcome", [line.path]),
            )

    def _undo(self, line: Migration) -> Event:
        """The output is what it starts from, and the originals are what it leaves."""
        date, agents = date_and_agents(self.records, "migration", line.version)
        undone = self._lines.get((line.undoes, line.rule, line.path, line.source))
        what = "the rewriting of references" if line.rule == REWRITE else "the migration"
        return Event(
            id=self.ids.event(line),
            type="modification" if line.rule == REWRITE else "deaccession",
            date=date,
            details=[
                f"undo of {what} in {line.undoes} (rule {line.rule}). "
                f"Its output has left the state in {line.version}; {_STILL_STORED}",
                f"takes back {self.ids.event(undone)}" if undone else "",
            ],
            outcome="success",
            notes=[
                *(f"{pair['source']} stands for {pair['target']} again" for pair in line.names),
                *line.texts("notes"),
            ],
            agents=agents,
            files=[*self.ids.with_role("source", [line.path]), *self.ids.with_role("outcome", line.sources)],
        )

    @lazy
    def _lines(self) -> dict[tuple[str, str, str, str], Migration]:
        """By what an undo line repeats of them."""
        return {(line.version, line.rule, line.path, line.source): line for line in self.graph.lines}

    def _withdrawal(self, replacement: Replacement) -> Event:
        first = replacement.lines[0]
        date, agents = date_and_agents(self.records, "migration", first.version)
        why = "by an adopted file" if first.rule == ADOPTED else "by a redo"
        if replacement.has_new_source:
            why = "after its source was corrected"
        return Event(
            id=f"{self.ids.event(first)}-supersession",
            type="deaccession",
            date=date,
            details=[
                f"superseded {why}. The earlier output has left the state in {first.version}; {_STILL_STORED}"
            ],
            outcome="success",
            notes=[f"{name} no longer names the earlier output" for name in replacement.withdrawn],
            agents=agents,
            files=[
                *self.ids.with_role("source", replacement.withdrawn.values()),
                *self.ids.with_role("outcome", (line.path for line in replacement.lines)),
            ],
        )


def _how(line: Migration) -> str:
    if line.judgement:
        return f"adopted: a person has made the file {line.judgement.get('file', '')}".rstrip()
    if "route" in line.details:
        return f"rule {line.rule}, by {line.details['route']}"
    return f"rule {line.rule}"


def _comparison_notes(line: Migration) -> Iterator[str]:
    for item in line.properties:
        yield f"{item['name']} {finding(item)}"
    yield f"checks of edition {line.checks}"
    if readers := line.texts("readers"):
        yield f"read by {', '.join(readers)}"
