"""From a comparison to a verdict, whatever the kind."""

from pathlib import Path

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
