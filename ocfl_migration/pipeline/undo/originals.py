"""What a conversion has done with its sources: whether each has stayed, left, or gone into a folder."""

from collections.abc import Sequence
from typing import NamedTuple

from ...records.copies import Copy
from ...records.model import Migration
from ...records.names import in_its_folder, lies_in_its_folder
from ...store.inventory import is_before
from ..history import History


class Original(NamedTuple):
    """A source of a conversion. `seen_in` is a version whose state has it under `name`."""

    name: str
    digest: str
    seen_in: str
    #: The last version before a conversion has done anything to it.
    untouched_in: str
    #: Whether the conversion has taken it out of the state.
    has_left: bool = False
    #: Whether it lies in a folder of its own name, which the strategy `folder` has made.
    is_in_its_folder: bool = False
    #: For one that has left: its name in the folder to which the owner has copied or moved the output.
    belongs_at: str = ""


class _Found(NamedTuple):
    """The originals of an earlier conversion."""

    version: str
    source_name: str
    originals: Sequence[Original]


class OriginalFinder:
    """It is asked in the order of the lines, since a redo has the originals of what it supersedes."""

    def __init__(self, history: History) -> None:
        self._history = history
        #: By the content path of a source or of an output, the oldest first.
        self._by_source: dict[str, list[_Found]] = {}
        self._by_output: dict[str, list[_Found]] = {}
        #: The names that the strategy `folder` has given to originals.
        self._in_folders: set[str] = set()

    def find(self, line: Migration, first_name: str, sources: Sequence[tuple[str, str]]) -> list[Original]:
        """`sources` has the logical path and the digest of each."""
        originals = [self._original(line, first_name, number, *each) for number, each in enumerate(sources)]
        self._by_source.setdefault(line.source, []).append(_Found(line.version, first_name, originals))
        return originals

    def note_output(self, line: Migration, first_name: str, originals: Sequence[Original]) -> None:
        """For each line of a conversion, since a later one may supersede just that output."""
        self._by_output.setdefault(line.path, []).append(_Found(line.version, first_name, originals))

    def _original(self, line: Migration, first_name: str, number: int, name: str, digest: str) -> Original:
        """A line does not say what became of its source: under `replace` it may have had to stay."""
        history, version = self._history, line.version
        before = history.before(version)
        strategy = line.details.get("strategy")
        original = Original(name, digest, before, before, is_in_its_folder=self._is_in_its_folder(line, name))
        if history.has(version, name, digest):
            return original._replace(seen_in=version)
        was_there = history.has(before, name, digest)
        if was_there and (strategy == "add" or history.is_rewritten(name, version)):
            return original
        if not was_there and (earlier := self._earlier(line, first_name, number, digest)):
            # A redo takes its source from an earlier version, also for a folder that was copied since.
            is_elsewhere = earlier.has_left or name in history.files(before)
            if is_elsewhere and name != earlier.name and not self._has_become(earlier, name):
                return as_copied(earlier, Copy(name, before))
            return earlier._replace(belongs_at="")
        in_folder = in_its_folder(name)
        if in_folder in history.files(version) and in_folder not in history.files(before):
            self._in_folders.add(in_folder)
            return original._replace(name=in_folder, seen_in=version, is_in_its_folder=True)
        last = history.last_with(digest, version)
        return original._replace(seen_in=last, untouched_in=last, has_left=strategy != "add")

    def _has_become(self, original: Original, name: str) -> bool:
        """Whether an original that had stayed is the file of this name in the head state."""
        return not original.has_left and self._history.follow(original.name, original.seen_in).name == name

    def _is_in_its_folder(self, line: Migration, name: str) -> bool:
        """Whether an earlier conversion has put a source into a folder, wherever that lies now."""
        if not self._in_folders or not lies_in_its_folder(name):
            return False
        moves = self._history.graph.names.moves_of(name, self._history.inventory.versions[0], line.version)
        if not self._in_folders.isdisjoint([name, *(move.old_name for move in moves)]):
            return True
        return any(each.originals[0].is_in_its_folder for each in self._superseded_by(line))

    def _superseded_by(self, line: Migration) -> list[_Found]:
        return [
            each
            for path in line.texts("supersedes")
            for each in self._by_output.get(path, ())
            if each.originals
        ]

    def _earlier(self, line: Migration, first_name: str, number: int, digest: str) -> Original | None:
        """The same original, as the conversion has left it that this one does again."""
        candidates = [
            each
            for each in self._superseded_by(line) or self._by_source.get(line.source, [])
            if is_before(each.version, line.version)
            and [original.digest for original in each.originals[number : number + 1]] == [digest]
        ]
        of_this_name = [each for each in candidates if each.source_name == first_name]
        return (of_this_name or candidates)[-1].originals[number] if candidates else None


def as_copied(original: Original, copy: Copy | None) -> Original:
    """The same original, for an output that the owner has copied or moved with it."""
    if not copy:
        return original
    if copy.has_left or original.has_left:
        return original._replace(belongs_at=copy.name if original.has_left else "")
    return Original(
        copy.name, original.digest, copy.version, copy.version, is_in_its_folder=original.is_in_its_folder
    )
