"""Outputs go, and originals come back under their names."""

import io
import json

import pytest
from PIL import Image

from ocfl_migration import check
from ocfl_migration.pipeline.settings import Mode
from tests.kinds.tables import xbase_files
from tests.support.helpers import (
    assert_gocfl_reads,
    assert_records_fit_schemas,
    assert_valid,
    by_path,
    copied,
    job,
    shared,
)
from tests.support.objects import (
    TIFF,
    add_version,
    inventory,
    lines,
    make_object,
    picture,
    record_configs,
    snapshot,
    state,
)
from tests.support.packages import STRATEGIES, write_files
from tests.support.undoing import assert_goes_back, outcomes, payload, undone

ADD, REPLACE, FOLDER = STRATEGIES
PNG = {"id": "PNG#01", "formats": ["bmp", "tiff"], "converter": "png"}
BOOK = {"id": "book", "formats": ["bmp"], "collect": "folder", "converter": "images-pdf"}
PAGES = {"id": "pages", "formats": ["pdf"], "converter": "pages", "options": {"dpi": 72}}
each_strategy = pytest.mark.parametrize("strategy", ["add", "replace", "folder"])


def pdf_of(*seeds):
    first, *others = (Image.open(io.BytesIO(picture(seed))) for seed in seeds)
    buffer = io.BytesIO()
    first.save(buffer, "PDF", save_all=True, append_images=others)
    return buffer.getvalue()


def migrated(tmp_path, pool, files, *rules):
    obj = make_object(tmp_path / "o", files)
    for rule in rules:
        result = job(obj, pool, rule)
        assert result.ok and result.version, result
    return obj


def assert_is_refused(obj, pool, name, *words, rule="TIFF#01"):
    before = snapshot(obj)
    file = by_path(undone(obj, pool, rule))[name]
    assert (file.outcome, file.code) == ("refused", "changed-since")
    assert all(word in file.reason for word in words), file.reason
    assert snapshot(obj) == before


def test_taking_out_an_outdated_output_is_said(tmp_path, pool):
    obj = migrated(tmp_path, pool, {"a.bmp": picture(1)}, ADD)
    add_version(obj, {"a.bmp": picture(2)})
    assert "it was outdated" in by_path(undone(obj, pool))["a.tif"].reason
    assert payload(obj) == {"a.bmp": picture(2)}


def test_a_changed_output_is_no_conflict_once_a_later_one_has_been_made(tmp_path, pool):
    obj = migrated(tmp_path, pool, {"a.bmp": picture(1)}, ADD)
    add_version(obj, {"a.tif": picture(5, "TIFF")})
    job(obj, pool, ADD)
    assert outcomes(undone(obj, pool)) == {"a.bmp.tif": "undone"}
    assert payload(obj) == {"a.bmp": picture(1), "a.tif": picture(5, "TIFF")}


@pytest.mark.parametrize("rule", STRATEGIES)
def test_every_path_has_its_bytes_again_and_the_records_say_so(tmp_path, pool, rule):
    files = {"a.bmp": picture(0), "d/twin.bmp": picture(0), "d/é b.bmp": picture(1), "n.txt": b"words"}
    obj = migrated(tmp_path, pool, files, rule)
    outputs = {name for name in state(obj) if name.endswith(".tif")}
    before = snapshot(obj)
    preview = undone(obj, pool, mode=Mode.PLAN)
    assert (outcomes(preview), snapshot(obj)) == (dict.fromkeys(outputs, "planned"), before)

    result = assert_goes_back(obj, pool, files)
    assert (result.version, outcomes(result)) == ("v3", dict.fromkeys(outputs, "undone"))
    assert [file.reason for file in result.files] == [file.reason for file in preview.files]
    expected = {
        line["path"]: (line["migration"]["source"], "TIFF#01", "v2", line["migration"]["names"])
        for line in lines(obj, version="v2")
    }
    keys = ("source", "id", "undoes", "names")
    assert {
        each["path"]: tuple(map(each["migration"].get, keys)) for each in lines(obj, version="v3")
    } == expected
    assert_valid(obj)
    assert_records_fit_schemas(obj)
    assert_gocfl_reads(obj)

    assert job(obj, pool, rule).version == "v4"
    assert_goes_back(obj, pool, files)


@each_strategy
def test_a_merge_and_its_pages(tmp_path, pool, strategy):
    files = {f"b/{number}.bmp": picture(number) for number in range(3)} | {"c.pdf": pdf_of(4, 5, 5)}
    obj = migrated(tmp_path, pool, files, PAGES | {"strategy": strategy})
    paged = payload(obj)
    assert job(obj, pool, BOOK | {"strategy": "add" if strategy == "folder" else strategy}).ok
    assert_goes_back(obj, pool, paged, "book")
    assert len(assert_goes_back(obj, pool, files, "pages").files) == 3


