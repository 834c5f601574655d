"""The main job: names, strategies, failures and reruns."""

import unicodedata

import pytest

from ocfl_migration import RuleError, check, history
from tests.support.helpers import (
    assert_records_fit_schemas,
    assert_valid,
    by_path,
    needs,
    ocfl_codes,
    output_of,
    pixels,
    python,
)
from tests.support.objects import (
    TIFF,
    broken_picture,
    inventory,
    lines,
    make_object,
    picture,
    snapshot,
    state,
)
from tests.support.warm import index, migrate, plan

ODD_NAMES = ["~blä blubb[in]/a[1].bmp", "-a.bmp", "a:b?.bmp", "50%25.bmp", "$(x) 'y'.bmp"]
PNG = {"id": "PNG#01", "formats": ["bmp"], "converter": "png"}


@pytest.mark.parametrize(
    "route",
    [{"converter": "tiff"}, {"command": ["convert", "{source}", "{destination}"], "extension": "tif"}],
)
def test_odd_names_migrate(tmp_path, route):
    needs("convert")
    obj = make_object(tmp_path / "o", {name: picture(n) for n, name in enumerate(ODD_NAMES)})
    result = migrate(obj, {"id": "r", "pronoms": ["fmt/116"], **route})
    assert {file.path: file.outputs[0].path for file in result.files} == {
        name: name[:-3] + "tif" for name in ODD_NAMES
    }
    for number, name in enumerate(ODD_NAMES):
        (tmp_path / "a.bmp").write_bytes(picture(number))
        (tmp_path / "a.tif").write_bytes(state(obj)[name[:-3] + "tif"].read_bytes())
        assert pixels(tmp_path / "a.tif") == pixels(tmp_path / "a.bmp")
    assert_valid(obj)
    assert_records_fit_schemas(obj)


def test_names_that_json_has_to_escape(tmp_path):
    names = ["new\nline.bmp", "b\\ack.bmp", 'quo"te.bmp']
    obj = make_object(tmp_path / "o", {name: picture(n) for n, name in enumerate(names)})
    assert migrate(obj, TIFF).counts["migrated"] == 3
    assert ocfl_codes(obj) == {"W013"}  # rocfl cannot read such an inventory, whoever wrote it


def test_no_name_is_ever_overwritten(tmp_path):
    nfc, nfd, long = unicodedata.normalize("NFC", "é"), unicodedata.normalize("NFD", "é"), "ä" * 125 + "x.bmp"
    files = {"1/a.bmp": picture(1), "1/a.gif": picture(2, "GIF"), "2/a.bmp": picture(3), "2/A.TIF": b"mine"}
    files |= {
        "3/a.bmp": picture(4),
        "3/a.tif/x": b"x",
        f"4/{nfc}.bmp": picture(5),
        f"4/{nfd}.bmp": picture(6),
    }
    files |= {f"5/{long}": picture(7), f"5/{long[:-3]}gif": picture(8, "GIF")}
    obj = make_object(tmp_path / "o", files)
    planned = {file.path: [out.path for out in file.outputs] for file in plan(obj, TIFF).files}
    made = {file.path: [out.path for out in file.outputs] for file in migrate(obj, TIFF).files}
    assert made == planned
    assert [made[name] for name in ("1/a.bmp", "1/a.gif", "2/a.bmp", "3/a.bmp")] == [
        ["1/a.bmp.tif"],
        ["1/a.gif.tif"],
        ["2/a.bmp.tif"],
        ["3/a.bmp.tif"],
    ]
    outputs = [name for names in made.values() for name in names]
    assert len({unicodedata.normalize("NFC", name).lower() for name in outputs}) == 8
    assert max(len(name[2:].encode()) for name in outputs) <= 255
    assert all(state(obj)[name].read_bytes() == data for name, data in files.items())
    assert_valid(obj)


def test_content_without_extension_is_identified_under_its_logical_name(tmp_path):
    files = {"table.csv": b"a,b\n1,2\n", "x" * 300 + "/a.bmp": picture()}
    obj = make_object(tmp_path / "o", files, content_name=lambda name: str(len(name)))
    result = by_path(migrate(obj, TIFF))
    assert result["table.csv"].pronom == "x-fmt/18"
    assert result["x" * 300 + "/a.bmp"].outcome == "migrated"
    assert_valid(obj)


