"""PREMIS: representations, significant properties, and the events of an object's later life."""

import json

import pytest

from ocfl_migration import adopt, index, undo
from tests.reports.reading import JPEG, OTHER_TIFF, Premis, reported, statuses, texts
from tests.support.helpers import FIXTURES, job, shared
from tests.support.objects import TIFF, add_version, make_object, picture, state

REPLACE = TIFF | {"strategy": "replace"}
PAGE = b'<!DOCTYPE html><html><body><img src="a.bmp"></body></html>'


@pytest.fixture
def obj(tmp_path):
    return make_object(tmp_path / "o", {"a.bmp": picture(), "page.html": PAGE, "notes.txt": b"words\n"})


def test_the_two_representations(obj, pool):
    premis = Premis(obj)
    assert premis.related("", "is represented by") == ["#original"]
    originals = premis.related("#original", "includes")
    assert originals == ["v1/content/a.bmp", "v1/content/notes.txt", "v1/content/page.html"]

    job(obj, pool, REPLACE)
    premis = Premis(obj)
    assert premis.related("#original", "includes") == originals
    migrated = ["v1/content/notes.txt", "v2/content/a.tif", "v2/content/page.html"]
    assert premis.related("#migrated", "includes") == migrated
    assert premis.related("#migrated", "has source") == ["#original"]
    assert len(texts(premis.objects["#migrated"], "relatedEventIdentifierValue")) == 2
    assert premis.related("v1/content/notes.txt", "is included in") == ["", "#migrated", "#original"]


def test_the_original_has_every_part_of_a_merge(tmp_path, pool):
    obj = make_object(tmp_path / "o", {f"book/{n}.bmp": picture(n) for n in range(3)})
    job(obj, pool, REPLACE)
    merge = {
        "id": "Book",
        "formats": ["tiff"],
        "converter": "images-pdf",
        "collect": "folder",
        "strategy": "replace",
    }
    assert job(obj, pool, merge).version == "v3"
    premis = Premis(obj)
    assert premis.related("#original", "includes") == [f"v1/content/book/{n}.bmp" for n in range(3)]
    assert len(premis.related("#migrated", "includes")) == 1


def test_versions_that_change_nothing_add_nothing(obj, pool):
    job(obj, pool)
    size = len(reported(obj, "premis"))
    for _ in range(20):
        add_version(obj, {})
    assert len(reported(obj, "premis")) == size


def test_significant_properties(obj, pool):
    job(obj, pool, JPEG | {"allow_loss": ["samples", "resolution"], "require": {"colour": "RGB"}})
    found = Premis(obj).properties("v2/content/a.jpg")
    assert {("size", "kept: 16 × 12"), ("colour", "required, and found: RGB")} <= set(found)
    assert dict(found)["samples"].startswith("lost: ")
    assert dict(found)["samples"].endswith("; allowed by rule JPEG")


def test_an_adoption(obj, tmp_path):
    (tmp_path / "by hand.jpg").write_bytes(picture(form="JPEG"))
    person = {"user": "Ada <&>", "address": "mailto:ada@example.org"}
    judgement = {"allow_loss": ["samples", "resolution"], "note": "Looked at <both>."}
    assert adopt(obj, "a.bmp", tmp_path / "by hand.jpg", jobs=1, **person, **judgement).ok
    premis = Premis(obj)
    (event,) = premis.events("migration")
    assert texts(event, "eventDetail") == [
        "adopted: a person has made the file by hand.jpg",
        "Looked at <both>.",
        "losses allowed by Ada <&>: resolution, samples",
    ]
    link = event.find("{*}linkingAgentIdentifier")
    assert [each.text for each in link][1:] == ["Ada <&>", "implementer", "authorizer"]
    assert "mailto:ada@example.org" in texts(premis.tree, "agentNote")
    assert dict(premis.properties("v2/content/a.jpg"))["samples"].endswith("; allowed by Ada <&>")
    assert "v2 adopted by Ada <&>" in reported(obj, "text")


def test_an_undo(obj, pool):
    job(obj, pool, REPLACE)
    assert undo(obj, rule=TIFF["id"], jobs=1).ok
    premis = Premis(obj)
    (migration,), (event,) = premis.events("migration"), premis.events("deaccession")
    assert premis.files_of(event) == {"v2/content/a.tif": "source", "v1/content/a.bmp": "outcome"}
    assert texts(event, "eventDetail")[1] == f"takes back {texts(migration, 'eventIdentifierValue')[0]}"
    assert premis.related("v2/content/a.tif", "has source") == ["v1/content/a.bmp"]
    assert premis.related("", "is represented by") == ["#original"]
    assert all(name.startswith("v1/") for name in premis.related("#original", "includes"))


