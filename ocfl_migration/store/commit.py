"""The only code that adds to an object.

Everything is staged below `Locking.staging`, with a journal. One atomic step then claims the version
directory. Before that step a commit is undone by removing the staged files; after it, it is only
ever finished. Nothing outside the staging folder is ever removed.
"""

import logging
import posixpath
import uuid
from contextlib import suppress
from dataclasses import asdict, dataclass, field

import orjson

from ..errors import ConflictError, StorageError
from .backends.base import Guard, Locking, Storage
from .digests import digest, digest_stream
from .inventory import NAME
from .version import Update

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Journal:
    base: str
    algorithm: str
    version: str | None
    digest: str
    extension_files: list[str]
    format: int = 1
    #: As in `Update`.
    replaces: dict[str, str] = field(default_factory=dict)


def commit(storage: Storage, update: Update, locking: Locking) -> None:
    """Write `update`, or raise `ConflictError` if the object is no longer the one it was planned on."""
    folder = f"{locking.staging}/{uuid.uuid4().hex[:12]}"
    new = digest(update.inventory, update.algorithm)
    paths = list(update.extension_files)
    journal = _Journal(
        update.base, update.algorithm, update.version, new, paths, replaces=dict(update.replaces)
    )
    files = len(update.content) + len(update.extension_files)
    log.debug("%s: committing %s files, new version: %s", storage.url, files, update.version)
    try:
        with storage.lock(locking) as guard:
            _settle_all(storage, locking, guard)
            _require_unchanged(storage, journal)
            try:
                _stage(storage, folder, update, journal, locking)
                guard()
                _require_unchanged(storage, journal)
                if update.version and not storage.claim(f"{folder}/version", update.version):
                    raise _taken(update.version)
                _finish(storage, folder, journal)
            except BaseException as error:
                finished = False
                with suppress(OSError, ConflictError):
                    guard()
                    finished = _settle(storage, folder)
                if not (finished and isinstance(error, OSError)):
                    raise
            _discard(storage, folder)
    except OSError as error:
        raise _failed(error) from error


def recover(storage: Storage, locking: Locking) -> None:
    """Wait for a commit that is under way, and finish or undo one that was interrupted."""
    try:
        if not storage.exists(locking.staging):
            return  # taking the lock would write to an object that needs nothing
        with storage.lock(locking) as guard:
            _settle_all(storage, locking, guard)
    except OSError as error:
        raise _failed(error) from error


def _failed(error: OSError) -> StorageError:
    return StorageError(
        f"the storage failed during a commit: {error}. Run again once it can be written to: the next "
        "run finishes or undoes the commit."
    )


def _taken(path: str) -> ConflictError:
    return ConflictError(
        f"{path} exists, but the inventory does not account for it: another program is writing it or left "
        "it behind. It was not touched. Let that program finish, or move it away, and run again."
    )


def _digest_at(storage: Storage, path: str, algorithm: str) -> str | None:
    try:
        with storage.open(path) as stream:
            return digest_stream(stream, [algorithm])[algorithm]
    except (FileNotFoundError, NotADirectoryError):
        return None


def _require_unchanged(storage: Storage, journal: _Journal) -> None:
    if _digest_at(storage, NAME, journal.algorithm) != journal.base:
        raise ConflictError("another program changed the object while we converted. Run again.")
    if storage.exists("extensions/0005-mutable-head"):
        raise ConflictError("another program opened a mutable head while we converted. Run again later.")
    for path in filter(None, (journal.version, *journal.extension_files)):
        if path in journal.replaces:
            if not _is_as_planned(storage, journal, path):
                raise ConflictError(f"another program changed {path} while we converted. Run again.")
        elif storage.exists(path):
            raise _taken(path)


def _is_as_planned(storage: Storage, journal: _Journal, path: str) -> bool:
    """Whether `path` is a file that the commit replaces, and has its old content."""
    return path in journal.replaces and _digest_at(storage, path, journal.algorithm) == journal.replaces[path]


def _stage(storage: Storage, folder: str, update: Update, journal: _Journal, locking: Locking) -> None:
    staged_paths = {path: f"{folder}/{number}" for number, path in enumerate(update.extension_files)}
    staged_paths |= {path: f"{folder}/version/{path.partition('/')[2]}" for path in update.content}
    files = {staged_paths[path]: each for path, each in {**update.extension_files, **update.content}.items()}
    sources = {staged_paths[path]: each for path, each in update.made_from.items()}
    if update.version:
        for place in (folder, f"{folder}/version"):
            files[f"{place}/{NAME}"] = update.inventory
            files[f"{place}/{NAME}.{update.algorithm}"] = f"{journal.digest} {NAME}\n".encode()

    def write(path: str) -> None:
        locking.pause(0)  # a run that is being stopped gives up here
        storage.write_derived(path, files[path], sources.get(path, ()))

    storage.each(write, list(files))
    storage.sync(files)
    stated = asdict(journal)
    if not journal.replaces:  # without the key, release 0.1 can finish the commit too
        del stated["replaces"]
    storage.write(f"{folder}/journal.json", orjson.dumps(stated))
    storage.sync([f"{folder}/journal.json"], folder)


