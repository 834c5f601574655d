"""Reading what documents say of other files: in the head state, and as they stood in earlier versions."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ...errors import MigrationError
from ...lazy import lazy
from ...links.resolve import Link
from ...packages import Convention, Package
from ...records.lineage import Step
from ...records.lines import REWRITE
from ...records.read import Records
from ...store.inventory import version_number
from ...tasks.references import Document, Said
from ..bags import Bag
from ..checksums import Checksums
from ..claims import verify_claims
from ..content import LogicalFile, logical_file
from ..documents import DocumentReader, by_its_format, may_be_text
from ..find_links import add_sidecars, unsearched, why_not_ours
from ..history import History
from ..run_jobs import JobRunner
from ..search_net import Net


class Place(NamedTuple):
    """A logical path in a version's state."""

    version: str
    name: str


@dataclass(eq=False)
class Text:
    """A document as it stands in one version. Its links lead to files of that version's state."""

    version: str
    file: LogicalFile
    document: Document
    links: list[Link] = field(default_factory=list)
    #: Why it could not be read, if so.
    error: MigrationError | None = None

    @property
    def name(self) -> str:
        """Its logical path in that version."""
        return self.file.name


class Texts:
    """Of one object. `moving` are the logical paths of the head state that an undo may take away."""

    def __init__(
        self, records: Records, history: History, runner: JobRunner, moving: Collection[str]
    ) -> None:
        self._records = records
        self._history = history
        self._runner = runner
        self._moving = moving
        self._versions: dict[str, _VersionTexts] = {}
        self._head = self._of(history.inventory.head)

    def _of(self, version: str) -> "_VersionTexts":
        if version not in self._versions:
            self._versions[version] = _VersionTexts(self._records, self._history, self._runner, version)
        return self._versions[version]

    @lazy
    def of_head(self) -> dict[str, Text]:
        """The files that say anything of others, by logical path."""
        head, owner = self._head, self._records.owner
        head.read(name for name, file in head.files.items() if not owner.is_renewed(name))
        links = {name: text.links for name, text in head.texts.items()}
        changeable = {*self._moving, *(name for name, found in links.items() if any(map(is_editable, found)))}
        verify_claims(links.values(), changeable, head.checksums)

        # The search gives a name only to the first text that has it. The newest is the likeliest to mean it.
        net = Net(head.file_names, self._moving, changeable, head.checksums)
        names = [name for name, said in head.said.items() if said.names or said.checksums]
        names.sort(key=lambda name: -version_number(self.written_in(head.texts[name])))
        of_payload = {name: head.said[name] for name in names if owner.is_payload(name)}
        for name, found in net.links_of_state(of_payload).items():
            links[name] += found
        for name in set(names) - of_payload.keys():  # what the owner says of a format, `complete` warns of
            mentions = net.links(sorted(head.said[name].names), head.said[name].checksums)
            links[name] += (link for link in mentions if not link.reference.needs_same_format)
        for name, text in head.texts.items():
            if text.error:
                links[name] += unsearched(text.error, self._moving)
        add_sidecars(links, head.files, head.said, changeable)
        for name in links.keys() - head.texts.keys():
            head.texts[name] = Text(head.version, head.files[name], Document(name, "", {}), links[name])
        return {name: text for name, text in head.texts.items() if text.links}

    def earlier(self, places: Iterable[Place]) -> dict[Place, Text]:
        """Those of these files that may be text."""
        by_version: dict[str, list[str]] = {}
        for version, name in places:
            by_version.setdefault(version, []).append(name)
        found: dict[Place, Text] = {}
        for version, names in by_version.items():
            texts = self._of(version)
            texts.read(names)
            found |= {Place(version, name): texts.texts[name] for name in names if name in texts.texts}
        return found

    def originals(self, places: Iterable[Place]) -> dict[Place, Text]:
        """Like `earlier`, for files that may have to be rewritten: with all that the search finds in them."""
        found = {}
        for place, text in self.earlier(places).items():
            texts = self._of(place.version)
            links = list(text.links)
            verify_claims([links], texts.files, texts.checksums)
            links += texts.net.links(sorted(texts.said.get(place.name, Said()).names), ())
            found[place] = Text(text.version, text.file, text.document, links, text.error)
        return found

    def rewrites_of(self, text: Text) -> list[tuple[Step, Place]]:
        """The unbroken chain of our rewrites that led to it, the newest first, each with its source."""
        chain = []
        for step in self._steps(text):
            if step.line.rule != REWRITE:
                break
            chain.append((step, self._source_of(step)))
        return chain

    def written_in(self, text: Text) -> str:
        """The version that brought its words. No migration or rewrite of ours adds a word on another file."""
        steps = self._steps(text)
        name, path = (steps[-1].source_name, steps[-1].line.source) if steps else text.file[:2]
        return self._history.first_with(name, self._history.inventory.digest_of[path])

    def _steps(self, text: Text) -> list[Step]:
        inventory = self._history.inventory
        following = inventory.versions[inventory.versions.index(text.version) + 1 :]
        digest = inventory.digest_of[text.file.content_path]
        return list(self._history.graph.trace(digest, text.name, following[0] if following else ""))

    def _source_of(self, step: Step) -> Place:
        digest = self._history.inventory.digest_of[step.line.source]
        return Place(self._history.last_with(digest, step.line.version), step.source_name)

    def why_frozen(self, name: str, document: Document) -> str:
        """Why a document may not be rewritten under this logical path, or ""."""
        for package in self._records.packages.holding(name):
            if fault := self._faults_of_bags.get(package):
                return f"{package} is not valid: {fault}"
        return why_not_ours(self._records, document._replace(name=name))

    @lazy
    def _faults_of_bags(self) -> dict[Package, str]:
        return {package: bag.fault(None) for package, bag in self._head.bags().items()}


