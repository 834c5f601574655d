"""Identifying again what older signatures, or another program, have identified."""

import json

import pytest

from ocfl_migration import check, index
from tests.support import warm
from tests.support.helpers import (
    assert_gocfl_reads,
    assert_records_fit_schemas,
    assert_valid,
    by_path,
    cli,
    copied,
    shared,
)
from tests.support.objects import (
    TIFF,
    add_version,
    files_in,
    inventory,
    lines,
    make_object,
    picture,
    record_configs,
    snapshot,
    state,
    write_inventory,
)

UNKNOWN = {"pronom": "UNKNOWN", "size": 630}
BITMAP = {"pronom": "fmt/116", "size": 630}
FILES = {"a.gif": picture(form="GIF"), "right.bmp": picture(1), "z.bmp": picture(2)}
BODIES = {"a.gif": {"pronom": "fmt/4", "size": 9}, "right.bmp": BITMAP, "z.bmp": UNKNOWN}


def indexed_elsewhere(folder, files, bodies, place="extension", home="extensions", **options):
    """An object whose index has these bodies, and no run file."""
    area = "data/" if place == "area" else ""
    record = "".join(
        json.dumps({"Path": f"v1/content/{area}{name}", "Indexer": body}) + "\n"
        for name, body in bodies.items()
    )
    files = {area + name: content for name, content in files.items()}
    if place != "extension":
        files["meta/indexer_v1.jsonl" if area else "metadata/indexer_v1.jsonl"] = record.encode()
    configs = record_configs(place, actions=options.pop("actions", ["siegfried"]))
    obj = make_object(folder / "o", files, configs=configs, **options)
    if place == "extension":
        (obj / "extensions/NNNN-indexer/metadata").mkdir()
        (obj / "extensions/NNNN-indexer/metadata/indexer_v1.jsonl").write_text(record)
    if home != "extensions":
        (obj / "extensions").rename(obj / home)
    return obj


def refreshed(obj, **options):
    (result,) = warm.index(obj, refresh=True, **options).objects
    assert result.error is None
    return result


def changes(result):
    return [(c.path, c.old_pronom, c.new_pronom, c.status, c.rule) for c in result.format_changes]


@pytest.mark.parametrize("place", ["extension", "path", "area"])
def test_only_changed_answers_get_a_line_and_only_once(tmp_path, place):
    obj = indexed_elsewhere(tmp_path, FILES, BODIES, place)
    old_files = {name: data for name, data in files_in(obj).items() if not name.startswith("inventory")}
    area = "data/" if place == "area" else ""

    result = refreshed(obj, rules=TIFF | {"formats": ["bmp"]})

    assert changes(result) == [
        (f"{area}z.bmp", "", "fmt/116", "stored", "TIFF#01"),
        (f"{area}a.gif", "fmt/4", "fmt/3", "stored", ""),
    ]
    assert (result.version, result.indexed, result.identified_again) == ("v2", 2, 3)
    assert [line["Indexer"]["pronom"] for line in lines(obj, "indexer", "v2")] == ["fmt/116", "fmt/3"]
    assert old_files.items() <= files_in(obj).items()
    before = snapshot(obj)
    again = refreshed(obj)
    assert (again.format_changes, again.identified_again, snapshot(obj)) == ((), 1, before)
    assert by_path(warm.plan(obj, TIFF))[f"{area}z.bmp"].pronom == "fmt/116"
    assert_valid(obj)
    assert_records_fit_schemas(obj)
    assert_gocfl_reads(obj)


def test_with_a_ledger_nothing_is_read_twice(tmp_path):
    obj, ledger = indexed_elsewhere(tmp_path, FILES, BODIES), tmp_path / "ledger"
    assert refreshed(obj, ledger=ledger).identified_again == 3
    for file in state(obj).values():
        file.write_bytes(b"reading this would be an error")
    assert refreshed(obj, ledger=ledger).identified_again == 0


@pytest.mark.parametrize(
    ("stated", "is_read"),
    [
        ({}, False),
        ({"signature": "DROID_SignatureFile_V97.xml; container-signature-20201001.xml"}, True),
        ({"siegfried": "1.9.1"}, True),
        ({"signature": "DROID_SignatureFile_V1000.xml; container-signature-20201001.xml"}, False),
        ({"signature": "DROID_SignatureFile_V97.xml; container-signature-29990101.xml"}, False),
        ({"signature": "our own", "created": "2999-01-01T00:00:00Z"}, False),
        ({"signature": "our own", "created": "2019-01-01T00:00:00Z"}, True),
    ],
)
def test_only_older_signatures_are_questioned(tmp_path, stated, is_read):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    warm.index(obj)
    (path,) = obj.rglob("indexer_v1.run.json")
    run = json.loads(path.read_text())
    run["identification"] |= stated
    path.write_text(json.dumps(run))
    assert refreshed(obj).identified_again == is_read


def test_a_worse_answer_is_reported_and_not_taken(tmp_path):
    files = {"a": b"\x01\x02\x03\xfe", "b.txt": b"words\n"}
    obj = indexed_elsewhere(tmp_path, files, {name: {"pronom": "fmt/9999", "size": 4} for name in files})
    before = snapshot(obj)
    assert changes(refreshed(obj)) == [
        ("a", "fmt/9999", "", "not taken", ""),
        ("b.txt", "fmt/9999", "x-fmt/111", "not taken", ""),
    ]
    assert snapshot(obj) == before


def test_trying_an_action_again_takes_no_worse_answer_either(tmp_path):
    body = {"pronom": "fmt/9999", "size": 6, "errors": {"checksum": "temporary: killed"}}
    obj = indexed_elsewhere(tmp_path, {"b.txt": b"words\n"}, {"b.txt": body}, actions=["checksum"])
    (result,) = warm.index(obj).objects
    assert result.version is None
    assert "have told its format better" in result.warnings[0]


