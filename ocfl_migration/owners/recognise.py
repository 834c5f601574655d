"""Telling whose an object is, by its own signs and by those of its storage root."""

import functools
import logging
import re
from collections.abc import Iterator

from ..errors import UsageError
from ..lazy import lazy
from ..store.backends.base import Storage
from ..store.object import OcflObject
from ..text import nearest
from .dans import Dans
from .fedora import Fedora
from .mycore import MyCoRe
from .ocfl_java import OcflJava
from .owner import OwnedObject, Owner

log = logging.getLogger(__name__)

#: The first whose sign is found owns the object, so the more particular ones come first.
_BUILT_IN = (Fedora, MyCoRe, Dans, OcflJava, Owner)
_ROOT_DECLARATIONS = ("0=ocfl_1.1", "0=ocfl_1.0")
#: The registered extensions and those that we implement. None asks anything of a version that we do not do.
_UNDEMANDING = re.compile(
    r"00(0[1-9]|1[0-2])-.*|initial|NNNN-(indexer|migration|migration-commit|content-subpath|direct-clean-path-layout)"
)


@functools.cache
def _owner_classes() -> dict[str, type[Owner]]:
    """By name: those that other packages offer, and then ours."""
    import importlib.metadata

    classes: dict[str, type[Owner]] = {}
    for point in importlib.metadata.entry_points(group="ocfl_migration.owners"):
        try:
            offered = point.load()
            if not issubclass(offered, Owner) or offered.name != point.name:
                raise TypeError(f"it is no subclass of Owner with name = {point.name!r}")
        except Exception as error:
            message = f"the plug-in {point.value} does not load ({error!r}). Repair or uninstall it."
            raise UsageError(message) from None
        classes[point.name] = offered
    for built_in in _BUILT_IN:
        classes.setdefault(built_in.name, built_in)
    return classes


class Ownership:
    """How one call finds the owners of the objects in its target. `named` is the caller's choice, if any."""

    def __init__(self, target: Storage | None = None, named: str | None = None) -> None:
        self._target = target
        self._named = named
        self._classes = _owner_classes()
        self._root_files: dict[str, bool] = {}
        if named is not None and named not in self._classes:
            raise UsageError(f"there is no owner {named!r}. {nearest(str(named), self._classes)}")

    def owner_of(self, obj: OcflObject) -> tuple[Owner, str]:
        """The object's owner, and the sign that it was known by."""
        owned = OwnedObject(obj, self._root_has)
        if self._named:
            return self._classes[self._named](owned), "named in the call"
        for owner_class in self._classes.values():
            owner = owner_class(owned)
            if sign := owner.sign():
                return owner, sign
        if obj.has_our_folders_in_logs:  # it was named once, or has been taken out of its storage root
            return OcflJava(owned), "our folders in logs/"
        return Owner(owned), ""

    def _root_has(self, name: str) -> bool:
        if name not in self._root_files:
            self._root_files[name] = self._root is not None and self._root.exists(name)
        return self._root_files[name]

    @lazy
    def _root(self) -> Storage | None:
        """The target if it is a storage root, or else the nearest one above it."""
        folder = self._target
        while folder is not None:
            try:
                if any(map(folder.exists, _ROOT_DECLARATIONS)):
                    return folder
            except PermissionError:
                log.warning(
                    "%s cannot be read, so no sign of an owner can be seen there. If the object is not plain "
                    "OCFL, name its owner with --owner.",
                    folder.url,
                )
                return None
            folder = folder.parent()
        return None


def unknown_extensions(owner: Owner) -> Iterator[str]:
    """A warning for each extension that may ask something of a new version."""
    for name in sorted(owner.obj.extensions):
        if name not in owner.serves_extensions and not _UNDEMANDING.fullmatch(name):
            yield (
                f"extensions/{name} is unknown to us, and gets nothing for the new version. If it needs an "
                "entry for each version, add one with the program that keeps it."
            )
