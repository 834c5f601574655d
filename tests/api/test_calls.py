"""The library's calls."""

import pytest

from ocfl_migration import UsageError, check, history, index, migrate, prepare
from tests.support.objects import TIFF, add_version, make_object, picture, snapshot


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
    "options", [{"jobs": 0}, {"address": "no uri"}, {"failed": "only"}, {"redo": "TIFF#02"}, {"id": "other"}]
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
