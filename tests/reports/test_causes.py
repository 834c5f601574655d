"""Refusals and failures by cause, from records with codes and without."""

import random
import re

import pytest

from ocfl_migration import ReasonCode
from ocfl_migration.kinds.catalogue import PROPERTIES
from ocfl_migration.kinds.verdict import _would_lose
from ocfl_migration.reports.causes import causes_of, lost_in
from ocfl_migration.reports.remedies import ADVICE, advice_for
from ocfl_migration.verify.comparison import Property
from tests.reports.reading import as_json, causes, reported
from tests.support.helpers import FIXTURES, shared
from tests.support.pages import text_of


def test_each_code_of_a_refusal_or_failure_has_a_remedy():
    page = text_of("docs/outcomes.md")
    tables = page[page.index("## Refused") : page.index("### Archived files")]
    first_cells = "".join(re.findall(r"(?m)^\| (`.*?) \|", tables))
    listed = set(re.findall("`(.*?)`", first_cells)) & set(ReasonCode)
    assert len(listed) > 25
    assert listed <= ADVICE.keys()
    assert advice_for("of-a-later-release", "").remedy


def test_allow_loss_is_offered_only_for_what_can_be_given_up():
    assert '"layers"' in advice_for("would-lose", "layers").remedy
    assert "allow_loss" not in advice_for("would-lose", "samples").remedy


@pytest.mark.parametrize("seed", range(20))
def test_the_properties_are_read_back_from_any_refusal(seed):
    chance = random.Random(seed)
    details = ("3 of 4 differ", "a (b); c (d)", "(((", "x); y (z", "By me. Also, so", "1\n2", "long; " * 99)
    routes = [chance.sample(sorted(PROPERTIES), chance.randint(1, 4)) for _ in range(chance.randint(1, 3))]
    refusals = (
        _would_lose([Property(name, "lost", chance.choice(details)) for name in each]) for each in routes
    )
    reason = " ".join(f"By a route: {refusal}" for refusal in refusals)
    assert lost_in(reason) == list(dict.fromkeys(name for names in routes for name in names))


@pytest.mark.parametrize(
    ("reason", "cause"),
    [
        (
            'it would lose mine (x). Use another converter, or accept that with allow_loss = ["mine"].',
            "would-lose: mine",
        ),
        ("Ghostscript could not draw every page. Look for an undamaged copy.", "would-lose"),
        ("Photoshop mode 9 at 8 bits cannot be read. Use a command rule.", "unsupported"),
        ("held back: it is linked with a.bmp, which was not migrated. Mend that file first.", "held-back"),
        ("it needs a.bmp, which was not migrated.", "part-missing"),
        ("By a: gs is not installed. By b: it needs a password to open.", "needs-password"),
        ('exec: "magick": executable file not found in $PATH', "tool-missing"),
        ("etwas ging schief", "other"),
    ],
)
def test_without_a_code_the_words_decide(reason, cause):
    assert list(map(str, causes_of(None, reason))) == [cause]
    assert list(map(str, causes_of("crashed", reason))) == ["crashed"]


def test_a_failure_of_the_first_release():
    obj = FIXTURES / "format-1/archive/default"
    found = as_json(obj)
    assert [(each["cause"], each["without_code"]) for each in found["causes"]] == [("unreadable", 1)]
    assert found["rows"]["cut.bmp"]["code"] is None
    assert [path for path, row in found["rows"].items() if row["has_older_verdict"]] == ["a.tif"]
    assert "Run again first" in reported(obj, "text")


def test_a_failure_of_gocfl():
    assert causes(shared("data/gocfl-style/path-none-add")) == {"converter-failed": 1}