def is_editable(link: Link) -> bool:
    """False for what only the search has found."""
    return bool(link.reference.span or link.reference.stated)


class _VersionTexts:
    """The documents of one version's state that have been read."""

    def __init__(self, records: Records, history: History, runner: JobRunner, version: str) -> None:
        self.version = version
        self.files = {
            name: logical_file(records, name, records.content_path(digest))
            for name, digest in history.files(version).items()
            if name not in records.logical_paths
        }
        self.file_names = {name: records.owner.file_name(name) for name in self.files}
        self.checksums = Checksums(history.inventory, self.files, runner)
        self.net = Net(self.file_names, (), (), self.checksums)
        self.texts: dict[str, Text] = {}
        self.said: dict[str, Said] = {}
        self._records = records
        self._reader = DocumentReader(records, self.files, {*self.files, *self.file_names.values()}, runner)

    def read(self, names: Iterable[str]) -> None:
        """Pass over those that are no text, or have been read."""
        files = (self.files[name] for name in dict.fromkeys(names) if name in self.files)
        readings = [
            (self._document(file), file)
            for file in files
            if file.name not in self.texts and may_be_text(file.entry)
        ]
        for (document, file), said in zip(readings, self._reader.read(readings), strict=True):
            text = self.texts[file.name] = Text(self.version, file, document)
            if isinstance(said, MigrationError):
                text.error = said
                continue
            self.said[file.name] = said
            text.document = document._replace(syntax=said.syntax)
            text.links = [link for link in said.links if link.target != file.name or link.reference.span]
        for document, file in readings:
            if document.syntax == "bag-info" and file.name in self.said:
                self.texts[file.name].links = self._oxum_links(file.name)

    def _document(self, file: LogicalFile) -> Document:
        syntax = self._records.packages.syntax_of(file.name)
        if syntax.startswith("bag-") and f"{_folder_of(file.name)}bagit.txt" not in self.files:
            return by_its_format(file.name, file.name, file.entry)  # it has become a bag only since
        return self._reader.document(file.name)

    def _oxum_links(self, name: str) -> list[Link]:
        """Payload-Oxum changes just when a payload manifest does. So it counts as a statement of those."""
        folder = _folder_of(name)
        return [
            Link(reference, manifest, anchor=folder)
            for reference in self.said[name].unresolved
            for manifest in self._payload_manifests.get(folder, ())
        ]

    @lazy
    def _payload_manifests(self) -> Mapping[str, list[str]]:
        """By the folder of their bag."""
        manifests: dict[str, list[str]] = {}
        for name in self.files:
            is_named_so = name.removeprefix(_folder_of(name)).startswith("manifest-")
            if is_named_so and self._records.packages.syntax_of(name) == "bag-manifest":
                manifests.setdefault(_folder_of(name), []).append(name)
        return manifests

    def bags(self) -> dict[Package, Bag]:
        """For the head state, once all of it is read."""
        members: dict[Package, dict[str, LogicalFile]] = {}
        for name, file in self.files.items():
            for package in self._records.packages.holding(name):
                if package.convention == Convention.BAG:
                    members.setdefault(package, {})[name] = file
        return {package: Bag(package, files, self.said) for package, files in members.items()}


def _folder_of(name: str) -> str:
    return name[: name.rfind("/") + 1]
