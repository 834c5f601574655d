"""Having the workers find and rewrite the references in an object's documents."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..codes import ReasonCode
from ..errors import ConversionError, LimitError
from ..kinds.catalogue import group_of
from ..links.reference import Link, Reference, Resolver
from ..links.scan import syntax_of
from ..rules.model import Collect
from ..tasks.convert import OutputFile
from ..tasks.references import Edit, find_references, rewrite
from ..tasks.source import ReadableFile
from ..text import natural
from .content import LogicalFile
from .jobs import Job, Plan
from .keep_links import Arrangement, Referrer
from .link_groups import Links
from .run_jobs import JobRunner


def _syntax(name: str, pronom: str, mimetype: str) -> str:
    return syntax_of(name, group_of(pronom, mimetype))


@dataclass
class LinkRewriter:
    """For one object's plan."""

    plan: Plan
    runner: JobRunner
    resolver: Resolver

    def scan(self) -> Links:
        """The links that matter to this plan. Also gives each job that collects by reference its sources."""
        collecting = [
            job for job in self.plan.jobs if job.rule.collect == Collect.REFERENCES and not job.is_redo
        ]
        if self.runner.context.files_move:
            files = list(self.plan.files.values())
        else:
            files = [self.plan.files[job.names[0]] for job in collecting]
        documents = [file for file in files if _syntax(file.name, file.pronom, file.entry.mimetype)]
        found = zip(documents, self.runner.pool.map(self._links_of, documents), strict=True)
        links = {document.name: each for document, each in found if each}
        for job in collecting:
            self._collect(job, links)
        return links

    def _links_of(self, document: LogicalFile) -> list[Link]:
        context = self.runner.context
        syntax = _syntax(document.name, document.pronom, document.entry.mimetype)
        patience = 2 * context.limits.allowance(document.size)
        with self.runner.content.open([document]) as (source,):
            try:
                references = self.runner.pool.call(
                    patience, find_references, source, syntax, context.link_options, context.limits
                )
            except (ConversionError, LimitError) as error:  # then it may refer to anything
                obstacle = f"it could not be searched ({str(error).rstrip('.')})"
                unknown = Reference("", fixed=obstacle, style="mention")
                return [Link(unknown, name) for job in self.plan.jobs for name in job.moving_names]
        links = (link for each in references for link in self.resolver.links(each, document.name))
        return [link for link in links if link.target != document.name or link.reference.style != "mention"]

    def _collect(self, job: Job, links: Links) -> None:
        """Add the files that a job's document refers to as its sources; drop the job if there are none."""
        name = job.names[0]
        targets = {link.target for link in links.get(name, ()) if link.reference.style != "mention"}
        files = (self.plan.files[target] for target in sorted(targets - {name}, key=natural))
        # An archived file may be of any format. Better to fail on it than to merge without it for good.
        job.sources += [
            file for file in files if file.pronom in job.rule.collect_formats or file.entry.unfetched
        ]
        if len(job.sources) == 1:
            self.plan.jobs.remove(job)
            self.plan.turn_down(
                name, "skipped", ReasonCode.NOTHING_TO_COLLECT, "it refers to no file to collect"
            )

    def rewrite(self, arrangement: Arrangement) -> tuple[str, str] | None:
        """Rewrite the arrangement's files in order. Returns the first that cannot be, with the reason."""
        outputs = (output for change in arrangement.changes for output in change.outputs)
        new_files = {output.name: output.file for output in outputs if output.file}
        converted = set(new_files)
        for referrer in arrangement.rewrites:
            try:
                file = self._rewrite(referrer, _edits(referrer, new_files, converted))
            except (ConversionError, LimitError) as error:
                return referrer.name, str(error).rstrip(".")
            referrer.new_file = new_files[referrer.name] = file
            if referrer.output:
                referrer.output.file = file
                referrer.output.rewritten = referrer.changed_references
        return None

    def _rewrite(self, referrer: Referrer, edits: list[Edit]) -> OutputFile:
        if referrer.output and referrer.output.file:
            return self._ask_worker(referrer.output.file.readable(referrer.name), edits)
        with self.runner.content.open([self.plan.files[referrer.old_name]]) as (source,):
            return self._ask_worker(source, edits)

    def _ask_worker(self, source: ReadableFile, edits: list[Edit]) -> OutputFile:
        runner = self.runner
        syntax = _syntax(source.name, source.pronom, source.mimetype)
        patience = runner.context.limits.allowance(10**10)  # the task may have large files to hash
        destination = runner.scratch.new_path()
        return runner.pool.call(patience, rewrite, source, syntax, edits, destination, runner.packed_context)


def _edits(referrer: Referrer, new_files: Mapping[str, OutputFile], converted: set[str]) -> list[Edit]:
    """A target with new bytes has another size and checksum; a converted one has another media type too."""
    edits = []
    for link, target in referrer.edits:
        edit = Edit(link.reference, link.spelled(referrer.name, target))
        if target in new_files:
            edit = edit._replace(content=Path(new_files[target].path))
        if target in converted:
            edit = edit._replace(mimetype=new_files[target].entry.mimetype)
        edits.append(edit)
    return edits
