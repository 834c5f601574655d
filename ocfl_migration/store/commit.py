"""The only code that writes to an object.

Everything is staged below `PENDING`, with a journal. One atomic step then claims the version
directory. Before that step a commit is undone by removing the staged files; after it, it is only
ever finished. Nothing outside `PENDING` is ever removed.
"""

import logging
import uuid
from contextlib import suppress
from dataclasses import asdict, dataclass

import orjson

from ..errors import ConflictError, StorageError
from .backends.base import PENDING, Guard, Locking, Storage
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


def commit(storage: Storage, update: Update, locking: Locking) -> None:
    """Write `update`, or raise `ConflictError` if the object is no longer the one it was planned on."""
    folder = f"{PENDING}/{uuid.uuid4().hex[:12]}"
    new = digest(update.inventory, update.algorithm)
    journal = _Journal(update.base, update.algorithm, update.version, new, list(update.extension_files))
    files = len(update.content) + len(update.extension_files)
    log.debug("%s: committing %s files, new version: %s", storage.url, files, update.version)
    try:
        with storage.lock(locking) as guard:
            _settle_all(storage, guard)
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
        with storage.lock(locking) as guard:
            _settle_all(storage, guard)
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
        if storage.exists(path):
            raise _taken(path)


def _stage(storage: Storage, folder: str, update: Update, journal: _Journal, locking: Locking) -> None:
    files = {f"{folder}/{n}": content for n, content in enumerate(update.extension_files.values())}
    for path, content in update.content.items():
        files[f"{folder}/version/{path.partition('/')[2]}"] = content
    if update.version:
        for place in (folder, f"{folder}/version"):
            files[f"{place}/{NAME}"] = update.inventory
            files[f"{place}/{NAME}.{update.algorithm}"] = f"{journal.digest} {NAME}\n".encode()

    def write(path: str) -> None:
        locking.pause(0)  # a run that is being stopped gives up here
        storage.write(path, files[path])

    storage.each(write, list(files))
    storage.sync(files)
    storage.write(f"{folder}/journal.json", orjson.dumps(asdict(journal)))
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
        if not storage.exists(path) or _torn(storage, f"{folder}/{number}", path):
            storage.publish(f"{folder}/{number}", path)
    storage.sync(path.rpartition("/")[0] for path in journal.extension_files)
    if not journal.version:
        return
    current = _digest_at(storage, NAME, journal.algorithm)
    if current == journal.base or (current != journal.digest and _torn(storage, f"{folder}/{NAME}", NAME)):
        storage.publish(f"{folder}/{NAME}", NAME)
        storage.sync(())
    elif current != journal.digest:
        _require_built_upon(storage, journal.version)
        return
    sidecar = f"{NAME}.{journal.algorithm}"
    if storage.exists(f"{folder}/{sidecar}"):
        storage.publish(f"{folder}/{sidecar}", sidecar)
    storage.sync(())


def _require_built_upon(storage: Storage, version: str) -> None:
    """A root inventory that is neither the old one nor ours is fine only if it holds our version."""
    with suppress(ValueError, KeyError, TypeError, FileNotFoundError):
        root, ours = (orjson.loads(storage.read(path)) for path in (NAME, f"{version}/{NAME}"))
        if root["versions"][version] == ours["versions"][version]:
            return
    raise ConflictError(
        f"another program replaced {NAME} while our {version} was being published. Both were kept. Compare "
        f"{NAME} with {version}/{NAME}, keep the right one, remove {PENDING}, and run `ocfl-migrate check`."
    )


def _read_journal(storage: Storage, folder: str) -> _Journal | None:
    try:
        data = orjson.loads(storage.read(f"{folder}/journal.json"))
    except (FileNotFoundError, ValueError):  # missing or cut off: nothing was claimed
        return None
    try:
        journal = _Journal(**data)
        if journal.format == 1 and all(path.startswith("extensions/") for path in journal.extension_files):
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


def _settle_all(storage: Storage, guard: Guard) -> None:
    for name, entry_type in storage.entries_or_none(PENDING).items():
        if entry_type == "directory":
            guard()
            _settle(storage, f"{PENDING}/{name}")
    if storage.exists("extensions"):
        _prune(storage)


def _discard(storage: Storage, folder: str) -> None:
    storage.remove(f"{folder}/journal.json")  # first, so that a half-removed folder is never finished
    storage.remove_tree(folder)
    _prune(storage)


def _prune(storage: Storage) -> None:
    storage.prune(PENDING)
    storage.prune("extensions")
