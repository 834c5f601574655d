"""Reading `Permissions` from a disk, and making files and folders that have them, whatever the umask."""

import errno
import os
import stat
import struct
import subprocess
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ...errors import StorageError
from .permissions import ALL, READ, Permissions, groups_of

# Linux keeps an access list in an extended attribute: a version, then a tag, rights and an id for each entry.
_ACCESS_LIST = "system.posix_acl_access"
_HEADER = struct.pack("<I", 2)
_ENTRY = struct.Struct("<HHI")
_OWNER, _USER, _OWNING_GROUP, _GROUP, _MASK, _OTHERS = 1, 2, 4, 8, 16, 32
_NO_ID = 0xFFFFFFFF

#: We may not, the disk has no such thing, or it does not know the id.
_REFUSED = (errno.EPERM, errno.EACCES, errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP)


def permissions_of(file: str | int) -> Permissions:
    """Those of a path or descriptor."""
    status = os.stat(file)
    plain = Permissions.from_status(status)
    entries = _access_list(file)
    if not entries:
        return plain
    mask = status.st_mode >> 3 & ALL
    users = {number: rights & mask for tag, rights, number in entries if tag == _USER}
    groups = {number: rights & mask for tag, rights, number in entries if tag == _GROUP}
    owning = next(rights & mask for tag, rights, _ in entries if tag == _OWNING_GROUP)
    groups[plain.group] = groups.get(plain.group, 0) | owning
    return replace(plain, users=users, groups=groups)


def _access_list(file: str | int) -> list[tuple[int, int, int]]:
    if not hasattr(os, "getxattr"):
        return []
    try:
        return list(_ENTRY.iter_unpack(os.getxattr(file, _ACCESS_LIST)[len(_HEADER) :]))
    except OSError as error:
        if error.errno in (errno.ENODATA, errno.ENOTSUP):
            return []
        raise


def _set_access_list(descriptor: int, permissions: Permissions) -> bool:
    """Says whether the disk took it. One that a mode can say removes the list that was there."""
    groups = dict(permissions.groups)
    entries = [(_OWNER, permissions.owner_rights, _NO_ID)]
    entries += [(_USER, rights, user) for user, rights in sorted(permissions.users.items())]
    entries.append((_OWNING_GROUP, groups.pop(permissions.group), _NO_ID))
    entries += [(_GROUP, rights, group) for group, rights in sorted(groups.items())]
    if permissions.needs_access_list:
        entries.append((_MASK, permissions.mode >> 3 & ALL, _NO_ID))
    entries.append((_OTHERS, permissions.other_rights, _NO_ID))
    value = _HEADER + b"".join(_ENTRY.pack(*entry) for entry in entries)
    return hasattr(os, "setxattr") and _is_allowed(lambda: os.setxattr(descriptor, _ACCESS_LIST, value))


def _is_allowed(change: Callable[[], None]) -> bool:
    try:
        change()
    except OSError as error:
        if error.errno in _REFUSED:
            return False
        raise
    return True


def _give(descriptor: int, wanted: Permissions) -> Permissions:
    """Come as near to `wanted` as we may, without asking for more for anyone. Returns what came of it."""
    now = permissions_of(descriptor)
    if (now.owner, now.group) != (wanted.owner, wanted.group):
        if not _is_allowed(lambda: os.fchown(descriptor, wanted.owner, wanted.group)):
            _is_allowed(lambda: os.fchown(descriptor, -1, wanted.group))
        now = permissions_of(descriptor)
    if now == wanted:
        return now
    asked = wanted.held_by(now.owner, now.group)
    involves_list = now.needs_access_list or asked.needs_access_list
    if involves_list and not _set_access_list(descriptor, asked):
        asked = asked.without_access_list()
    if stat.S_IMODE(os.fstat(descriptor).st_mode) != asked.mode:
        _is_allowed(lambda: os.fchmod(descriptor, asked.mode))  # some shares have one mode for everything
    return permissions_of(descriptor)


def _shut_out(wanted: Permissions, given: Permissions) -> list[str]:
    """Who should be able to read, and cannot."""
    readers = []
    loses_reading = wanted.owner != 0 and wanted.owner_rights & READ & ~given.rights_of(wanted.owner)
    if loses_reading and groups_of(wanted.owner) is not None:  # a stranger may well be in the group
        readers.append(f"user {wanted.owner}")
    if wanted.groups[wanted.group] & READ & ~given.groups.get(wanted.group, given.least_rights):
        readers.append(f"group {wanted.group}")
    if wanted.other_rights & READ & ~given.other_rights:
        readers.append("other users")
    return readers


def _require(descriptor: int, path: str, wanted: Permissions) -> None:
    """Give `wanted`, and raise unless what came of it has the same readers."""
    given = _give(descriptor, wanted)
    if given == wanted:
        return
    if readers := _shut_out(wanted, given):
        harm = f"{' and '.join(readers)} could not read it"
    elif (
        not wanted.held_by(given.owner, given.group).limited_to(0o444).admits_all_of(given.limited_to(0o444))
    ):
        harm = "it would be open to more users"
    else:
        return
    raise StorageError(
        f"{path} cannot be given the owner {wanted.owner}, the group {wanted.group} and the mode "
        f"{wanted.mode:04o}, so {harm}. Run as root, or as that owner in that group, on a disk that lets "
        "you set them."
    )


def create_file(path: str, permissions: Permissions) -> int:
    """An empty file, as a descriptor to write to. Nobody else can open it before it has its permissions."""
    mode = permissions.mode & 0o700
    if not permissions.needs_access_list and permissions.least_rights & READ:
        mode = permissions.mode & 0o744
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_NOFOLLOW, mode)
    try:
        _require(descriptor, path, permissions)
    except BaseException:
        os.close(descriptor)
        raise
    return descriptor


def create_folder(path: str, permissions: Permissions) -> None:
    """Raises `FileExistsError` if there is one."""
    mode = permissions.mode & 0o777
    if not (_chmod_clears_setgid(permissions) and _mkdir_without_umask(path, mode)):
        os.mkdir(path, mode)
    descriptor = os.open(path, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    try:
        _require(descriptor, path, permissions)
    except BaseException:
        with suppress(OSError):
            os.rmdir(path)
        raise
    finally:
        os.close(descriptor)


def _chmod_clears_setgid(permissions: Permissions) -> bool:
    """It does for a user outside the folder's group, who can only inherit the bit and the group."""
    if not permissions.special & stat.S_ISGID or os.geteuid() == 0:
        return False
    return permissions.group not in (os.getegid(), *os.getgroups())


def _mkdir_without_umask(path: str, mode: int) -> bool:
    """In another process, because a umask belongs to all threads. Says whether the folder was made."""
    with suppress(FileNotFoundError):
        return subprocess.run(["mkdir", "--", path], umask=0o777 & ~mode, capture_output=True).returncode == 0
    return False


def change_file(path: str, permissions: Permissions) -> None:
    """Bring a file as near to `permissions` as we may."""
    descriptor = os.open(path, os.O_RDONLY | os.O_NOFOLLOW)
    try:
        _give(descriptor, permissions)
    finally:
        os.close(descriptor)
