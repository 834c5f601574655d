"""Roots that Fedora's storage layer wrote. Its validator and its reader are the judges."""

import hashlib
import io
import json

import pytest
from PIL import Image

from ocfl_migration import check, history, report
from tests.support.helpers import assert_premis_is_valid, assert_valid, by_path, cli, job
from tests.support.objects import TIFF, make_object, picture, snapshot
from tests.support.owners import acl, archival_group, binary, container
from tests.support.warm import index, migrate, plan

REPLACE = TIFF | {"strategy": "replace"}
ACCESS_TO = "<info:fedora/{0}/fcr:acl#staff> <http://www.w3.org/ns/auth/acl#accessTo> <info:fedora/{0}> .\n"


def assert_is_the_tiff(resource, seed, filename="scan.tif"):
    image = Image.open(io.BytesIO(resource["content"]))
    assert (image.format, image.tobytes()) == ("TIFF", Image.open(io.BytesIO(picture(seed))).tobytes())
    assert (resource["mimeType"], resource["filename"]) == ("image/tiff", filename)
    assert resource["contentSize"] == len(resource["content"])


def book(root, *more):
    return root.write_resources(archival_group("book"), *binary("book/OBJ", picture(1), "book"), *more)


def test_replace_renews_each_binary_at_its_address(root):
    root.write_resources(*binary("scan", picture(0)))
    root.write_resources(*binary("photo.bmp", picture(3), filename="Café 1.BMP"))
    book(root, container("book/pages", "book"), *binary("book/pages/1", picture(2), "book", filename="1"))
    before = root.read_resources()
    result = migrate(root.path, REPLACE)
    after = root.read_resources()
    assert after.keys() == before.keys()
    assert_is_the_tiff(after["scan"], 0)
    assert_is_the_tiff(after["photo.bmp"], 3, "Café 1.tif")
    assert_is_the_tiff(after["book/OBJ"], 1)
    assert_is_the_tiff(after["book/pages/1"], 2, "1.tif")
    for name in ("scan", "book/OBJ"):
        assert after[name]["stateToken"] != before[name]["stateToken"]
        assert after[name]["createdDate"] == before[name]["createdDate"]
    changed = {name for name in after if after[name]["mementos"] == 2}
    assert after.keys() - changed == {"book/pages"}
    assert all(each.reindex == (each.id,) for each in result.objects)
    assert migrate(root.path, REPLACE).counts["versions"] == 0
    assert check(root.path).ok
    assert_valid(root.folder_of("info:fedora/book"))


def test_add_makes_a_sibling_with_the_access_rules_of_its_source(root, pool):
    others = b"<info:fedora/book/OBJ2> <urn:example:p> <info:fedora/book/OBJ/page> .\n"
    rules = acl("book/OBJ", "book", ACCESS_TO.format("book/OBJ").encode() + others)
    obj = book(root, rules, *binary("book/open.bmp", picture(2), "book"))
    assert job(obj, pool).ok
    resources = root.read_resources()
    assert resources["book/OBJ"]["content"] == picture(1)
    assert_is_the_tiff(resources["book/OBJ.tif"], 1)
    assert_is_the_tiff(resources["book/open.tif"], 2)
    assert resources["book/OBJ.tif"]["parent"] == "info:fedora/book"
    assert resources["book/OBJ.tif/fcr:metadata"]["content"] == b""
    assert resources["book/OBJ.tif/fcr:acl"]["content"] == ACCESS_TO.format("book/OBJ.tif").encode() + others
    assert "book/open.tif/fcr:acl" not in resources
    assert job(obj, pool).version is None


def test_add_on_an_atomic_binary_says_that_only_replace_can_work(root):
    obj = root.write_resources(*binary("scan", picture()))
    before = snapshot(root.path)
    for call in (plan, migrate):
        result = call(obj, TIFF)
        file = by_path(result)["scan"]
        assert (file.outcome, file.code, '"replace"' in file.reason) == ("refused", "owner-cannot-hold", True)
        assert result.objects[0].measurements == ()
    assert snapshot(root.path) == before