def test_the_new_line_keeps_what_other_actions_had_found(tmp_path, monkeypatch):
    monkeypatch.delenv("OCFL_MIGRATION_TIKA", raising=False)
    theirs = {"tika": [{"Content-Type": "image/x-ms-bmp"}], "clamav": "clean"}
    body = {"Pronom": "", "Size": 630, "Width": 16, "Mimetypes": ["image/x-ms-bmp"], "Shelf": "B 4"}
    body |= {"Metadata": theirs | {"siegfried": [{"ID": "UNKNOWN"}]}, "Errors": {"exif": "it has none"}}
    obj = indexed_elsewhere(tmp_path, {"a.bmp": picture()}, {"a.bmp": body}, actions=["tika", "checksum"])
    assert index(obj, refresh=True, jobs=1).counts["indexed"] == 1
    (new,) = (line["Indexer"] for line in lines(obj, "indexer", "v2"))
    assert theirs.items() <= new["metadata"].items()
    assert (new["metadata"]["siegfried"][0]["ID"], new["width"], new["Shelf"]) == ("fmt/116", 16, "B 4")
    assert (new["mimetypes"], new["errors"]) == (["image/bmp", "image/x-ms-bmp"], {"exif": "it has none"})
    assert new["checksum"]["sha512"] in inventory(obj)["manifest"]


def test_each_name_is_listed_and_content_that_has_none(tmp_path):
    files = {"a.bmp": picture(1), "gone.bmp": picture(2)}
    obj = indexed_elsewhere(tmp_path, files, dict.fromkeys(files, UNKNOWN))
    add_version(obj, {"copy.bmp": picture(1), "gone.bmp": None})
    found = [(each.path, each.content_path, each.rule) for each in refreshed(obj).format_changes]
    assert found == [
        ("a.bmp", "v1/content/a.bmp", "Images#01"),
        ("copy.bmp", "v1/content/a.bmp", "Images#01"),
        ("", "v1/content/gone.bmp", ""),
    ]


@pytest.fixture
def derivate(tmp_path):
    """An object of MyCoRe's, with a bitmap that its index does not know."""
    name = "files/scan.dat"
    obj = indexed_elsewhere(
        tmp_path, {name: picture()}, {name: UNKNOWN}, home="logs", identifier="mcrderivate:a"
    )
    data = inventory(obj)
    data["versions"]["v1"]["message"] = "Created"
    write_inventory(obj, data)
    return obj


def test_answers_that_cannot_be_stored_say_so(derivate):
    before = snapshot(derivate)
    result = refreshed(derivate, rules=TIFF)
    assert changes(result) == [("files/scan.dat", "", "fmt/116", "not stored", "TIFF#01")]
    assert "cannot be stored now, because its owner, mycore," in result.warnings[0]
    assert snapshot(derivate) == before


def test_they_wait_in_the_ledger_for_the_next_migration(derivate, tmp_path):
    ledger = tmp_path / "ledger"
    for _ in range(2):
        assert [each.status for each in refreshed(derivate, ledger=ledger).format_changes] == ["waiting"]
    assert warm.plan(derivate, TIFF).counts["planned"] == 0
    assert warm.plan(derivate, TIFF, ledger=ledger).counts["planned"] == 1

    assert warm.migrate(derivate, TIFF, ledger=ledger).counts["migrated"] == 1

    stored = {line["Path"]: line["Indexer"]["pronom"] for line in lines(derivate, "indexer", "v2")}
    assert stored["v1/content/files/scan.dat"] == "fmt/116"
    assert by_path(warm.plan(derivate, TIFF))["files/scan.dat"].code == "already-migrated"
    assert refreshed(derivate, ledger=ledger).format_changes == ()
    assert_valid(derivate)


def test_a_waiting_answer_is_not_taken_for_other_bytes(derivate, tmp_path):
    ledger = tmp_path / "ledger"
    refreshed(derivate, ledger=ledger)
    derivate.rename(tmp_path / "away")
    name = "files/scan.dat"
    other = indexed_elsewhere(tmp_path, {name: b"\x01\x02\xfe"}, {name: UNKNOWN})
    assert by_path(warm.plan(other, TIFF, ledger=ledger))[name].code == "unidentified"


def test_the_command_says_what_has_changed(tmp_path):
    obj = indexed_elsewhere(tmp_path, FILES, BODIES)
    twin = copied(obj, tmp_path / "twin")
    printed = cli("index", obj, "--refresh", "--jobs", 1).stdout
    assert "changed   z.bmp: from unknown to Windows Bitmap 3.0 (fmt/116); rule Images#01 takes it" in printed
    assert "Identified again: 3 files; 2 changed, 2 with a rule now." in printed
    (result,) = json.loads(cli("index", twin, "--refresh", "--json", "--jobs", 1).stdout)["objects"]
    assert result["format_changes"][0].items() >= {"path": "z.bmp", "new_pronom": "fmt/116"}.items()
    assert "--refresh" in cli("index", obj, "--rules", "images", code=2).stderr


@pytest.mark.slow
@pytest.mark.parametrize("name", ["area-gzip-folder", "extension-brotli-replace", "path-none-add"])
def test_gocfls_objects_stay_readable(tmp_path, name):
    obj = copied(shared(f"data/gocfl-style/{name}"), tmp_path / name)
    first = refreshed(obj, ledger=tmp_path / "ledger")
    assert (first.identified_again, first.format_changes) == (4, ())
    assert refreshed(obj, ledger=tmp_path / "ledger").version is None
    assert check(obj, jobs=1).ok
    assert_gocfl_reads(obj)
