"""Finding objects: one, or all those of a storage root, as a stream."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

import orjson

from ..errors import MigrationError, StorageError, UsageError
from ..limits import Limits
from ..text import brief, decode, folded
from .backends.base import EntryType, Storage, is_safe
from .findings import Finding, FindingCode
from .inventory import NAME
from .layouts import object_path
from .object import OcflObject


class RootEntry(NamedTuple):
    """An object, or something else that stands where a storage root's objects should."""

    storage: Storage
    #: What is wrong with it, unless it is an object.
    problem: Finding | None = None
    #: Whether objects may lie here that we cannot reach.
    hides_objects: bool = False

    @property
    def is_object(self) -> bool:
        """Whether it is marked as an object. It may yet be an invalid one."""
        return self.problem is None

    def error(self) -> StorageError:
        """The problem, as an object's result has it."""
        assert self.problem
        return StorageError(self.problem.message)


def is_root(entries: Mapping[str, EntryType]) -> bool:
    """Whether a folder with these entries declares itself a storage root."""
    return any(name.startswith("0=ocfl_") and not name.startswith("0=ocfl_object") for name in entries)


def is_object(entries: Mapping[str, EntryType]) -> bool:
    """Whether a folder with these entries is, or once was, an object."""
    return NAME in entries or any(name.startswith("0=ocfl_object") for name in entries)


def top_entries(storage: Storage) -> dict[str, EntryType]:
    """What a caller's target holds. If that cannot be listed, the call is wrong."""
    try:
        return storage.entries()
    except OSError as error:
        raise UsageError(f"cannot read {storage.url}: {error}. Check the name and your access.") from None


def find_objects(storage: Storage, ids: str | Iterable[str] | None, limits: Limits) -> Iterator[RootEntry]:
    """The objects of a target, or those with the given ids.

    A target that is no OCFL, or an id that it lacks, raises here and not when the stream is read.
    """
    listing = top_entries(storage)
    if is_root(listing):
        entries = _walk_root(storage, listing)
    elif is_object(listing) or listing.get("v1") == "directory":
        entries = iter([RootEntry(storage)])
    else:
        raise UsageError(
            f"{storage.url} has no 0=ocfl_… declaration, so it is no OCFL object or storage root. Name the "
            "folder that has one."
        )
    if ids is None:
        return entries
    return _with_ids(storage, entries, [ids] if isinstance(ids, str) else list(ids), limits)


def _with_ids(
    root: Storage, entries: Iterator[RootEntry], ids: list[str], limits: Limits
) -> Iterator[RootEntry]:
    """Each id is sought where the layout puts it. One walk then seeks all those that were not there."""
    found: dict[str, RootEntry] = {}
    with suppress(MigrationError, OSError):
        locate = layout_of(root)
        for object_id in ids:
            path = locate(object_id)
            if path and _id_of(root.child(path), limits) == object_id and _is_below(root, path):
                found[object_id] = RootEntry(root.child(path))
    missing = set(ids) - found.keys()
    unreadable = []
    while missing and (entry := next(entries, None)):
        own_id = _id_of(entry.storage, limits) if entry.is_object else None
        if own_id in missing:
            found[own_id] = entry
            missing.remove(own_id)
        elif entry.hides_objects or (entry.is_object and own_id is None):
            unreadable.append(entry.storage.url)
    if missing:
        listed = brief(repr(object_id) for object_id in ids if object_id in missing)
        remedy = "Check the id."
        if unreadable:
            remedy += (
                f" It may be in {brief(unreadable)}, which cannot be read; `ocfl-migrate check` says why."
            )
        raise UsageError(f"{root.url} holds no readable object with the id {listed}. {remedy}")
    return iter(found.values())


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


def _id_of(storage: Storage, limits: Limits) -> str | None:
    try:
        return OcflObject(storage, limits).inventory.id
    except (MigrationError, OSError):
        return None


def _walk_root(root: Storage, entries: Mapping[str, EntryType]) -> Iterator[RootEntry]:
    for name in sorted(entries):
        if name != "extensions" and entries[name] != "file":
            yield from _walk(root.child(name), entries[name])


def _walk(storage: Storage, entry_type: EntryType) -> Iterator[RootEntry]:
    if entry_type == "link":
        problem = Finding("E090", "this is a link or special file, which was not followed. Remove it.")
        yield RootEntry(storage, problem, hides_objects=True)
        return
    if entry_type == "file":
        message = "this is a file that belongs to no object. Move it out of the storage root."
        yield RootEntry(storage, Finding("E084", message))
        return
    try:
        entries = storage.entries()
    except FileNotFoundError:  # removed since it was listed
        return
    except OSError as error:
        message = f"this is a folder that cannot be listed: {error}. Make it readable, and run again."
        yield RootEntry(storage, FindingCode.STORAGE_FAILED.error(message), hides_objects=True)
        return
    if is_object(entries):
        yield RootEntry(storage)
    elif not entries:
        yield RootEntry(storage, Finding("E073", "this is an empty directory. Remove it."))
    else:
        for name in sorted(entries):
            yield from _walk(storage.child(name), entries[name])


def root_findings(root: Storage, entries: Mapping[str, EntryType]) -> list[Finding]:
    """What is wrong with the root itself. ocfl-py's check turns down layouts that it lacks, such as 0004."""
    found = []
    declaration, *others = (name for name in entries if name.startswith("0="))
    stated = declaration.removeprefix("0=")
    if others:
        found.append(Finding("E076", "the storage root has more than one declaration. Keep one."))
    elif not re.fullmatch(r"ocfl_1\.[01]", stated):
        found.append(Finding("E079", f"{declaration} declares no OCFL version that we know."))
    elif entries[declaration] != "file" or root.read(declaration) != f"{stated}\n".encode():
        found.append(Finding("E080", f"{declaration} must hold {stated} and a newline."))
    if entries.get("ocfl_layout.json") == "file" and not _describes_a_layout(root.read("ocfl_layout.json")):
        found.append(Finding("E070", "ocfl_layout.json must be JSON with an extension and a description."))
    if entries.get("extensions") == "directory":
        for name, entry_type in root.entries_or_none("extensions").items():
            if entry_type != "directory":
                found.append(Finding("E112", f"extensions/{name} is no folder. Move it away."))
    return found


def _describes_a_layout(data: bytes) -> bool:
    try:
        layout = orjson.loads(data)
    except ValueError:
        return False
    return isinstance(layout, dict) and all(
        isinstance(layout.get(key), str) for key in ("extension", "description")
    )
