"""A refusal is reported again without a conversion, until something that it rests on has changed.

`warm.migrate` goes through an executor, whose process has no ledger and outlasts each run.
"""

import os
import sqlite3
import sys
from contextlib import closing

import pytest

from ocfl_migration import Limits, load_rules
from ocfl_migration.errors import RefusedError, unreadable, unsupported
from ocfl_migration.pipeline import fingerprints, installation
from ocfl_migration.pipeline.remember import is_lasting
from tests.support import warm
from tests.support.helpers import assert_records_fit_schemas, assert_valid, by_path, cli, needs
from tests.support.objects import TIFF, add_version, broken_picture, lines, make_object, picture, state
from tests.support.servers import serving

TOO_SMALL = TIFF | {"max_growth": 0.1}
REMEMBERED = "; add `--failed only` to convert it again."


class Nights:
    """Runs on one object with one ledger."""

    def __init__(self, folder, files):
        self.obj, self.ledger = make_object(folder / "o", files), folder / "ledger"

    def run(self, rules, **options):
        (result,) = warm.migrate(self.obj, rules, ledger=self.ledger, **options).objects
        assert result.error is None
        return result

    def conversions(self, rules, **options):
        return len(self.run(rules, **options).measurements)


def script(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return str(path)


def copying(*words):
    """A rule whose output is refused as a copy of its source."""
    return {
        "id": "Copy",
        "formats": ["bmp"],
        "command": [*words, "{source}", "{destination}"],
        "extension": "bmp",
    }


@pytest.fixture
def nights(tmp_path):
    return Nights(tmp_path, {"a.bmp": picture()})


def test_a_refusal_is_reported_as_before_and_not_measured(tmp_path):
    nights = Nights(tmp_path, {"a.bmp": picture(), "copy.bmp": picture(), "cut.bmp": broken_picture()})
    first = nights.run(TOO_SMALL)
    assert [(file.outcome, file.code) for file in first.files] == [
        *[("refused", "too-much-growth")] * 2,
        ("failed", "unreadable"),
    ]
    second, third = nights.run(TOO_SMALL), nights.run(TOO_SMALL)
    assert (second.measurements, second.ok, third.files) == ((), False, second.files)
    for old, new in zip(first.files, second.files, strict=True):
        assert (new.outcome, new.code, new.rule) == (old.outcome, old.code, old.rule)
        assert new.reason.startswith(f"{old.reason} This is remembered from 20")
        assert new.reason.endswith(REMEMBERED)
    assert nights.run(TOO_SMALL, failed="only").files == first.files
    with closing(sqlite3.connect(nights.ledger)) as db:
        assert db.execute("SELECT count(*) FROM measurements").fetchone() == (4,)


def test_the_exit_code_is_the_same(nights):
    add_version(nights.obj, {"a.bmp": broken_picture()})
    nights.run("images")  # another process has to arrive at the same fingerprint
    assert REMEMBERED in cli("run", nights.obj, "--rules", "images", "--ledger", nights.ledger, code=1).stdout


def test_the_source_the_rule_and_the_limits_count(nights):
    assert nights.conversions(TOO_SMALL) == 1
    add_version(nights.obj, {"a.bmp": picture(1)})
    assert nights.conversions(TOO_SMALL) == 1
    add_version(nights.obj, {"other.txt": b"words\n"})
    assert nights.conversions(TOO_SMALL) == 0
    assert nights.conversions(TOO_SMALL, limits=Limits(pages=5)) == 1
    assert nights.run(TIFF, limits=Limits(pages=5)).ok


def test_what_is_installed_counts(nights, tmp_path, monkeypatch):
    (tmp_path / "packages/new-1.0.dist-info").mkdir(parents=True)
    monkeypatch.setenv("OCFL_MIGRATION_MEDIACONCH", str(tmp_path / "validator"))
    assert [nights.conversions(TOO_SMALL) for _ in range(2)] == [1, 0]
    changes = [
        lambda: script(tmp_path / "validator", "exit 0"),
        lambda: (tmp_path / "validator-2.jar").write_bytes(b"PK"),
        lambda: os.unlink(tmp_path / "validator"),
        lambda: monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path / "packages")]),
        lambda: monkeypatch.setattr(installation, "EDITION", installation.EDITION + 1),
        lambda: monkeypatch.setattr(installation, "__version__", "99"),
    ]
    for number, change in enumerate(changes):
        change()
        assert nights.conversions(TOO_SMALL) == 1, number


def test_a_commands_script_and_version_count(nights, tmp_path):
    version = tmp_path / "version"
    version.write_text("1")
    rule = copying("sh", script(tmp_path / "copy.sh", 'cp "$1" "$2"')) | {
        "version_command": ["cat", str(version)]
    }
    assert [nights.conversions(rule) for _ in range(2)] == [1, 0]
    script(tmp_path / "copy.sh", 'cat "$1" > "$2"')
    assert [nights.conversions(rule) for _ in range(2)] == [1, 0]
    version.write_text("2")
    assert nights.conversions(rule) == 1


def test_a_check_counts(nights):
    def objecting_to(name):
        return load_rules(TIFF, checks=[lambda comparison: comparison.lost(name, "it is gone")])

    assert [nights.conversions(objecting_to(name)) for name in ("seal", "seal", "stamp")] == [1, 0, 1]


