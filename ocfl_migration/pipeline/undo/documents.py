"""Making every document true of the new state: by its earlier bytes if those are, else by a rewrite."""

import graphlib
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ...links.resolve import Link
from ...records.model import Migration
from ...records.names import Relocation
from ...records.read import Records
from ...tasks.conversion import OutputFile
from ..history import History
from ..run_jobs import JobRunner
from .needs import Aim, Needs, NeedsFinder, changes_folder, depends_on_bytes
from .new_state import NewState, conflict
from .rewrite import Rewriter
from .texts import Place, Text, Texts, is_editable


class Restored(NamedTuple):
    """A document that gets earlier bytes back, and the lines of the rewrites that this takes back."""

    needs: Needs
    earlier: Text
    lines: Sequence[Migration]


class Rewritten(NamedTuple):
    """A document that gets new bytes."""

    needs: Needs
    file: OutputFile


class Documents:
    """Settles the documents of one new state. It changes that state's `files`, `causes` and `conflicts`."""

    def __init__(
        self, records: Records, history: History, texts: Texts, state: NewState, runner: JobRunner
    ) -> None:
        #: By their logical paths in the new state.
        self.restored: dict[str, Restored] = {}
        self.rewritten: dict[str, Rewritten] = {}
        self._history = history
        self._texts = texts
        self._state = state
        self._finder = NeedsFinder(records, history, texts, state)
        self._rewriter = Rewriter(records, history, texts, state, runner)
        #: The documents that state each other's checksums, so that none of them can change.
        self._in_a_circle: set[str] = set()

    def settle(self) -> None:
        """Stop at the first documents that cannot be made true."""
        documents = self._documents()
        for names in self._generations(documents):
            all_needs = (self._finder.needs(name, documents[name]) for name in names)
            false = [needs for needs in all_needs if needs.changes and self._may_change(needs)]
            not_restored = self._restore(false)
            rewritable = [needs for needs in not_restored if self._is_rewritable(needs)]
            if self._state.conflicts:
                return
            for needs, file in zip(rewritable, self._rewriter.rewrite(rewritable), strict=True):
                if isinstance(file, str):
                    self._refuse_all(needs, file)
                    continue
                digest = file.digests[self._history.inventory.algorithm]
                if digest != self._state.files[needs.name].lower():  # a total may come to the same again
                    self.rewritten[needs.name] = Rewritten(needs, file)
                    self._note(needs, digest)

    def _documents(self) -> dict[str, Text]:
        """By their logical paths in the new state."""
        state = self._state
        staying = {name: text for name, text in self._texts.of_head.items() if name not in state.leaving}
        documents = {state.successor(name): text for name, text in staying.items()}
        for name in state.moved.values():  # gocfl moves a document as it is, so it is true of its old place
            if self._history.first_with(name, state.files[name]) != self._history.inventory.head:
                documents.pop(name, None)
        places = {name: Place(each.seen_in, each.name) for name, each in state.returning.items()}
        originals = self._texts.originals(places.values())
        documents |= {name: originals[place] for name, place in places.items() if place in originals}
        return {name: text for name, text in documents.items() if text.links and name in state.files}

    def _generations(self, documents: Mapping[str, Text]) -> Iterator[Sequence[str]]:
        """Each document comes after those whose checksums it states."""
        described = {
            name: {aim.target for aim in self._finder.aims(name, text) if depends_on_bytes(aim.link)}
            for name, text in documents.items()
        }
        while True:
            changeable = documents.keys() - self._in_a_circle
            order = graphlib.TopologicalSorter(
                {name: (each & changeable) - {name} for name, each in described.items()}
            )
            try:
                order.prepare()
                break
            except graphlib.CycleError as error:
                self._in_a_circle.update(error.args[1])
        while names := order.get_ready():
            yield sorted(names)
            order.done(*names)

    def _note(self, needs: Needs, digest: str) -> None:
        manifest = self._history.inventory.manifest  # which may spell its digests in capitals
        self._state.files[needs.name] = digest.upper() if digest.upper() in manifest else digest
        causes = {cause for aim in needs.changes for cause in aim.causes}
        self._state.causes[needs.name] = causes.union(self._state.causes.get(needs.name, ()))

    def _may_change(self, needs: Needs) -> bool:
        """False if it holds a word that no rewrite of ours has touched, or could."""
        if needs.name in self._in_a_circle:
            self._refuse_all(needs, "files state each other's checksums")
            return False
        fixed = [aim for aim in needs.edits if not is_editable(aim.link)]
        for aim in fixed:
            reference = aim.link.reference
            self._refuse(
                needs, aim, reference.fixed or reference.needs_same_bytes or reference.needs_same_format
            )
        return not fixed

    def _restore(self, all_needs: Sequence[Needs]) -> list[Needs]:
        """Give each its oldest bytes that are true of the new state. Returns those that have none."""
        chains = {needs: self._texts.rewrites_of(needs.text) for needs in all_needs}
        texts = self._texts.earlier(place for chain in chains.values() for _, place in chain)
        for needs, chain in chains.items():
            for length in range(len(chain), 0, -1):
                earlier = texts.get(chain[length - 1][1])
                if earlier and self._is_true(earlier, needs):
                    lines = [step.line for step, _ in chain[:length]]
                    self.restored[needs.name] = Restored(needs, earlier, lines)
                    self._note(needs, self._history.files(earlier.version)[earlier.name])
                    break
        return [needs for needs in all_needs if needs.name not in self.restored]

    def _is_true(self, earlier: Text, needs: Needs) -> bool:
        """Where it lay, or in the folder to which the owner has copied or moved it since."""
        links = [link for link in earlier.links if is_editable(link)]
        is_in_place = not any(changes_folder(link, earlier.name, needs.name) for link in links)
        if is_in_place and self._is_true_of(earlier, needs, [(link, link.target) for link in links]):
            return True
        relocation = Relocation.between(earlier.name, needs.name)
        return self._is_true_of(earlier, needs, [(link, relocation.of(link.target)) for link in links])

    def _is_true_of(self, earlier: Text, needs: Needs, targets: Sequence[tuple[Link, str]]) -> bool:
        """Whether all its files are as they were in its time, and it names all that it has to."""
        then, files = self._history.files(earlier.version), self._state.files
        for link, target in targets:
            if target not in files:
                return False
            if depends_on_bytes(link) and files[target] != then[link.target] and target != needs.name:
                return False
        named = dict.fromkeys(target for _, target in targets)
        if earlier.error or any(aim.target not in named for aim in needs.additions):
            return False
        # The order counts, since the owner may have exchanged the names of two outputs.
        wanted = dict.fromkeys(needs.targets)
        return [target for target in named if target in wanted] == list(wanted)

    def _is_rewritable(self, needs: Needs) -> bool:
        frozen = self._texts.why_frozen(needs.name, needs.text.document)
        obstacles = [(aim, self._obstacle_to_edit(needs, aim)) for aim in needs.edits]
        obstacles += [(aim, aim.obstacle) for aim in needs.additions]
        obstacles += [(aim, "") for aim in needs.removals]
        is_rewritable = True
        for aim, obstacle in obstacles:
            if obstacle := aim.link.reference.fixed or frozen or obstacle:
                self._refuse(needs, aim, obstacle)
                is_rewritable = False
        return is_rewritable

    def _obstacle_to_edit(self, needs: Needs, aim: Aim) -> str:
        reference = aim.link.reference
        old_digest = self._history.files(needs.text.version)[aim.link.target]
        if aim.obstacle or self._state.files.get(aim.target) == old_digest:
            return aim.obstacle
        return reference.needs_same_bytes or (reference.needs_same_format if aim.is_converted else "")

    def _refuse_all(self, needs: Needs, obstacle: str) -> None:
        for aim in needs.changes:
            self._refuse(needs, aim, obstacle)

    def _refuse(self, needs: Needs, aim: Aim, obstacle: str) -> None:
        name, target = needs.text.name, aim.link.target
        if needs.name in self._state.returning:
            reason = (
                f"its original {name} refers to {target}, which is not as it was, and cannot be rewritten: "
                f"{obstacle}. Put {target} back first, by an undo if it was migrated."
            )
        else:
            reason = (
                f"{name} refers to {target}, and cannot be rewritten: {obstacle}. "
                f"Correct {name} yourself, and undo again."
            )
        for conversion in aim.causes:
            self._state.conflicts.setdefault(conversion, conflict(reason))