def test_only_live_binaries_are_payload_and_no_id_is_used_twice(root, pool):
    external = binary("book/OBJ.bmp.tif", None, "book", externalUrl="file:///a.bmp", externalHandling="proxy")
    obj = book(root, *binary("book/OBJ.tif", picture(2), "book"), *external)
    root.write_resources(*binary("book/OBJ.tif", None, "book", deleted=True))
    before = root.read_resources()
    files = by_path(job(obj, pool))
    assert {path for path, file in files.items() if file.code != "not-payload"} == {"OBJ"}
    after = root.read_resources()
    assert after.keys() - before.keys() == {"book/OBJ-2.tif", "book/OBJ-2.tif/fcr:metadata"}
    assert after["book/OBJ.tif"]["deleted"]


def test_the_header_gives_the_extension_that_the_path_lacks(root, pool):
    obj = root.write_resources(*binary("table", b"a,b\n1,2\n", filename="t.csv", mimeType="text/csv"))
    assert by_path(job(obj, pool))["table"].pronom == "x-fmt/18"


@pytest.mark.parametrize("rule", [{"strategy": "folder"}, {"strategy": "replace", "collect": "folder"}])
def test_no_resource_loses_its_address(root, pool, rule):
    obj = book(root, *binary("book/OBJ2", picture(2), "book"))
    if "collect" in rule:
        rule = rule | {"converter": "images-pdf"}
    result = job(obj, pool, TIFF | rule)
    assert "the original stays" in by_path(result)["OBJ"].reason
    resources = root.read_resources()
    assert (resources["book/OBJ"]["content"], resources["book/OBJ2"]["content"]) == (picture(1), picture(2))


def test_a_book_is_not_merged_from_pages_with_their_own_access_rules(root, pool):
    closed = acl("book/OBJ2", "book", ACCESS_TO.format("book/OBJ2").encode())
    obj = book(root, *binary("book/OBJ2", picture(2), "book"), closed)
    result = job(obj, pool, TIFF | {"collect": "folder", "converter": "images-pdf"})
    assert (result.version, by_path(result)["OBJ"].code) == (None, "owner-cannot-hold")


def test_a_description_that_states_the_checksum_keeps_the_binary(root, pool):
    triple = f"<info:fedora/scan> <urn:example:fixity> <urn:md5:{hashlib.md5(picture()).hexdigest()}> .\n"
    obj = root.write_resources(*binary("scan", picture(), triples=triple.encode()))
    result = job(obj, pool, REPLACE)
    assert (result.version, "scan~fcr-desc.nt" in by_path(result)["scan"].reason) == (None, True)


def test_a_rewritten_page_gets_its_header_renewed(root, pool):
    mets = b'<?xml version="1.0"?><file xmlns="http://www.loc.gov/METS/" SIZE="1"><FLocat href="OBJ"/></file>'
    obj = book(root, *binary("book/METS", mets, "book", filename="m.xml", mimeType="text/xml"))
    job(obj, pool, REPLACE)
    resources = root.read_resources()
    assert resources["book/METS"]["content"] == mets.replace(
        b'"1"', b'"%d"' % resources["book/OBJ"]["contentSize"]
    )
    assert (resources["book/METS"]["filename"], resources["book/METS"]["mimeType"]) == ("m.xml", "text/xml")


@pytest.mark.parametrize("rule", [TIFF, REPLACE])
def test_after_fedora_adds_a_version_of_its_own(root, pool, rule):
    obj = book(root)
    job(obj, pool, rule)
    root.write_resources(*binary("book/new", picture(5), "book"))
    assert check(obj).ok
    result = job(obj, pool, rule)
    assert (result.version, [file.path for file in result.files if file.outcome == "migrated"]) == (
        "v4",
        ["new"],
    )
    assert_is_the_tiff(root.read_resources()["book/new.tif" if rule is TIFF else "book/new"], 5)
    assert check(obj).ok


