"""Following logical paths through versions."""

import json

from hypothesis import given
from hypothesis import strategies as st

from ocfl_migration.records.names import NameHistory, Relocation
from ocfl_migration.store.inventory import Inventory

PATHS = st.lists(st.sampled_from(["a", "b", "ä", "a.tif", "x y"]), min_size=1, max_size=3).map("/".join)


def history_of(*states):
    """Each state is from logical path to digest."""
    versions = {}
    for number, files in enumerate(states, 1):
        state = {digest: [name for name in files if files[name] == digest] for digest in files.values()}
        versions[f"v{number}"] = {"state": state}
    manifest = {digest: [f"v1/content/{digest}"] for files in states for digest in files.values()}
    data = {"id": "o", "head": f"v{len(states)}", "digestAlgorithm": "sha512", "manifest": manifest}
    return NameHistory(Inventory(json.dumps(data | {"versions": versions}).encode()))


@given(st.lists(st.lists(PATHS, min_size=3, max_size=3, unique=True), min_size=1, max_size=5))
def test_distinct_files_are_traced_back_through_any_renames(namings):
    names = history_of(*(dict(zip(naming, "123", strict=True)) for naming in namings))
    for number, naming in enumerate(namings, 1):
        assert [names.earlier(name, f"v{number}") for name in namings[-1]] == naming


@given(st.lists(PATHS, min_size=1, max_size=8, unique=True))
def test_equal_files_keep_their_identity_when_their_folder_moves(paths):
    names = history_of(*({f"{folder}/{path}": "blank" for path in paths} for folder in ("old", "new")))
    assert [names.now(f"old/{path}", "v1") for path in paths] == [f"new/{path}" for path in paths]
    assert [names.earlier(f"new/{path}", "v1") for path in paths] == [f"old/{path}" for path in paths]


def test_a_name_that_stays_is_the_same_file_and_one_that_was_away_is_not_unbroken():
    names = history_of({"a": "1", "b": "2"}, {"a": "3", "old": "1"}, {"a": "3", "b": "2"})
    assert names.now("a", "v1") == "a"
    assert (names.is_unbroken("a", "v1"), names.is_unbroken("b", "v1")) == (True, False)


@given(PATHS, PATHS, PATHS)
def test_a_relocation_takes_a_file_and_its_neighbours_to_the_new_folder(old_folder, folder, path):
    relocation = Relocation.between(f"{old_folder}/{path}", f"{folder}/{path}")
    assert relocation.of(f"{old_folder}/{path}") == f"{folder}/{path}"
    assert relocation.of(f"{old_folder}/other") == f"{folder}/other"
    assert relocation.of("elsewhere") == ("" if relocation.old_folder else f"{relocation.folder}elsewhere")
