"""The manual has every name that the code offers, and the code offers every name that the manual has."""

import dataclasses
import inspect
import re
import runpy

import pytest

import ocfl_migration
from ocfl_migration import Limits, MigrationError, ReasonCode, load_rules
from ocfl_migration.advice import advisor
from ocfl_migration.cli.arguments import OPTIONS
from ocfl_migration.cli.commands import COMMANDS
from ocfl_migration.kinds import KINDS
from ocfl_migration.kinds.catalogue import CONVERTERS, FAMILIES, FORMATS, GROUPS, PROPERTIES, RULE_SETS
from ocfl_migration.records.config import ACTIONS
from ocfl_migration.records.new_configs import CONFIG_SETS
from ocfl_migration.reports.writers import WRITERS
from ocfl_migration.risks import levels
from ocfl_migration.rules import conditions
from ocfl_migration.rules.load.routes import OUTPUT_KEYS
from ocfl_migration.rules.load.rule_sets import RULE_KEYS
from ocfl_migration.rules.model import Strategy
from ocfl_migration.store.findings import FindingCode
from ocfl_migration.verify.comparison import CARRIED, LEFT_OUT
from tests.support.helpers import REPOSITORY, options_of
from tests.support.objects import TIFF
from tests.support.pages import PAGES, first_column, first_words, names, properties_on, rows, text_of

PACKAGE = REPOSITORY / "ocfl_migration"
SOURCE = "".join(path.read_text("utf-8") for path in PACKAGE.rglob("*.py"))
EXPORTS = {name: getattr(ocfl_migration, name) for name in ocfl_migration.__all__}
CALLS = {
    name: inspect.signature(each).parameters for name, each in EXPORTS.items() if inspect.isfunction(each)
}
ERRORS = [
    name for name, each in EXPORTS.items() if inspect.isclass(each) and issubclass(each, MigrationError)
]


