"""What a commit writes has the object's permissions, and a derivative is no more open than its sources.

Root gives the objects to strangers. A plain user cannot, and tests with its own ids.
"""

import errno
import itertools
import os
import stat
import struct
from contextlib import nullcontext
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ocfl_migration import StorageError
from ocfl_migration.store.backends import permissions
from ocfl_migration.store.backends.access import create_file, create_folder
from ocfl_migration.store.backends.base import PENDING, Locking
from ocfl_migration.store.backends.local import LocalStorage
from ocfl_migration.store.backends.permissions import Permissions, for_derivative
from ocfl_migration.store.commit import commit, recover
from ocfl_migration.store.digests import digest
from tests.support.disks import OUTPUT, RECORD, as_plain_user, next_version, umask
from tests.support.helpers import assert_valid, job
from tests.support.objects import make_object, picture

IS_ROOT = os.geteuid() == 0
OWNER = 1234 if IS_ROOT else os.geteuid()
GROUP = 5678 if IS_ROOT else os.getegid()
OTHER_GROUP = 5679 if IS_ROOT else max([GROUP, *os.getgroups()], key=lambda group: group != GROUP)
SOURCE, SECOND_SOURCE = "v1/content/closed/a.txt", "v1/content/b.txt"
READ_ONLY = (0o444, 0o555 if IS_ROOT else 0o755)  # only root can add to a read-only folder

ACCESS, DEFAULT = "system.posix_acl_access", "system.posix_acl_default"
TAGS = {"u": (1, 2), "g": (4, 8), "m": (16,), "o": (32,)}


def access_list(text):
    """What Linux stores for a list such as `u::6 u:77:4 g::0 m::4 o::0`."""
    packed = struct.pack("<I", 2)
    for kind, number, rights in (entry.split(":") for entry in text.split()):
        packed += struct.pack("<HHI", TAGS[kind][bool(number)], int(rights), int(number or 0xFFFFFFFF))
    return packed


def list_of(path):
    return os.getxattr(path, ACCESS) if ACCESS in os.listxattr(path) else None


def looks(path):
    status = path.stat()
    return status.st_uid, status.st_gid, stat.S_IMODE(status.st_mode)


def hand_over(obj, file_mode=0o644, folder_mode=0o755):
    for path in (obj, *obj.rglob("*")):
        os.chown(path, OWNER, GROUP)
        path.chmod(folder_mode if path.is_dir() else file_mode)
    return obj


def assert_uniform(obj, file_mode, folder_mode):
    for path in obj.rglob("*"):
        assert looks(path) == (OWNER, GROUP, folder_mode if path.is_dir() else file_mode), path


@pytest.fixture
def obj(tmp_path):
    return hand_over(make_object(tmp_path / "o", {"closed/a.txt": b"a", "b.txt": b"b"}))


def add(obj, *sources):
    commit(LocalStorage(str(obj)), next_version(obj, sources), Locking())
    assert_valid(obj)
    return obj / OUTPUT


def before_the_claim(monkeypatch, action):
    claim = LocalStorage.claim
    monkeypatch.setattr(LocalStorage, "claim", lambda *arguments: (action(), claim(*arguments))[1])


@pytest.mark.parametrize("mask", [0o077, 0])
@pytest.mark.parametrize("modes", [(0o644, 0o755), (0o660, 0o2770), (0o600, 0o700), READ_ONLY])
def test_all_that_is_staged_and_published_is_like_the_object(obj, monkeypatch, mask, modes):
    def look():
        assert_uniform(obj, *modes)
        staged.extend(path.name for path in (obj / PENDING).rglob("*"))

    staged = []
    hand_over(obj, *modes)
    before_the_claim(monkeypatch, look)
    with umask(mask):
        add(obj, SOURCE)
    assert {"lock", "journal.json", "new.txt"} <= set(staged)
    assert_uniform(obj, *modes)


