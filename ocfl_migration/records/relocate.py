"""Moving our own files within an object: out of `extensions/`, and out of the way after a rollback.

Each move is whole or not made, and readers look in both homes. So a crash only leaves work for the next run.
"""

import posixpath
from collections.abc import Callable

from ..store.backends.base import Locking, Storage
from ..store.digests import digest
from .config import INDEXER, KNOWN, MIGRATION
from .new_configs import normalised
from .read import Records


def misplaced_folders(records: Records) -> list[str]:
    """The names of our folders in `extensions/`, if the object's owner cannot bear them there."""
    if records.owner.home == "extensions":
        return []
    obj = records.obj
    names = [name for name in KNOWN if name in obj.extensions and obj.storage.exists(f"extensions/{name}")]
    return [name for name in names if _is_ours(records, name)]


def _is_ours(records: Records, name: str) -> bool:
    """gocfl writes folders of the same names, and needs them where they are."""
    if name in (INDEXER, MIGRATION):  # only we write run files
        extension = name.removeprefix("NNNN-")
        return records.files[extension].keys() <= records.run_files[extension].keys()
    # Any other came with --extensions, if it has our index beside it, and is spelled as we spell a config.
    storage = records.obj.storage
    config = f"extensions/{name}/config.json"
    if list(storage.files(f"extensions/{name}")) != [config] or not records.run_files["indexer"]:
        return False
    return _is_ours(records, INDEXER) and storage.read(config) == normalised(name, storage.read(config))


def move_to_logs(storage: Storage, locking: Locking, reopen: Callable[[], Records]) -> list[str]:
    """Move the misplaced folders, and return their names. `reopen` reads the object once it is locked."""
    with storage.lock(locking) as guard:
        names = misplaced_folders(reopen())
        for name in names:
            # A record goes before its run file, without which it would not be known for ours.
            for path in sorted(
                storage.files(f"extensions/{name}"), key=lambda path: path.endswith(".run.json")
            ):
                guard()
                _move_without_loss(storage, path, f"logs/{path.removeprefix('extensions/')}")
            _prune_tree(storage, f"extensions/{name}")
        storage.prune("extensions")
        storage.sync(())
    return names


def _move_without_loss(storage: Storage, path: str, new_path: str) -> None:
    """The new path is taken by an unfinished copy, or if release 0.1 has run again since an earlier move."""
    if storage.exists(new_path) and not storage.read(path).startswith(storage.read(new_path)):
        new_path = _aside(storage, path, new_path, "doubled")
    storage.move(path, new_path)


def _prune_tree(storage: Storage, folder: str) -> None:
    for name, entry_type in storage.entries_or_none(folder).items():
        if entry_type == "directory":
            _prune_tree(storage, f"{folder}/{name}")
    storage.prune(folder)


def set_rolled_back_aside(storage: Storage, locking: Locking, reopen: Callable[[], Records]) -> None:
    """Free the names of the records whose versions were rolled back. The records are kept."""
    with storage.lock(locking) as guard:
        records = reopen()
        if storage.exists(records.obj.inventory.next_version()):  # its records are ahead, not behind
            return
        for path in records.rolled_back:
            guard()
            at_home = f"{records.home}/{path.partition('/')[2]}"
            storage.move(path, _aside(storage, path, at_home, "rolled-back"))


def _aside(storage: Storage, path: str, beside: str, why: str) -> str:
    """A path that no reader takes for a record. It has the file's digest, since one name may come often."""
    folder, name = posixpath.split(beside)
    return f"{folder}/{why}/{digest(storage.read(path), 'sha512')[:12]}.{name}"
