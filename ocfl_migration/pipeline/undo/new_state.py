"""The head state without some conversions' outputs, and with their originals. Documents come later."""

import posixpath
from collections import Counter
from collections.abc import Iterator, Sequence

from ...codes import ReasonCode
from ...lazy import lazy
from ...records.names import lies_in_its_folder
from ...records.read import Records
from ...text import brief
from ..jobs import Failure
from ..write_records import record_names
from .conversions import PastConversion, PastConversions
from .originals import Original


def conflict(reason: str) -> Failure:
    """For a conversion that cannot be taken back as the object is now."""
    return Failure("refused", ReasonCode.CHANGED_SINCE, reason)


def own_conflict(records: Records, conversion: PastConversion) -> Failure | None:
    """Why a conversion has to stay, whatever becomes of the others."""
    if conversion.further:
        rules = brief(dict.fromkeys(conversion.further.values()))
        return conflict(
            f"the output of {conversion.source_name} has been migrated further, to "
            f"{brief(conversion.further)}. Undo {rules} first."
        )
    if conversion.changed:
        return conflict(
            f"{brief(conversion.changed)} has been changed since {conversion.line.version} made it, so the "
            f"migration of {conversion.source_name} stays. To undo it, put the output back as it was made."
        )
    for name in conversion.outputs:
        if not records.owner.is_payload(name):
            return conflict(f"{name} is no longer payload for {records.owner.name}. Restore it there first.")
    return None


class NewState:
    """For conversions that have no `own_conflict`. It holds only if `conflicts` is empty."""

    def __init__(
        self, records: Records, past: PastConversions, conversions: Sequence[PastConversion]
    ) -> None:
        self._records = records
        self.past = past
        self._head = records.obj.inventory.files
        self.conversions = conversions
        self.conflicts: dict[PastConversion, Failure] = {}
        #: The outputs, by their logical paths in the head state.
        self.leaving = {name: conversion for conversion in conversions for name in conversion.outputs}
        #: From logical path to digest.
        self.files = {name: digest for name, digest in self._head.items() if name not in self.leaving}
        #: The originals that come back from an earlier version, by their logical paths.
        self.returning: dict[str, Original] = {}
        #: For an original that leaves its folder: its new logical path, by that in the head state.
        self.moved: dict[str, str] = {}
        #: The conversions for whose sake a logical path, of either state, is not as it is now.
        self.causes: dict[str, set[PastConversion]] = {name: {each} for name, each in self.leaving.items()}
        #: For each original its logical path, or the path in the head state of what stands for it.
        self._places: dict[PastConversion, list[str]] = {}
        self._folders = Counter(folder for name in self.files for folder in _folders_of(name))
        for conversion in conversions:
            self._places[conversion] = [self._place(conversion, each) for each in conversion.originals]
        for name in self.leaving.keys() - self.files.keys():
            self._remove(name)

    def successor(self, name: str) -> str:
        """Where a reference to a file of the head state has to lead."""
        return (
            self.originals_of(self.leaving[name])[0] if name in self.leaving else self.moved.get(name, name)
        )

    def originals_of(self, conversion: PastConversion) -> list[str]:
        """Their logical paths in the new state, the main one first."""
        return [self._settled(conversion, place) for place in self._places[conversion]]

    def _settled(self, conversion: PastConversion, place: str) -> str:
        """What stands for an original may be the output of a later conversion, which is undone too."""
        later = self.leaving.get(place)
        if later and later is not conversion and place not in self.returning:
            return self._places[later][0]
        return self.moved.get(place, place)

    def _refuse(self, conversion: PastConversion, reason: str) -> None:
        self.conflicts.setdefault(conversion, conflict(reason))

    def _place(self, conversion: PastConversion, original: Original) -> str:
        if original.has_left:
            name = self._home(original, original.belongs_at or original.name)
            if self.files.get(name) != original.digest and self._take(conversion, name, original.digest):
                self.returning[name] = original
            return name
        trail = self.past.history.follow(original.name, original.seen_in)
        if not trail.name or trail.name in conversion.outputs:
            self._refuse(
                conversion,
                f"its original {original.name} has been removed since, so nothing would be left of it. "
                f"Put that back from {original.seen_in}, or remove the output yourself.",
            )
        elif not trail.rule and trail.name in self.files:
            self._move_home(conversion, original, trail.name)
        return trail.name

    def _move_home(self, conversion: PastConversion, original: Original, name: str) -> None:
        home = self._home(original, name)
        if home != name:
            self._folders.subtract(_folders_of(name))
            self._take(conversion, home, self.files.pop(name))
            self.moved[name] = home
            self.causes.setdefault(name, set()).add(conversion)

    def _home(self, original: Original, name: str) -> str:
        """`d/a.bmp/a.bmp` becomes `d/a.bmp` again, unless other conversions' outputs need that folder."""
        if not original.is_in_its_folder or not lies_in_its_folder(name):
            return name
        folder = posixpath.dirname(name)
        if self._folders[folder] > (name in self.files):
            others = (each for each in self._inside[folder] if each in self.files and each != name)
            if self.past.outputs.issuperset(others):
                return name
        return folder

    @lazy
    def _inside(self) -> dict[str, list[str]]:
        """The files of the head state, by each folder that they lie below."""
        inside: dict[str, list[str]] = {}
        for name in self._head:
            for folder in _folders_of(name):
                inside.setdefault(folder, []).append(name)
        return inside

    def _take(self, conversion: PastConversion, name: str, digest: str) -> bool:
        """Give an original its name, if that is free."""
        if obstacle := self._obstacle(conversion, name):
            self._refuse(conversion, f"its original cannot come back as {name}: {obstacle}")
            return False
        self.files[name] = digest
        self._folders.update(_folders_of(name))
        self.causes.setdefault(name, set()).add(conversion)
        return True

    def _obstacle(self, conversion: PastConversion, name: str) -> str:
        if name in self.returning:
            return "a later file of that name comes back. Rename that afterwards, and undo again."
        if name in self.files or name in self._reserved:
            return "another file has that name now. Rename that file, and undo again."
        if self._folders[name] > 0:
            inside = brief(each for each in self._inside.get(name, ()) if each in self.files)
            return f"that is a folder now, with {inside or 'another original'}. Empty it, and undo again."
        if file := next((folder for folder in _folders_of(name) if folder in self.files), ""):
            return f"{file} is a file now, and no folder. Rename that file, and undo again."
        packages = self._records.packages
        beside = [each for each in conversion.outputs if packages.holding(each) == packages.holding(name)]
        if not beside:
            return "the output has been moved into or out of a package. Move it back, and undo again."
        return self._records.owner.objection(name, beside[:1])

    @lazy
    def _reserved(self) -> set[str]:
        return {*record_names(self._records), *self._records.owner.reserved_paths()}

    def _remove(self, name: str) -> None:
        """For an output whose path no original takes over."""
        owner = self._records.owner
        if objection := owner.objection_to_removal(name):
            failure = Failure("refused", ReasonCode.OWNER_CANNOT_HOLD, objection)
            self.conflicts.setdefault(self.leaving[name], failure)
        for attached in owner.attached(name):
            self.files.pop(attached, None)
            self.causes[attached] = {self.leaving[name]}


def _folders_of(name: str) -> Iterator[str]:
    while name := name.rpartition("/")[0]:
        yield name
