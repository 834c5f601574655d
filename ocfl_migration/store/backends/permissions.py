"""Who may do what with a file or folder: its owner, group, mode and POSIX access list, as one value."""

from __future__ import annotations

import functools
import os
import pwd
import stat
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

READ, WRITE, ENTER = 4, 2, 1
ALL = READ | WRITE | ENTER

_NO_USER = -1


@functools.cache
def groups_of(user: int) -> frozenset[int] | None:
    """The groups that a user is in, or None if this machine does not know the user."""
    try:
        account = pwd.getpwuid(user)
        return frozenset(os.getgrouplist(account.pw_name, account.pw_gid))
    except (KeyError, OSError):
        return None


@dataclass(frozen=True)
class Permissions:
    """Rights are sums of `READ`, `WRITE` and `ENTER`.

    A user has the owner's rights, or else those of an entry in `users`, or else those of all its entries in
    `groups`, or else those of others. So an entry can also take rights away.
    """

    owner: int
    group: int
    owner_rights: int
    #: Empty without an access list.
    users: Mapping[int, int]
    #: Always has `group`, and more only with an access list.
    groups: Mapping[int, int]
    other_rights: int
    #: A folder's setgid and sticky bits.
    special: int = 0

    @classmethod
    def from_status(cls, status: os.stat_result) -> Permissions:
        """Those of a file or folder without an access list."""
        mode = status.st_mode
        special = mode & (stat.S_ISGID | stat.S_ISVTX) if stat.S_ISDIR(mode) else 0
        groups = {status.st_gid: mode >> 3 & ALL}
        return cls(status.st_uid, status.st_gid, mode >> 6 & ALL, {}, groups, mode & ALL, special)

    @property
    def needs_access_list(self) -> bool:
        """Whether a mode alone cannot say it."""
        return bool(self.users) or len(self.groups) > 1

    @property
    def mode(self) -> int:
        """As for chmod(2). With an access list, the group's place holds the mask of all entries."""
        mask = 0
        for rights in (*self.users.values(), *self.groups.values()):
            mask |= rights
        if self.needs_access_list and not mask:
            mask = self.other_rights  # Linux ignores a list whose mask is empty
        return self.special | self.owner_rights << 6 | mask << 3 | self.other_rights

    @property
    def least_rights(self) -> int:
        """What a user without an entry has at least, whatever its groups."""
        least = self.other_rights
        for rights in self.groups.values():
            least &= rights
        return least

    def rights_of(self, user: int) -> int:
        """What a user is known to have."""
        if user == self.owner:
            return self.owner_rights
        if user in self.users:
            return self.users[user]
        if (memberships := groups_of(user)) is None:
            return self.least_rights
        matching = [rights for group, rights in self.groups.items() if group in memberships]
        return max(matching, default=self.other_rights)

    def _mapped(self, change: Callable[[int], int]) -> Permissions:
        return replace(
            self,
            owner_rights=change(self.owner_rights),
            users={user: change(rights) for user, rights in self.users.items()},
            groups={group: change(rights) for group, rights in self.groups.items()},
            other_rights=change(self.other_rights),
        )

    def _tidied(self) -> Permissions:
        """Without the entries that change nothing."""
        groups = {
            group: rights
            for group, rights in self.groups.items()
            if group == self.group or not rights == self.other_rights == self.least_rights
        }
        users = {user: rights for user, rights in self.users.items() if user != self.owner}
        return replace(self, users=users, groups=groups)

    def limited_to(self, mode: int) -> Permissions:
        """Without the rights that `mode` lacks."""
        masked = self._mapped(lambda rights: rights & mode >> 3)
        owner_rights = self.owner_rights & mode >> 6
        return replace(masked, owner_rights=owner_rights, other_rights=self.other_rights & mode)

    def for_files(self) -> Permissions:
        """For a folder: the like permissions of a file."""
        return replace(self.limited_to(0o666), special=0)

    def passage(self) -> Permissions:
        """For a folder: all rights to those who can enter it, and none to the rest."""
        return replace(self._mapped(lambda rights: ALL if rights & ENTER else 0), special=0)

    def within(self, limit: Permissions) -> Permissions:
        """The rights that both give. The owner, and what it may do, stay."""
        users = {user: self.rights_of(user) & limit.rights_of(user) for user in {*self.users, *limit.users}}
        groups = {
            group: self.groups.get(group, self.least_rights) & limit.groups.get(group, limit.least_rights)
            for group in {*self.groups, *limit.groups}
        }
        other_rights = self.other_rights & limit.other_rights
        return replace(self, users=users, groups=groups, other_rights=other_rights)

    def admits_all_of(self, other: Permissions) -> bool:
        """Whether everyone is known to have here what they have there."""
        most = other.other_rights | other.mode >> 3 & ALL  # that a user without an entry can have there
        users = dict.fromkeys(self.users, most) | dict(other.users) | {other.owner: other.owner_rights}
        groups = dict.fromkeys(self.groups, other.other_rights) | dict(other.groups)
        lacking = [other.other_rights & ~self.other_rights]
        lacking += [rights & ~self.rights_of(user) for user, rights in users.items()]
        lacking += [rights & ~self.groups.get(group, self.least_rights) for group, rights in groups.items()]
        return not any(lacking)

    def without_access_list(self) -> Permissions:
        """The most that a mode alone can give without giving anyone more."""
        common = ALL
        for rights in self.users.values():
            common &= rights
        other_rights = self.other_rights & common
        for group, rights in self.groups.items():
            if group != self.group:
                other_rights &= rights
        groups = {self.group: self.groups[self.group] & common}
        return replace(self, users={}, groups=groups, other_rights=other_rights)

    def held_by(self, owner: int, group: int) -> Permissions:
        """The same rights for a file that cannot be given away: its due owner and group become entries."""
        groups = {group: self.least_rights, **self.groups}
        held = replace(self, owner=owner, group=group, groups=groups)._tidied()
        due = self.owner_rights & self.mode >> 3  # within the mask, so that the mode stays
        if self.owner not in (owner, 0) and due & ~held.rights_of(self.owner):
            return replace(held, users={**held.users, self.owner: due})
        return held


def for_derivative(
    usual: Permissions, sources: Sequence[Permissions], folders: Sequence[Permissions]
) -> Permissions:
    """`usual`, narrowed so that nobody can read the new file who cannot read all of `sources`.

    `folders` are the passages of those folders above the sources that are more closed than the object.
    """
    mode = usual.mode
    for source in sources:
        mode &= source.mode
    barriers = [each for each in (*sources, *folders) if not _is_open_to_all(each)]
    if not barriers:
        return usual.limited_to(mode)

    narrowed = replace(barriers[0], owner=_NO_USER)  # owning one barrier gets nobody past the next
    for barrier in barriers[1:]:
        narrowed = narrowed.within(barrier)
    # An owner can always open its file, so it must be someone who gets past every barrier. We did.
    candidates = (usual.owner, *(barrier.owner for barrier in barriers))
    passing = (user for user in candidates if all(_can_read(user, barrier) for barrier in barriers))
    owner = next(passing, os.geteuid())
    return replace(narrowed, owner=owner, owner_rights=ALL)._tidied().limited_to(mode | stat.S_IRUSR)


def _is_open_to_all(permissions: Permissions) -> bool:
    return all(rights & READ for rights in (permissions.least_rights, *permissions.users.values()))


def _can_read(user: int, permissions: Permissions) -> bool:
    return user == permissions.owner or bool(permissions.rights_of(user) & READ)
