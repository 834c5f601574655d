"""Rule files: as people save them, with mistakes, and gocfl's."""

import os
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ocfl_migration import RuleError, load_rules, migrate
from ocfl_migration.rules.load.routes import OUTPUT_KEYS
from ocfl_migration.rules.load.rule_sets import RULE_KEYS
from tests.support.helpers import by_path, cli, needs
from tests.support.objects import TIFF, make_object, picture, state
from tests.support.strategies import values

RULES = """# Bilder für später
[[rule]]
id = "one"
pronoms = ["fmt/116"]
converter = "tiff"

[[rule]]
id = "two"
formats = ["pdf"]
converter = "pdfa"
strategy = "replace"
timeout = "1m30s"
"""
GOCFL = """[MIGRATION.function.Image]
id = "I"
Command = "convert 'BMP:{source}' {destination}"
Pronoms = "fmt/116, fmt/11"
FilenameRegexp = '^(?P<dir>.+/)?([^/]+)\\.[[:alpha:]]+$'
FilenameReplacement = "${dir}new-$2.png"
Timeout = 60000000000
Strategy = "Replace"
"""


def summary(rules):
    return [
        (rule.id, rule.pronoms, rule.strategy, [(r.label, r.steps[0].timeout) for r in rule.routes])
        for rule in rules
    ]


@pytest.mark.parametrize(
    "saved",
    [
        RULES.encode("utf-8-sig"),
        RULES.encode("utf-16"),
        RULES.encode("utf-16-le"),
        RULES.replace("\n", "\r\n\r\n").encode(),
        RULES.replace("\n", "\r").encode(),
        RULES.upper().replace("ONE", "one").replace("TWO", "two").encode(),
    ],
)
def test_as_people_save_them(tmp_path, saved):
    (tmp_path / "clean.toml").write_text(RULES, "utf-8")
    (tmp_path / "saved.toml").write_bytes(saved)
    assert summary(load_rules(tmp_path / "saved.toml")) == summary(load_rules(tmp_path / "clean.toml"))
    assert summary(load_rules(tmp_path / "saved.toml"))[1][2:] == ("replace", [("pdfa", 90.0)])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("strategy", "stratgy", "line 11: unknown key 'stratgy'. Did you mean 'strategy'"),
        ('"pdfa"', '"pfda"', "line 10: there is no converter 'pfda'. Did you mean 'pdfa'"),
        ('"replace"', '"replce"', "line 11: .*Did you mean 'replace'"),
        ('"1m30s"', '"soon"', "line 12: timeout must be a duration"),
        ("fmt/116", "fmt116", "line 4: .*no PUID"),
        ('"two"', '"one"', "id one is also used"),
        ('id = "two"', "", "line 7: a rule needs an id"),
        ('"two"', "“two”", "straight quotes"),
        ("[[rule]]", "[[rules]]", "line 2: .*Did you mean 'rule'"),
        (
            'converter = "tiff"',
            'command = "convert {source} {destination}"\nextension = "tif"',
            "command is a list",
        ),
        ('converter = "tiff"', 'command = ["convert", "{source}", "{destination}"]', "needs an extension"),
        (
            'converter = "tiff"',
            'command = ["convert", "{sorce}", "{destination}"]\nextension = "tif"',
            "Did you mean 'source'",
        ),
        ('converter = "tiff"', 'command = ["convert", "{source}"]\nextension = "tif"', "nowhere to write"),
        ('converter = "tiff"', 'converter = "tiff"\nurl = "http://x/"', "exactly one"),
        ('converter = "tiff"', 'url = "http://me:secret@x/"\nextension = "tif"', "password does not belong"),
        ('timeout = "1m30s"', 'name = "../{name}"', "stay below"),
        ('timeout = "1m30s"', 'extension = "../x"', "needs an extension"),
        ('timeout = "1m30s"', 'allow_loss = ["link"]', "Did you mean 'links'"),
        ('timeout = "1m30s"', "where = { encripted = true }", "Did you mean 'encrypted'"),
        ('timeout = "1m30s"', 'where = { size = "big" }', "must be a number"),
        ('timeout = "1m30s"', 'options = { level = "2a" }', "level cannot be"),
        ('timeout = "1m30s"', 'references = ["//m:a"]', "no XPath"),
        ('timeout = "1m30s"', 'collect = "folder"', "step that merges"),
    ],
)
def test_mistakes_are_named(tmp_path, old, new, message):
    (tmp_path / "r.toml").write_text(RULES.replace(old, new), "utf-8")
    with pytest.raises(RuleError, match=message):
        load_rules(tmp_path / "r.toml")


