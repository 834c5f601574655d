"""Storage roots of every layout."""

import hashlib
import json

import pytest

from ocfl_migration import UsageError, check, history, index
from ocfl_migration.store import layouts, root
from tests.support.objects import make_object, make_root, picture, write_configs

HASH = hashlib.sha256(b"..hor/rib:le-$id").hexdigest()


@pytest.mark.parametrize(
    ("layout", "config", "identifier", "path"),
    [
        ("0002-flat-direct-storage-layout", {}, "urn:a", "urn:a"),
        (
            "0003-hash-and-id-n-tuple-storage-layout",
            {},
            "..hor/rib:le-$id",
            "487/326/d8c/%2e%2ehor%2frib%3ale-%24id",
        ),
        ("0004-hashed-n-tuple-storage-layout", {}, "..hor/rib:le-$id", f"487/326/d8c/{HASH}"),
        (
            "0004-hashed-n-tuple-storage-layout",
            {"tupleSize": 2, "numberOfTuples": 1, "shortObjectRoot": True},
            "..hor/rib:le-$id",
            f"48/{HASH[2:]}",
        ),
        (
            "0006-flat-omit-prefix-storage-layout",
            {"delimiter": "EDU/"},
            "https://a.edu/b.edu/3448793",
            "3448793",
        ),
        (
            "0007-n-tuple-omit-prefix-storage-layout",
            {"tupleSize": 4, "numberOfTuples": 2, "reverseObjectRoot": True},
            "x:abc123",
            "321c/ba00/abc123",
        ),
        (
            "0007-n-tuple-omit-prefix-storage-layout",
            {"zeroPadding": "right"},
            "x:3448793",
            "344/879/300/3448793",
        ),
        ("NNNN-unknown", {}, "urn:a", "any/where"),
    ],
)
def test_an_id_is_found_directly_or_by_walking(tmp_path, monkeypatch, layout, config, identifier, path):
    folder = make_root(tmp_path / "root")
    (folder / "ocfl_layout.json").write_text(json.dumps({"extension": layout, "description": "test"}))
    write_configs(folder / "extensions", [{"extensionName": layout, **config}])
    make_object(folder / path, {"a.txt": b"a"}, identifier)
    assert check(folder).ok
    make_object(folder / "aaa", {"b.txt": b"b"}, "urn:other")
    assert check(folder).ok == (layout == "NNNN-unknown")
    with pytest.raises(UsageError, match="no readable object"):
        history(folder, id="urn:none")
    if layouts.object_path(layout, {"delimiter": ":"}, "x"):
        monkeypatch.setattr(root, "_walk", None)
    assert [each.path for each in history(folder, id=identifier)] == ["a.txt"]


def test_check_of_a_root_itself(tmp_path):
    folder = make_root(tmp_path / "root")
    for name in ("one", "a/two"):
        make_object(folder / name, {}, "urn:same")
    (folder / "0=ocfl_1.1").write_text("wrong")
    (folder / "empty").mkdir()
    (folder / "a/stray.txt").write_text("")
    (folder / "link").symlink_to(make_object(tmp_path / "outside", {"a.bmp": picture()}))
    assert {finding.code for finding in check(folder).findings} == {"E080", "E073", "E083", "E084", "E090"}
    assert index(folder).counts["errors"] == 1
    assert not (tmp_path / "outside/extensions").exists()
