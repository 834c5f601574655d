"""The only code that adds to an object.

Everything is staged below `Locking.staging`, with a journal. One atomic step then claims the version
directory. Before that step a commit is undone by removing the staged files; after it, it is only
ever finished. Nothing outside the staging folder is ever removed.

Storage that cannot rename holds the files as `Uploads` instead, which are completed after the claim. It
can lose them meanwhile, and that is the one exception: the commit is then withdrawn, by removing what
it had put there, provided that the root inventory has not changed.
"""

import logging
import posixpath
import uuid
from contextlib import suppress
from dataclasses import replace

import orjson

from ..errors import ConflictError, StorageError
from .backends.base import Content, Guard, Locking, LostUploadError, Storage, Uploads
from .digests import digest, digest_stream
from .inventory import NAME
from .journal import JOURNAL, Journal, read_journal, write_journal
from .version import Update

log = logging.getLogger(__name__)


def commit(storage: Storage, update: Update, locking: Locking) -> None:
    """Write `update`, or raise `ConflictError` if the object is no longer the one it was planned on."""
    folder = f"{locking.staging}/{uuid.uuid4().hex[:12]}"
    new = digest(update.inventory, update.algorithm)
    paths = list(update.extension_files)
    journal = Journal(
        update.base, update.algorithm, update.version, new, paths, replaces=dict(update.replaces)
    )
    uploads = storage.uploads(folder)
    files = len(update.content) + len(update.extension_files)
    log.debug("%s: committing %s files, new version: %s", storage.url, files, update.version)
    try:
        with storage.lock(locking) as guard:
            _settle_all(storage, locking, guard)
            _require_unchanged(storage, journal)
            try:
                storage.require_writable(_replaced(journal), locking)
                if uploads and update.version:
                    journal = replace(
                        journal, uploads=uploads.send(_new_files(update, journal), locking.pause)
                    )
                _stage(storage, folder, update, journal, locking)
                guard()
                _require_unchanged(storage, journal)
                _claim(storage, folder, update, journal)
                _finish(storage, folder, journal, uploads)
            except BaseException as error:
                finished = False
                with suppress(OSError, ConflictError):
                    guard()
                    finished = _settle(storage, folder, uploads)
                if not (finished and isinstance(error, OSError)):
                    raise
            _discard(storage, folder, uploads)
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


class _WithdrawnError(StorageError):
    """A commit had made its claim, could not be finished, and was taken back."""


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


def _require_unchanged(storage: Storage, journal: Journal) -> None:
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


def _is_as_planned(storage: Storage, journal: Journal, path: str) -> bool:
    """Whether `path` is a file that the commit replaces, and has its old content."""
    return path in journal.replaces and _digest_at(storage, path, journal.algorithm) == journal.replaces[path]


def _replaced(journal: Journal) -> list[str]:
    """The files that are there already, and that the commit writes again."""
    return [NAME, journal.sidecar, *journal.replaces] if journal.version else list(journal.replaces)


def _sidecar(journal: Journal) -> bytes:
    return f"{journal.digest} {NAME}\n".encode()


def _new_files(update: Update, journal: Journal) -> dict[str, Content]:
    """What a new version adds to the object, apart from the inventory that claims it."""
    files = {path: each for path, each in update.extension_files.items() if path not in update.replaces}
    return {**update.content, f"{update.version}/{journal.sidecar}": _sidecar(journal), **files}


def _stage(storage: Storage, folder: str, update: Update, journal: Journal, locking: Locking) -> None:
    """Write a copy of each file that was not sent as an upload, and then the journal."""
    staged_paths = {path: f"{folder}/{number}" for number, path in enumerate(update.extension_files)}
    staged_paths |= {path: f"{folder}/version/{path.partition('/')[2]}" for path in update.content}
    contents = {**update.extension_files, **update.content}
    files = {staged_paths[path]: each for path, each in contents.items() if path not in journal.uploads}
    sources = {staged_paths[path]: each for path, each in update.made_from.items()}
    if update.version and not journal.uploads:
        for place in (folder, f"{folder}/version"):
            files[f"{place}/{NAME}"] = update.inventory
            files[f"{place}/{journal.sidecar}"] = _sidecar(journal)

    def write(path: str) -> None:
        locking.pause(0)  # a run that is being stopped gives up here
        storage.write_derived(path, files[path], sources.get(path, ()))

    storage.each(write, list(files))
    storage.sync(files)
    write_journal(storage, folder, journal)


def _claim(storage: Storage, folder: str, update: Update, journal: Journal) -> None:
    if not update.version:
        return
    if journal.uploads:
        is_ours = storage.swap(f"{update.version}/{NAME}", None, update.inventory)
    else:
        is_ours = storage.claim(f"{folder}/version", update.version)
    if not is_ours:
        raise _taken(update.version)


def _torn(storage: Storage, staged: str, path: str) -> bool:
    """Whether `path` is a cut-off copy of `staged`, as storage without atomic writes can leave."""
    return (
        storage.exists(staged)
        and storage.size(path) < storage.size(staged)
        and storage.read(staged).startswith(storage.read(path))
    )


