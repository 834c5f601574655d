"""What is done, and what is still open, after the owner's edits and our commands."""

import sqlite3
from contextlib import closing

import pytest

from ocfl_migration import UsageError, adopt, migrate, undo
from tests.reports.reading import JPEG, Premis, as_json, causes, reported, statuses, texts
from tests.support.helpers import job
from tests.support.objects import (
    TIFF,
    add_version,
    broken_picture,
    inventory,
    make_object,
    picture,
    snapshot,
    state,
    write_inventory,
)

LOSSES = {"would-lose: samples": 1, "would-lose: resolution": 1}


def edit_later(obj, files):
    """A version of the owner's, dated after anything that a test has done."""
    data = inventory(add_version(obj, files))
    data["versions"][data["head"]]["created"] = "2999-01-01T00:00:00Z"
    write_inventory(obj, data)


@pytest.fixture
def migrated(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    job(obj, pool)
    return obj


def test_an_original_whose_output_was_removed_is_to_migrate(migrated):
    add_version(migrated, {"a.tif": None})
    assert statuses(migrated) == {"a.bmp": "to migrate"}


def test_an_undo_is_no_migration(migrated):
    assert undo(migrated, rule=TIFF["id"], jobs=1).ok
    assert statuses(migrated) == {"a.bmp": "to migrate"}
    assert "by rule" not in reported(migrated, "text")


def test_an_outdated_output_does_not_count_as_migrated(migrated):
    add_version(migrated, {"a.bmp": picture(1)})
    assert statuses(migrated) == {"a.bmp": "to migrate", "a.tif": "outdated"}
    found = as_json(migrated)
    assert [(each["cause"], each["files"]) for each in found["concerns"]] == [("outdated", 1)]
    assert sum(each["migrated"] for each in found["formats"]) == 0
    assert "outdated    a.tif: made from an earlier state of a.bmp" in reported(migrated, "text")


def test_a_stored_refusal_ends_with_a_migration_even_if_that_is_removed(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(), "b.gif": picture(1, "GIF")})
    job(obj, pool, [JPEG, TIFF])
    assert causes(obj) == LOSSES
    job(obj, pool)
    assert causes(obj) == {}
    add_version(obj, {"a.tif": None})
    assert (causes(obj), statuses(obj)["a.bmp"]) == ({}, "to migrate")


def test_a_file_is_not_held_back_by_one_that_was_corrected(tmp_path, pool):
    files = {"a.bmp": picture(), "cut.bmp": broken_picture(1), "free.bmp": picture(2)}
    page = b'<!DOCTYPE html><html><body><img src="a.bmp"><img src="cut.bmp"></body></html>'
    obj = make_object(tmp_path / "o", files | {"page.html": page})
    job(obj, pool, TIFF | {"strategy": "replace"})
    assert causes(obj) == {"held-back": 1, "unreadable": 1}
    add_version(obj, {"cut.bmp": picture(1)})
    assert causes(obj) == {}


def test_a_refused_redo_is_shown_with_its_output(migrated, tmp_path):
    ledger = tmp_path / "ledger"
    assert not migrate(migrated, JPEG | {"id": TIFF["id"]}, redo=TIFF["id"], ledger=ledger, jobs=1).ok
    assert statuses(migrated, ledger=ledger) == {"a.bmp": "original kept", "a.tif": "migrated"}
    assert causes(migrated, ledger=ledger) == LOSSES
    assert "its redo: refused on " in reported(migrated, "text", ledger=ledger)


@pytest.fixture
def refused(tmp_path):
    """An object that was not written to, and the ledger that knows why."""
    obj, ledger = make_object(tmp_path / "o", {"a.bmp": picture()}), tmp_path / "ledger"
    migrate(obj, JPEG, ledger=ledger, jobs=1)
    assert inventory(obj)["head"] == "v1"
    return obj, ledger


