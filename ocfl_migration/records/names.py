"""Following a file's logical path from version to version. OCFL states no rename, so equal bytes tell it."""

import bisect
import posixpath
from collections.abc import Collection
from typing import NamedTuple

from ..lazy import lazy
from ..store.inventory import Inventory, is_before, version_number

_MOST_COMPARED = 200  # among more names than this, looking for the most similar one would take too long


class Move(NamedTuple):
    """A rename or a copy of one file."""

    version: str
    old_name: str
    name: str


class Relocation(NamedTuple):
    """From one folder to another. Each ends with a slash, but for the root."""

    old_folder: str
    folder: str

    @classmethod
    def between(cls, old_name: str, name: str) -> "Relocation":
        """By the highest folders that account for it: `x/img/a` has come to `y/img/a` with all of `x`."""
        old_parts, parts = old_name.split("/")[:-1], name.split("/")[:-1]
        while old_parts and parts and old_parts[-1] == parts[-1]:
            del old_parts[-1], parts[-1]
        return cls("".join(f"{part}/" for part in old_parts), "".join(f"{part}/" for part in parts))

    def of(self, name: str) -> str:
        """Where a logical path gets to; "" if it does not lie below the old folder."""
        return self.folder + name.removeprefix(self.old_folder) if name.startswith(self.old_folder) else ""


class _Moves(NamedTuple):
    """The names that one version has given to bytes of the version before."""

    version: str
    #: For a copy and for a renamed file: the name that it came from, by its new name.
    origins: dict[str, str]
    #: The new name, by a name that has left the state.
    renamed: dict[str, str]


class NameHistory:
    """The renames and copies in all of an object's versions."""

    def __init__(self, inventory: Inventory) -> None:
        self._inventory = inventory

    def earlier(self, name: str, version: str, seen_in: str = "") -> str:
        """What a file of the head state, or of the version `seen_in`, was called in an earlier version."""
        for moves in reversed(self._between(version, seen_in)):
            name = moves.origins.get(name, name)
        return name

    def now(self, name: str, version: str, until: str = "") -> str:
        """What a file of that version is called in the head state or the version `until`, or was called last.

        A name that stays is taken for the same file, even if its bytes have gone on to another name.
        """
        for moves in self._between(version, until):
            name = moves.renamed.get(name, name)
        return name

    def moves_of(self, name: str, since: str, seen_in: str = "") -> list[Move]:
        """How a file of the head state, or of the version `seen_in`, came by its name. The oldest first."""
        found = []
        for moves in reversed(self._between(since, seen_in)):
            if name in moves.origins:
                found.append(Move(moves.version, moves.origins[name], name))
                name = moves.origins[name]
        return found[::-1]

    def is_unbroken(self, name: str, version: str) -> bool:
        """Whether every state from this version on has had a name of the head state."""
        return self._last_absent.get(name, 0) < version_number(version)

    @lazy
    def _last_absent(self) -> dict[str, int]:
        """For each name of the head state that some version lacks, the number of the last such version."""
        unbroken = set(self._inventory.files)
        last_absent: dict[str, int] = {}
        for version in reversed(self._inventory.versions):
            absent = unbroken.difference(*self._inventory.state_of(version).values())
            last_absent |= dict.fromkeys(absent, version_number(version))
            unbroken -= absent
        return last_absent

    def before(self, version: str) -> str:
        """The version before this one; for the first, itself."""
        versions = self._inventory.versions
        position = bisect.bisect_left(versions, version_number(version), key=version_number)
        return versions[max(position - 1, 0)]

    def _between(self, first: str, last: str) -> list[_Moves]:
        """The moves that lead from the version `first` to `last`, or to the head."""
        after, until = version_number(first), version_number(last or self._inventory.head)
        if after >= until:
            return []
        return [moves for moves in self._moves if after < version_number(moves.version) <= until]

    @lazy
    def _moves(self) -> list[_Moves]:
        """Only of the versions that have any."""
        found: list[_Moves] = []
        #: By a name that was given up in a rename: the last version that had it.
        given_up: dict[str, str] = {}
        for version in self._inventory.versions[1:]:
            moves = self._moves_in(version)
            if given_up:
                self._add_returns(moves, version, given_up, found)
            if moves.origins:
                found.append(moves)
                given_up |= dict.fromkeys(moves.renamed, self.before(version))
        return found

    def _add_returns(
        self, moves: _Moves, version: str, given_up: dict[str, str], earlier: list[_Moves]
    ) -> None:
        """Going back to an earlier state takes back a rename, even if the file has been changed since."""
        files = self._inventory.files_in(version)
        for name in given_up.keys() & files.keys():
            last_version = given_up.pop(name)
            if name in moves.origins or files[name] != self._inventory.files_in(last_version)[name]:
                continue
            later_name = name
            for each in earlier:
                if is_before(last_version, each.version):
                    later_name = each.renamed.get(later_name, later_name)
            has_left = (
                later_name in self._inventory.files_in(self.before(version)) and later_name not in files
            )
            if has_left and later_name not in moves.renamed:
                moves.origins[name] = later_name
                moves.renamed[later_name] = name

    def _moves_in(self, version: str) -> _Moves:
        old_state = self._inventory.state_of(self.before(version))
        state = self._inventory.state_of(version)
        origins: dict[str, str] = {}
        renamed: dict[str, str] = {}
        for digest, names in state.items():
            old_names = old_state.get(digest)
            if old_names and old_names != names:
                found, moved = _origins(old_names, names)
                # A name that gets its earlier bytes back is that file again, and no new copy of another.
                copies = found.keys() - moved.values()
                back = copies & self._names_until(digest, version) if copies else ()
                origins |= {name: old_name for name, old_name in found.items() if name not in back}
                renamed |= moved
        if renamed:
            present = {name for names in state.values() for name in names}
            renamed = {old: new for old, new in renamed.items() if old not in present}
        return _Moves(version, origins, renamed)

    def _names_until(self, digest: str, version: str) -> set[str]:
        """All that some bytes were called before a version."""
        earlier = self._inventory.versions[: self._inventory.versions.index(version)]
        return {name for each in earlier for name in self._inventory.state_of(each).get(digest, ())}