def _finish(storage: Storage, folder: str, journal: Journal, uploads: Uploads | None) -> None:
    """Publish the version directory, the extension files, the root inventory and its sidecar."""
    if journal.uploads:
        _complete(storage, folder, journal, uploads)
    if journal.version:
        storage.fill(f"{folder}/version", journal.version)
    for number, path in enumerate(journal.extension_files):
        if path in journal.uploads:
            continue
        staged = f"{folder}/{number}"
        is_due = not storage.exists(path) or _is_as_planned(storage, journal, path)
        if is_due or _torn(storage, staged, path):
            storage.publish(staged, path)
    storage.sync(path.rpartition("/")[0] for path in journal.extension_files)
    if not journal.version:
        return
    current = _digest_at(storage, NAME, journal.algorithm)
    if current == journal.base or (current != journal.digest and _torn(storage, f"{folder}/{NAME}", NAME)):
        _publish_inventory(storage, folder, journal)
        storage.sync(())
    elif current != journal.digest:
        _require_built_upon(storage, journal.version, folder)
        return
    if journal.uploads:
        storage.write(journal.sidecar, _sidecar(journal))
    elif storage.exists(f"{folder}/{journal.sidecar}"):
        storage.publish(f"{folder}/{journal.sidecar}", journal.sidecar)
    storage.sync(())


def _publish_inventory(storage: Storage, folder: str, journal: Journal) -> None:
    if not journal.uploads:
        storage.publish(f"{folder}/{NAME}", NAME)
        return
    claimed = f"{journal.version}/{NAME}"
    inventory = storage.read(claimed)
    if digest(inventory, journal.algorithm) != journal.digest:
        raise _taken(claimed)
    storage.write(NAME, inventory)


def _complete(storage: Storage, folder: str, journal: Journal, uploads: Uploads | None) -> None:
    """Make every upload visible, or else withdraw the commit."""
    if uploads is None:
        raise StorageError(
            f"{folder} holds a commit whose files are uploads to S3. Run on the bucket, and then copy the "
            "object again."
        )
    in_version = [path for path in journal.uploads if path.startswith(f"{journal.version}/")]
    try:
        storage.each(lambda path: uploads.complete(path, journal.uploads[path]), in_version)
        for path in journal.extension_files:
            if path in journal.uploads and not storage.exists(path):
                uploads.complete(path, journal.uploads[path])
    except LostUploadError as error:
        if _digest_at(storage, NAME, journal.algorithm) != journal.base:
            raise ConflictError(
                f"{error}, and {NAME} has changed since. Nothing was removed. Restore that file, or the "
                f"{NAME} and {journal.sidecar} from before {journal.version}, and run again."
            ) from error
        _withdraw(storage, journal, uploads)
        raise _WithdrawnError(
            f"{error}. {journal.version} was withdrawn, and the object is as it was. Run again."
        ) from error


def _withdraw(storage: Storage, journal: Journal, uploads: Uploads) -> None:
    """Take back a version that no root inventory has named. Its claim goes last, so this can be repeated."""
    uploads.withdraw(journal.uploads)
    claimed = f"{journal.version}/{NAME}"
    if _digest_at(storage, claimed, journal.algorithm) == journal.digest:
        storage.remove(claimed)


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


def _settle(storage: Storage, folder: str, uploads: Uploads | None) -> bool:
    """Finish a commit if it got as far as its claim, else undo it. Says whether it was finished."""
    journal = read_journal(storage, folder)
    finished = False
    if journal and _was_claimed(storage, journal):
        try:
            _finish(storage, folder, journal, uploads)
            finished = True
        except _WithdrawnError as error:
            log.warning("%s: %s was withdrawn: %s", storage.url, journal.version, error.__cause__)
    if journal and uploads and not finished:
        uploads.prune(journal.uploads)
    _discard(storage, folder, uploads)
    log.info("%s: an interrupted commit was %s", storage.url, "finished" if finished else "undone")
    return finished


def _was_claimed(storage: Storage, journal: Journal) -> bool:
    if journal.version:
        return _digest_at(storage, f"{journal.version}/{NAME}", journal.algorithm) == journal.digest
    is_unchanged = _digest_at(storage, NAME, journal.algorithm) == journal.base
    return is_unchanged or any(map(storage.exists, journal.extension_files))


def _settle_all(storage: Storage, locking: Locking, guard: Guard) -> None:
    for name, entry_type in storage.entries_or_none(locking.staging).items():
        if entry_type == "directory":
            guard()
            folder = storage.fence(f"{locking.staging}/{name}")
            _settle(storage, folder, storage.uploads(folder))
    # Release 0.1 kept no note of its uploads. Only the lock's holder sends any, so these are abandoned.
    storage.abort_uploads(locking.staging)
    if storage.exists(locking.home):
        _prune(storage, locking.staging)


def _discard(storage: Storage, folder: str, uploads: Uploads | None) -> None:
    storage.remove(f"{folder}/{JOURNAL}")  # first, so that a half-removed folder is never finished
    if uploads:
        uploads.abort()  # while the folder still says which they are
    storage.remove_tree(folder)
    _prune(storage, posixpath.dirname(folder))


def _prune(storage: Storage, staging: str) -> None:
    storage.prune(staging)
    storage.prune(posixpath.dirname(staging))
