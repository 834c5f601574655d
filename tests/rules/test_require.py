"""Reading and listing `require`."""

import pytest

from ocfl_migration import RuleError, load_rules
from ocfl_migration.reports.rules import rule_lines
from ocfl_migration.rules.describe import describe, required_by_all
from tests.support.objects import TIFF


def test_it_is_inherited_and_a_table_of_one_s_own_replaces_it():
    fallbacks = [{"converter": "png"}, {"converter": "png", "require": {}}]
    outputs = [{"converter": "tiff", "fallback": fallbacks}, {"to": "png", "require": {"Depth": [8, 16]}}]
    (rule,) = load_rules({"id": "r", "formats": ["bmp"], "require": {"colour": "RGB"}, "output": outputs})
    stated = [list(map(str, route.require)) for route in rule.routes]
    assert stated[:4] == [['colour = "RGB"'], ['colour = "RGB"'], [], ["depth = [8, 16]"]]


def test_it_changes_no_label():
    (rule,) = load_rules(TIFF | {"require": {"colour": "RGB"}})
    assert [route.label for route in rule.routes] == ["tiff"]


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ('{ color = "RGB" }', "unknown property 'color' in require. Did you mean 'colour'?"),
        ('{ width = "wide" }', "require.width must be a number"),
        ("{ colour = [] }", "require.colour must be"),
        ('{ colour = "!=CYMK" }', "require.colour cannot be 'cymk'. Choose from: grey, RGB, CMYK, Lab."),
        ('"RGB"', "require must be a table"),
    ],
)
def test_a_mistake_names_require_and_its_line(tmp_path, value, message):
    lines = ["[[rule]]", 'id = "r"', 'formats = ["bmp"]', 'where = { colour = "RGB", width = 1 }']
    (tmp_path / "r.toml").write_text("\n".join([*lines, 'converter = "tiff"', f"require = {value}"]))
    with pytest.raises(RuleError) as raised:
        load_rules(tmp_path / "r.toml")
    assert f"r.toml, line 6: {message}" in str(raised.value)


def test_it_is_listed_for_each_route_and_offered_where_all_agree():
    fallback = {"converter": "png", "require": {"colour": "RGB"}}
    (rule,) = load_rules(TIFF | {"require": {"colour": "RGB", "size": "< 2 MB"}, "fallback": [fallback]})
    assert [line for line in rule_lines(describe(rule)) if "require" in line] == [
        '  require  colour = "RGB", size = "< 2 MB" of tiff',
        '  require  colour = "RGB" of png',
    ]
    assert required_by_all(rule) == {"colour": "RGB"}