def test_parts_go_together_and_companions_come_back_together(tmp_path, pool):
    (block,) = xbase_files.dbt(tmp_path / "a.dbt", [b"memo"])
    xbase_files.dbf(tmp_path / "a.dbf", [("NOTE", "M", 10)], [[b"%d" % block]], version=0x83)
    files = {name: (tmp_path / name).read_bytes() for name in ("a.dbf", "a.dbt")}
    rule = {"id": "t", "formats": ["dbase"], "converter": "tables", "strategy": "replace"}
    obj = migrated(tmp_path, pool, files, rule)
    add_version(obj, {"a.dbt": b"another file"})
    assert_is_refused(obj, pool, "a.schema.json", "a.dbt", "Rename", rule="t")
    add_version(obj, {"a.dbt": None})
    assert outcomes(undone(obj, pool, "t", "a.dbt")) == {"a.csv": "undone", "a.schema.json": "undone"}
    assert payload(obj) == files


@pytest.mark.parametrize("rule", STRATEGIES)
def test_a_redone_output_gives_way_to_the_first_original(tmp_path, pool, rule):
    files = {"a.bmp": picture()}
    obj = migrated(tmp_path, pool, files, rule)
    assert job(obj, pool, rule | {"converter": "png"}, redo="TIFF#01").version == "v3"
    assert_goes_back(obj, pool, files)


@pytest.mark.parametrize("rule", STRATEGIES)
def test_the_corrected_source_comes_back(tmp_path, pool, rule):
    obj = migrated(tmp_path, pool, {"a.bmp": picture(0)}, rule)
    add_version(obj, {"a.bmp/a.bmp" if rule is FOLDER else "a.bmp": picture(1)})
    assert job(obj, pool, rule).version == "v4"
    assert_goes_back(obj, pool, {"a.bmp": picture(1)})


@pytest.mark.parametrize("rule", [ADD, REPLACE])
def test_renames_and_copies_are_followed_and_other_changes_stay(tmp_path, pool, rule):
    obj = migrated(tmp_path, pool, {"a.bmp": picture(0), "b.bmp": picture(1), "c.bmp": picture(1)}, rule)
    tiff = payload(obj)["a.tif"]
    add_version(obj, {"a.tif": None, "x/cover.tif": tiff, "c.tif": None, "new.txt": b"words"})
    add_version(obj, {"access/copy.tif": tiff})
    expected = {"a.bmp": picture(0), "b.bmp": picture(1), "new.txt": b"words"}
    if rule is ADD:  # under replace the owner has thrown that file away
        expected["c.bmp"] = picture(1)
    result = assert_goes_back(obj, pool, expected)
    assert outcomes(result).keys() == {"access/copy.tif", "b.tif", "x/cover.tif"}


@pytest.mark.parametrize("name", ["a.bmp", "a.tif"])
def test_a_file_is_named_by_its_original_or_its_output(tmp_path, pool, name):
    obj = migrated(tmp_path, pool, {"a.bmp": picture(), "twin.bmp": picture()}, REPLACE)
    result = undone(obj, pool, "TIFF#01", name)
    assert [(file.path, [each.path for each in file.outputs]) for file in result.files] == [
        ("a.tif", ["a.bmp"])
    ]
    assert payload(obj).keys() == {"a.bmp", "twin.tif"}


@pytest.mark.parametrize(
    ("rule", "edit", "name", "words"),
    [
        (REPLACE, {"d/a.bmp": picture(5)}, "d/a.tif", ("d/a.bmp", "another file", "Rename")),
        (REPLACE, {"d/a.bmp/n.txt": b"words"}, "d/a.tif", ("a folder now", "d/a.bmp/n.txt")),
        (FOLDER, {"d/a.bmp/n.txt": b"words"}, "d/a.bmp/v2.a.tif", ("a folder now", "d/a.bmp/n.txt")),
        (REPLACE, {"d/a.tif": picture(5, "TIFF")}, "d/a.tif", ("has been changed",)),
        (ADD, {"d/a.tif": picture(5, "TIFF")}, "d/a.tif", ("has been changed",)),
        (ADD, {"d/a.bmp": None}, "d/a.tif", ("d/a.bmp has been removed",)),
        (FOLDER, {"d/a.bmp/a.bmp": None}, "d/a.bmp/v2.a.tif", ("has been removed",)),
    ],
)
def test_a_conflict_leaves_its_conversion_whole_and_the_rest_is_undone(
    tmp_path, pool, rule, edit, name, words
):
    obj = add_version(migrated(tmp_path, pool, {"d/a.bmp": picture(0), "b.bmp": picture(1)}, rule), edit)
    expected = {path: content for path, content in payload(obj).items() if path.startswith("d/")}
    assert sorted(outcomes(undone(obj, pool)).values()) == ["refused", "undone"]
    assert payload(obj) == expected | {"b.bmp": picture(1)}
    assert_is_refused(obj, pool, name, *words)