def test_a_code_page_is_not_guessed(tmp_path):
    (tmp_path / "r.toml").write_text(RULES, "cp1252")
    with pytest.raises(RuleError, match="line 1 is not UTF-8"):
        load_rules(tmp_path / "r.toml")


def test_a_cycle_among_rules_is_refused():
    there, back = (
        {"id": "a", "formats": ["png"], "converter": "tiff"},
        {"id": "b", "formats": ["tiff"], "converter": "png"},
    )
    with pytest.raises(RuleError, match="form a cycle"):
        load_rules(there, back)
    assert len(load_rules(there, back | {"paths": ["web/*"]})) == 2


def test_sets_can_be_repeated_and_the_first_rule_wins(tmp_path):
    assert summary(load_rules("images", "default")) == summary(load_rules())
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    assert (
        migrate(obj, [{"id": "mine", "formats": ["bmp"], "converter": "png"}, "default"]).files[0].rule
        == "mine"
    )


def test_gocfl_syntax(tmp_path):
    needs("convert")
    (tmp_path / "g.toml").write_text(GOCFL)
    assert summary(load_rules(tmp_path / "g.toml"))[0][1:3] == ({"fmt/116", "fmt/11"}, "replace")
    obj = make_object(tmp_path / "o", {"d/a.bmp": picture(), "b.bmp": picture(1)})
    assert migrate(obj, tmp_path / "g.toml").ok
    assert set(state(obj)) == {"d/new-a.png", "new-b.png"}
    assert migrate(obj, tmp_path / "g.toml").counts["skipped"] == 2


def test_a_gocfl_pattern_never_leads_outside(tmp_path):
    needs("convert")
    (tmp_path / "g.toml").write_text(GOCFL.replace("${dir}new-", "../../"))
    obj = make_object(tmp_path / "o", {"d/a.bmp": picture()})
    migrate(obj, tmp_path / "g.toml")
    assert set(state(obj)) == {"d/a.png"}


def test_a_gocfl_folder_output_is_migrated_again_in_place(tmp_path):
    needs("convert")
    first = GOCFL.replace('Replace"', 'folder"').replace("BMP:", "")
    (tmp_path / "1.toml").write_text(first)
    (tmp_path / "2.toml").write_text(
        first.replace('"I"', '"II"')
        .replace("fmt/116, fmt/11", "fmt/11, fmt/12, fmt/13")
        .replace("{destination}", "-quality 11 {destination}")
    )
    obj = make_object(tmp_path / "o", {"d/a.bmp": picture()})
    for name in ("1.toml", "2.toml"):
        assert migrate(obj, tmp_path / name).ok
    assert set(state(obj)) == {"d/a.bmp/a.bmp", "d/a.bmp/v2.new-a.png", "d/a.bmp/v3.new-a.png"}


def test_a_built_in_set_goes_on_without_a_tool(tmp_path, monkeypatch):
    au = b".snd\0\0\0\x18\0\0\0\x04\0\0\0\x03\0\0\x1f\x40\0\0\0\x01" + bytes(4)
    obj = make_object(tmp_path / "o", {"a.bmp": picture(), "b.au": au})
    monkeypatch.setenv("PATH", os.devnull)
    files = by_path(migrate(obj, "default"))
    assert (files["a.bmp"].outcome, files["b.au"].outcome) == ("migrated", "failed")
    assert "apt-get install ffmpeg" in files["b.au"].reason
    assert "ffmpeg: missing. Install it" in cli("rules").stdout


def test_the_rules_command_shows_names_and_real_versions():
    from tests.support.helpers import tool

    shown = cli("rules", "--rules", "audio").stdout
    assert "AIFF (" in shown
    assert tool("ffmpeg", "-version").split()[2].decode() in shown


@given(st.dictionaries(st.sampled_from([*RULE_KEYS, *OUTPUT_KEYS, "output"]), values, min_size=1, max_size=2))
def test_any_rule_loads_or_is_a_rule_error(changes):
    with suppress(RuleError):
        assert len(load_rules(TIFF | changes)) == 1
