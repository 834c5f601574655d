"""An undo under each owner. ocfl-java and Fedora's storage layer write the objects, and judge them."""

import json

import pytest

from ocfl_migration import Owner, check
from ocfl_migration.owners import recognise
from tests.owners.test_fedora import ACCESS_TO, book
from tests.owners.test_others import DERIVATE, PROPERTIES, with_properties
from tests.support.helpers import assert_valid, by_path, job
from tests.support.objects import TIFF, inventory, make_object, picture, snapshot
from tests.support.owners import acl, binary
from tests.support.packages import STRATEGIES
from tests.support.undoing import assert_goes_back, outcomes, payload, undone

ADD, REPLACE, _ = STRATEGIES
FILES = {"files/a.bmp": picture(), "files/page.html": b'<!DOCTYPE html><html><img src="a.bmp">'}
#: What Fedora renews with each change of a resource.
OF_THE_MOMENT = {
    "stateToken",
    "lastModifiedDate",
    "lastModifiedBy",
    "mementoCreatedDate",
    "mementos",
    "headers",
}


def lasting(resources):
    return {
        name: {key: value for key, value in resource.items() if key not in OF_THE_MOMENT}
        for name, resource in resources.items()
    }


@pytest.mark.parametrize("rule", STRATEGIES)
@pytest.mark.parametrize(("identifier", "message"), [("urn:example:o", "Undo of"), (DERIVATE, "Updated")])
def test_ocfl_java_and_mycore_read_the_first_bytes(root, pool, rule, identifier, message):
    obj = root.write(identifier, FILES)
    job(obj, pool, rule)
    assert_goes_back(obj, pool, FILES)
    read = root.read()[identifier]
    assert {name: data for name, data in read.items() if "migration_v" not in name} == FILES
    assert inventory(obj)["versions"]["v3"]["message"].startswith(message)


@pytest.mark.parametrize("rule", STRATEGIES)
def test_dans_gets_an_entry_for_the_undo(tmp_path, pool, rule):
    obj = with_properties(make_object(tmp_path / "o", FILES), b'{"v1": {"dataset-version": 1}}')
    job(obj, pool, rule)
    assert assert_goes_back(obj, pool, FILES).owner == "dans"
    assert list(json.loads((obj / PROPERTIES).read_bytes())) == ["v1", "v2", "v3"]
    assert_valid(obj)


@pytest.mark.parametrize("filename", ["Café 1.BMP", "no extension", None])
def test_an_atomic_binary_gets_its_bytes_its_type_and_its_name_back(root, pool, filename):
    obj = root.write_resources(*binary("scan", picture(), mimeType="image/x-ms-bmp", filename=filename))
    before = root.read_resources()
    job(obj, pool, REPLACE)
    between = root.read_resources()
    result = undone(obj, pool)
    after = root.read_resources()
    assert (outcomes(result), result.reindex) == ({"scan": "undone"}, ("info:fedora/scan",))
    assert lasting(after) == lasting(before) != lasting(between)
    assert len({each["scan"]["stateToken"] for each in (before, between, after)}) == 3
    assert undone(obj, pool).version is None


@pytest.mark.parametrize("rule", STRATEGIES)
def test_an_archival_group_has_its_first_resources_again(root, pool, rule):
    obj = book(root, acl("book/OBJ", "book", ACCESS_TO.format("book/OBJ").encode()))
    before, paths = root.read_resources(), payload(obj)
    for _ in range(2):
        assert job(obj, pool, rule).version
        assert undone(obj, pool).ok
        assert lasting(root.read_resources()) == lasting(before)
    assert payload(obj).keys() == paths.keys()
    root.write_resources(*binary("book/OBJ.tif", picture(2), "book"))  # Fedora can go on, and use that id
    assert root.read_resources()["book/OBJ.tif"]["content"] == picture(2)
    assert check(obj, jobs=1).ok


def test_a_name_that_was_changed_in_fedora_keeps_its_stem(root, pool):
    obj = root.write_resources(*binary("scan", picture()))
    job(obj, pool, REPLACE)
    root.write_resources(*binary("scan", payload(obj)["scan"], mimeType="image/tiff", filename="cover.tif"))
    undone(obj, pool)
    scan = root.read_resources()["scan"]
    assert (scan["content"], scan["mimeType"], scan["filename"]) == (picture(), "image/bmp", "cover.bmp")


def test_a_sibling_that_was_described_in_fedora_stays(root, pool):
    obj = book(root)
    job(obj, pool, ADD)
    triples = b'<info:fedora/book/OBJ.tif> <urn:example:title> "The master" .\n'
    root.write_resources(*binary("book/OBJ.tif", payload(obj)["OBJ.tif"], "book", triples))
    before = snapshot(obj)
    file = by_path(undone(obj, pool))["OBJ.tif"]
    assert (file.code, "description" in file.reason) == ("owner-cannot-hold", True)
    assert snapshot(obj) == before


@pytest.mark.parametrize(("keeps_paths", "outcome"), [(False, "undone"), (True, "refused")])
def test_a_plug_in_is_told_what_goes(tmp_path, pool, monkeypatch, keeps_paths, outcome):
    class Counting(Owner):
        name = "counting"

        def complete(self, draft):
            added = sum(file.path not in self.obj.files for file in draft.files)
            draft.content["count"] = b"%d" % (int(self.obj.read("count")) + added - len(draft.removed))

    Counting.keeps_paths = keeps_paths
    monkeypatch.setattr(recognise, "_owner_classes", lambda: {"counting": Counting})
    obj = make_object(tmp_path / "o", {"a.bmp": picture(), "count": b"1"})
    job(obj, pool, TIFF, owner="counting")
    assert outcomes(undone(obj, pool, owner="counting")) == {"a.tif": outcome}
    assert payload(obj)["count"] == (b"2" if keeps_paths else b"1")