def test_references_that_an_undo_has_put_back_are_no_migration(obj, pool):
    job(obj, pool, REPLACE)
    add_version(obj, {"page.html": state(obj)["page.html"].read_bytes() + b"<!-- edited -->"})
    assert undo(obj, rule=TIFF["id"], jobs=1).ok
    assert statuses(obj) == {"a.bmp": "to migrate", "notes.txt": "unchanged", "page.html": "unchanged"}
    assert "v4/content/page.html" in Premis(obj).related("#original", "includes")


def test_a_redo_and_a_corrected_source(obj, pool):
    job(obj, pool)
    job(obj, pool, OTHER_TIFF, redo=[TIFF["id"]])
    add_version(obj, {"a.bmp": picture(1)})
    assert Premis(obj).related("", "is represented by") == ["#original"]  # the output is outdated
    job(obj, pool)
    premis = Premis(obj)
    assert premis.related("v3/content/a.tif", "supersedes") == ["v2/content/a.tif"]
    assert premis.related("v3/content/a.tif", "is superseded by") == ["v5/content/a.tif"]
    redo, correction = premis.events("deaccession")
    assert texts(redo, "eventDetail")[0].startswith("superseded by a redo")
    assert texts(correction, "eventDetail")[0].startswith("superseded after its source was corrected")
    assert premis.files_of(correction) == {"v3/content/a.tif": "source", "v5/content/a.tif": "outcome"}
    assert "v4/content/a.bmp" in premis.related("#original", "includes")
    assert "v1/content/a.bmp" not in premis.related("#original", "includes")


def index_record(obj, version, pronom, created, signature):
    folder = obj / "extensions/NNNN-indexer/metadata"
    folder.mkdir(parents=True, exist_ok=True)
    lines = (
        {"Path": path, "Indexer": {"pronom": pronom}} for path in ("v1/content/a.bmp", "v1/content/never")
    )
    (folder / f"indexer_{version}.jsonl").write_text("".join(f"{json.dumps(line)}\n" for line in lines))
    run = {
        "created": created,
        "software": {"name": "x", "version": "1"},
        "identification": {"signature": signature},
    }
    (folder / f"indexer_{version}.run.json").write_text(json.dumps(run))


def test_each_identification_is_an_event_and_the_newest_gives_the_format(obj):
    add_version(obj, {})
    index_record(obj, "v1", "UNKNOWN", "2020-01-01T00:00:00Z", "V96")
    index_record(obj, "v2", "fmt/116", "2025-01-01T00:00:00Z", "V120")
    premis = Premis(obj)
    events = [
        (*texts(each, "eventDateTime"), *texts(each, "eventOutcome"), *texts(each, "eventDetail"))
        for each in premis.events("format identification")
    ]
    assert events == [
        ("2020-01-01T00:00:00Z", "fail", "V96"),
        ("2025-01-01T00:00:00Z", "success", "V120", "identified again; before: unidentified"),
    ]
    assert texts(premis.objects["v1/content/a.bmp"], "formatRegistryKey") == ["fmt/116"]


def test_a_refresh(obj):
    index_record(obj, "v1", "UNKNOWN", "2020-01-01T00:00:00Z", "V96")
    (obj / "extensions/NNNN-indexer/metadata/indexer_v1.run.json").unlink()  # as another program's
    assert index(obj, refresh=True, jobs=1).ok
    premis = Premis(obj)
    events = [
        each for each in premis.events("format identification") if "v1/content/a.bmp" in premis.files_of(each)
    ]
    assert [texts(each, "eventOutcome") for each in events] == [["fail"], ["success"]]
    assert texts(events[1], "eventDetail")[0].startswith("DROID_SignatureFile")
    assert texts(premis.objects["v1/content/a.bmp"], "formatRegistryKey") == ["fmt/116"]


def test_the_records_of_the_first_release():
    premis = Premis(FIXTURES / "format-1/archive/default")
    assert premis.related("#migrated", "includes") == [
        "v1/content/cut.bmp",
        "v2/content/a.tif",
        "v2/content/page.html",
    ]
    assert dict(premis.properties("v2/content/a.tif"))["samples"] == "kept: identical"
    (term,) = {each.find("{*}eventType").get("valueURI") for each in premis.events("migration")}
    assert term == "http://id.loc.gov/vocabulary/preservation/eventType/mig"


@pytest.mark.parametrize("name", ["area-gzip-folder", "extension-brotli-replace", "path-none-add"])
def test_the_records_of_gocfl(name):
    premis = Premis(shared(f"data/gocfl-style/{name}"))
    original, migrated = (set(premis.related(each, "includes")) for each in ("#original", "#migrated"))
    assert migrated - original
    assert {
        source for path in migrated - original for source in premis.related(path, "has source")
    } == original - migrated
    assert texts(premis.tree, "significantPropertiesType") == []


def test_a_superseded_output_whose_bytes_another_name_keeps(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(), "twin.bmp": picture()})
    job(obj, pool)
    add_version(obj, {"twin.bmp": picture(1)})
    job(obj, pool)
    (event,) = Premis(obj).events("deaccession")
    assert texts(event, "eventOutcomeDetailNote") == ["twin.tif no longer names the earlier output"]
