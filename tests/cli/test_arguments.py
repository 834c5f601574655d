"""The options, and the examples in `--help`."""

import json
import re
import shlex

import pytest
from PIL import Image

from ocfl_migration.cli import main
from ocfl_migration.cli.arguments import OPTIONS, parser
from ocfl_migration.cli.commands import COMMANDS
from ocfl_migration.records.new_configs import CONFIG_SETS
from ocfl_migration.reports.writers import WRITERS
from tests.support.helpers import FIXTURES, cli, copied
from tests.support.objects import inventory, snapshot


def examples(capsys, *command):
    with pytest.raises(SystemExit):
        main([*command, "--help"])
    lines = re.findall(r"(?m)^  ocfl-migrate (.*)", capsys.readouterr().out)
    return [shlex.split(line.partition(" > ")[0], comments=True) for line in lines]


@pytest.mark.parametrize("command", COMMANDS)
def test_each_help_has_examples_of_its_command(capsys, command):
    assert {parser().parse_args(example).command for example in examples(capsys, command)} == {command}


@pytest.mark.slow
def test_the_examples_in_help_run(tmp_path, capsys):
    every = [example for command in COMMANDS if command != "serve" for example in examples(capsys, command)]
    assert len(every) > len(COMMANDS)
    archive = copied(FIXTURES / "demo", tmp_path / "archive")
    with Image.open(archive / "photographs/v1/content/harbour.bmp") as image:  # for `adopt`
        image.save(tmp_path / "new.png", dpi=image.info["dpi"])
        image.save(tmp_path / "new.tif")
    for example in examples(capsys) + every:
        cli(*(archive if word == "/srv/archive" else word for word in example), cwd=tmp_path)


def test_help_offers_what_the_library_has():
    """The parser cannot ask the library, which takes too long to load."""
    assert set(OPTIONS["--format"]["choices"]) == set(WRITERS)
    offered = OPTIONS["--extensions"]["help"].partition(": ")[2].removesuffix(", or a folder")
    assert set(offered.split(", ")) == {path.name for path in CONFIG_SETS.iterdir()}


@pytest.mark.parametrize("rules", [[], ["--rules", "images"]])
def test_a_dry_run_points_to_plan(bitmap_root, rules):
    before = snapshot(bitmap_root)
    assert "ocfl-migrate plan" in cli("run", bitmap_root, *rules, "--dry-run", code=2).stderr
    assert snapshot(bitmap_root) == before


def test_id_can_be_repeated(bitmap_root):
    first, second = (inventory(bitmap_root / name)["id"] for name in ("o1", "rare"))
    before = snapshot(bitmap_root)
    done = cli("run", bitmap_root, "--rules", "images", "--id", first, "--id", "no such id", code=2)
    assert "no such id" in done.stderr
    assert snapshot(bitmap_root) == before

    chosen = ["--id", first, "--id", second, "--id", first]
    cli("run", bitmap_root, "--rules", "images", *chosen)
    assert sorted(path.parent.name for path in bitmap_root.glob("*/v2")) == ["o1", "rare"]
    checked = json.loads(cli("check", bitmap_root, "--json", *chosen).stdout)["objects"]
    assert sorted(each["id"] for each in checked if each["id"]) == sorted([first, second])
