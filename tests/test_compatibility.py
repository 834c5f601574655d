"""What was written against release 0.1 keeps working."""

import dataclasses
import hashlib
import inspect
import json
import shlex
import subprocess
import sys

import pytest

import ocfl_migration
from ocfl_migration import UsageError, advise, check, history, index, load_rules, migrate, report
from ocfl_migration.archive.ledger import Ledger
from tests.support.helpers import (
    FIXTURES,
    assert_premis_is_valid,
    assert_valid,
    cli,
    copied,
    needs,
    options_of,
)
from tests.support.pages import blocks

RELEASE = json.loads((FIXTURES / "release-0.1/surface.json").read_text())
EXAMPLES = blocks("fixtures/release-0.1/examples.md")


@pytest.mark.parametrize(
    "text", [text for language, text in EXAMPLES if language == "python"], ids=lambda text: ""
)
@pytest.mark.slow
def test_its_python_examples_run_unchanged(tmp_path, text):
    copied(FIXTURES / "demo", tmp_path / "archive")
    command = [sys.executable, "-W", "error::DeprecationWarning:__main__", "-c", text]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_its_commands_run_unchanged(tmp_path):
    needs("verapdf")
    archive = copied(FIXTURES / "demo", tmp_path / "archive")
    lines = [line for _, text in EXAMPLES for line in text.splitlines() if line.startswith("ocfl-migrate")]
    assert len(lines) == 4
    for line in lines:
        cli(*shlex.split(line.replace("/path/to/root", str(archive)), comments=True)[1:])
    assert len(list(archive.glob("*/v2"))) == 2


def test_its_names_fields_and_options_are_there():
    assert set(RELEASE["exports"]) <= set(ocfl_migration.__all__)
    for name, offered in RELEASE["classes"].items():
        exported = getattr(ocfl_migration, name)
        fields = [each.name for each in dataclasses.fields(exported)]
        assert fields[: len(offered["fields"])] == offered["fields"]  # they can be given by position
        assert set(offered["members"]) <= set(dir(exported))
    for command, options in RELEASE["options"].items():
        assert set(options) <= options_of(command)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("name", RELEASE["calls"])
def test_its_calls_take_its_arguments(tmp_path, name):
    call, offered = getattr(ocfl_migration, name), RELEASE["calls"][name]
    parameters = list(inspect.signature(call).parameters)
    assert parameters[: len(offered["positional"])] == offered["positional"]
    if "target" not in parameters:
        assert set(offered["keywords"]) <= set(parameters)
        return
    arguments = dict.fromkeys(offered["keywords"] + offered["positional"], "images")
    with pytest.raises(UsageError, match="does not exist"), call(**arguments | {"target": tmp_path / "none"}):
        pass  # only `prepare` comes as far as the block


def test_its_rule_sets_and_routes_keep_their_names():
    """A run knows its own outputs by the rule set's digest, and the ledger knows a route by its label."""
    assert {name: load_rules(name).digest for name in RELEASE["rule set digests"]} == RELEASE[
        "rule set digests"
    ]
    for way, labels in RELEASE["routes"].items():
        source, target = way.split(" to ")
        (rule,) = load_rules({"id": "r", "formats": [source], "to": target})
        assert [route.label for route in rule.routes] == labels


def test_the_default_set_takes_just_the_formats_that_it_was_released_with():
    puids = sorted(load_rules("default").pronoms)
    assert (len(puids), hashlib.sha256(" ".join(puids).encode()).hexdigest()[:16]) == (
        118,
        "0b6bf85a47233a4d",
    )


def test_stored_format_1_opens_whole(tmp_path):
    sample = copied(FIXTURES / "format-1", tmp_path / "sample")
    archive = sample / "archive"
    assert [each.location.rpartition("/")[2] for each in check(archive).objects if not each.ok] == [
        "interrupted"
    ]
    assert index(archive).counts["versions"] == 0
    assert check(archive, strict=True).ok
    made = [
        (each.path, each.steps[0].rule, each.steps[0].details["verification"])
        for each in history(archive)
        if each.steps
    ]
    assert (
        sorted(made) == [("a.tif", "TIFF#01", "verified")] * 3 + [("page.html", "references", "verified")] * 2
    )
    assert {each.steps[0].checks for each in history(archive) if each.steps} == {1}
    assert migrate(archive, sample / "rules.toml").counts["versions"] == 0
    with Ledger(sample / "ledger.sqlite") as ledger:
        assert ledger.failures("/archive/default") == {"cut.bmp"}
    assert advise(ledger=sample / "ledger.sqlite")[0].routes[0].measurements == 4
    report(archive, tmp_path / "premis.xml")
    assert assert_premis_is_valid((tmp_path / "premis.xml").read_text("utf-8")).findall("{*}event")
    for declaration in archive.glob("*/0=ocfl_object_*"):
        assert_valid(declaration.parent)