def test_no_tool_is_asked_while_nothing_is_refused(nights, monkeypatch):
    monkeypatch.delattr(fingerprints, "installation")
    monkeypatch.delattr(fingerprints, "answer_of")
    assert nights.run(TIFF).version == "v2"


def test_a_failure_that_may_pass_is_tried_again_even_behind_a_refusal(nights):
    failing = {"command": ["false", "{source}", "{destination}"], "extension": "tif"}
    rule = TOO_SMALL | {"fallback": [failing]}
    assert nights.run(rule).files[0].outcome == "refused"
    assert nights.conversions(rule) == 2


@pytest.mark.parametrize(
    ("error", "lasts"),
    [
        (unsupported("it has 13 channels."), True),
        (unreadable("the image cannot be decoded: Unable to allocate 9 GiB."), False),
        (unreadable("ffprobe was killed by signal 9 (Killed)."), False),
        (RefusedError("the output cannot be read: No space left on device"), False),
    ],
)
def test_trouble_with_the_machine_is_no_verdict(error, lasts):
    assert is_lasting(next(load_rules(TIFF).rules[0].routes), error) == lasts


def test_a_services_refusal_lapses_and_its_login_page_is_none(nights):
    def login_page(handler):
        handler.reply(200, b"<html>Log in</html>")

    with serving(login_page, lambda handler: handler.reply(422, b"no")) as server:
        rule = {"id": "Service", "formats": ["bmp"], "url": server.url, "extension": "tif"}
        assert [nights.conversions(rule) for _ in range(3)] == [1, 1, 0]
        with closing(sqlite3.connect(nights.ledger)) as db, db:
            db.execute("UPDATE failures SET since = strftime('%Y-%m-%dT%H:%M:%SZ', 'now', '-8 days')")
        assert [nights.conversions(rule) for _ in range(2)] == [1, 0]


def test_a_file_that_is_held_back_is_not_converted_while_it_is_linked(tmp_path):
    page = b'<!DOCTYPE html><html><body><img src="a.bmp"><img src="cut.bmp"></body></html>'
    nights = Nights(tmp_path, {"a.bmp": picture(1), "cut.bmp": broken_picture(), "page.html": page})
    rule = TIFF | {"strategy": "replace"}
    first = by_path(nights.run(rule))["a.bmp"]
    second = nights.run(rule)
    assert (first.code, by_path(second)["a.bmp"].code, second.measurements) == ("held-back", "held-back", ())
    assert by_path(second)["a.bmp"].reason.startswith(first.reason)

    add_version(nights.obj, {"page.html": page.replace(b'<img src="cut.bmp">', b"")})
    assert nights.conversions(rule) == 1
    assert "a.tif" in state(nights.obj)


def test_a_merge_is_not_made_without_a_part_that_is_remembered(tmp_path):
    document = b'<?xml version="1.0"?><album><img src="a.bmp"/><img src="cut.bmp"/></album>'
    nights = Nights(tmp_path, {"a.bmp": picture(1), "cut.bmp": broken_picture(), "album.xml": document})
    embed = {"id": "Embed", "formats": ["xml"], "converter": "embed", "collect": "references"}
    rules = [TIFF | {"strategy": "replace"}, embed | {"strategy": "replace"}]
    first, second = nights.run(rules), nights.run(rules)
    assert [file.code for file in first.files] == ["held-back", "part-missing", "unreadable"]
    assert [file.code for file in second.files] == [file.code for file in first.files]
    assert second.measurements == ()


def test_every_page_of_a_book_counts(tmp_path):
    needs("convert")
    nights = Nights(tmp_path, {"b/1.bmp": picture(1), "b/2.bmp": picture(2)})
    book = {"id": "Book", "formats": ["bmp"], "collect": "folder", "max_growth": 0.1}
    book |= {"command": ["convert", "{sources}", "{destination}"], "extension": "tif"}
    assert [nights.conversions(book) for _ in range(2)] == [1, 0]
    add_version(nights.obj, {"b/2.bmp": picture(3)})
    assert nights.conversions(book) == 1


def test_the_refusal_of_a_redo_outlasts_an_ordinary_run(nights):
    assert nights.run(TIFF).ok
    assert nights.conversions(TOO_SMALL, redo="TIFF#01") == 1
    assert nights.run(TOO_SMALL).ok
    again = nights.run(TOO_SMALL, redo="TIFF#01")
    assert (by_path(again)["a.tif"].code, again.measurements) == ("too-much-growth", ())
    assert nights.conversions(TOO_SMALL, redo="TIFF#01", failed="only") == 1


def test_a_record_says_that_a_refusal_was_only_remembered(tmp_path):
    nights = Nights(tmp_path, {"cut.bmp": broken_picture()})
    nights.run(TIFF)
    add_version(nights.obj, {"a.bmp": picture(1)})
    assert nights.conversions(TIFF) == 1
    (failure,) = [line["migration"] for line in lines(nights.obj) if "error" in line["migration"]]
    assert (failure["source"], failure["code"]) == ("v1/content/cut.bmp", "unreadable")
    assert failure["error"].endswith(REMEMBERED)
    assert_valid(nights.obj)
    assert_records_fit_schemas(nights.obj)
