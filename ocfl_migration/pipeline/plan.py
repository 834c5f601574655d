"""Deciding, from the index and the records alone, what is to happen to each file."""

import posixpath
from collections.abc import Collection, Mapping
from typing import Any

from ..kinds.catalogue import group_of, name_of
from ..kinds.office.formats import ENCRYPTED
from ..records.lineage import MigrationGraph
from ..records.lines import REWRITE
from ..records.model import IndexEntry, Migration
from ..records.read import Records
from ..results import FAILED_BEFORE, FileResult, Outcome
from ..rules.model import Rule
from ..text import natural
from .content import LogicalFile
from .jobs import Job, Plan
from .settings import Settings

#: Measured properties by content path, or why they could not be measured.
Facts = Mapping[str, Mapping[str, Any] | str]
_EMPTY = IndexEntry("", (), "", "", "", 0, "", "", {})


class Planner:
    def __init__(self, records: Records, settings: Settings, facts: Facts, failures: Collection[str]) -> None:
        self.records, self.settings, self.facts, self.failures = records, settings, facts, failures
        self.graph = MigrationGraph(records)
        self.result = Plan()

    def _measured(self, member: LogicalFile) -> Mapping[str, Any] | str:
        if member.content_path not in self.facts:
            self.result.to_measure[member.content_path] = member
        return self.facts.get(member.content_path, {})

    def _risks(self, member: LogicalFile, entry: IndexEntry) -> tuple[str, ...]:
        if entry.pronom in ENCRYPTED:
            return ("encrypted",)
        facts = self._measured(member) if group_of(entry.pronom) == "pdf" else {}
        if isinstance(facts, str):
            return ("unreadable",)
        found = {
            "encrypted": facts.get("encrypted"),
            "fonts not embedded": facts.get("fonts_embedded") is False,
        }
        return tuple(risk for risk, present in found.items() if present)

    def _settled(self, rule: Rule, digest: str, steps: list[Migration]) -> str:
        """Why this rule has nothing more to do here, or ""."""
        if line := self.graph.done_by(rule.id, digest, steps):
            return f"already migrated in {line.version}"
        made = [line for line in steps if line.rule != REWRITE]
        if any(line.rule == rule.id for line in made):
            return "an output of this rule"
        rules = self.records.run("migration", made[-1].version).get("rules") if made else None
        if rules and rules.get("digest") == self.settings.rules.digest:
            return "an output of these rules"
        return ""

    def _choose(
        self, member: LogicalFile, entry: IndexEntry, digest: str
    ) -> tuple[Outcome, str, Rule | None]:
        if entry.error:
            return "failed", f"it could not be identified: {entry.error}", None
        reason = f"no rule for {entry.pronom}" if entry.pronom else "unidentified"
        for rule in self.settings.rules.rules:
            if rule.pronoms.isdisjoint(entry.pronoms):
                continue
            if entry.doubt and entry.doubt not in rule.accept:
                doubt = (
                    "ambiguous: it matches " + ", ".join(entry.pronoms)
                    if entry.doubt == "ambiguous"
                    else "identified by its extension only"
                )
                reason = (
                    f"{doubt if entry.pronom else 'unidentified'}; "
                    f'rule {rule.id} would take it with accept = ["{entry.doubt}"]'
                )
                continue
            if not rule.covers_path(member.name):
                reason = f"outside the paths of rule {rule.id}"
                continue
            if settled := self._settled(rule, digest, self.graph.steps(digest, member.name)):
                return "skipped", settled, rule
            known = {"size": entry.size, "mimetype": entry.mimetype, **entry.facts}
            if any(condition.key not in known for condition in rule.where):
                measured = self._measured(member._replace(pronom=rule.format_of(entry)))
                if isinstance(measured, str):
                    return "failed", f"its properties could not be read: {measured}", rule
                known = {**measured, **known}
            if all(condition.holds(known) for condition in rule.where):
                return "planned", "", rule
            reason = f"does not meet the conditions of rule {rule.id}"
        return "skipped", reason, None

    def _file(self, name: str, digest: str) -> Rule | None:
        """Record the outcome for one file, and return its rule if it is to be converted."""
        path = self.records.content_path(digest)
        entry = self.records.index.get(path, _EMPTY)
        member = LogicalFile(name, path, entry, entry.pronom)
        outcome: Outcome = "skipped"
        reason, rule = "outside the content area", None
        if self.records.is_payload(name):
            outcome, reason, rule = self._choose(member, entry, digest)
        if outcome == "planned" and rule:
            member = member._replace(pronom=rule.format_of(entry))
            routes = (output.routes_for(member.pronom) for output in rule.outputs)
            reason = " and ".join(", else ".join(route.label for route in each) for each in routes)
            if self.settings.failed == "skip" and name in self.failures:
                outcome, reason = "skipped", FAILED_BEFORE
            elif self.settings.failed == "only" and name not in self.failures and "" not in self.failures:
                outcome, reason = "skipped", "not among the earlier failures"
        self.result.members[name] = member
        self.result.files[name] = FileResult(
            name,
            outcome,
            reason,
            rule.id if rule else "",
            entry.pronom,
            f"{entry.name} {entry.version}".strip() or name_of(entry.pronom),
            entry.size,
            any(line.rule != REWRITE for line in self.graph.made_from.get(digest, ())),
            self._risks(member, entry) if self.settings.survey else (),
        )
        return rule if outcome == "planned" else None

    def plan(self) -> Plan:
        inventory = self.records.obj.inventory
        jobs: dict[tuple[str, str], Job] = {}
        for name in sorted(inventory.files.keys() - self.records.logical_paths):
            digest = inventory.files[name]
            if rule := self._file(name, digest):
                key = {"folder": posixpath.dirname(name), "references": name}.get(rule.collect or "", digest)
                job = jobs.setdefault((rule.id, key), Job(rule, [self.result.members[name]], []))
                job.names.append(name)
                if rule.strategy == "folder" and self.graph.steps(digest, name):
                    job.derived.add(name)
        for job in jobs.values():
            if job.rule.collect == "folder":
                self._whole_folder(job)
        self.result.jobs = list(jobs.values())
        if self.settings.redo:
            from .plan_redo import plan_redo

            plan_redo(self.result, self.records, self.graph, self.settings.rules.get(self.settings.redo))
        return self.result

    def _whole_folder(self, job: Job) -> None:
        """A merged file has all the pages, also those that an earlier one had."""
        folder, names = posixpath.dirname(job.names[0]), set(job.names)
        if self.graph.made_from:
            for name, file in self.result.files.items():
                if (
                    file.rule == job.rule.id
                    and file.reason.startswith("already")
                    and posixpath.dirname(name) == folder
                ):
                    names.add(name)
        job.members = [self.result.members[name] for name in sorted(names, key=natural)]
        job.names = [job.members[0].name]