def test_a_whole_run_with_a_strict_umask(tmp_path, pool):
    obj = hand_over(make_object(tmp_path / "o", {"a.bmp": picture()}))
    with umask(0o077):
        assert job(obj, pool).version == "v2"
    assert_uniform(obj, 0o644, 0o755)
    assert_valid(obj)


def test_logs_and_the_folders_of_a_move(obj):
    storage = LocalStorage(str(obj))
    with umask(0o077):
        commit(storage, next_version(obj, record="logs/new/record"), Locking(home="logs"))
        storage.move("logs/new/record", "logs/moved/here/record")
    assert (obj / "logs/moved/here/record").read_bytes() == b"new"
    assert not (obj / "extensions").exists()
    assert_uniform(obj, 0o644, 0o755)


def test_versions_stay_write_protected_and_the_root_files_keep_what_they_had(obj, monkeypatch):
    def look():
        staged.extend(map(looks, obj.glob(f"{PENDING}/*/inventory.json.sha512")))

    staged = []
    before_the_claim(monkeypatch, look)
    hand_over(obj, file_mode=0o444)
    (obj / "inventory.json").chmod(0o664)
    (obj / "inventory.json.sha512").chmod(0o640)
    os.chown(obj / "inventory.json.sha512", -1, OTHER_GROUP)
    add(obj)
    assert_uniform(obj / "v2", 0o444, 0o755)
    assert looks(obj / "inventory.json") == looks(obj / RECORD) == (OWNER, GROUP, 0o664)
    assert looks(obj / "inventory.json.sha512") == (OWNER, OTHER_GROUP, 0o640)
    assert staged == [(OWNER, OTHER_GROUP, 0o640)]


def test_the_inventory_keeps_its_mode_when_a_commit_of_release_0_1_is_finished(obj):
    (obj / PENDING / "old").mkdir(parents=True)
    (obj / PENDING / "old/inventory.json").touch(0o600)
    LocalStorage(str(obj)).publish(f"{PENDING}/old/inventory.json", "inventory.json")
    assert looks(obj / "inventory.json") == (OWNER, GROUP, 0o644)


@pytest.mark.parametrize(("sources", "mode"), [((), 0o664), ((SOURCE,), 0o600)])
def test_a_replaced_file_keeps_its_mode_unless_its_new_content_is_closed(obj, sources, mode):
    (obj / "logs").mkdir()
    (obj / "logs/list").write_bytes(b"old")
    hand_over(obj)
    (obj / "logs/list").chmod(0o664)
    (obj / SOURCE).chmod(0o600)
    replaces, made_from = {"logs/list": digest(b"old", "sha512")}, {"logs/list": sources}
    update = replace(next_version(obj, record="logs/list"), replaces=replaces, made_from=made_from)
    commit(LocalStorage(str(obj)), update, Locking())
    assert ((obj / "logs/list").read_bytes(), looks(obj / "logs/list")) == (b"new", (OWNER, GROUP, mode))


@pytest.mark.parametrize(
    ("changed", "group", "mode"),
    [
        ({SOURCE: (GROUP, 0o600)}, GROUP, 0o600),
        ({SOURCE: (OTHER_GROUP, 0o640)}, OTHER_GROUP, 0o640),
        ({SOURCE: (OTHER_GROUP, 0o604)}, OTHER_GROUP, 0o604),
        ({SOURCE: (OTHER_GROUP, 0o666)}, GROUP, 0o644),
        ({SOURCE: (GROUP, 0o444)}, GROUP, 0o444),
        ({SECOND_SOURCE: (GROUP, 0o440)}, GROUP, 0o440),
        ({"v1/content/closed": (GROUP, 0o700)}, GROUP, 0o600),
        ({"v1": (OTHER_GROUP, 0o750)}, OTHER_GROUP, 0o640),
        ({"v1": (GROUP, 0o711)}, GROUP, 0o644),
        ({"v1": (GROUP, 0o750), "": (GROUP, 0o700)}, GROUP, 0o644),
        (
            {SOURCE: (GROUP, 0o640), SECOND_SOURCE: (OTHER_GROUP, 0o640)},
            GROUP,
            0o640 if GROUP == OTHER_GROUP else 0o600,
        ),
    ],
)
def test_a_derivative_is_as_closed_as_its_sources_and_their_folders(obj, changed, group, mode):
    for path, (its_group, its_mode) in changed.items():
        os.chown(obj / path, -1, its_group)
        (obj / path).chmod(its_mode)
    assert looks(add(obj, SOURCE, SECOND_SOURCE)) == (OWNER, group, mode)
    assert looks(obj / "v2/inventory.json") == (OWNER, GROUP, 0o644)