@pytest.mark.parametrize(
    ("strategy", "names"),
    [
        ("add", {"d/a.bmp", "d/a.tif"}),
        ("replace", {"d/a.tif"}),
        ("folder", {"d/a.bmp/a.bmp", "d/a.bmp/v2.a.tif"}),
    ],
)
def test_strategies_and_a_second_run(tmp_path, strategy, names):
    obj = make_object(tmp_path / "o", {"d/a.bmp": picture()})
    rule = TIFF | {"strategy": strategy, "formats": ["bmp", "tiff"]}  # which lists its own output
    assert migrate(obj, rule).objects[0].version == "v2"
    assert set(state(obj)) == names
    before = snapshot(obj)
    assert {file.outcome for file in migrate(obj, rule).files} == {"skipped"}
    assert snapshot(obj) == before
    assert_valid(obj)


def test_lineage_over_two_migrations(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    first = PNG | {"strategy": "folder"}
    migrate(obj, first)
    migrate(obj, [first, {"id": "second", "formats": ["png"], "converter": "tiff", "strategy": "folder"}])
    found = {each.path: (each.original, [step.rule for step in each.steps]) for each in history(obj)}
    assert found == {
        "a.bmp/a.bmp": ("v1/content/a.bmp", []),
        "a.bmp/v2.a.png": ("v1/content/a.bmp", ["PNG#01"]),
        "a.bmp/v3.a.tif": ("v1/content/a.bmp", ["PNG#01", "second"]),
    }


def test_rules_of_one_set_do_not_feed_each_other_on_a_rerun(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    rules = [PNG, {"id": "second", "formats": ["png"], "converter": "tiff"}]
    migrate(obj, rules)
    assert by_path(migrate(obj, rules))["a.png"].reason == "an output of these rules"
    assert inventory(obj)["head"] == "v2"


def test_one_content_is_converted_once_and_equal_output_is_stored_once(tmp_path):
    same_pixels = picture() + bytes(4)  # mere padding
    obj = make_object(tmp_path / "o", {"a.bmp": picture(), "d/b.bmp": picture(), "c.bmp": same_pixels})
    result = migrate(obj, TIFF)
    assert len(result.objects[0].measurements) == 2
    assert len({state(obj)[name] for name in ("a.tif", "d/b.tif", "c.tif")}) == 1
    assert {each.path: each.original for each in history(obj)}["c.tif"] == "v1/content/c.bmp"
    assert not (obj / "v2/content/d").exists()
    assert_valid(obj)


def test_a_failure_stops_nothing_and_keeps_its_original(tmp_path):
    obj = make_object(tmp_path / "o", {"good.bmp": picture(), "cut.bmp": broken_picture(1)})
    result = migrate(obj, TIFF | {"strategy": "replace"})
    assert not result.ok
    assert set(state(obj)) == {"good.tif", "cut.bmp"}
    (failure,) = (line for line in lines(obj) if "error" in line["migration"])
    assert "cut off" in failure["migration"]["error"]
    assert not (obj / failure["path"]).exists()
    before = snapshot(obj)
    assert by_path(migrate(obj, TIFF))["cut.bmp"].outcome == "failed"
    assert snapshot(obj) == before
    assert check(obj, strict=True).ok


def test_a_run_without_success_writes_nothing(tmp_path):
    obj = make_object(tmp_path / "o", {"cut.bmp": broken_picture()})
    before = snapshot(obj)
    assert migrate(obj, TIFF).counts["failed"] == 1
    assert snapshot(obj) == before


@pytest.mark.parametrize("doubt", ["extension", "ambiguous"])
def test_a_doubtful_match_needs_the_rule_to_accept_it(tmp_path, doubt):
    obj = make_object(tmp_path / "o", {"a.csv": b"a,b\n1,2\n"})
    if doubt == "ambiguous":
        index(obj)
        line = (
            '{"Path": "v1/content/a.csv", "Indexer": {"pronom": "fmt/800", "pronoms": '
            '["fmt/800", "x-fmt/18"]}}'
        )
        (obj / "extensions/NNNN-indexer/metadata/indexer_v1.jsonl").write_text(line)
    rule = {
        "id": "csv",
        "pronoms": ["x-fmt/18"],
        "command": python("open(destination, 'w').write('a b')"),
        "extension": "txt",
    }
    (file,) = migrate(obj, rule).files
    assert (file.outcome, f'accept = ["{doubt}"]' in file.reason) == ("skipped", True)
    assert migrate(obj, rule | {"accept": [doubt]}).counts["migrated"] == 1


@pytest.mark.parametrize(
    ("said", "names"), [({}, {"a.txt", "a.log"}), ({"replace_unverified": True}, {"a.log"})]
)
def test_an_unverified_output_replaces_its_original_only_if_the_rule_says_so(tmp_path, said, names):
    obj = make_object(tmp_path / "o", {"a.txt": b"plain words\n"})
    rule = {
        "id": "r",
        "pronoms": ["x-fmt/111"],
        "command": python("open(destination, 'w').write('x')"),
        "extension": "log",
    }
    migrate(obj, rule | {"strategy": "replace"} | said)
    assert set(state(obj)) == names
    assert [(line["migration"]["verification"], line["migration"]["validity"]) for line in lines(obj)] == [
        ("unverified", "unchecked")
    ]


def test_a_missing_tool_is_found_before_anything_is_written(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    before = snapshot(obj)
    with pytest.raises(RuleError, match="no-such-tool is not installed"):
        migrate(
            obj,
            [
                TIFF,
                {
                    "id": "r",
                    "formats": ["pdf"],
                    "command": ["no-such-tool", "{destination}"],
                    "extension": "pdf",
                },
            ],
        )
    assert snapshot(obj) == before


def test_a_users_files_are_never_taken_for_records(tmp_path):
    obj = make_object(tmp_path / "1", {"a.bmp": picture(), "metadata": b"a file"})
    other = make_object(tmp_path / "2", {"a.bmp": picture(), "metadata/migration_v1.jsonl": b"not ours"})
    for each in (obj, other):
        assert migrate(each, TIFF).ok
        assert "metadata-2/migration_v2.jsonl" in state(each, records=True)
        assert check(each, strict=True).ok


@pytest.mark.parametrize("ids", [["TIFF#01", "PNG#01"], ["PNG#01", "TIFF#01"]])
def test_several_rules_are_redone_in_one_version(tmp_path, ids):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(), "b.bmp": picture(1)})
    other = TIFF | {"id": "PNG#01", "paths": ["b.*"], "converter": "png"}
    migrate(obj, [other, TIFF])
    corrected = [other | {"converter": "tiff"}, TIFF | {"options": {"compression": "lzw"}}]
    migrate(obj, corrected, redo=ids)
    outputs = {name: path for name, path in state(obj).items() if not name.endswith(".bmp")}
    assert outputs == {"a.tif": obj / "v3/content/a.tif", "b.tif": obj / "v3/content/b.tif"}
    assert_valid(obj)


def test_redo_starts_from_originals_that_left_the_state(tmp_path):
    obj = make_object(
        tmp_path / "o",
        {"a.bmp": picture(), "b.bmp": picture(), "page.html": b"<html><img src='a.bmp'></html>"},
    )
    rule = TIFF | {"strategy": "replace"}
    migrate(obj, rule)
    assert (
        by_path(migrate(obj, rule, redo="TIFF#01"))["a.tif"].reason == "the rule makes the same bytes again"
    )
    migrate(obj, rule | {"options": {"compression": "lzw"}}, redo="TIFF#01")
    assert state(obj)["a.tif"] == state(obj)["b.tif"] == obj / "v3/content/a.tif"
    result = migrate(obj, rule | {"converter": "png"}, redo="TIFF#01")
    assert set(state(obj)) == {"a.png", "b.png", "page.html"}
    assert state(obj)["page.html"].read_bytes() == b"<html><img src='a.png'></html>"
    assert pixels(output_of(obj, by_path(result)["a.tif"])) == pixels(obj / "v1/content/a.bmp")
    line = lines(obj, version="v4")[0]["migration"]
    assert (line["source"], line["supersedes"]) == ("v1/content/a.bmp", ["v3/content/a.tif"])
    assert_valid(obj)