@pytest.mark.parametrize(
    ("page", "heading", "offered"),
    [
        ("docs/commands.md", "command", COMMANDS),
        ("docs/commands.md", "option", [name for name in OPTIONS if name.startswith("--")]),
        ("docs/commands.md", "variable", re.findall(r"OCFL_MIGRATION_\w+", SOURCE)),
        ("docs/reports.md", "format", WRITERS),
        ("docs/commands.md", "finding", FindingCode),
        ("docs/outcomes.md", "code", ReasonCode),
        ("docs/api.md", "call", CALLS),
        ("docs/api.md", "error", ERRORS),
        ("docs/rules.md", "set", [*RULE_SETS, "default", "all"]),
        ("docs/rules.md", "group", GROUPS),
        ("docs/rules.md", "`where` key", conditions.TYPES),
        ("docs/rules.md", "`strategy`", Strategy),
        ("docs/verification.md", "converter", CONVERTERS),
        ("docs/limits.md", "name", vars(Limits())),
        ("docs/advice.md", "criterion", advisor.CRITERIA),
        ("docs/advice.md", "format criterion", levels.CRITERIA),
        ("extensions/README.md", "set", [path.name for path in CONFIG_SETS.iterdir()]),
        ("spec/NNNN-indexer.md", "action", ACTIONS),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_table_has_just_the_names_of_the_code(page, heading, offered):
    assert first_column(page, heading) == set(offered)


def meant(cell, everything):
    """The names in a cell, which may be "all", or "all but" some."""
    return set(everything) - set(names(cell)) if cell.startswith("all") else set(names(cell))


def test_options_go_with_the_commands_that_the_manual_names():
    documented = {command: set() for command in COMMANDS}
    for options, commands, _ in (row for row in rows("docs/commands.md", "option") if len(row) == 3):
        for command in meant(commands, COMMANDS):
            documented[command].update(first_words(options))
    documented["run"].add("--dry-run")  # which only points to `plan`
    assert documented == {command: options_of(command) - {"-h", "--help"} for command in COMMANDS}


def test_no_page_and_no_message_names_an_option_that_does_not_exist():
    in_pages = [
        name for page in PAGES for name in names(text_of(page)) if name.startswith(("--", "ocfl-migrate"))
    ]
    in_pages += [line for page in PAGES for line in re.findall(r"ocfl-migrate [^`\n]*", text_of(page))]
    in_messages = re.findall(r"(?:with|use|or) (--[a-z-]+)", SOURCE)
    named = set(re.findall(r"--[a-z-]+", " ".join(in_pages + in_messages)))
    assert named - set(OPTIONS) == {"--help"}


def test_keywords_go_with_the_calls_that_the_manual_names():
    documented = {}
    for call, *_ in rows("docs/api.md", "call"):
        name, *parameters = re.findall(r"\w+", call)
        documented[name] = set(parameters)
    for keywords, calls, _ in rows("docs/api.md", "keyword"):
        for call in meant(calls, CALLS):
            documented[call].update(names(keywords))
    assert documented == {name: set(parameters) for name, parameters in CALLS.items()}


def test_results_have_just_the_fields_that_the_manual_names():
    for name, _, documented in rows("docs/api.md", "type"):
        result_type = EXPORTS[name.strip("`")]
        result = result_type() if name == "`History`" else None
        fields = (
            list(vars(result))
            if result is not None
            else [each.name for each in dataclasses.fields(result_type)]
        )
        properties = [key for key, value in vars(result_type).items() if isinstance(value, property)]
        assert set(names(documented)) == {*fields, *properties}, name
    documented = first_column("docs/integration.md", "field")
    assert documented == {each.name for each in dataclasses.fields(ocfl_migration.Prepared)}


def test_the_library_s_page_has_just_the_exports():
    words = {word.partition(".")[0] for word in first_words(text_of("docs/api.md"))}
    assert set(EXPORTS) <= words
    assert {word for word in words if re.fullmatch(r"[A-Z][a-z]\w+", word)} - set(EXPORTS) == {"TypeError"}


def test_rule_keys():
    documented = first_column("docs/rules.md", "key[^|]*") | first_column("docs/services.md", "key")
    assert documented == {*RULE_KEYS, *OUTPUT_KEYS, "output", "evidence"}


def test_families_are_in_their_groups():
    for groups, families in rows("docs/rules.md", "group"):
        in_code = {name for name, family in FAMILIES.items() if family.group in names(groups)}
        assert set(families.strip("`").split()) == in_code


def test_the_page_of_formats_is_what_the_code_gives():
    script = runpy.run_path(str(REPOSITORY / "scripts/list_formats.py"))
    assert text_of("docs/formats.md") == script["page"](), "run scripts/list_formats.py"
    listed = first_column("docs/formats.md", "family")
    assert listed >= {FORMATS.family_of(puid) for puid in load_rules("all").pronoms}


def test_converters_have_just_the_options_that_the_manual_names():
    for converters, options, _ in rows("docs/verification.md", "converter"):
        for name in names(converters):
            assert set(names(options)) == set(CONVERTERS[name].options), name


def test_allow_loss_takes_just_the_properties_that_the_manual_names():
    for kind in KINDS:
        if kind.properties:
            assert properties_on(f"docs/verification/{kind.name}.md") >= set(kind.properties)
    pages = [page for page in PAGES if "verification" in str(page) and "\n| property |" in text_of(page)]
    documented = {name for page in pages for name in properties_on(page)} - {CARRIED, LEFT_OUT}
    assert documented == PROPERTIES
    (rule,) = load_rules(TIFF | {"allow_loss": sorted(documented)})
    assert next(rule.routes).allow_loss == documented


def test_the_comparisons_report_only_properties_that_their_kinds_declare():
    reported = re.findall(r'\.(?:kept|changed|lost|unchecked|same|survive)\(\s*"([^"]+)"', SOURCE)
    assert len(set(reported)) > 30
    assert set(reported) - PROPERTIES == {"content"}  # unchecked, where no comparison exists


def test_the_architecture_names_modules_and_types_that_exist():
    page = text_of("docs/architecture.md")
    for name in names(page):
        if name.endswith(".py"):
            assert (PACKAGE / name).exists(), name
        elif re.fullmatch(r"[A-Z][a-z]\w+", name):
            assert re.search(rf"(?m)^class {name}\b", SOURCE), name
    assert first_column("docs/architecture.md", "package") == {
        path.parent.name for path in PACKAGE.glob("*/__init__.py")
    }