def test_a_file_that_is_closed_to_the_object_s_owner_passes_on_its_own_owner(obj):
    os.chown(obj / SOURCE, OWNER + IS_ROOT, -1)
    (obj / SOURCE).chmod(0o600)
    assert looks(add(obj, SOURCE)) == looks(obj / SOURCE)


def test_a_derivative_is_closed_from_its_first_moment(obj, monkeypatch):
    def watched(path, flags, *arguments, **options):
        descriptor = real_open(path, flags, *arguments, **options)
        if flags & os.O_CREAT and str(path).endswith("new.txt"):
            first_modes.append(stat.S_IMODE(os.fstat(descriptor).st_mode))
        return descriptor

    real_open, first_modes = os.open, []
    (obj / SOURCE).chmod(0o640)
    monkeypatch.setattr(os, "open", watched)
    with umask(0):
        add(obj, SOURCE)
    assert first_modes == [0o600]  # it does not have its group yet


def test_the_object_s_access_lists_are_passed_on(obj):
    for_files, for_folders = (access_list(f"u::{n + 2} u:77:{n} g::0 m::{n} o::0") for n in (4, 5))
    for path in (obj, *obj.rglob("*")):
        os.setxattr(path, ACCESS, for_folders if path.is_dir() else for_files)
    add(obj, SOURCE)
    for path in obj.rglob("*"):
        assert list_of(path) == (for_folders if path.is_dir() else for_files), path


@pytest.mark.parametrize(
    "text", ["u::6 u:77:4 g::0 m::4 o::0", "u::6 u:77:0 g::4 m::4 o::4", "u::6 g::4 g:88:0 m::4 o::4", None]
)
def test_a_derivative_has_the_access_list_of_its_source_and_inherits_none(obj, text):
    os.setxattr(obj, DEFAULT, access_list("u::7 u:99:7 g::5 m::7 o::5"))
    (obj / SOURCE).chmod(0o640)
    if text:
        os.setxattr(obj / SOURCE, ACCESS, access_list(text))
    output = add(obj, SOURCE)
    assert (looks(output), list_of(output)) == (looks(obj / SOURCE), text and access_list(text))


def test_another_member_of_the_group_clears_up_after_a_run_with_a_strict_umask(obj, monkeypatch):
    def die():
        before_the_claim(monkeypatch, lambda: os._exit(0))
        commit(LocalStorage("."), update, Locking())

    hand_over(obj, 0o660, 0o2770)
    (obj / SOURCE).chmod(0o600 | 0o040 * IS_ROOT)
    update = next_version(obj, [SOURCE])
    with umask(0o077), pytest.raises(EOFError):
        as_plain_user(obj, die, user=4321, groups=[GROUP])
    assert len(os.listdir(obj / PENDING)) == 2
    as_plain_user(obj, lambda: recover(LocalStorage("."), Locking(wait=0)), user=4322, groups=[GROUP])
    assert not (obj / "extensions").exists()
    assert_valid(obj)


def test_an_owner_outside_the_group_keeps_it_through_setgid_folders(obj):
    hand_over(obj, 0o640, 0o2750)
    update = next_version(obj, [SOURCE])
    with umask(0o077):
        as_plain_user(obj, lambda: commit(LocalStorage("."), update, Locking()), user=OWNER)
    assert_uniform(obj, 0o640, 0o2750)
    assert not any(map(list_of, obj.rglob("*")))


STRANGERS = Permissions(owner=7001, group=7002, owner_rights=6, users={}, groups={7002: 4}, other_rights=0)


