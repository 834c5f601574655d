"""PREMIS 3: objects, then events, then agents. Only what the records state is said."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator
from typing import IO

from ..errors import MigrationError
from ..kinds.catalogue import name_of
from ..records.lines import REWRITE, RunFile
from ..records.model import Migration, parse_index
from ..records.read import Records
from .markup import Markup
from .markup import element as e
from .model import ObjectReport

_ALGORITHMS = {"sha512": "SHA-512", "sha256": "SHA-256"}
#: Type, name and version.
Agent = tuple[str, str, str]


def _identifier(kind: str, value: str, *more: Markup) -> Markup:
    return e(
        f"{kind}Identifier", e(f"{kind}IdentifierType", "local"), e(f"{kind}IdentifierValue", value), *more
    )


def _agent_id(agent: Agent) -> str:
    return " ".join(filter(None, agent[1:]))


class _Object:
    def __init__(self, records: Records, agents: dict[Agent, None]) -> None:
        self.records, self.inventory, self.agents = records, records.obj.inventory, agents
        self.lines = [
            (f"{self.inventory.id}#migration-{n}", line) for n, line in enumerate(records.migrations, 1)
        ]

    def file_id(self, content_path: str) -> str:
        return f"{self.inventory.id}/{content_path}"

    def relationships(self) -> dict[str, list[Markup]]:
        found: dict[str, list[Markup]] = {}
        for event, line in self.lines:
            for source in () if line.error else line.sources:
                for own, other, kind in (
                    (line.path, source, "has source"),
                    (source, line.path, "is source of"),
                ):
                    related = (
                        _identifier("relatedObject", self.file_id(other)),
                        _identifier("relatedEvent", event),
                    )
                    found.setdefault(own, []).append(
                        e(
                            "relationship",
                            e("relationshipType", "derivation"),
                            e("relationshipSubType", kind),
                            *related,
                        )
                    )
        return found

    def characteristics(self, path: str, digest: str) -> Markup:
        entry = self.records.index.get(path)
        fixity = e(
            "fixity",
            e("messageDigestAlgorithm", _ALGORITHMS.get(self.inventory.algorithm, self.inventory.algorithm)),
            e("messageDigest", digest.lower()),
        )
        form = [e("formatDesignation", e("formatName", "unknown"))]
        if entry and entry.pronom:
            version = e("formatVersion", entry.version) if entry.version else None
            form = [e("formatDesignation", e("formatName", entry.name or name_of(entry.pronom)), version)]
            form.append(
                e("formatRegistry", e("formatRegistryName", "PRONOM"), e("formatRegistryKey", entry.pronom))
            )
        return e(
            "objectCharacteristics", fixity, e("size", entry.size) if entry else None, e("format", *form)
        )

    def objects(self) -> Iterator[Markup]:
        yield e("object", _identifier("object", self.inventory.id), xsi_type="intellectualEntity")
        related = self.relationships()
        whole = (
            e("relationshipType", "structural"),
            e("relationshipSubType", "is included in"),
            _identifier("relatedObject", self.inventory.id),
        )
        for path, digest in self.inventory.digest_of.items():
            if path not in self.records.content_paths:
                yield e(
                    "object",
                    _identifier("object", self.file_id(path)),
                    self.characteristics(path, digest),
                    *(e("originalName", name) for name in self.inventory.names_of(digest)[:1]),
                    e(
                        "storage",
                        e(
                            "contentLocation",
                            e("contentLocationType", "OCFL content path"),
                            e("contentLocationValue", path),
                        ),
                    ),
                    e("relationship", *whole),
                    *related.get(path, ()),
                    xsi_type="file",
                )

    def context(self, kind: str, version: str) -> tuple[str, RunFile, list[Agent]]:
        """When a record was written, its run file, and who wrote it."""
        run, stated = self.records.run(kind, version), self.inventory.data["versions"][version]
        user = run.get("agent") or stated.get("user")
        agents = [("person", user["name"], "")] if user else []
        agents += [("software", run["software"]["name"], run["software"]["version"])] if run else []
        return run.get("created") or stated["created"], run, agents

    def event(
        self,
        name: str,
        kind: str,
        date: str,
        detail: str,
        outcome: str,
        notes: Iterable[str],
        agents: Iterable[Agent],
        files: Iterable[tuple[str, str]],
    ) -> Markup:
        agents = dict.fromkeys(agents)
        self.agents.update(agents)
        roles = {"person": "implementer", "software": "executing program"}
        return e(
            "event",
            _identifier("event", name),
            e("eventType", kind),
            e("eventDateTime", date),
            e("eventDetailInformation", e("eventDetail", detail)) if detail else None,
            e(
                "eventOutcomeInformation",
                e("eventOutcome", outcome),
                *(e("eventOutcomeDetail", e("eventOutcomeDetailNote", note)) for note in notes if note),
            ),
            *(
                _identifier("linkingAgent", _agent_id(agent), e("linkingAgentRole", roles[agent[0]]))
                for agent in agents
            ),
            *(
                _identifier("linkingObject", self.file_id(path), e("linkingObjectRole", role))
                for path, role in files
            ),
        )

    def identifications(self) -> Iterator[Markup]:
        for version, file in self.records.files["indexer"].items():
            date, run, agents = self.context("indexer", version)
            used = run.get("identification", {})
            agents += [("software", "siegfried", used["siegfried"])] if "siegfried" in used else []
            for number, line in self.records.lines(file):
                path, entry = parse_index(line)
                outcome, notes = (
                    "success" if entry.pronom else "fail",
                    (entry.pronom, entry.warning, entry.error),
                )
                name = f"{self.inventory.id}#identification-{version}-{number}"
                yield self.event(
                    name,
                    "format identification",
                    date,
                    used.get("signature", ""),
                    outcome,
                    notes,
                    agents,
                    [(path, "source")],
                )

    def migrations(self, name: str, line: Migration) -> Iterator[Markup]:
        date, run, agents = self.context("migration", line.version)
        details = line.details
        tools = [
            ("software", tool, run.get("tools", {}).get(tool, ""))
            for step in details.get("steps", ())
            for tool in step.get("tools", ())
        ]
        files = [(source, "source") for source in line.sources] + (
            [] if line.error else [(line.path, "outcome")]
        )
        detail = f"rule {line.rule}" + (f", by {details['route']}" if "route" in details else "")
        kind = "modification" if line.rule == REWRITE else "migration"
        outcome = "fail" if line.error else "warning" if line.lost else "success"
        yield self.event(
            name, kind, date, detail, outcome, (line.error, *line.texts("notes")), agents + tools, files
        )
        if "verification" in details:
            notes = [
                ": ".join(filter(None, (f"{item['name']} {item['status']}", item.get("detail"))))
                for item in line.properties
            ]
            outcome = "success" if details["verification"] == "verified" and not line.lost else "warning"
            detail = f"comparison of significant properties: {details['verification']}"
            yield self.event(f"{name}-comparison", "validation", date, detail, outcome, notes, agents, files)
        if details.get("validity") == "valid":
            program, _, version = details["validator"].partition(" ")
            by = [("software", program, version)] if version[:1].isdigit() else []
            yield self.event(
                f"{name}-validity",
                "validation",
                date,
                f"format validation by {details['validator']}",
                "success",
                (),
                agents + by,
                files[-1:],
            )


def write_premis(reports: Iterable[ObjectReport], stream: IO[str]) -> None:
    agents: dict[Agent, None] = {}
    started = False
    with tempfile.TemporaryFile("w+", encoding="utf-8") as events:
        for report in reports:
            if not report.records:
                continue
            if not started:
                started = True
                stream.write(
                    '<?xml version="1.0" encoding="UTF-8"?>\n<premis xmlns="http://www.loc.gov/premis/v3" '
                )
                stream.write('xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" version="3.0">\n')
            obj = _Object(report.records, agents)
            stream.writelines(f"{each}\n" for each in obj.objects())
            events.writelines(f"{each}\n" for each in obj.identifications())
            events.writelines(f"{each}\n" for name, line in obj.lines for each in obj.migrations(name, line))
        if not started:
            raise MigrationError(
                "PREMIS needs at least one object, and none could be read. Run `ocfl-migrate check`."
            )
        events.seek(0)
        shutil.copyfileobj(events, stream)
    for agent in agents:
        kind, name, version = agent
        parts = _identifier("agent", _agent_id(agent)), e("agentName", name), e("agentType", kind)
        stream.write(e("agent", *parts, e("agentVersion", version) if version else None) + "\n")
    stream.write("</premis>\n")
