"""Finding objects: one, or all those of a storage root, as a stream."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

import orjson

from ..errors import MigrationError, UsageError
from ..limits import Limits
from ..text import decode, folded
from .backends.base import EntryType, Storage, is_safe
from .findings import Finding
from .inventory import NAME
from .layouts import object_path
from .object import OcflObject


class RootEntry(NamedTuple):
    """An object, or something in a storage root that stands where objects should."""

    storage: Storage
    code: str = ""
    problem: str = ""

    @property
    def hides_objects(self) -> bool:
        """Whether objects may lie here that we cannot reach."""
        return self.code in ("E090", "IO")


def is_root(entries: Mapping[str, EntryType]) -> bool:
    return any(name.startswith("0=ocfl_") and not name.startswith("0=ocfl_object") for name in entries)


def is_object(entries: Mapping[str, EntryType]) -> bool:
    return NAME in entries or any(name.startswith("0=ocfl_object") for name in entries)


def top_entries(storage: Storage) -> dict[str, EntryType]:
    try:
        return storage.entries()
    except OSError as error:
        raise UsageError(f"cannot read {storage.url}: {error}. Check the name and your access.") from None


def find_objects(storage: Storage, identifier: str | None, limits: Limits) -> Iterator[RootEntry]:
    """The objects of a target. A target that is no OCFL raises here, not when the stream is read."""
    entries = top_entries(storage)
    if is_root(entries):
        places = _walk_root(storage, entries)
    elif is_object(entries) or entries.get("v1") == "directory":
        places = iter([RootEntry(storage)])
    else:
        raise UsageError(
            f"{storage.url} has no 0=ocfl_… declaration, so it is no OCFL object or storage root. Name the "
            "folder that has one."
        )
    if identifier is None:
        return places
    with suppress(MigrationError, OSError):
        path = layout_of(storage)(identifier)
        if path and _has_id(storage.child(path), identifier, limits) and _is_below(storage, path):
            return iter([RootEntry(storage.child(path))])
    for place in places:
        if not place.code and _has_id(place.storage, identifier, limits):
            return iter([place])
    raise UsageError(f"{storage.url} holds no readable object with the id {identifier!r}. Check the id.")


def layout_of(root: Storage) -> Callable[[str], str | None]:
    """A function from an id to its path under the root's layout; it gives None where we cannot tell."""
    name, config = "", {}
    with suppress(FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
        stated = str(orjson.loads(decode(root.read("ocfl_layout.json")))["extension"])
        if is_safe(stated):
            path = f"extensions/{stated}/config.json"
            config = folded(orjson.loads(decode(root.read(path)))) if root.exists(path) else {}
            name = stated

    def locate(identifier: str) -> str | None:
        try:
            path = object_path(name, config, identifier)
        except (KeyError, TypeError):
            return None
        return path if path and is_safe(path) else None

    return locate


def _is_below(root: Storage, path: str) -> bool:
    return root.exists(f"{path}/{NAME}")  # raises if the way there leads through a link


def _has_id(storage: Storage, identifier: str, limits: Limits) -> bool:
    try:
        return OcflObject(storage, limits).inventory.id == identifier
    except (MigrationError, OSError):
        return False


def _walk_root(root: Storage, entries: Mapping[str, EntryType]) -> Iterator[RootEntry]:
    for name in sorted(entries):
        if name != "extensions" and entries[name] != "file":
            yield from _walk(root.child(name), entries[name])


def _walk(storage: Storage, kind: EntryType) -> Iterator[RootEntry]:
    if kind == "link":
        yield RootEntry(storage, "E090", "a link or special file, which was not followed. Remove it.")
        return
    if kind == "file":
        yield RootEntry(storage, "E084", "a file that belongs to no object. Move it out of the storage root.")
        return
    try:
        entries = storage.entries()
    except FileNotFoundError:
        return
    except OSError as error:
        yield RootEntry(storage, "IO", f"a folder that cannot be listed: {error}. Mend that and run again.")
        return
    if is_object(entries):
        yield RootEntry(storage)
    elif not entries:
        yield RootEntry(storage, "E073", "an empty directory. Remove it.")
    else:
        for name in sorted(entries):
            yield from _walk(storage.child(name), entries[name])


def root_findings(root: Storage, entries: Mapping[str, EntryType]) -> list[Finding]:
    """ocfl-py's own check of a root turns down the layouts that it does not implement, 0004 among them."""
    found = []
    names = [name for name in entries if name.startswith("0=")]
    if len(names) > 1:
        found.append(Finding("E076", "the storage root has more than one declaration. Keep one."))
    elif not re.fullmatch(r"0=ocfl_1\.[01]", names[0]):
        found.append(Finding("E079", f"{names[0]} declares no OCFL version that we know."))
    elif entries[names[0]] != "file" or root.read(names[0]) != f"{names[0][2:]}\n".encode():
        found.append(Finding("E080", f"{names[0]} must hold {names[0][2:]} and a newline."))
    if entries.get("ocfl_layout.json") == "file":
        layout = None
        with suppress(ValueError):
            layout = orjson.loads(root.read("ocfl_layout.json"))
        if not isinstance(layout, dict) or not all(
            isinstance(layout.get(key), str) for key in ("extension", "description")
        ):
            found.append(
                Finding("E070", "ocfl_layout.json must be JSON with an extension and a description.")
            )
    if entries.get("extensions") == "directory":
        files = (name for name, kind in root.entries_or_none("extensions").items() if kind != "directory")
        found += [Finding("E112", f"extensions/{name} is no folder. Move it away.") for name in files]
    return found
