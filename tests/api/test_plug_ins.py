"""Users' own converters and checks."""

import os

from ocfl_migration import load_rules, migrate
from tests.support.helpers import cli, statuses
from tests.support.objects import make_object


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
