"""MyCoRe, DANS, an owner that another package adds, and extensions that nobody knows."""

import hashlib
import json
import os

import pytest

from ocfl_migration import check, history
from tests.support.helpers import assert_valid, by_path, cli, job
from tests.support.objects import (
    TIFF,
    add_version,
    inventory,
    make_object,
    picture,
    snapshot,
    state,
    write_inventory,
)

REPLACE = TIFF | {"strategy": "replace"}
DERIVATE = "mcrderivate:example_derivate_00000001"
PROPERTIES = "extensions/object-version-properties/object_version_properties.json"


def test_mycore_gets_its_keyword_and_nothing_of_ours_in_the_state(root, pool):
    description = b'<?xml version="1.0"?><mycorederivate><internal maindoc="main.bmp"/></mycorederivate>'
    files = {"files/main.bmp": picture(0), "files/b.bmp": picture(1), "files/empty/.keep": b""}
    files |= {"metadata/d.xml": description, "metadata/icon.bmp": picture(2)}
    result = job(root.write(DERIVATE, files), pool, REPLACE, message="Yearly migration")
    assert root.read()[DERIVATE].keys() == files.keys() - {"files/b.bmp"} | {"files/main.tif", "files/b.tif"}
    assert "metadata/d.xml" in by_path(result)["files/main.bmp"].reason
    assert inventory(root.folder_of(DERIVATE))["versions"]["v2"]["message"] == "Updated"
    assert (result.owner, "'Updated'" in result.warnings[0]) == ("mycore", True)
    assert sum(bool(lineage.steps) for lineage in history(root.path)) == 2


def test_a_deleted_mycore_object_is_not_brought_back(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"files/a.bmp": picture()}, DERIVATE)
    data = inventory(obj)
    data["versions"]["v1"]["message"] = "Deleted"
    write_inventory(obj, data)
    before = snapshot(obj)
    assert job(obj, pool).files[0].code == "not-payload"
    assert snapshot(obj) == before


def test_a_mycore_object_with_a_message_of_ours_is_named(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"files/a.bmp": picture()}, DERIVATE)
    job(obj, pool, owner="plain")
    assert job(obj, pool).error.code == "owner-not-served"
    assert [(finding.code, "v2" in finding.message) for finding in check(obj).findings] == [("M011", True)]


def with_properties(obj, text):
    (obj / PROPERTIES).parent.mkdir(parents=True, exist_ok=True)
    (obj / PROPERTIES).write_bytes(text)
    sidecar = f"{hashlib.sha512(text).hexdigest()}  object_version_properties.json\n"
    (obj / f"{PROPERTIES}.sha512").write_text(sidecar)
    return obj


def test_dans_gets_the_last_entry_repeated(tmp_path, pool):
    obj = add_version(make_object(tmp_path / "o", {"a.txt": b"words"}), {"a.bmp": picture()})
    old = '{"v2": {"dataset-version": 2.10, "by": "Zoë"},\r\n "v1": {"dataset-version": 1.0}}\n'.encode()
    result = job(with_properties(obj, old), pool)
    assert (result.owner, result.version, result.warnings) == ("dans", "v3", ())
    new = (obj / PROPERTIES).read_bytes()
    assert json.loads(new) == json.loads(old) | {"v3": json.loads(old)["v2"]}
    assert new.startswith(old[:-2])
    assert (obj / f"{PROPERTIES}.sha512").read_text().split("  ")[0] == hashlib.sha512(new).hexdigest()
    assert [path.name for path in (obj / "extensions").iterdir()] == ["object-version-properties"]
    assert_valid(obj)


@pytest.mark.parametrize(("text", "word"), [(b"{}", "each version"), (b"{", "JSON"), (None, "sidecar")])
def test_dans_properties_that_are_not_sound_leave_the_object_alone(tmp_path, pool, text, word):
    obj = with_properties(make_object(tmp_path / "o", {"a.bmp": picture()}), text or b'{"v1": {}}')
    if text is None:
        (obj / PROPERTIES).write_bytes(b'{"v1": {"altered": true}}')
    before = snapshot(obj)
    error = job(obj, pool).error
    assert (error.code, word in str(error)) == ("owner-not-served", True)
    assert snapshot(obj) == before


def test_an_unknown_extension_gives_a_warning_when_a_version_is_written(tmp_path, pool):
    configs = [{"extensionName": name} for name in ("0001-digest-algorithms", "NNNN-timestamp")]
    obj = make_object(tmp_path / "o", {"a.bmp": picture()}, configs=configs)
    (warning,) = job(obj, pool).warnings
    assert warning.startswith("extensions/NNNN-timestamp")
    assert job(obj, pool).warnings == ()


def test_another_package_adds_an_owner(tmp_path):
    (tmp_path / "counting.py").write_text(
        "from ocfl_migration import Owner\n"
        "class Counting(Owner):\n"
        "    name = 'counting'\n"
        "    def sign(self): return 'count.txt' if 'count.txt' in self.obj.files else ''\n"
        "    def is_payload(self, path): return path.startswith('pages/')\n"
        "    def complete(self, draft):\n"
        "        draft.content['count.txt'] = b'%d' % (int(self.obj.read('count.txt')) + len(draft.files))\n"
    )
    (tmp_path / "counting-1.dist-info").mkdir()
    (tmp_path / "counting-1.dist-info/METADATA").write_text("Name: counting\nVersion: 1\n")
    points = tmp_path / "counting-1.dist-info/entry_points.txt"
    points.write_text("[ocfl_migration.owners]\ncounting = counting:Counting\n")
    obj = make_object(tmp_path / "o", {"count.txt": b"1", "pages/a.bmp": picture(), "icon.bmp": picture(1)})
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    assert "counting (sign: count.txt)" in cli("run", obj, "--rules", "images", env=environment).stdout
    assert (state(obj)["count.txt"].read_bytes(), "icon.tif" in state(obj)) == (b"2", False)
    assert check(obj, strict=True).ok

    points.write_text("[ocfl_migration.owners]\ncounting = counting:Missing\n")
    assert "counting:Missing does not load" in cli("check", obj, code=2, env=environment).stderr