def test_the_ledger_has_what_the_object_does_not(refused, tmp_path):
    obj, ledger = refused
    before = snapshot(tmp_path)
    assert (statuses(obj), statuses(obj, ledger=ledger)) == ({"a.bmp": "to migrate"}, {"a.bmp": "refused"})
    assert causes(obj, ledger=ledger) == LOSSES
    assert snapshot(tmp_path) == before
    edit_later(obj, {"a.bmp": None, "b.bmp": picture()})
    assert statuses(obj, ledger=ledger) == {"b.bmp": "refused"}


@pytest.mark.parametrize("how", ["migrated", "adopted", "corrected", "gone"])
def test_a_refusal_in_the_ledger_that_was_overcome(refused, tmp_path, pool, how):
    obj, ledger = refused
    if how == "migrated":
        job(obj, pool)
    elif how == "adopted":
        (tmp_path / "by hand.png").write_bytes(picture(form="PNG", dpi=(96, 96)))
        assert adopt(obj, "a.bmp", tmp_path / "by hand.png", allow_loss="resolution", jobs=1).ok
    else:
        edit_later(obj, {"a.bmp": picture(1) if how == "corrected" else None, "b.txt": b"words\n"})
    found = as_json(obj, ledger=ledger)
    assert (found["causes"], "refused" in found["counts"]) == ([], False)


def test_a_ledger_of_the_first_release_is_read_and_stays_as_it_is(tmp_path):
    obj, ledger = make_object(tmp_path / "o", {"a.bmp": picture()}), tmp_path / "old ledger?#"
    with closing(sqlite3.connect(ledger)) as db, db:
        db.execute("CREATE TABLE failures (location BLOB, path TEXT, rule TEXT, reason TEXT)")
        db.execute(
            "INSERT INTO failures VALUES (?, 'a.bmp', 'r', 'it needs a password to open.')", [bytes(obj)]
        )
        db.execute("PRAGMA user_version = 1")
    before = ledger.read_bytes()
    assert (statuses(obj, ledger=ledger), causes(obj, ledger=ledger)) == (
        {"a.bmp": "refused"},
        {"needs-password": 1},
    )
    assert ledger.read_bytes() == before
    add_version(obj, {"a.bmp": picture(1)})
    assert causes(obj, ledger=ledger) == {}


def test_no_ledger_is_made_and_a_wrong_one_is_named(migrated, tmp_path, caplog):
    assert causes(migrated, ledger=tmp_path / "new/ledger") == {}
    assert not (tmp_path / "new").exists()
    assert "there is no ledger at" in caplog.text
    (tmp_path / "notes").write_text("no database\n" * 20)
    with pytest.raises(UsageError, match="notes cannot be used"):
        reported(migrated, "text", ledger=tmp_path / "notes")


def test_verify_names_a_wrong_output_and_its_loss(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(), "b.bmp": picture(1)})
    job(obj, pool)
    # As another program would record it: a TIFF of another picture.
    line = '{"path": "v3/content/c.tif", "migration": {"source": "v3/content/c.bmp", "id": "theirs"}}\n'
    wrong = {"c.bmp": picture(2), "c.tif": picture(3, "TIFF", dpi=(96, 96))}
    add_version(obj, wrong | {"metadata/migration_v3.jsonl": line.encode()})
    before = snapshot(obj)
    rows = as_json(obj, verify=True)["rows"]
    assert [rows[name]["status"] for name in ("a.tif", "b.tif", "c.tif")] == ["migrated", "migrated", "wrong"]
    assert rows["a.tif"]["verified_again"]["outcome"] == "verified"
    assert "samples" in rows["c.tif"]["verified_again"]["lost"]
    assert "wrong       c.tif: it has lost samples" in reported(obj, "text", verify=True)

    premis = Premis(obj, verify=True)
    again = [each for each in premis.events("validation") if "again" in texts(each, "eventDetail")[0]]
    assert [texts(each, "eventOutcome") for each in again] == [["success"], ["success"], ["fail"]]
    assert premis.files_of(again[2]) == {"v3/content/c.bmp": "source", "v3/content/c.tif": "outcome"}
    assert again[2].findtext("{*}eventDateTime") >= inventory(obj)["versions"]["v2"]["created"]
    assert (snapshot(obj), len(state(obj))) == (before, 6)
