"""The damage suite covers every property that the manual names, and the manual counts it rightly."""

import importlib
from collections import Counter

import pytest

from tests.support.pages import PAGES, properties_on, rows, text_of

KIND_PAGES = {page.stem: page for page in PAGES if page.parent.name == "verification"}
FEWEST_DAMAGES = 3


def suite_of(kind):
    return importlib.import_module(f"tests.damage.test_{kind}")


@pytest.mark.parametrize("kind", KIND_PAGES)
def test_each_property_has_three_different_damages(kind):
    suite = suite_of(kind)
    different = {(damage.harms, damage.spoil) for damage in suite.DAMAGES}
    counts = Counter(harms for harms, _ in different)
    can_be_lost = properties_on(KIND_PAGES[kind]) - set(suite.NEVER_LOST)
    assert len(different) == len(suite.DAMAGES)
    assert {name: counts[name] for name in can_be_lost if counts[name] < FEWEST_DAMAGES} == {}


def test_the_manual_gives_the_count():
    stated = {kind: int(damages) for kind, damages, _ in rows("docs/verification.md", "damages to")}
    assert stated == {kind: len(suite_of(kind).DAMAGES) for kind in KIND_PAGES}
    for page in ("README.md", "docs/verification.md"):
        assert f"All {sum(stated.values())} " in text_of(page)