def _origins(old_names: Collection[str], names: Collection[str]) -> tuple[dict[str, str], dict[str, str]]:
    """Pair the new names of some bytes with their old ones: as renames while names have left, then as copies.

    Returns the old name by each new one, and the new name by each that has left.
    """
    new_names = sorted(set(names).difference(old_names))
    left = dict.fromkeys(sorted(set(old_names).difference(names)))
    renamed: dict[str, str] = {}
    origins: dict[str, str] = {}

    # A moved folder keeps its files' own names, however many of them are alike.
    by_file_name: dict[str, list[str]] = {}
    for old in reversed(left):
        by_file_name.setdefault(posixpath.basename(old), []).append(old)
    for name in new_names:
        if same := by_file_name.get(posixpath.basename(name)):
            origins[name] = same.pop()
            renamed[origins[name]] = name
            del left[origins[name]]

    for name in new_names:
        if name not in origins:
            origins[name] = most_similar(name, left or old_names)
            if left:
                renamed[origins[name]] = name
                del left[origins[name]]
    return origins, renamed


def in_its_folder(name: str) -> str:
    """Where the strategy `folder` puts an original: `d/a.bmp` becomes `d/a.bmp/a.bmp`."""
    return f"{name}/{posixpath.basename(name)}"


def lies_in_its_folder(name: str) -> bool:
    """Whether a logical path is like one that `in_its_folder` gives."""
    folder, file_name = posixpath.split(name)
    return posixpath.basename(folder) == file_name


def most_similar(name: str, others: Collection[str]) -> str:
    """The path whose file name starts most like that of `name`; of several, the nearest in the folders."""
    if len(others) > _MOST_COMPARED:
        return next(iter(others))

    def likeness(other: str) -> tuple[int, int]:
        return _common_start(posixpath.basename(name), posixpath.basename(other)), _common_start(name, other)

    return max(others, key=likeness)


def _common_start(first: str, second: str) -> int:
    """How many characters two texts start with alike."""
    differing = (number for number, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
    return next(differing, min(len(first), len(second)))