def test_no_original_comes_back_below_a_file(tmp_path, pool):
    obj = migrated(tmp_path, pool, {"d/a.bmp": picture()}, REPLACE)
    add_version(obj, {"d/a.tif": None, "a.tif": payload(obj)["d/a.tif"], "d": b"words"})
    assert_is_refused(obj, pool, "a.tif", "d is a file now")


def test_one_changed_page_keeps_the_others(tmp_path, pool):
    obj = migrated(tmp_path, pool, {"c.pdf": pdf_of(1, 2)}, PAGES | {"strategy": "replace"})
    first, second = sorted(state(obj))
    add_version(obj, {second: picture(3, "PNG")})
    assert_is_refused(obj, pool, first, second, rule="pages")


def test_a_later_file_of_an_outputs_name_is_none_of_our_business(tmp_path, pool):
    obj = migrated(tmp_path, pool, {"a.bmp": picture(0)}, ADD)
    add_version(add_version(obj, {"a.tif": None}), {"a.tif": picture(1, "TIFF")})
    assert outcomes(undone(obj, pool)) == {}


@each_strategy
def test_what_was_migrated_further_waits_for_that_undo(tmp_path, pool, strategy):
    files = {"a.bmp": picture()}
    further = PNG | {"formats": ["tiff"], "strategy": strategy}
    obj = migrated(tmp_path, pool, files, TIFF | {"strategy": strategy})
    once = payload(obj)
    job(obj, pool, further)
    (name,) = outcomes(undone(obj, pool))
    assert_is_refused(obj, pool, name, "migrated further", "Undo PNG#01 first")
    assert_goes_back(obj, pool, once, "PNG#01")
    assert_goes_back(obj, pool, files)


@pytest.mark.parametrize("order", [("TIFF#01", "PNG#01"), ("PNG#01", "TIFF#01")])
@pytest.mark.parametrize("first", [ADD, FOLDER])
@each_strategy
def test_two_rules_for_one_original_in_either_order(tmp_path, pool, first, strategy, order):
    files = {"a.bmp": picture()}
    obj = migrated(tmp_path, pool, files, first, PNG | {"formats": ["bmp"], "strategy": strategy})
    for rule in order:
        assert set(outcomes(undone(obj, pool, rule)).values()) == {"undone"}
    assert payload(obj) == files


def test_an_output_that_took_its_originals_name(tmp_path, pool):
    rule = {"id": "again", "formats": ["tiff"], "converter": "tiff", "strategy": "replace"}
    files = {"a.tif": picture(0, "TIFF"), "b.tif": picture(1, "TIFF")}
    obj = migrated(tmp_path, pool, files, rule)
    assert payload(obj).keys() == files.keys()
    add_version(obj, {"b.tif": files["b.tif"]})  # the owner has gone back by hand
    assert outcomes(assert_goes_back(obj, pool, files, "again")) == {"a.tif": "undone"}


@pytest.mark.parametrize("rule", STRATEGIES)
def test_an_output_never_gives_way_to_a_rotten_original(tmp_path, pool, rule):
    obj = migrated(tmp_path, pool, {"a.bmp": picture(0)}, rule)
    (obj / "v1/content/a.bmp").write_bytes(picture(1))
    result = undone(obj, pool)
    assert "v1/content/a.bmp" in str(result.error)
    assert inventory(obj)["head"] == "v2"


@pytest.mark.parametrize("name", ["area-gzip-folder", "extension-brotli-replace", "path-none-add"])
def test_objects_in_the_layout_of_gocfl(tmp_path, pool, name):
    obj = copied(shared(f"data/gocfl-style/{name}"), tmp_path / "o")
    data = inventory(obj)
    first = {
        name: (obj / data["manifest"][digest][0]).read_bytes()
        for digest, names in data["versions"]["v1"]["state"].items()
        for name in names
        if "indexer_v" not in name
    }
    assert_goes_back(obj, pool, first, "Image#01")
    assert_gocfl_reads(obj)
    assert check(obj, jobs=1).ok


def test_a_rule_of_gocfl_that_fed_on_its_own_output_is_undone_at_once(tmp_path, pool):
    files = {"a.png": picture(0, "PNG")}
    obj = make_object(tmp_path / "o", files, configs=record_configs("extension"))
    source = "v1/content/a.png"
    for version, level in (("v2", 1), ("v3", 0)):
        add_version(obj, {"a.png": picture(0, "PNG", compress_level=level, dpi=(level + 1,) * 2)})
        line = {"path": f"{version}/content/a.png", "migration": {"source": source, "id": "Image#01"}}
        write_files(
            obj, {f"extensions/NNNN-migration/metadata/migration_{version}.jsonl": json.dumps(line).encode()}
        )
        source = line["path"]
    assert_goes_back(obj, pool, files, "Image#01")
    assert [line["migration"]["undoes"] for line in lines(obj, version="v4")] == ["v3", "v2"]
