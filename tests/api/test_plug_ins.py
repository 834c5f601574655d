"""Users' own converters and checks."""

import os

import pytest

from ocfl_migration import RuleError, Tool, load_rules, migrate
from tests.support.helpers import cli, job, statuses
from tests.support.objects import TIFF, make_object, picture


def test_own_converter_and_check(tmp_path):
    class Shout:
        extension = "log"

        def convert(self, request):
            request.destination.write_text(request.source.read_text().upper()[: request.options["keep"]])
            request.notes.append("shouted")

    def same_words(found):
        found.same("words", *(file.path.read_text().lower() for file in (*found.sources, *found.outputs)))
        found.confirmed = True

    rule = {"id": "r", "pronoms": ["x-fmt/111"], "converter": "shout", "options": {"keep": 10}}
    obj = make_object(tmp_path / "o", {"a.txt": b"short one\n", "b.txt": b"far too long a one\n"})
    short, long = migrate(obj, load_rules(rule, converters={"shout": Shout()}, checks=[same_words])).files
    assert (short.outputs[0].verification, statuses(short), short.outputs[0].notes) == (
        "verified",
        {"words": "kept"},
        ("shouted",),
    )
    assert "lose words" in long.reason


def test_entry_points(tmp_path):
    (tmp_path / "plug-1.dist-info").mkdir()
    (tmp_path / "plug-1.dist-info/METADATA").write_text("Name: plug\nVersion: 1\n")
    (tmp_path / "plug-1.dist-info/entry_points.txt").write_text(
        "[ocfl_migration.converters]\nshout = plug:Shout\n[ocfl_migration.checks]\nloud = plug:loud\n"
    )
    (tmp_path / "plug.py").write_text(
        "class Shout:\n extension = 'log'\n def convert(self, request): request.destination.write_text('A')\n"
        "def loud(found): found.lost('calm', 'it shouts')\n"
    )
    (tmp_path / "r.toml").write_text(
        '[[rule]]\nid = "r"\npronoms = ["x-fmt/111"]\nconverter = "shout"\nallow_loss = ["calm"]'
    )
    obj = make_object(tmp_path / "o", {"a.txt": b"words\n"})
    assert (
        "allows: calm"
        in cli(
            "run", obj, "--rules", tmp_path / "r.toml", env=os.environ | {"PYTHONPATH": str(tmp_path)}
        ).stdout
    )


def test_a_check_that_raises_is_named(tmp_path, pool):
    def my_check(comparison):
        raise KeyError("a slip")

    (file,) = job(
        make_object(tmp_path / "o", {"a.bmp": picture()}), pool, load_rules(TIFF, checks=[my_check])
    ).files
    assert (file.outcome, file.reason) == (
        "failed",
        "the check my_check ended with KeyError: 'a slip'. Correct the check.",
    )


def test_a_converter_s_tools_are_looked_for_before_the_run(tmp_path):
    class Outside:
        extension = "tif"
        tools = (Tool("cat", "It is in coreutils."), "no-such-program")

        def convert(self, request): ...

    rules = load_rules(TIFF | {"converter": "outside"}, converters={"outside": Outside()})
    with pytest.raises(RuleError, match="no-such-program is not installed"):
        migrate(make_object(tmp_path / "o", {"a.bmp": picture()}), rules)