def _torn(storage: Storage, staged: str, path: str) -> bool:
    """Whether `path` is a cut-off copy of `staged`, as storage without atomic writes can leave."""
    return (
        storage.exists(staged)
        and storage.size(path) < storage.size(staged)
        and storage.read(staged).startswith(storage.read(path))
    )


def _finish(storage: Storage, folder: str, journal: _Journal) -> None:
    """Publish the version directory, the extension files, the root inventory and its sidecar."""
    if journal.version:
        storage.fill(f"{folder}/version", journal.version)
    for number, path in enumerate(journal.extension_files):
        staged = f"{folder}/{number}"
        is_due = not storage.exists(path) or _is_as_planned(storage, journal, path)
        if is_due or _torn(storage, staged, path):
            storage.publish(staged, path)
    storage.sync(path.rpartition("/")[0] for path in journal.extension_files)
    if not journal.version:
        return
    current = _digest_at(storage, NAME, journal.algorithm)
    if current == journal.base or (current != journal.digest and _torn(storage, f"{folder}/{NAME}", NAME)):
        storage.publish(f"{folder}/{NAME}", NAME)
        storage.sync(())
    elif current != journal.digest:
        _require_built_upon(storage, journal.version, folder)
        return
    sidecar = f"{NAME}.{journal.algorithm}"
    if storage.exists(f"{folder}/{sidecar}"):
        storage.publish(f"{folder}/{sidecar}", sidecar)
    storage.sync(())


def _require_built_upon(storage: Storage, version: str, folder: str) -> None:
    """A root inventory that is neither the old one nor ours is fine only if it holds our version."""
    with suppress(ValueError, KeyError, TypeError, FileNotFoundError):
        root, ours = (orjson.loads(storage.read(path)) for path in (NAME, f"{version}/{NAME}"))
        if root["versions"][version] == ours["versions"][version]:
            return
    raise ConflictError(
        f"another program replaced {NAME} while our {version} was being published. Both were kept. Compare "
        f"{NAME} with {version}/{NAME}, keep the right one, remove {folder}, and run `ocfl-migrate check`."
    )


def _read_journal(storage: Storage, folder: str) -> _Journal | None:
    try:
        data = orjson.loads(storage.read(f"{folder}/journal.json"))
    except (FileNotFoundError, ValueError):  # missing or cut off: nothing was claimed
        return None
    try:
        journal = _Journal(**data)
        outside_versions = all(path.startswith(("extensions/", "logs/")) for path in journal.extension_files)
        if journal.format == 1 and outside_versions:
            return journal
    except (TypeError, AttributeError):
        pass
    raise StorageError(f"{folder}/journal.json is not of a format that this release knows. Upgrade it.")


def _settle(storage: Storage, folder: str) -> bool:
    """Finish a commit if it got as far as its claim, else undo it. Says whether it was finished."""
    journal = _read_journal(storage, folder)
    finished = False
    if journal:
        if journal.version:
            path = f"{journal.version}/{NAME}"
            finished = _digest_at(storage, path, journal.algorithm) == journal.digest
        else:
            finished = _digest_at(storage, NAME, journal.algorithm) == journal.base
            finished = finished or any(map(storage.exists, journal.extension_files))
        if finished:
            _finish(storage, folder, journal)
    _discard(storage, folder)
    log.info("%s: an interrupted commit was %s", storage.url, "finished" if finished else "undone")
    return finished


def _settle_all(storage: Storage, locking: Locking, guard: Guard) -> None:
    for name, entry_type in storage.entries_or_none(locking.staging).items():
        if entry_type == "directory":
            guard()
            _settle(storage, storage.fence(f"{locking.staging}/{name}"))
    if storage.exists(locking.home):
        _prune(storage, locking.staging)


def _discard(storage: Storage, folder: str) -> None:
    storage.remove(f"{folder}/journal.json")  # first, so that a half-removed folder is never finished
    storage.remove_tree(folder)
    _prune(storage, posixpath.dirname(folder))


def _prune(storage: Storage, staging: str) -> None:
    storage.prune(staging)
    storage.prune(posixpath.dirname(staging))
