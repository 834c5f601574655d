"""The library's calls."""

import os

import pytest

from ocfl_migration import UsageError, check, history, index, migrate, plan, prepare, trial
from tests.support.objects import TIFF, add_version, make_object, make_root, picture, snapshot


def test_prepare_yields_a_version_that_a_repository_can_write(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    before = snapshot(obj)
    with prepare(obj, TIFF | {"strategy": "replace"}) as ready:
        assert snapshot(obj) == before
        assert (ready.version, ready.removed) == ("v2", ("a.bmp",))
        add_version(
            obj, {"a.bmp": None} | {file.logical_paths[0]: file.path.read_bytes() for file in ready.files}
        )
        for path, file in ready.extension_files.items():
            (obj / path).parent.mkdir(parents=True, exist_ok=True)
            (obj / path).write_bytes(file.read_bytes())
    assert not ready.files[0].path.exists()
    assert check(obj, strict=True).ok
    assert [each.original for each in history(obj)] == ["v1/content/a.bmp"]


@pytest.mark.parametrize(
    "options",
    [
        {"jobs": 0},
        {"address": "no uri"},
        {"failed": "only"},
        {"redo": "TIFF#02"},
        {"id": "other"},
        {"limits": {"pixels": 1}},
    ],
)
def test_wrong_calls_write_nothing(tmp_path, options):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    before = snapshot(obj)
    with pytest.raises(UsageError):
        migrate(obj, TIFF, **options)
    assert snapshot(obj) == before


def test_scratch_and_ledger_stay_outside_the_archive(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    for option in ("scratch", "ledger"):
        with pytest.raises(UsageError, match="inside the archive"):
            index(obj, **{option: obj / "work"})
    migrate(obj, TIFF, scratch=tmp_path / "scratch")
    assert list((tmp_path / "scratch").iterdir()) == []


def test_every_call_reports_the_objects_that_it_cannot_reach(tmp_path, monkeypatch, caplog):
    root = make_root(tmp_path / "root")
    for name in ("sound", "closed/one", "broken"):
        make_object(root / name, {"a.bmp": picture()})
    (root / "broken/inventory.json").write_text("{")
    (root / "link").symlink_to(make_object(tmp_path / "elsewhere", {"a.bmp": picture()}))
    (root / "empty").mkdir()
    listing = os.scandir

    def scandir(path):  # root may list any folder, whatever its mode
        if str(path).endswith("/closed"):
            raise PermissionError(13, "Permission denied")
        return listing(path)

    monkeypatch.setattr(os, "scandir", scandir)
    expected = {each.location: str(each.error) for each in plan(root, TIFF).objects if each.error}
    assert set(expected) == {str(root / name) for name in ("closed", "broken", "link")}

    tried, lineages = trial(root, TIFF), history(root)
    assert (tried.errors, tried.ok, len(tried.attempts)) == (expected, False, 1)
    assert (lineages.errors, lineages.ok, len(lineages)) == (expected, False, 1)
    assert f"{root}/link has no history" in caplog.text
    assert history(root / "sound").ok
    with pytest.raises(
        UsageError, match=f"It may be in {root}/broken, {root}/closed, {root}/link, which cannot"
    ):
        plan(root, TIFF, id="urn:example:one")
