"""Reading and rewriting the references of an object's documents, on the workers."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import ConversionError, LimitError
from ..kinds.catalogue import group_of
from ..links.reference import Link, Reference, Resolver
from ..links.scan import syntax_of
from ..tasks.convert import OutputFile
from ..tasks.references import Edit, find_references, rewrite
from ..tasks.source import ReadableFile
from ..text import natural
from .content import LogicalFile
from .jobs import Plan
from .keep_links import Arrangement, Links, Referrer, moving_names
from .run_jobs import JobRunner


def _syntax(member: LogicalFile) -> str:
    return syntax_of(member.name, group_of(member.pronom, member.entry.mimetype if member.entry else ""))


@dataclass
class LinkRewriter:
    plan: Plan
    converting: JobRunner
    names: Resolver

    def _links(self, member: LogicalFile) -> list[Link]:
        work, context = self.converting, self.converting.context
        with work.sources.open([member]) as (source,):
            try:
                arguments = source, _syntax(member), context.link_options, context.limits
                found = work.pool.call(2 * context.limits.allowance(member.size), find_references, *arguments)
            except (ConversionError, LimitError) as error:  # then it may refer to anything
                unknown = Reference(
                    "", fixed=f"it could not be searched ({str(error).rstrip('.')})", style="mention"
                )
                return [Link(unknown, name) for job in self.plan.jobs for name in moving_names(job)]
        links = (link for each in found for link in self.names.links(each, member.name))
        return [link for link in links if link.target != member.name or link.reference.style != "mention"]

    def scan(self) -> Links:
        """The links that matter to this plan. Also gives each collecting job its members."""
        collecting = [
            job for job in self.plan.jobs if job.rule.collect == "references" and not job.earlier_outputs
        ]
        members = [self.plan.files[job.names[0]] for job in collecting]
        if self.converting.context.files_move:
            members = list(self.plan.files.values())
        members = [member for member in members if _syntax(member)]
        found = zip(members, self.converting.pool.map(self._links, members), strict=True)
        links = {member.name: each for member, each in found if each}
        for job in collecting:
            name = job.names[0]
            targets = {link.target for link in links.get(name, ()) if link.reference.style != "mention"} - {
                name
            }
            wanted = (self.plan.files[target] for target in sorted(targets, key=natural))
            job.sources += [member for member in wanted if member.pronom in job.rule.collect_formats]
            if len(job.sources) == 1:
                self.plan.jobs.remove(job)
                self.plan.results[name] = replace(
                    self.plan.results[name], outcome="skipped", reason="it refers to no file to collect"
                )
        return links

    def _rewrite(self, document: Referrer, new: Mapping[str, OutputFile], converted: set[str]) -> OutputFile:
        work = self.converting
        edits = []
        for link, target in document.edits:
            product = new.get(target)
            mimetype = product.identification.entry.mimetype if product and target in converted else ""
            edits.append(
                Edit(
                    link.reference,
                    link.spelled(document.name, target),
                    Path(product.path) if product else None,
                    mimetype,
                )
            )
        patience = work.context.limits.allowance(10**10)
        if document.placed and (made := document.placed.product):
            entry = made.identification.entry
            source, syntax = (
                ReadableFile(made.path, "", document.name),
                syntax_of(document.name, group_of(entry.pronom, entry.mimetype)),
            )
            return work.pool.call(
                patience, rewrite, source, syntax, edits, work.area.new_path(), work.packed_context
            )
        member = self.plan.files[document.origin]
        with work.sources.open([member]) as (source,):
            return work.pool.call(
                patience, rewrite, source, _syntax(member), edits, work.area.new_path(), work.packed_context
            )

    def rewrite(self, arrangement: Arrangement) -> dict[str, str]:
        """Rewrite in order. Returns the first document that cannot be rewritten, with the reason, if any."""
        new = {
            each.name: each.product
            for placement in arrangement.placements
            for each in placement.targets
            if each.product
        }
        converted = set(new)
        for document in arrangement.rewrites:
            try:
                document.product = new[document.name] = self._rewrite(document, new, converted)
            except (ConversionError, LimitError) as error:
                return {document.name: str(error).rstrip(".")}
            if document.placed:
                document.placed.product, document.placed.rewritten = document.product, document.changes
        return {}
