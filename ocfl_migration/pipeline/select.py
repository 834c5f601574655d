"""Which rule takes a file, or why none does. It is decided from the index and the records alone."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..codes import ReasonCode
from ..errors import MigrationError
from ..records.lines import REWRITE
from ..records.model import IndexEntry
from ..records.read import Records
from ..records.succession import Derivation
from ..results import Outcome
from ..rules.model import Rule
from ..tasks.recognise import possible_families
from .content import LogicalFile
from .earlier import EarlierWork, is_by
from .jobs import Failure, FormatQuestion
from .settings import Settings
from .siblings import Siblings

#: What was measured of a file, or why that failed.
Facts = Mapping[str, Any] | MigrationError
#: Among the logical paths that failed before, this stands for the whole object.
WHOLE_OBJECT = ""
#: Why no rule has taken a file. Other rules, or a surer format, could make a difference.
UNCLAIMED = frozenset(
    {
        ReasonCode.NO_RULE,
        ReasonCode.UNIDENTIFIED,
        ReasonCode.FORMAT_IN_DOUBT,
        ReasonCode.OUTSIDE_PATHS,
        ReasonCode.CONDITIONS_NOT_MET,
    }
)


@dataclass
class Findings:
    """What the workers have read for a plan, beyond the index."""

    #: By content path.
    facts: dict[str, Facts] = field(default_factory=dict)
    #: For a file in doubt: the PUID that our own reader confirms, or "", or why it was not fetched.
    formats: dict[FormatQuestion, str | MigrationError] = field(default_factory=dict)
    #: Once the outputs were compared again: those that were refused or could not be judged, by logical path.
    wrong_outputs: dict[str, Failure] | None = None


class Selection(NamedTuple):
    """The decision for one file. With the outcome "planned", `rule` is to convert it."""

    outcome: Outcome
    code: ReasonCode | None = None
    reason: str = ""
    rule: Rule | None = None


def _skipped(code: ReasonCode, reason: str, rule: Rule | None = None) -> Selection:
    return Selection("skipped", code, reason, rule)


def not_identified(entry: IndexEntry) -> Selection:
    """For an entry with an error. Some rule might take the file, so it must not pass as skipped."""
    if entry.unfetched:
        return Selection("failed", ReasonCode.STORAGE_FAILED, entry.error)
    return Selection("failed", ReasonCode.IDENTIFICATION_FAILED, f"it could not be identified: {entry.error}")


def _in_doubt(file: LogicalFile, rule: Rule) -> Selection:
    entry = file.entry
    if not entry.pronom:
        doubt = "only its extension suggests a format"
    elif entry.doubt == "ambiguous":
        doubt = f"ambiguous: it matches {', '.join(entry.pronoms)}"
    else:
        doubt = "identified by its extension only"
    remedy = f'rule {rule.id} would take it all the same with accept = ["{entry.doubt}"]'
    reason = f"{doubt}, and no reader of ours finds it to be a whole file of that format; {remedy}"
    return _skipped(ReasonCode.FORMAT_IN_DOUBT, reason)


def already_migrated(derivation: Derivation, rule: Rule, name: str) -> str:
    """The reason for a file that has a current successor, with whatever about that may surprise."""
    line = derivation.line
    reason = f"already migrated in {line.version}"
    if line.judgement:
        reason += ", to an adopted file"
    elif line.rule != rule.id:
        reason += f", in the same way by rule {line.rule}"
    if name not in derivation.source_names:
        reason += ", under another name"
    return reason


class RuleSelector:
    """Decides for the files of one object.

    What it needs and was not given is noted in `to_recognise` and `to_measure`. The caller then has those
    files read, and decides again.
    """

    def __init__(
        self,
        records: Records,
        settings: Settings,
        findings: Findings,
        failed_before: Collection[str],
        earlier: EarlierWork,
    ) -> None:
        self.earlier = earlier
        self.graph = earlier.graph
        self.to_measure: dict[str, LogicalFile] = {}
        self.to_recognise: dict[FormatQuestion, LogicalFile] = {}
        self.siblings = Siblings(records.obj.inventory.files)
        self._records = records
        self._settings = settings
        self._facts = findings.facts
        self._formats = findings.formats
        self._failed_before = failed_before

    def facts_of(self, file: LogicalFile) -> Facts:
        """What was measured of a file; nothing, the first time round."""
        if file.content_path not in self._facts:
            self.to_measure[file.content_path] = file
        return self._facts.get(file.content_path, {})

    def select(self, file: LogicalFile, digest: str) -> tuple[LogicalFile, Selection]:
        """The decision, and the file with the format that it rests on.

        Our own readers are asked only about a file that no rule takes as PRONOM has it.
        """
        selection = self._by_first_rule(file, digest)
        if selection.code not in UNCLAIMED:
            return file, selection
        confirmed = self.confirmed_format(file, digest)
        if isinstance(confirmed, MigrationError):
            return file, Selection("failed", confirmed.code, str(confirmed))
        if not confirmed:
            return file, selection
        file = file.recognised_as(confirmed)
        return file, self._by_first_rule(file, digest)

    def confirmed_format(self, file: LogicalFile, digest: str) -> str | MigrationError:
        """Nothing for a file that is not in doubt or is not confirmed, and the first time round."""
        file_name = self._records.owner.file_name(file.name)
        families = possible_families(file.entry, file_name, self._settings.rules.pronoms)
        if not families:
            return ""
        if recorded := self.graph.recognised_format(digest):  # so that a rerun reads no content
            return recorded
        question = FormatQuestion(file.content_path, families)
        if question not in self._formats:
            self.to_recognise[question] = file
        return self._formats.get(question, "")

    def _by_first_rule(self, file: LogicalFile, digest: str) -> Selection:
        """The first rule that selects the file decides. If none does, the last that came near says why."""
        entry = file.entry
        if reason := self._records.why_not_payload(file.name):
            return _skipped(ReasonCode.NOT_PAYLOAD, reason)
        if not self._records.is_in_content_area(file.name):
            return _skipped(ReasonCode.OUTSIDE_CONTENT_AREA, "outside the content area")
        if entry.error:
            return not_identified(entry)
        near_miss = None
        for rule in self._rules_for(entry, digest):
            selection = self.by_rule(rule, file, digest)
            if selection.rule:
                return selection
            near_miss = selection
        if near_miss:
            return near_miss
        if entry.pronom:
            return _skipped(ReasonCode.NO_RULE, f"no rule for {entry.pronom}")
        return _skipped(ReasonCode.UNIDENTIFIED, "unidentified")

    def _rules_for(self, entry: IndexEntry, digest: str) -> list[Rule]:
        """Those that name its format, in order.

        Built-in rules exclude each other. So one that has migrated the file goes first, and a rerun does not
        measure it again for the conditions of the others.
        """
        rules = [rule for rule in self._settings.rules.rules if not rule.pronoms.isdisjoint(entry.pronoms)]
        if len(rules) > 1 and all(rule.builtin for rule in rules):
            done = {line.rule for line in self.graph.made_from.get(digest, ())}
            rules.sort(key=lambda rule: rule.id not in done)
        return rules

    def by_rule(self, rule: Rule, file: LogicalFile, digest: str) -> Selection:
        """For a rule that names the file's format. A selection without a rule leaves it to the next rule."""
        entry = file.entry
        if not rule.covers_path(file.name):
            return _skipped(ReasonCode.OUTSIDE_PATHS, f"outside the paths of rule {rule.id}")
        if entry.doubt and entry.doubt not in rule.accept:
            return _in_doubt(file, rule)
        if whole := self.siblings.whole_of(file, rule):
            return _skipped(ReasonCode.PART_OF_ANOTHER, f"a part of {whole}")
        if settled := self._already_settled(rule, file, digest):
            return settled
        return (
            self._unmet_conditions(rule, file)
            or self.passed_over(rule, file)
            or Selection("planned", rule=rule)
        )

    def would_take(self, rule: Rule, file: LogicalFile) -> bool:
        """Whether a rule is for such a file, whatever was made of it before."""
        is_named = bool(rule.format_of(file.entry)) and rule.covers_path(file.name)
        return is_named and not self._unmet_conditions(rule, file)

    def _unmet_conditions(self, rule: Rule, file: LogicalFile) -> Selection | None:
        entry = file.entry
        facts = {"size": entry.size, "mimetype": entry.mimetype, **entry.facts}
        if any(condition.key not in facts for condition in rule.where):
            measured = self.facts_of(file._replace(pronom=rule.format_of(entry)))
            if isinstance(measured, MigrationError):
                reason = f"its properties could not be read: {measured}"
                return Selection("failed", measured.code, reason, rule)
            facts = {**measured, **facts}
        if not all(condition.holds(facts) for condition in rule.where):
            return _skipped(ReasonCode.CONDITIONS_NOT_MET, f"does not meet the conditions of rule {rule.id}")
        return None

    def _already_settled(self, rule: Rule, file: LogicalFile, digest: str) -> Selection | None:
        """A rule never takes what has a current successor, nor what it or its rule set has made."""
        if derivation := self.earlier.done(rule, file.name, self.siblings.companions(file, rule)):
            return _skipped(ReasonCode.ALREADY_MIGRATED, already_migrated(derivation, rule, file.name), rule)
        conversions = [line for line in self.graph.steps(digest, file.name) if line.rule != REWRITE]
        if not conversions:
            return None
        if any(is_by(rule, [line]) for line in conversions):
            return _skipped(ReasonCode.IS_OUTPUT, "an output of this rule", rule)
        rules_then = self._records.run("migration", conversions[-1].version).get("rules")
        if rules_then and rules_then.get("digest") == self._settings.rules.digest:
            return _skipped(ReasonCode.IS_OUTPUT, "an output of these rules", rule)
        return None

    def passed_over(self, rule: Rule, file: LogicalFile) -> Selection | None:
        """What this run leaves out, of the files that a rule would convert for the first time."""
        if self._settings.redo_failed and not self._settings.redo:
            return _skipped(ReasonCode.NOT_AMONG_FAILURES, "not an output that fails today's checks", rule)
        return self.left_out_by_the_ledger(rule, file)

    def left_out_by_the_ledger(self, rule: Rule, file: LogicalFile) -> Selection | None:
        """What `failed="skip"` and `failed="only"` leave out of this run."""
        has_failed = file.name in self._failed_before
        if self._settings.failed == "skip" and has_failed:
            return _skipped(ReasonCode.FAILED_BEFORE, "failed in an earlier run", rule)
        if self._settings.failed == "only" and not has_failed and WHOLE_OBJECT not in self._failed_before:
            return _skipped(ReasonCode.NOT_AMONG_FAILURES, "not among the earlier failures", rule)
        return None
