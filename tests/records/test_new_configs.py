"""The configs for objects that have none."""

import json

import pytest

from ocfl_migration import UsageError, plan
from ocfl_migration.records.new_configs import CONFIG_SETS, load_offered
from tests.support.helpers import REPOSITORY, assert_valid, cli
from tests.support.objects import make_object, picture, record_configs, write_configs


@pytest.mark.parametrize("name", sorted(path.name for path in CONFIG_SETS.iterdir()))
def test_a_set_has_its_name_and_its_folder_in_a_clone(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    assert load_offered(name) == load_offered(REPOSITORY / "extensions" / name) != {}


def test_a_run_takes_a_set_by_name(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    cli("run", obj, "--rules", "images", "--extensions", "compact", cwd=tmp_path)
    assert (obj / "extensions/NNNN-migration/metadata/migration_v2.jsonl.br").exists()
    assert_valid(obj)


def test_a_folder_comes_before_a_set_only_if_it_holds_configs(tmp_path, monkeypatch):
    def compression():
        return json.loads(load_offered("content")["NNNN-migration"])["compress"]

    monkeypatch.chdir(tmp_path)
    (tmp_path / "content").mkdir()
    assert compression() == "gzip"
    write_configs(tmp_path / "content", record_configs("path", "brotli"))
    assert compression() == "brotli"


def test_a_wrong_name_or_config_is_named(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    with pytest.raises(UsageError, match="Did you mean 'compact'"):
        plan(obj, extensions="compakt")
    write_configs(tmp_path / "mine", record_configs("path", "zip"))
    with pytest.raises(UsageError, match=f"^{tmp_path}/mine/NNNN-migration/config.json: compress cannot"):
        plan(obj, extensions=tmp_path / "mine")
