"""A file that is merged from a folder, a "book", has each page of that folder once, or is not made.

`select` decides for one file at a time. What holds only for a folder as a whole is decided here.
"""

import functools
import posixpath
from collections.abc import Iterator
from dataclasses import replace

from ..codes import ReasonCode
from ..kinds.catalogue import FORMATS
from ..records.model import Migration
from ..records.read import Records
from ..records.succession import Derivation
from ..results import FileResult, Outcome
from ..rules.model import Collect, Rule, RuleSet
from ..rules.output_names import stem_of
from ..text import brief, natural, suffix
from .earlier import is_by
from .jobs import Job, Plan
from .select import RuleSelector, already_migrated

#: Reasons not to convert a file on its own account. None is a reason to leave it out of a book.
_PAGES_ALL_THE_SAME = (ReasonCode.ALREADY_MIGRATED, ReasonCode.FAILED_BEFORE, ReasonCode.NOT_AMONG_FAILURES)


def plan_merges(plan: Plan, records: Records, selector: RuleSelector, rules: RuleSet) -> None:
    """Add a job for each folder that a rule has yet to merge, or refuse its pages if one is missing."""
    merging = [rule for rule in rules if rule.collect == Collect.FOLDER]
    if not merging:
        return
    by_folder: dict[str, list[str]] = {}
    for name in sorted(plan.files, key=natural):
        by_folder.setdefault(posixpath.dirname(name), []).append(name)
    for rule in merging:
        for names in by_folder.values():
            _Book(rule, names, plan, records, selector, rules).decide()


