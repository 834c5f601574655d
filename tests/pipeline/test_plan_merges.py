"""A merged book has all its pages, or is not made. ImageMagick counts and reads them."""

import pytest

from ocfl_migration import check, migrate, plan
from tests.support.helpers import assert_valid, by_path, job, needs, pixels, tool
from tests.support.objects import add_version, broken_picture, lines, make_object, picture, snapshot, state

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


def pages_of(obj, name):
    book = state(obj)[name]
    return [pixels(f"{book}[{number}]") for number in range(len(tool("identify", "-format", "x", book)))]


def pictures(obj, *names):
    return [pixels(state(obj)[name]) for name in names]


ANY_PICTURE = BOOK | {"formats": ["raster"]}
TO_PNG = {"id": "png", "formats": ["bmp"], "converter": "png"}


def test_a_page_that_an_earlier_rule_takes_is_not_left_out_by_accident(tmp_path, pool):
    pages = {"b/1.pcx": picture(1, "PCX"), "b/2.bmp": picture(2), "b/3.pcx": picture(3, "PCX")}
    obj = make_object(tmp_path / "o", pages)
    for _ in range(2):  # also once that rule has migrated it
        files = by_path(job(obj, pool, [TO_PNG, ANY_PICTURE | {"strategy": "replace"}]))
        assert [files[name].code for name in ("b/1.pcx", "b/3.pcx")] == ["part-missing"] * 2
        assert "b/2.bmp, which rule png takes" in files["b/1.pcx"].reason
    assert set(state(obj)) == {*pages, "b/2.png"}


def test_what_a_book_leaves_out_is_in_its_result_and_its_record(tmp_path, pool):
    files = {
        "b/1.bmp": picture(1),
        "b/cover.bmp": picture(2),
        "b/odd": b"\0\1\2" * 99,
        "c/other.txt": b"words\n",
    }
    obj = make_object(tmp_path / "o", files)
    result = by_path(job(obj, pool, [TO_PNG | {"paths": ["*/cover.*"]}, BOOK]))
    assert pages_of(obj, "b/b.tif") == pictures(obj, "b/1.bmp")
    note = "not merged from its folder: b/cover.bmp, b/odd"
    assert note in result["b/1.bmp"].reason
    assert [note in line["migration"].get("notes", ()) for line in lines(obj)].count(True) == 1


def test_a_file_that_is_named_like_a_page_and_is_none(tmp_path, pool):
    error_page = b"<!DOCTYPE html><html><head><title>404</title></head><body>Not found</body></html>"
    obj = make_object(tmp_path / "o", {"b/1.bmp": picture(1), "b/2.BMP": error_page})
    assert [file.code for file in job(obj, pool, BOOK).files] == ["part-missing", "no-rule"]


@pytest.mark.parametrize("strategy", ["add", "replace"])
def test_a_page_and_its_own_output_are_one_page(tmp_path, pool, strategy):
    obj = make_object(tmp_path / "o", {"b/1.bmp": picture(1), "b/2.bmp": picture(2), "b/3.bmp": picture(1)})
    job(obj, pool, TO_PNG | {"id": "last", "paths": ["b/3.*"], "strategy": "replace"})
    add_version(obj, {"b/4.bmp": picture(4)})
    job(obj, pool, TO_PNG)
    expected = pictures(obj, "b/1.bmp", "b/2.bmp", "b/3.png", "b/4.bmp")  # 3 was made from the bytes of 1
    rule = ANY_PICTURE | {"strategy": strategy}
    assert by_path(job(obj, pool, rule))["b/2.png"].code == "is-output"
    assert pages_of(obj, "b/b.tif") == expected
    assert job(obj, pool, rule).version is None


def test_a_later_page_with_the_bytes_of_an_earlier_one_is_a_page(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"b/1.bmp": picture(1), "b/2.bmp": picture(2)})
    job(obj, pool, BOOK)
    add_version(obj, {"b/3.bmp": picture(1), "c/1.bmp": picture(2)})
    files = by_path(job(obj, pool, BOOK))
    assert pages_of(obj, files["b/3.bmp"].outputs[0].path) == pictures(obj, "b/1.bmp", "b/2.bmp", "b/3.bmp")
    assert pages_of(obj, "c/c.tif") == pictures(obj, "c/1.bmp")
    assert job(obj, pool, BOOK).version is None


def test_renaming_or_removing_pages_makes_no_further_book(tmp_path, pool):
    pages = {f"{folder}/{n}.bmp": picture(10 * ord(folder) + n) for folder in "bc" for n in (1, 2)}
    obj = make_object(tmp_path / "o", pages)
    job(obj, pool, BOOK)
    moved = {"b/1.bmp": None, "b/2.bmp": None, "d/1.bmp": pages["b/1.bmp"], "d/2.bmp": pages["b/2.bmp"]}
    add_version(obj, moved | {"c/2.bmp": None})
    assert job(obj, pool, BOOK).version is None


def test_a_stored_book_that_lacks_a_page_is_found_out(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"b/1.bmp": picture(1), "b/2.bmp": bytes(999), "b/3.bmp": picture(3)})
    job(obj, pool, BOOK | {"exclude": ["b/2.bmp"]})
    assert by_path(job(obj, pool, BOOK))["b/1.bmp"].code == "part-missing"
    assert not check(obj, rules=BOOK).ok


@pytest.mark.parametrize(
    "rule", [BOOK, {"id": "book", "formats": ["bmp"], "collect": "folder", "converter": "images-pdf"}]
)
def test_the_page_at_fault_is_named(tmp_path, pool, rule):
    obj = make_object(tmp_path / "o", {"b/1.bmp": picture(1), "b/torn.bmp": broken_picture(2)})
    assert "b/torn.bmp" in job(obj, pool, rule).files[0].reason


def test_a_whole_book_is_not_refused_for_a_rule_that_came_later(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"b/1.pcx": picture(1, "PCX"), "b/2.bmp": picture(2)})
    job(obj, pool, ANY_PICTURE)
    assert by_path(job(obj, pool, [TO_PNG, ANY_PICTURE]))["b/1.pcx"].code == "already-migrated"
