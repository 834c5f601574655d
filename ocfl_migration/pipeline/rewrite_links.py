"""Having the workers rewrite the documents of an arrangement, with what is true of the new files."""

import posixpath
from collections.abc import Iterable, Sequence
from functools import partial

from ..errors import ConversionError, LimitError
from ..links import reference as labels
from ..links.checksums import algorithm_called
from ..links.reference import Edit
from ..links.resolve import Link
from ..records.model import IndexEntry
from ..tasks.conversion import OutputFile
from ..tasks.references import rewrite
from ..text import byte_size, now
from .arrangement import Arrangement, Referrer
from .checksums import Known
from .documents import by_its_format
from .find_links import LinkFinder
from .jobs import Plan
from .run_jobs import JobRunner


class LinkRewriter:
    """For one arrangement."""

    def __init__(self, plan: Plan, arrangement: Arrangement, finder: LinkFinder, runner: JobRunner) -> None:
        self._plan = plan
        self._arrangement = arrangement
        self._finder = finder
        self._runner = runner
        changes = arrangement.changes
        #: By their logical path in the new state: the files with new bytes, and the old names of moved ones.
        self._new_files = {
            output.name: output.file for change in changes for output in change.outputs if output.file
        }
        self._moved = {change.fate.moved_to: change.source for change in changes if change.fate.moved_to}
        self._converted = set(self._new_files)
        #: With the files of earlier runs, whose facts an output that is made again has yet to state.
        self._stored = {
            now: now for each in arrangement.rewrites for now in each.led_to.values()
        } | self._moved
        self._created = now()

    def rewrite(self) -> dict[str, str]:
        """Rewrite all the documents. If some cannot be, it stops, and returns those with the reasons."""
        for referrers in _generations(self._arrangement.rewrites):
            checksums = self._checksums(referrers)
            stuck = {}
            results = self._runner.pool.map(partial(self._rewrite, checksums=checksums), referrers)
            for referrer, file in zip(referrers, list(results), strict=True):
                if isinstance(file, str):
                    stuck[referrer.name] = file
                    continue
                referrer.new_file = self._new_files[referrer.name] = file
                if referrer.output:
                    referrer.output.file = file
                    referrer.output.rewritten = referrer.changed_references
            if stuck:
                return stuck
        return {}

    def _checksums(self, referrers: Sequence[Referrer]) -> Known:
        wanted: dict[str, set[str]] = {}
        for referrer in referrers:
            for link, target in referrer.edits:
                wanted.setdefault(target, set()).update(stated_algorithms(link))
            for link, target in referrer.additions:
                wanted.setdefault(target, set()).update(stated_algorithms(link))
                if (
                    not link.reference.is_in_a_list
                ):  # a new METS entry has a checksum even if its model has none
                    wanted[target].add("sha256")
        checksums = self._finder.checksums
        known = checksums.of_new(
            self._new_files, {name: wanted[name] for name in wanted.keys() & self._new_files}
        )
        names = [name for name in wanted if name in self._stored and name not in known]
        stored = checksums.of_stored({self._stored[name]: wanted[name] for name in names})
        return known | {name: stored[self._stored[name]] for name in names}

    def _rewrite(self, referrer: Referrer, checksums: Known) -> OutputFile | str:
        """The new file, or why there can be none."""
        runner = self._runner
        output = referrer.output.file if referrer.output else None
        file = output or self._plan.files[referrer.old_name]
        if output:
            document = by_its_format(referrer.old_name, output.path, output.entry)
        else:
            document = self._finder.map.documents[referrer.old_name]
        edits = [
            self._edit(referrer, link, target, checksums, is_new=False) for link, target in referrer.edits
        ]
        additions = [
            self._edit(referrer, link, name, checksums, is_new=True) for link, name in referrer.additions
        ]
        removals = [link.reference for link in referrer.removals]
        patience = 4 * runner.context.limits.allowance(file.entry.size)
        destination = runner.scratch.new_path()
        try:
            with runner.readable([file]) as (source,):
                arguments = document, source, edits, additions, destination, runner.packed_context, removals
                return runner.pool.call(patience, rewrite, *arguments)
        except (ConversionError, LimitError) as error:
            return str(error).rstrip(".")

    def _edit(self, referrer: Referrer, link: Link, target: str, checksums: Known, *, is_new: bool) -> Edit:
        """A target with new bytes has another size and checksum; a converted one has another format too."""
        reference = link.reference
        if reference.style == "bag-line" and not reference.span:
            return Edit(reference, reference.value, self._payload_facts(link))
        facts = {labels.FILE_NAME: posixpath.basename(target)}
        if target in checksums:
            entry = self._entry(target)
            facts |= {**checksums[target], labels.SIZE: str(entry.size)}
            if target in self._new_files or link.target in referrer.led_to:
                facts[labels.CHECKSUM_ORIGINATOR] = "ocfl-migration"
            if referrer.led_to.get(link.target, link.target) != link.target:
                facts |= format_facts(entry)
            if target in self._converted or is_new:
                facts |= format_facts(entry) | {labels.CREATED: self._created}
        return Edit(reference, link.spelled(referrer.name, target), facts)

    def _entry(self, name: str) -> IndexEntry:
        """Of a file that is new, moved, or of an earlier run."""
        return (self._new_files.get(name) or self._plan.files[self._stored[name]]).entry

    def _payload_facts(self, link: Link) -> dict[str, str]:
        """For a bag's `bag-info.txt`."""
        payload = f"{link.anchor}data/"
        old_sizes = {name: file.size for name, file in self._plan.files.items() if name.startswith(payload)}
        size, count = sum(old_sizes.values()), len(old_sizes)
        if oxum := dict(link.reference.claimed).get(
            labels.OXUM
        ):  # it also counts the files that are archived
            size, count = map(int, oxum.split("."))
        coming = {name for name in (*self._new_files, *self._moved) if name.startswith(payload)}
        leaving = {name for change in self._arrangement.changes for name in change.fate.leaving}
        going = (leaving | coming) & old_sizes.keys()
        size += sum(self._entry(name).size for name in coming) - sum(old_sizes[name] for name in going)
        return {labels.OXUM: f"{size}.{count + len(coming) - len(going)}", labels.BAG_SIZE: byte_size(size)}


def stated_algorithms(link: Link) -> Iterable[str]:
    """Those of the checksums that a link states."""
    return (label for label, _ in link.reference.stated if algorithm_called(label))


def format_facts(entry: IndexEntry) -> dict[str, str]:
    """What a document may state of a file's format."""
    return {
        labels.MIMETYPE: entry.mimetype or "application/octet-stream",
        labels.PRONOM: entry.pronom or "UNKNOWN",
        labels.PRONOM_URL: f"https://www.nationalarchives.gov.uk/PRONOM/{entry.pronom}",
        labels.FORMAT_NAME: entry.name or "Unknown",
        labels.FORMAT_VERSION: entry.version,
    }


def _generations(referrers: Sequence[Referrer]) -> list[list[Referrer]]:
    """Those of one generation state no checksum of each other, and so can be rewritten side by side."""
    generation_of: dict[str, int] = {}
    generations: dict[int, list[Referrer]] = {}
    for referrer in referrers:  # each comes after those that it describes
        number = 1 + max((generation_of.get(name, 0) for name in referrer.described_files), default=0)
        generation_of[referrer.name] = number
        generations.setdefault(number, []).append(referrer)
    return list(generations.values())
