"""From a comparison to a verdict, whatever the kind."""

from pathlib import Path

import pytest

from ocfl_migration import Comparison, File, Limits, UnsupportedError
from ocfl_migration.kinds import verdict
from ocfl_migration.kinds.kind import Comparer


def test_a_comparison_that_cannot_finish_verifies_nothing(monkeypatch):
    def half_way(comparison):
        comparison.kept("pages")
        comparison.confirmed = True
        raise UnsupportedError("page 2 is of an unknown type.")

    monkeypatch.setattr(
        verdict, "COMPARERS", [Comparer(sources=("raster",), outputs=("raster",), run=half_way)]
    )
    files = (File(Path("a.bmp"), "a.bmp", "fmt/116"),)
    result = verdict.verify(Comparison(files, files, {}, Limits(), 0), ())
    assert not result.verified
    assert [(each.name, each.status) for each in result.properties] == [
        ("pages", "kept"),
        ("content", "unchecked"),
    ]


def verdict_after(monkeypatch, compare, allow_loss=()):
    comparer = Comparer(sources=("raster",), outputs=("raster",), run=compare)
    monkeypatch.setattr(verdict, "COMPARERS", [comparer])
    files = (File(Path("a.bmp"), "a.bmp", "fmt/116"),)
    return verdict.verify(Comparison(files, files, {}, Limits(), 0), allow_loss)


def test_one_unchecked_property_makes_the_output_unverified(monkeypatch):
    def compare(comparison):
        comparison.unchecked("exif", "its maker's layout is unknown")
        comparison.confirmed = True

    assert not verdict_after(monkeypatch, compare).verified


def test_every_part_is_named_with_its_fate(monkeypatch):
    def compare(comparison):
        comparison.carried("APP5 segment", "tag 65000")
        comparison.carried("APP6 segment", "tag 65000")
        comparison.left_out("thumbnail", "a derived preview")
        for number in range(1040):
            comparison.unaccounted(f"chunk {number}")

    result = verdict_after(monkeypatch, compare)
    carried, left_out, lost = result.properties
    assert carried.detail == "APP5 segment in tag 65000; APP6 segment in tag 65000"
    assert (left_out.status, left_out.detail) == ("changed", "thumbnail (a derived preview)")
    assert lost.detail.endswith("chunk 38; chunk 39; and 1,000 more")
    assert 'allow_loss = ["other parts"]' in result.refusal
    assert not verdict_after(monkeypatch, compare, ["other parts"]).refusal


@pytest.mark.parametrize("name", ["samples", "text", "appearance", "frames", "cell values", "values"])
def test_no_refusal_suggests_giving_up_the_content(monkeypatch, name):
    def compare(comparison):
        comparison.lost(name, "it differs")
        comparison.lost("exif", "it is missing")

    refusal = verdict_after(monkeypatch, compare).refusal
    assert f"{name} (it differs); exif (it is missing)" in refusal
    assert "allow_loss" not in refusal


def test_what_a_file_says_is_made_fit_for_a_record(monkeypatch):
    def compare(comparison):
        comparison.carried("chunk \udcff\x1b[2J", "tag 1")
        comparison.changed("exif", "\udcff" + "x" * 20_000_000)

    carried, changed = verdict_after(monkeypatch, compare).properties
    assert carried.detail == r"chunk \udcff\x1b[2J in tag 1"
    assert (changed.detail[:7], changed.detail[-2:], len(changed.detail)) == (r"\udcffx", "x…", 1006)


def test_an_allowed_loss_is_recorded_with_all_that_it_covers(monkeypatch):
    def compare(comparison):
        comparison.changed("links", "one is spelled anew")
        for page in (1, 2, 2):
            comparison.lost("links", f"the link on page {page}")
        comparison.kept("links", "3")

    (links,) = verdict_after(monkeypatch, compare, ["links"]).properties
    assert (links.status, links.detail) == ("lost", "the link on page 1; the link on page 2")


def test_a_refusal_stays_short(monkeypatch):
    def compare(comparison):
        for page in range(100):
            comparison.lost("links", f"the link on page {page}")

    refusal = verdict_after(monkeypatch, compare).refusal
    assert len(refusal) < 500
    assert refusal.endswith('…). Use another converter, or accept that with allow_loss = ["links"].')