@pytest.mark.parametrize("rule", [TIFF, REPLACE], ids=["add", "replace"])
def test_a_corrected_binary_is_migrated_again_at_the_same_address(root, pool, rule):
    obj = book(root)
    job(obj, pool, rule)
    root.write_resources(*binary("book/OBJ", picture(4), "book"))
    assert job(obj, pool, rule).ok
    resources = root.read_resources()
    assert_is_the_tiff(resources["book/OBJ.tif" if rule is TIFF else "book/OBJ"], 4)
    assert sum(each.get("mimeType") == "image/tiff" for each in resources.values()) == 1
    assert job(obj, pool, rule).version is None


def test_a_redo_stays_at_the_address(root, pool):
    obj = root.write_resources(*binary("scan", picture()))
    job(obj, pool, REPLACE)
    assert job(obj, pool, REPLACE | {"converter": "png"}, redo=TIFF["id"]).version == "v3"
    resource = root.read_resources()["scan"]
    assert (resource["filename"], resource["mimeType"], resource["content"][1:4]) == (
        "scan.png",
        "image/png",
        b"PNG",
    )


@pytest.mark.slow
def test_provenance_is_found_and_the_command_names_owner_and_ids(root):
    obj = book(root)
    assert "Owner of 1 object: fedora (sign: .fcrepo/fcr-root.json)." in cli("plan", obj).stdout
    assert "  reindex   info:fedora/book\n" in cli("run", root.path, "--rules", "images").stdout
    lineage = next(each for each in history(root.path) if each.path == "OBJ.tif")
    assert (lineage.original, [step.version for step in lineage.steps]) == ("v1/content/OBJ", ["v2"])
    premis = io.StringIO()
    assert report(root.path, premis, format="premis").counts["migrated"] == 1
    assert "migration" in {
        each.text for each in assert_premis_is_valid(premis.getvalue()).iter("{*}eventType")
    }


def test_no_config_puts_a_record_into_the_state(root):
    obj = book(root)
    assert index(obj, extensions="content").counts["versions"] == 0
    assert migrate(obj, TIFF, extensions="content").ok
    assert len(root.read_resources()) == 5
    assert check(obj).ok
    assert any(lineage.steps for lineage in history(obj))


def test_what_we_cannot_serve_is_left_alone(tmp_path, pool):
    header = json.dumps({"headersVersion": "2.0"}).encode()
    later = make_object(tmp_path / "later", {".fcrepo/fcr-root.json": header, "a.bmp": picture()})
    other = make_object(tmp_path / "other", {"a.bmp": picture()})
    before = snapshot(tmp_path)
    for result, word in ((job(later, pool), "2.0"), (job(other, pool, owner="fedora"), "--owner")):
        assert (result.error.code, word in str(result.error)) == ("owner-not-served", True)
    assert snapshot(tmp_path) == before


def test_a_book_is_merged_under_its_container_s_access_rules(root, pool):
    pages = (each for number in (1, 2) for each in binary(f"book/pages/{number}", picture(number), "book"))
    rules = acl("book/pages", "book", ACCESS_TO.format("book/pages").encode())
    obj = root.write_resources(archival_group("book"), container("book/pages", "book"), rules, *pages)
    result = job(obj, pool, TIFF | {"collect": "folder", "converter": "images-pdf"})
    assert by_path(result)["pages/1"].reason == "to pages/pages.pdf"
    assert root.read_resources()["book/pages/pages.pdf"]["parent"] == "info:fedora/book/pages"


def test_the_old_file_name_in_a_binary_keeps_it_and_in_a_description_warns(root, pool):
    obj = book(root, *binary("book/list", b"page 1: scan.bmp\n", "book", filename="list.txt"))
    assert "list may depend on it" in by_path(job(obj, pool, REPLACE))["OBJ"].reason
    assert root.read_resources()["book/OBJ"]["content"] == picture(1)

    triples = b'<info:fedora/scan> <urn:example:was> "scan.bmp, image/bmp" .\n'
    result = job(root.write_resources(*binary("scan", picture(), triples=triples)), pool, REPLACE)
    assert (result.version, len(result.warnings), "image/bmp" in result.warnings[0]) == ("v2", 2, True)
    assert by_path(result)["scan"].reason == "to scan, as Tagged Image File Format"