class _Book:
    """One folder under one rule."""

    def __init__(
        self,
        rule: Rule,
        names: list[str],
        plan: Plan,
        records: Records,
        selector: RuleSelector,
        rules: RuleSet,
    ) -> None:
        self._rule = rule
        self._names = names
        self._plan = plan
        self._inventory = records.obj.inventory
        self._selector = selector
        self._succession = plan.earlier.succession
        self._rules = rules

    def decide(self) -> None:
        pages, others = self._pages_and_others()
        if all(self._selector.passed_over(self._rule, self._plan.files[name]) for name in pages):
            return
        missing = {name: why for name in others if (why := self._why_missing(name))}
        if earlier := self._earlier_book([*pages, *missing]):
            reason = already_migrated(earlier, self._rule, earlier.source_names[0])
            self._turn_down(pages, "skipped", ReasonCode.ALREADY_MIGRATED, reason)
        elif missing:
            listed = brief(f"{name}, {why}" for name, why in missing.items())
            reason = f"the merged file would lack {listed}. Put that right, or name it in the rule's exclude."
            self._turn_down(pages, "refused", ReasonCode.PART_MISSING, reason)
        else:
            self._add_job(pages, left_out=others)

    def _pages_and_others(self) -> tuple[list[str], list[str]]:
        """The folder's files within the rule's paths. One that was made from a page is in neither list."""
        selected, others = [], []
        for name in self._names:
            if self._is_selected(self._plan.results[name]):
                selected.append(name)
            elif self._rule.covers_path(name) and self._plan.results[name].code != ReasonCode.NOT_PAYLOAD:
                others.append(name)
        copies = self._copies_of_pages(selected)
        for name, page in copies.items():
            reason = f"made from {page}, which is merged in its place"
            self._turn_down([name], "skipped", ReasonCode.IS_OUTPUT, reason)
        return [name for name in selected if name not in copies], others

    def _turn_down(self, names: list[str], outcome: Outcome, code: ReasonCode, reason: str) -> None:
        for name in names:
            self._plan.turn_down(name, outcome, code, reason)

    def _is_selected(self, result: FileResult) -> bool:
        return result.rule == self._rule.id and (
            result.outcome == "planned" or result.code in _PAGES_ALL_THE_SAME
        )

    def _add_job(self, pages: list[str], left_out: list[str]) -> None:
        files = (self._plan.files[name] for name in pages)
        sources = [file._replace(pronom=self._rule.format_of(file.entry)) for file in files]
        job = Job(self._rule, sources, names=pages[:1], left_out=left_out)
        books = (book for book in self._books_of(pages) if book.is_corrected or self._is_within(book, pages))
        if earlier := [output for book in books for output in book.outputs]:
            job.earlier_outputs[pages[0]] = earlier
            job.left_out = [name for name in left_out if all(name != each.name for each in earlier)]
        self._plan.jobs.append(job)
        reason = job.route_labels
        for name in pages:
            result = self._plan.results[name]
            self._plan.results[name] = replace(result, outcome="planned", code=None, reason=reason)

    def _lineage(self, name: str) -> list[Migration]:
        return self._selector.graph.steps(self._inventory.files[name], name)

    def _copies_of_pages(self, selected: list[str]) -> dict[str, str]:
        """Those files that another rule has made from one of the others, each with that other."""
        by_digest: dict[str, list[str]] = {}
        for name in selected:
            by_digest.setdefault(self._inventory.files[name], []).append(name)
        copies = {}
        pages = set(selected)
        for name in selected:
            made = self._succession.successors.get(name)
            if made and made.is_outdated and made.source_names[0] in pages - {name}:
                copies[name] = made.source_names[0]
            for line in self._lineage(name):
                named = {pair["source"] for pair in line.names if pair["target"] == name}
                # Blank pages have equal bytes, so the digest alone does not say which was the source.
                for page in by_digest.get(self._inventory.digest_of[line.source], ()):
                    if page != name and (page in named or stem_of(page) == stem_of(name)):
                        copies[name] = page
        return copies

    def _why_missing(self, name: str) -> str:
        """Why a file that is not selected should be a page all the same; "" if it is something else."""
        result = self._plan.results[name]
        file = self._plan.files[name]
        rule = self._rule
        if result.outcome == "failed" and (result.rule == rule.id or file.entry.error):
            return "which could not be read"
        if not rule.format_of(file.entry):
            is_named_like_a_page = suffix(name).lower() in _extensions(rule.pronoms)
            return "which is not what its name says" if is_named_like_a_page and not result.rule else ""
        if result.code == ReasonCode.FORMAT_IN_DOUBT:
            return "whose format is in doubt"
        if result.rule in ("", rule.id) or _picks_on_purpose(self._rules.get(result.rule)):
            return ""
        alone = self._selector.by_rule(rule, file, self._inventory.files[name])
        if alone.rule and alone.code != ReasonCode.IS_OUTPUT:
            return f"which rule {result.rule} takes first"
        return ""

    def _books_of(self, pages: list[str]) -> list[Derivation]:
        """This rule's books that took in one of these pages, or what that page was made from."""
        successors = self._succession.successors
        names = [*pages, *(successors[page].source_names[0] for page in pages if page in successors)]
        derivations = dict.fromkeys(each for name in names for each in self._succession.of_source(name))
        return [each for each in derivations if is_by(self._rule, each.lines)]

    def _earlier_book(self, pages: list[str]) -> Derivation | None:
        """A current book that has all these pages: of this folder, or of one with just the same pages."""
        if self._plan.earlier.has_outdated_outputs(self._rule, pages[0]):
            return None
        forms = [list(self._digests_through_time(name)) for name in pages]
        books = self._books_of(pages) or [
            book
            for digest in forms[0]
            for book in self._succession.of_content(digest)
            if len(book.source_names) == len(pages) and is_by(self._rule, book.lines)
        ]
        whole = (book for book in reversed(books) if book.is_current and self._has_all(book.line, forms))
        return next(whole, None)

    def _is_within(self, book: Derivation, pages: list[str]) -> bool:
        """Whether these pages include all of an earlier book's, so that a new one can take its place."""
        digests = {digest for name in pages for digest in self._digests_through_time(name)}
        return book.source_digests <= digests

    def _digests_through_time(self, name: str) -> Iterator[str]:
        """A page's digest, and those of the files that it was made from."""
        yield self._inventory.files[name]
        for line in reversed(self._lineage(name)):
            yield self._inventory.digest_of[line.source]

    def _has_all(self, line: Migration, forms: list[list[str]]) -> bool:
        """In their order. Each page has to match a source of its own, since pages may have equal bytes."""
        unmatched = (self._inventory.digest_of.get(source) for source in line.sources)
        return all(any(digest in digests for digest in unmatched) for digests in forms)


@functools.lru_cache(maxsize=16)  # asked for every other file beside the pages
def _extensions(pronoms: frozenset[str]) -> frozenset[str]:
    families = filter(None, map(FORMATS.get, pronoms))
    return frozenset(extension for family in families for extension in family.extensions)


def _picks_on_purpose(rule: Rule) -> bool:
    """Whether a rule that comes first singles files out, as one for covers does, or takes a whole format."""
    return bool(rule.paths or rule.exclude or rule.where or rule.collect)
