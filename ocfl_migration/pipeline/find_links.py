"""Finding out what an object's documents say about the files that a plan touches."""

import posixpath
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from ..codes import ReasonCode
from ..errors import MigrationError
from ..lazy import lazy
from ..links.reference import Reference
from ..links.resolve import Link
from ..packages import Convention, Package
from ..records.read import Records
from ..rules.model import Collect
from ..tasks.references import Document, Said
from ..text import natural
from .bags import Bag
from .checksums import Checksums
from .claims import verify_claims
from .documents import DocumentReader, may_be_text
from .jobs import Failure, Job, JobResult, Plan
from .output_links import OutputLinkFinder, OutputLinks
from .plan_renewals import missing_from_merge
from .run_jobs import JobRunner
from .search_net import Net

_SIGNATURES = (".asc", ".sig", ".gpg", ".p7s", ".minisig")
_SIGNS = Reference("", style="mention", needs_same_bytes="it is the file's signature")
_IS_NAMED_AFTER = Reference("", style="mention", fixed="it is named after the file")


@dataclass
class LinkMap:
    """What has to stay true."""

    #: By the logical path of the referring file.
    links: dict[str, list[Link]] = field(default_factory=dict)
    #: The links in outputs, by an output's path in scratch space and its source's logical path.
    output_links: dict[tuple[str, str], OutputLinks] = field(default_factory=dict)
    #: How the documents were read.
    documents: dict[str, Document] = field(default_factory=dict)
    #: The documents that may not be rewritten, and the jobs that may not go ahead, with the reasons.
    frozen: dict[str, str] = field(default_factory=dict)
    refused: dict[Job, Failure] = field(default_factory=dict)


def unsearched(error: MigrationError, moving: Collection[str]) -> list[Link]:
    """A document that cannot be read may refer to anything."""
    unknown = Reference("", fixed=f"it could not be searched ({str(error).rstrip('.')})", style="mention")
    return [Link(unknown, name) for name in moving]


def signatures_of(name: str, files: Collection[str]) -> list[str]:
    """The files beside a file that sign it."""
    return [name + ending for ending in _SIGNATURES if name + ending in files]


def add_sidecars(
    links: dict[str, list[Link]], files: Collection[str], said: Mapping[str, Said], moving: Collection[str]
) -> None:
    """A file such as `a.bmp.sig` or `a.bmp.xmp` speaks of `a.bmp` by its own name."""
    for name in files:
        described, _, extension = name.rpartition(".")
        if described not in moving:
            continue
        found = links.setdefault(name, [])
        if f".{extension}" in _SIGNATURES:
            found.append(Link(_SIGNS, described))
        elif said.get(name, Said()).is_text and not any(link.target == described for link in found):
            found.append(Link(_IS_NAMED_AFTER, described))


def why_not_ours(records: Records, document: Document) -> str:
    """Why we never rewrite a document, or "". Besides payload, only what describes a package is renewed."""
    if document.syntax in ("bag-manifest", "bag-info", "ro-crate"):
        return ""
    if reason := records.why_not_payload(document.name):
        return f"it is {reason}"
    return "" if records.is_in_content_area(document.name) else "it lies outside the content area"