def test_an_owner_and_a_group_that_cannot_be_set_get_entries_in_an_access_list(tmp_path):
    tmp_path.chmod(0o777)
    as_plain_user(tmp_path, lambda: os.close(create_file("file", STRANGERS)))
    assert list_of(tmp_path / "file") == access_list("u::6 u:7001:4 g::0 g:7002:4 m::4 o::0")


def test_without_access_lists_no_reader_is_shut_out_in_silence(tmp_path, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOTSUP, "Operation not supported")

    tmp_path.chmod(0o777)
    monkeypatch.setattr(os, "setxattr", unsupported)
    with pytest.raises(
        StorageError, match=r"folder cannot be given .* so group 7002 could not read it. Run as"
    ):
        as_plain_user(tmp_path, lambda: create_folder("folder", STRANGERS))
    assert not (tmp_path / "folder").exists()
    public = replace(STRANGERS, groups={7002: 6}, other_rights=4)
    as_plain_user(tmp_path, lambda: os.close(create_file("file", public)))
    assert looks(tmp_path / "file")[2] == 0o644  # our own group may not write


@pytest.mark.parametrize(
    ("forced", "source", "harm"),
    [(0o664, 0o644, None), (0o640, 0o644, "other users could not read"), (0o644, 0o600, "open to more")],
)
def test_a_share_that_forces_a_mode_takes_a_version_only_if_the_readers_stay_the_same(
    obj, monkeypatch, forced, source, harm
):
    def create(path, flags, *arguments, **options):
        descriptor = real_open(path, flags, *arguments, **options)
        if flags & os.O_CREAT:
            real_fchmod(descriptor, forced)
        return descriptor

    def refuse(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    real_open, real_fchmod = os.open, os.fchmod
    (obj / SOURCE).chmod(source)
    monkeypatch.setattr(os, "open", create)
    monkeypatch.setattr(os, "fchmod", refuse)
    with umask(0o022), pytest.raises(StorageError, match=harm) if harm else nullcontext():
        add(obj, SOURCE)
    assert (obj / "v2").exists() == (obj / "extensions").exists() == (harm is None)


def test_a_missing_source_stops_the_commit(obj):
    with pytest.raises(StorageError, match=r"missing\.txt"):
        add(obj, "v1/content/missing.txt")
    assert not (obj / "v2").exists()


USERS, GROUPS = (7001, 7002, 7003), (7101, 7102, 7103)
RIGHTS = st.sampled_from([0, 4, 6])


@st.composite
def any_permissions(draw):
    owner, group = draw(st.sampled_from(USERS)), draw(st.sampled_from(GROUPS))
    users = draw(st.dictionaries(st.sampled_from(USERS), RIGHTS, max_size=1))
    groups = draw(st.dictionaries(st.sampled_from(GROUPS), RIGHTS, max_size=1)) | {group: draw(RIGHTS)}
    return Permissions(owner, group, 6, users, groups, draw(RIGHTS))


def may_read(file, user, memberships):
    """The check that acl(5) describes."""
    if user == file.owner:
        return True
    matching = [file.users[user]] if user in file.users else []
    matching = matching or [file.groups[group] for group in memberships if group in file.groups]
    return any(rights & 4 for rights in matching or [file.other_rights])


@given(any_permissions(), st.lists(any_permissions(), min_size=1, max_size=3), st.sampled_from(GROUPS))
def test_whoever_can_read_a_derivative_can_read_every_source(usual, sources, our_group):
    assert not any(map(permissions.groups_of, USERS))
    derived = for_derivative(usual, sources, [])
    ours = derived.held_by(os.geteuid(), our_group)
    all_memberships = [each for count in range(4) for each in itertools.combinations(GROUPS, count)]
    for file in (derived, derived.without_access_list(), ours, ours.without_access_list()):
        for user, memberships in itertools.product((*USERS, 7004), all_memberships):
            if may_read(file, user, memberships):
                assert all(may_read(source, user, memberships) for source in sources)
