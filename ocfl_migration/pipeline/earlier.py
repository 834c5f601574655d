"""What earlier runs mean for a plan. A file is done if a current successor of it is in the head state."""

from collections.abc import Collection, Iterable

from ..kinds.catalogue import FORMATS
from ..records.model import Migration
from ..records.read import Records
from ..records.succession import Derivation, Succession, Successor
from ..rules.model import Collect, Rule, RuleSet
from ..rules.output_names import spare_extension
from ..text import suffix
from .content import LogicalFile


def is_by(rule: Rule, lines: Collection[Migration]) -> bool:
    """Whether the lines of one conversion are this rule's: by its id, or by its routes under another id."""
    line = next(iter(lines))
    if line.rule == rule.id:
        return True
    if is_merged(line) != bool(rule.collect):
        return False
    source_format = str(line.details.get("sourceformat"))
    taken = [each.details.get("route") for each in lines]
    return all(output.routes_for(source_format)[0].label in taken for output in rule.outputs)


def is_merged(line: Migration) -> bool:
    """Whether it has further sources that are not just the first one's companions."""
    family = FORMATS.get(str(line.details.get("sourceformat")))
    return len(line.sources) > 1 and not (family and family.companions)


def makes_one_like(rule: Rule, source: LogicalFile, successor: Successor) -> bool:
    """Whether one of the rule's outputs would have the extension that an earlier output was given."""
    pronom = rule.format_of(source.entry)
    extensions = (
        route.steps[-1].extension_for(pronom) or spare_extension(rule, source.name)
        for output in rule.outputs
        for route in output.routes_for(pronom)
    )
    return any(is_spelled_alike(suffix(each) or each, suffix(successor.made_as)) for each in extensions)


def is_spelled_alike(first: str, second: str) -> bool:
    """Whether two extensions are of one format, as tif and TIFF are."""
    both = {first.lower(), second.lower()}
    return len(both) == 1 or any(both.issubset(family.extensions) for family in FORMATS.families.values())


class EarlierWork:
    """The migrations of one object, as the rules of one run see them."""

    def __init__(self, records: Records, rules: RuleSet) -> None:
        self.succession = Succession(records)
        self.graph = self.succession.graph
        self._inventory = records.obj.inventory
        self._rules = rules

    def has_successor(self, name: str) -> bool:
        """Whether any rule, or a person, has made a current successor of a file."""
        return bool(self.graph.lines and self.current(name))

    def current(self, name: str, rule: Rule | None = None) -> list[Derivation]:
        """The current derivations of a file: this rule's and the adopted ones, or else all.

        A name that was never converted itself, such as a later copy, shares those of its bytes.
        """
        digests = set(self.graph.digests_before_rewrites(name))
        derivations = _counting_for(rule, self.succession.of_source(name))
        if not derivations:
            derivations = _counting_for(
                rule, (each for digest in digests for each in self.succession.of_content(digest))
            )
        return [
            each for each in derivations if each.is_current and not digests.isdisjoint(each.source_digests)
        ]

    def done(self, rule: Rule, name: str, companions: Collection[str]) -> Derivation | None:
        """What makes it needless for a rule to convert a file with these companions."""
        if not self.graph.lines or self.has_outdated_outputs(rule, name):
            return None
        needed = {self._inventory.files[each] for each in companions}
        whole = (each for each in reversed(self.current(name, rule)) if needed <= each.source_digests)
        if rule.collect == Collect.REFERENCES:  # the same bytes refer to other files in another folder
            whole = (each for each in whole if name in each.source_names)
        return next(whole, None)

    def has_outdated_outputs(self, rule: Rule, name: str) -> bool:
        """Whether the rule has yet to supersede what it made of an earlier state of a file."""
        own = [each for each in self.succession.of_source(name) if is_by(rule, each.lines)]
        outdated = (output for each in own if each.is_corrected for output in each.outputs)
        return any(not self._had_to_stay(output, own) for output in outdated)

    def _had_to_stay(self, output: Successor, derivations: Iterable[Derivation]) -> bool:
        """Whether a run has made its successor, and left it. Release 0.1 did so without trying."""
        digest = self._inventory.files[output.name]
        return any(
            output.name in self._inventory.state_of(each.line.version).get(digest, ())
            for each in derivations
            if each.is_current and each.line.checks not in (None, 1)
        )

    def to_supersede(self, rule: Rule, source: LogicalFile, name: str) -> list[Successor]:
        """The files that give way if the rule converts the file of this name now.

        Those are its own earlier outputs. If it has none, they are those outdated ones that no other rule
        would renew: of a rule that no longer takes the file, or of the very format that it makes.
        """
        derivations = [each for each in self.succession.of_source(name) if each.source_names[0] == name]
        if own := [output for each in derivations if is_by(rule, each.lines) for output in each.outputs]:
            return own
        rule_ids = {each.id for each in self._rules}
        return [
            output
            for each in derivations
            if each.is_corrected and len(each.source_names) == 1
            for output in each.outputs
            if each.line.rule in rule_ids or makes_one_like(rule, source, output)
        ]


def _counting_for(rule: Rule | None, derivations: Iterable[Derivation]) -> list[Derivation]:
    """A person's judgement holds for every rule. Else the refusal that it answers would come each night."""
    return [each for each in derivations if not rule or each.line.judgement or is_by(rule, each.lines)]
