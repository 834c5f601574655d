"""What tells one rule, converter or check from another."""

import logging
import os
import subprocess
import sys
from functools import partial

import cloudpickle

from ocfl_migration import load_rules
from ocfl_migration.pipeline.rule_identity import described, named_files
from tests.support.objects import TIFF

SHEET = '<stylesheet version="1.0" xmlns="http://www.w3.org/1999/XSL/Transform">{}</stylesheet>'


def plug_in(quality, body=lambda: 1):
    class Converter:
        extension = "tif"

        def __init__(self):
            self.options = {"quality": quality, "kinds": {"a", "b", "c"}}
            self.log = logging.getLogger("plug-in")
            self.itself = self

        def convert(self, request):
            body()

    return load_rules(TIFF | {"converter": "mine"}, converters={"mine": Converter()}).rules[0]


def test_a_plug_ins_state_and_code_count():
    assert described(plug_in(1)) == described(plug_in(1))
    assert described(plug_in(1)) != described(plug_in(2))
    assert described(plug_in(1)) != described(plug_in(1, lambda: 2))
    assert described(partial(plug_in, 1)) != described(partial(plug_in, 2))


def test_another_process_describes_a_rule_in_the_same_way():
    rules = [plug_in(1), *load_rules("all")]
    code = (
        "import pickle, sys; from ocfl_migration.pipeline.rule_identity import described;"
        "print(ascii(described(pickle.load(sys.stdin.buffer))))"
    )
    printed = [
        subprocess.run(
            [sys.executable, "-c", code],
            input=cloudpickle.dumps(rules),
            env=os.environ | {"PYTHONHASHSEED": seed},
            capture_output=True,
            check=True,
        ).stdout
        for seed in ("1", "2")
    ]
    assert len(set(printed)) == 1  # pytest would take very long to show a difference


def test_each_setting_counts():
    settings = [
        {},
        {"allow_loss": ["exif"]},
        {"timeout": 5},
        {"strategy": "replace"},
        {"name": "{stem}.x.tif"},
    ]
    assert len({str(described(load_rules(TIFF | each).rules[0])) for each in settings}) == len(settings)


def test_the_files_that_a_stylesheet_imports_are_named(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "main.xsl").write_text(SHEET.format('<import href="parts/a%20b.xsl"/>'))
    (tmp_path / "parts/a b.xsl").write_text(SHEET.format("<include href='../last.xsl'/>"))
    (tmp_path / "last.xsl").write_text(SHEET.format(""))
    options = {"stylesheet": str(tmp_path / "main.xsl")}
    (rule,) = load_rules({"id": "X", "formats": ["xml"], "converter": "xslt", "options": options})
    before = named_files(rule)
    assert before.keys() == {str(path) for path in tmp_path.rglob("*.xsl")}
    (tmp_path / "last.xsl").write_text(SHEET.format("<!-- edited -->"))
    assert named_files(rule) != before


def test_a_commands_files_are_named_but_not_its_log(tmp_path):
    for name in ("a.icc", "more", "run.log"):
        (tmp_path / name).write_text(name)
    words = [f"--profile={tmp_path}/a.icc", f"@{tmp_path}/more", f"{tmp_path}/run.log"]
    command = ["tool", *words, "{source}", "{destination}"]
    (rule,) = load_rules({"id": "X", "formats": ["bmp"], "command": command, "extension": "tif"})
    assert named_files(rule).keys() == {f"{tmp_path}/a.icc", f"{tmp_path}/more"}
