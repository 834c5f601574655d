"""Having the workers rewrite a document whose earlier bytes are no longer true."""

import posixpath
from collections.abc import Sequence
from functools import partial

from ...errors import ConversionError, LimitError
from ...links import reference as labels
from ...links.reference import Edit
from ...records.read import Records
from ...tasks.conversion import OutputFile
from ...tasks.references import rewrite, statements
from ...text import byte_size
from ..checksums import Checksums, Known
from ..content import LogicalFile, logical_file
from ..history import History
from ..rewrite_links import format_facts, stated_algorithms
from ..run_jobs import JobRunner
from .needs import Aim, Needs
from .new_state import NewState
from .texts import Place, Text, Texts

#: What the bytes of a file do not settle. For these, the words that the document once had are the best.
_DESCRIPTIVE = frozenset({
    labels.MIMETYPE, labels.PRONOM, labels.PRONOM_URL, labels.FORMAT_NAME, labels.FORMAT_VERSION,
    labels.CREATED, labels.CHECKSUM_ORIGINATOR,
})  # fmt: skip

#: What a document once stated, by the digest of the file.
_Stated = dict[str, dict[str, str]]


class Rewriter:
    """For one new state."""

    def __init__(
        self, records: Records, history: History, texts: Texts, state: NewState, runner: JobRunner
    ) -> None:
        self._records = records
        self._history = history
        self._texts = texts
        self._state = state
        self._runner = runner
        #: What has been rewritten, by its logical path in the new state.
        self._new_files: dict[str, OutputFile] = {}

    def rewrite(self, all_needs: Sequence[Needs]) -> list[OutputFile | str]:
        """For each the new file, or why there can be none. None of them may state another's checksum."""
        checksums = self._checksums(all_needs)
        places = {needs: self._places_before(needs) for needs in all_needs}
        texts = self._texts.earlier(place for each in places.values() for place in each)
        orders = [(needs, [texts[each] for each in places[needs] if each in texts]) for needs in all_needs]
        files = list(self._runner.pool.map(partial(self._rewrite, checksums=checksums), orders))
        for needs, file in zip(all_needs, files, strict=True):
            if not isinstance(file, str):
                self._new_files[needs.name] = file
        return files

    def _file(self, name: str) -> LogicalFile | OutputFile:
        """Of the new state."""
        if name in self._new_files:
            return self._new_files[name]
        return self._stored(name, self._state.files[name])

    def _stored(self, name: str, digest: str) -> LogicalFile:
        return logical_file(self._records, name, self._records.content_path(digest))

    def _checksums(self, all_needs: Sequence[Needs]) -> Known:
        wanted: dict[str, set[str]] = {}
        for needs in all_needs:
            for aim in (*needs.edits, *needs.additions):
                wanted.setdefault(aim.target, set()).update(stated_algorithms(aim.link))
            for aim in needs.additions:
                if not aim.link.reference.is_in_a_list:  # a new METS entry has a checksum in any case
                    wanted[aim.target].add("sha256")
        new = {name: wanted.pop(name) for name in wanted.keys() & self._new_files}
        stored = {name: self._stored(name, self._state.files[name]) for name in wanted}
        checksums = Checksums(self._history.inventory, stored, self._runner)
        return checksums.of_stored(wanted) | checksums.of_new(self._new_files, new)

    def _places_before(self, needs: Needs) -> list[Place]:
        """Where the document stood while it still described the originals."""
        versions = {
            original.untouched_in
            for aim in needs.edits
            if any(label in _DESCRIPTIVE for label, _ in aim.link.reference.stated)
            for conversion in aim.causes
            for original in conversion.originals
        }
        names = self._history.graph.names
        return [Place(version, names.earlier(needs.text.name, version)) for version in sorted(versions)]

    def _rewrite(self, order: tuple[Needs, list[Text]], checksums: Known) -> OutputFile | str:
        needs, earlier_texts = order
        runner, text = self._runner, needs.text
        patience = 4 * runner.context.limits.allowance(text.file.size)
        try:
            stated: _Stated = {}
            for earlier in earlier_texts:
                stated |= self._stated_in(earlier)
            edits = [self._edit(needs, aim, checksums, stated) for aim in needs.edits]
            additions = [self._edit(needs, aim, checksums, stated) for aim in needs.additions]
            removals = [aim.link.reference for aim in needs.removals]
            with runner.readable([text.file]) as (source,):
                destination = runner.scratch.new_path()
                arguments = (text.document, source, edits, additions, destination, runner.packed_context)
                return runner.pool.call(patience, rewrite, *arguments, removals)
        except (ConversionError, LimitError) as error:
            return str(error).rstrip(".")

    def _stated_in(self, text: Text) -> _Stated:
        runner = self._runner
        links = [link for link in text.links if link.reference.stated]
        references = [link.reference for link in links]
        limits = runner.context.limits
        with runner.readable([text.file]) as (source,):
            patience = 2 * limits.allowance(text.file.size)
            values = runner.pool.call(patience, statements, text.document, source, references, limits)
        files = self._history.files(text.version)
        return {
            files[link.target]: {label: each[label] for label in each.keys() & _DESCRIPTIVE}
            for link, each in zip(links, values, strict=True)
        }

    def _edit(self, needs: Needs, aim: Aim, checksums: Known, stated: _Stated) -> Edit:
        link, target = aim.link, aim.target
        if link.reference.style == "bag-line" and not link.reference.span:
            return Edit(link.reference, link.reference.value, self._payload_facts(aim))
        facts = {labels.FILE_NAME: posixpath.basename(target)}
        digest, file = self._state.files[target], self._file(target)
        if digest != self._history.files(needs.text.version)[link.target]:
            if file.entry.unfetched or not checksums[target].keys() >= set(stated_algorithms(link)):
                raise ConversionError(f"{target} is archived, so its checksum is not known")
            facts |= {**checksums[target], labels.SIZE: str(file.entry.size)}
            facts[labels.CHECKSUM_ORIGINATOR] = "ocfl-migration"
            if aim.is_converted:
                facts |= format_facts(file.entry) | {labels.CREATED: self._stored_at(target)}
            facts |= stated.get(digest, {})
        return Edit(link.reference, link.spelled(needs.name, target), facts)

    def _stored_at(self, name: str) -> str:
        """When the object got this file. That is the most that it knows of the file's age."""
        inventory = self._history.inventory
        paths = inventory.manifest.get(self._state.files[name], [inventory.head])
        return str(inventory.data["versions"][paths[0].partition("/")[0]]["created"])

    def _payload_facts(self, aim: Aim) -> dict[str, str]:
        """For a bag's `bag-info.txt`."""
        payload = f"{aim.link.anchor}data/"
        old = {
            name: digest for name, digest in self._history.inventory.files.items() if name.startswith(payload)
        }
        new = {name: digest for name, digest in self._state.files.items() if name.startswith(payload)}
        size = sum(self._stored(*file).size for file in old.items())
        if oxum := dict(aim.link.reference.claimed).get(labels.OXUM):  # it also counts archived files
            size = int(oxum.partition(".")[0])
        size -= sum(self._stored(*file).size for file in old.items() - new.items())
        size += sum(self._file(name).entry.size for name, _ in new.items() - old.items())
        return {labels.OXUM: f"{size}.{len(new)}", labels.BAG_SIZE: byte_size(size)}