class LinkFinder:
    """For one object's plan."""

    def __init__(self, records: Records, plan: Plan, runner: JobRunner) -> None:
        self.map = LinkMap()
        self.checksums = Checksums(records.obj.inventory, plan.files, runner)
        self._records = records
        self._plan = plan
        self._files_move = any(job.moving_names for job in plan.jobs)
        self._file_names = {name: records.owner.file_name(name) for name in plan.files}
        sought = {*self._file_names, *self._file_names.values()} if self._files_move else ()
        self._reader = DocumentReader(records, plan.files, sought, runner)
        self._said: dict[str, Said] = {}
        self._unreadable: dict[str, MigrationError] = {}

    def _read(self, names: Sequence[str]) -> None:
        documents = [self._reader.document(name) for name in names if name not in self.map.documents]
        results = self._reader.read([(document, self._plan.files[document.name]) for document in documents])
        for document, said in zip(documents, results, strict=True):
            if isinstance(said, MigrationError):
                self._unreadable[document.name] = said
            else:
                self._said[document.name] = said
                document = document._replace(syntax=said.syntax)
            self.map.documents[document.name] = document

    def collect(self) -> None:
        """Give each job that collects by reference its sources, and drop it if there are none."""
        jobs = [job for job in self._plan.jobs if job.rule.collect == Collect.REFERENCES and not job.is_redo]
        self._read([job.names[0] for job in jobs])
        for job in jobs:
            name = job.names[0]
            links = self._said.get(name, Said()).links
            targets = {link.target for link in links if link.reference.style != "mention"}
            files = (self._plan.files[target] for target in sorted(targets - {name}, key=natural))
            # An archived file may be of any format. Better to fail on it than to merge without it for good.
            job.sources += [
                file for file in files if file.pronom in job.rule.collect_formats or file.entry.unfetched
            ]
            if len(job.sources) == 1 and not missing_from_merge(self._plan, job):
                self._plan.jobs.remove(job)
                self._plan.turn_down(
                    name, "skipped", ReasonCode.NOTHING_TO_COLLECT, "it refers to no file to collect"
                )

    @lazy
    def _moving(self) -> dict[str, None]:
        """Once the jobs have all their sources."""
        return dict.fromkeys(name for job in self._plan.jobs for name in job.moving_names)

    def find(self, verify_bags: bool) -> None:
        """Fill in `map` for the head state. With `verify_bags`, a bag's payload is hashed."""
        self.collect()
        if not self._files_move and not self._may_need_entries():
            return
        owner = self._records.owner
        files = self._plan.files
        self._read([name for name in files if may_be_text(files[name].entry) and not owner.is_renewed(name)])
        for name, said in self._said.items():
            self.map.links[name] = [link for link in said.links if link.target != name or link.reference.span]
        self._judge_packages(verify_bags)
        verify_claims(self.map.links.values(), self._changeable, self.checksums)
        self._freeze()
        add_sidecars(self.map.links, self._plan.files, self._said, self._moving)
        # An owner's own files may speak of a file's old name. That is for its `complete` to warn of.
        of_payload = {name: said for name, said in self._said.items() if owner.is_payload(name)}
        for name, links in self._net.links_of_state(of_payload).items():
            self.map.links[name] += links
        for name, said in self._said.items():
            if name not in of_payload:
                links = list(self._net.links(said.names, said.checksums))
                self.map.links[name] += (link for link in links if not link.reference.needs_same_format)
        for name, error in self._unreadable.items():
            self.map.links[name] = unsearched(error, self._moving)
            if name not in self._moving:  # it stays, and holds them all
                break

    def _may_need_entries(self) -> bool:
        """Whether some document lists every file, so that even a new one has to be entered."""
        packages = self._records.packages
        if any(packages.holding(name) for job in self._plan.jobs for name in job.touched_names):
            return True
        self._read([name for name in self._plan.files if _is_named_like_mets(name)])
        if any(packages.syntax_of(name) for name in self._unreadable):
            return True
        return any(link.reference.is_listed for said in self._said.values() for link in said.links)

    @lazy
    def _changeable(self) -> set[str]:
        """The files that may get other bytes: by a conversion, or because they refer to others."""
        referring = (
            name
            for name, links in self.map.links.items()
            if any(link.reference.stated or link.reference.span for link in links)
        )
        return {*self._moving, *referring}

    @lazy
    def _net(self) -> Net:
        return Net(self._file_names, self._moving, self._changeable, self.checksums)

    def _judge_packages(self, verify_bags: bool) -> None:
        """Refuse the jobs in a package that we cannot keep true, and freeze the documents in it."""
        packages = self._records.packages
        members: dict[Package, list[str]] = {}
        for name in self._plan.files:
            for package in packages.holding(name):
                members.setdefault(package, []).append(name)
        touched = {
            package
            for job in self._plan.jobs
            for name in job.touched_names
            for package in packages.holding(name)
        }
        for package, names in members.items():
            if package not in touched:
                self.map.frozen |= dict.fromkeys(names, f"it lies in {package}, in which nothing is migrated")
            elif fault := self._fault_of(package, names, verify_bags):
                self.map.frozen |= dict.fromkeys(names, f"{package} is left as it is")
                self._refuse_inside(package.folder, f"{package} is left as it is, because {fault}")
        for name, error in self._unreadable.items():
            if packages.syntax_of(name):
                folder = name.removesuffix(posixpath.basename(name))
                self._refuse_inside(folder, f"{name} lists it, and cannot be read ({str(error).rstrip('.')})")

    def _fault_of(self, package: Package, names: list[str], verify: bool) -> str:
        if package.convention != Convention.BAG:
            return ""
        bag = Bag(package, {name: self._plan.files[name] for name in names}, self._said)
        self.map.links |= bag.oxum_links()
        return bag.fault(self.checksums if verify else None)

    def _refuse_inside(self, folder: str, cause: str) -> None:
        reason = f"{cause}. Put that right with the program that made the package, and run again."
        for job in self._plan.jobs:
            if any(name.startswith(folder) for name in job.touched_names):
                self.map.refused[job] = Failure("refused", ReasonCode.WOULD_BREAK_PACKAGE, reason)

    def _freeze(self) -> None:
        """Note the documents that we may not rewrite: those that are signed, or are not payload."""
        records = self._records
        for name, links in self.map.links.items():
            if not links:
                continue
            if signatures := signatures_of(name, self._plan.files):
                self.map.frozen[name] = f"it is signed by {signatures[0]}"
            if reason := why_not_ours(records, self.map.documents[name]):
                self.map.frozen[name] = reason
                # Such as the METS that gocfl writes for each version. It is not ours to extend.
                links[:] = (
                    link._replace(reference=link.reference._replace(is_listed=False)) for link in links
                )

    def find_in_outputs(self, results: Mapping[Job, JobResult]) -> None:
        """Add the links of those outputs that are text."""
        if self._files_move:
            finder = OutputLinkFinder(self._records, self._plan, self._reader, self._links_in_output)
            self.map.output_links.update(finder.find(results))

    def _links_in_output(self, said: Said | MigrationError) -> list[Link]:
        if isinstance(said, MigrationError):
            return unsearched(said, self._moving)
        return [*said.links, *self._net.links(sorted(said.names), said.checksums)]


def _is_named_like_mets(name: str) -> bool:
    file_name = posixpath.basename(name).lower()
    return "mets" in file_name and file_name.endswith((".xml", "mets"))
