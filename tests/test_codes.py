"""Each way in which a file is not migrated has its code, in results, in `--json` and in the record."""

import json

import pytest

from ocfl_migration import Limits
from tests.support.helpers import assert_records_fit_schemas, cli, free_port, job, python, tool
from tests.support.objects import TIFF, broken_picture, lines, make_object, picture


def command(code, **keys):
    return {"id": "r", "formats": ["bmp"], "command": python(code), "extension": "tif", **keys}


def saved(edit="", arguments=""):
    return f"from PIL import Image; Image.open(source){edit}.save(destination, {arguments})"


SERVICE = {"id": "r", "formats": ["bmp"], "extension": "tif", "retries": 0}


@pytest.mark.parametrize(
    ("rule", "outcome", "code"),
    [
        (TIFF | {"formats": ["gif"]}, "skipped", "no-rule"),
        (TIFF | {"exclude": ["a.*"]}, "skipped", "outside-paths"),
        (TIFF | {"where": {"width": "> 99"}}, "skipped", "conditions-not-met"),
        (TIFF | {"max_growth": 0.01}, "refused", "too-much-growth"),
        (command(saved(".rotate(180)")), "refused", "would-lose"),
        (command(saved(arguments="'PNG'")), "refused", "wrong-format"),
        (command(saved() + "; open(destination, 'r+b').truncate(300)"), "refused", "broken-output"),
        (command("pass"), "refused", "no-output"),
        (
            command("[open(f'{destination[:-4]}-{n}.tif', 'w').write('a') for n in '12']"),
            "refused",
            "several-outputs",
        ),
        (
            command("import shutil; shutil.copy(source, destination)", extension="bmp"),
            "refused",
            "copy-of-source",
        ),
        (command("sys.exit(3)"), "failed", "converter-failed"),
        (command("import time; time.sleep(30)", timeout=0.2), "failed", "timed-out"),
        (command("import os; os.kill(os.getppid(), 9)"), "failed", "crashed"),
        (command("") | {"command": ["no-such-program", "{destination}"]}, "failed", "tool-missing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_by_rule(tmp_path, pool, rule, outcome, code):
    (file,) = job(make_object(tmp_path / "o", {"a.bmp": picture()}), pool, rule).files
    assert (file.outcome, file.code) == (outcome, code), file.reason


def test_by_limit_and_by_service(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    assert job(obj, pool, limits=Limits(pixels=10)).files[0].code == "past-limit"
    assert job(obj, pool, limits=Limits(inventory_bytes=10)).error.code == "past-limit"
    nobody_there = SERVICE | {"url": f"http://127.0.0.1:{free_port()}/"}
    assert job(obj, pool, nobody_there).files[0].code == "service-unavailable"


def test_in_json_and_in_the_record(tmp_path):
    files = {
        "a.bmp": picture(),
        "cut.bmp": broken_picture(1),
        "odd.bmp": b"\0\1\2" * 99,
        "odd": b"\0\1\3" * 99,
    }
    obj = make_object(tmp_path / "o", files)

    def codes(*arguments, code):
        (result,) = json.loads(cli(*arguments, code=code).stdout)["objects"]
        return {file["path"]: file["code"] for file in result["files"]}

    run = ("run", obj, "--rules", "images", "--json")
    expected = {"cut.bmp": "unreadable", "odd.bmp": "format-in-doubt", "odd": "unidentified"}
    assert codes(*run, code=1) == expected | {"a.bmp": None}
    assert codes(*run, code=1) == expected | {"a.bmp": "already-migrated", "a.tif": "no-rule"}
    assert codes("report", obj, "--format", "json", code=0)["cut.bmp"] == "unreadable"
    assert [line["migration"]["code"] for line in lines(obj) if "error" in line["migration"]] == [
        "unreadable"
    ]
    assert_records_fit_schemas(obj)

    (obj / "inventory.json").write_text("{")
    (result,) = json.loads(cli(*run, code=1).stdout)["objects"]
    assert result["error"]["code"] == "invalid-object"


def test_a_sound_that_the_converter_has_cut_short_is_its_output_s_fault(tmp_path, pool):
    sound = tool("ffmpeg", "-f", "lavfi", "-i", "sine=d=1", "-f", "au", "-")
    script = 'ffmpeg -i "$0" "$1" && truncate -s 30001 "$1"'
    rule = {
        "id": "r",
        "formats": ["au"],
        "extension": "wav",
        "command": ["sh", "-c", script, "{source}", "{destination}"],
    }
    (file,) = job(make_object(tmp_path / "o", {"a.au": sound}), pool, rule).files
    assert (file.outcome, file.code) == ("refused", "broken-output"), file.reason
