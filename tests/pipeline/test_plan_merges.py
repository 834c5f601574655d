"""A merged book has all its pages, or is not made. ImageMagick counts and reads them."""

import pytest

from ocfl_migration import check, migrate, plan
from tests.support.helpers import assert_valid, by_path, job, needs, pixels, tool
from tests.support.objects import add_version, broken_picture, make_object, picture, snapshot, state

BOOK = {
    "id": "book",
    "formats": ["bmp", "tga"],
    "collect": "folder",
    "command": ["convert", "{sources}", "{destination}"],
    "extension": "tif",
}


@pytest.fixture(autouse=True)
def imagemagick():
    needs("convert", "identify")


@pytest.mark.parametrize("failed", ["skip", "only"])
def test_pages_that_this_run_passes_over_are_still_pages(tmp_path, failed):
    obj = make_object(tmp_path / "o", {"b/1.bmp": picture(1), "b/2.bmp": broken_picture(2)})
    assert migrate(obj, BOOK, ledger=tmp_path / "ledger").counts["failed"] == 2
    add_version(obj, {"b/2.bmp": picture(2), "b/3.bmp": picture(3)})

    result = migrate(obj, BOOK, ledger=tmp_path / "ledger", failed=failed)

    book = state(obj)["b/b.tif"]
    assert tool("identify", "-format", "x", book) == b"xxx"
    assert [pixels(f"{book}[{n}]") for n in range(3)] == [pixels(state(obj)[f"b/{n}.bmp"]) for n in (1, 2, 3)]
    assert [(file.outcome, file.code) for file in result.files] == [("migrated", None)] * 3
    assert_valid(obj)


def test_a_page_that_is_still_broken_keeps_the_book_from_being_made(tmp_path):
    obj = make_object(tmp_path / "o", {"b/1.bmp": picture(1), "b/2.bmp": broken_picture(2)})
    options = {"ledger": tmp_path / "ledger", "failed": "skip"}
    migrate(obj, BOOK, **options)
    add_version(obj, {"b/3.bmp": picture(3)})
    before = snapshot(obj)
    assert migrate(obj, BOOK, **options).counts["failed"] == 3
    assert snapshot(obj) == before
    assert {file.code for file in migrate(obj, BOOK, **options).files} == {"failed-before"}


def test_a_page_of_uncertain_format_is_not_left_out_without_a_decision(tmp_path, pool):
    pages = {"b/1.bmp": picture(1), "b/2.bmp": b"what a scanner left", "b/3.bmp": picture(3)}
    obj = make_object(tmp_path / "o", pages | {"c/1.bmp": picture(4), "c/notes.txt": b"no page\n"})
    assert by_path(plan(obj, BOOK))["b/1.bmp"].code == "part-missing"

    files = by_path(job(obj, pool, BOOK))
    assert [files[name].code for name in pages] == ["part-missing", "format-in-doubt", "part-missing"]
    assert "b/2.bmp" in files["b/1.bmp"].reason
    assert set(state(obj)) == {*pages, "c/1.bmp", "c/notes.txt", "c/c.tif"}
    assert [finding.code for finding in check(obj, rules=BOOK).findings] == ["M006", "M006"]

    job(obj, pool, BOOK | {"exclude": ["b/2.bmp"]})
    assert tool("identify", "-format", "x", state(obj)["b/b.tif"]) == b"xx"


def test_a_page_whose_facts_cannot_be_read_keeps_the_book_from_being_made(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"b/1.bmp": picture(1), "b/2.bmp": broken_picture(2)})
    result = job(obj, pool, BOOK | {"where": {"colour": "RGB"}})
    assert [(file.outcome, file.code) for file in result.files] == [
        ("refused", "part-missing"),
        ("failed", "unreadable"),
    ]
    assert result.version is None


def test_a_page_that_could_not_be_identified_keeps_the_book_from_being_made(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, pygfried\nreal = pygfried.identify_many\n"
        "pygfried.identify_many = lambda paths: os.abort() if 'poison' in str(paths) else real(paths)\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    obj = make_object(tmp_path / "o", {"b/1.bmp": picture(1), "b/2-poison.bmp": picture(2)})
    assert [file.code for file in migrate(obj, BOOK, jobs=1).files] == [
        "part-missing",
        "identification-failed",
    ]
