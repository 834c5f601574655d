"""Outputs that release 0.1 or gocfl stored are judged by today's checks."""

import io
import wave

import pytest

from ocfl_migration import Limits, load_rules
from ocfl_migration.pipeline.open_object import open_records
from ocfl_migration.pipeline.settings import Mode, make_settings
from ocfl_migration.pipeline.stages import ObjectPipeline
from ocfl_migration.pipeline.verify_again import verify_again
from ocfl_migration.records.succession import Succession
from ocfl_migration.store.target import open_target
from ocfl_migration.workers.pool import WorkerPool
from tests.pipeline.test_archived import REMEDY, Archive
from tests.support.helpers import job, needs
from tests.support.objects import TIFF, add_version, broken_picture, picture, snapshot, state

from .earlier import archived, by_first_release, by_gocfl, converted, verified

EARLIER = pytest.mark.parametrize("write", [by_first_release, by_gocfl])
LOST_RESOLUTION = [{"name": "resolution", "status": "lost", "detail": "96 dpi became none"}]


def one_output(tmp_path, content, write=by_first_release, name="a.tif", **details):
    return write(archived(tmp_path / "o", {"a.bmp": picture()}), {name: ("a.bmp", content)}, **details)


@EARLIER
def test_the_wrong_output_is_named_with_its_source_its_loss_and_the_remedies(tmp_path, pool, write):
    obj = archived(tmp_path / "o", {"a.bmp": picture(1), "it's.bmp": picture(2)})
    write(obj, {"a.tif": ("a.bmp", converted(1)), "it's.tif": ("it's.bmp", converted(2, spoilt=True))})
    before = snapshot(obj)
    (finding,), counts = verified(obj, pool)
    assert counts == {"passed": 1, "failed": 1}
    assert (finding.code, finding.severity) == ("M014", "error")
    assert finding.message.startswith("it's.tif, made in v2 from it's.bmp by the rule Image#01, is wrong")
    for words in ("samples (1 of 192 pixels differ)", "--redo failed", "ocfl-migrate adopt"):
        assert words in finding.message
    assert """undo PATH --rule 'Image#01' --file 'it'"'"'s.tif'`""" in finding.message
    assert snapshot(obj) == before


@EARLIER
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "it is empty"),
        (converted()[:-100], "is wrong"),
        (b"\x00\x01\x02 nothing" * 9, "of no known format"),
        (picture(), "a mere copy of its source"),
        (converted(form="PNG"), "of the wrong format"),
    ],
    ids=["empty", "cut off", "unknown", "copy", "misnamed"],
)
def test_what_is_no_conversion_fails(tmp_path, pool, write, content, cause):
    (finding,), counts = verified(one_output(tmp_path, content, write), pool)
    assert (finding.code, counts) == ("M014", {"failed": 1})
    assert cause in finding.message


def test_an_unknown_format_fails_under_any_name(tmp_path, pool):
    (finding,), _ = verified(one_output(tmp_path, b"\x00\x01\x02" * 9, by_gocfl, "a.qqq"), pool)
    assert "of no known format" in finding.message


def test_a_loss_that_its_record_allowed_is_no_failure_but_any_other_is(tmp_path, pool):
    allowed = one_output(tmp_path / "1", converted(dpi=None), properties=LOST_RESOLUTION)
    assert verified(allowed, pool) == ([], {"passed": 1})
    further = one_output(tmp_path / "2", converted(dpi=None, spoilt=True), properties=LOST_RESOLUTION)
    (finding,), _ = verified(further, pool)
    assert "lost samples" in finding.message
    assert "resolution" not in finding.message


def test_a_loss_that_the_first_release_allowed_under_another_name(tmp_path, pool):
    def lose_file_properties(comparison):
        comparison.lost("file properties", "the date")

    rules = load_rules(TIFF, checks=[lose_file_properties])
    lost = [{"name": "metadata", "status": "lost"}]
    assert verified(one_output(tmp_path / "1", converted(), properties=lost), pool, rules)[1] == {"passed": 1}
    today = one_output(tmp_path / "2", converted(), properties=lost, checks=2)
    assert verified(today, pool, rules)[1] == {"failed": 1}


@EARLIER
def test_the_rule_that_made_it_can_allow_a_loss(tmp_path, pool, write):
    obj = one_output(tmp_path, converted(dpi=None), write)
    rule = TIFF | {"id": "Image#01", "allow_loss": ["resolution"]}
    assert verified(obj, pool)[1] == {"failed": 1}
    assert verified(obj, pool, rule) == ([], {"passed": 1})
    assert verified(obj, pool, rule | {"converter": "png"})[1] == {"failed": 1}  # it made no such file


@pytest.mark.parametrize(
    ("write", "details", "codes"),
    [
        (by_gocfl, {}, ["M016"]),
        (by_first_release, {"targetFormat": "x-fmt/111"}, ["M016"]),
        (by_first_release, {"targetFormat": "x-fmt/111", "verification": "unverified"}, []),
    ],
)
def test_what_nothing_can_confirm_is_a_warning_unless_its_record_says_so(
    tmp_path, pool, write, details, codes
):
    findings, counts = verified(one_output(tmp_path, b"A grey picture.\n", write, "a.txt", **details), pool)
    assert [(finding.code, finding.severity) for finding in findings] == [(code, "warning") for code in codes]
    assert counts == {"unverified": 1}


def test_a_wrong_step_spoils_what_was_made_from_it(tmp_path, pool):
    obj = one_output(tmp_path, converted(spoilt=True))
    add_version(obj, {"a.bmp": None})
    job(obj, pool, {"id": "PNG", "formats": ["tiff"], "converter": "png", "strategy": "replace"})
    add_version(obj, {"a.png": None, "b.png": state(obj)["a.png"].read_bytes()})
    (finding,), counts = verified(obj, pool)
    assert counts == {"passed": 1, "failed": 1}
    assert finding.message.startswith("b.png comes from a.tif. That file, made in v2 from a.bmp")
    assert "--rule PNG --file b.png" in finding.message
    assert verified(obj, pool, older=True)[1] == {"failed": 1, "passed_over": 1}


def test_equal_bytes_are_compared_once_and_each_name_is_told(tmp_path, pool):
    obj = archived(tmp_path / "o", {"a.bmp": picture(), "b.bmp": picture()})
    by_gocfl(obj, {f"{stem}.tif": (f"{stem}.bmp", converted(spoilt=True)) for stem in "ab"})
    add_version(obj, {"copy.tif": converted(spoilt=True)})
    findings, counts = verified(obj, pool)
    assert [finding.message.partition(",")[0] for finding in findings] == ["a.tif", "b.tif", "copy.tif"]
    assert counts == {"failed": 1}


def test_an_output_that_has_left_is_not_compared_and_an_outdated_one_is_told(tmp_path, pool):
    obj = archived(tmp_path / "o", {"a.bmp": picture(1), "b.bmp": picture(2)})
    by_first_release(obj, {"a.tif": ("a.bmp", converted(1, spoilt=True)), "b.tif": ("b.bmp", converted(2))})
    add_version(obj, {"a.tif": None, "b.bmp": picture(3)})
    (finding,), counts = verified(obj, pool)
    assert (finding.code, finding.severity, counts) == ("M017", "warning", {"passed": 1})
    assert finding.message.startswith("b.tif is outdated: its source b.bmp")


def assert_not_judged(found, cause):
    (finding,), counts = found
    assert (finding.code, finding.severity, counts) == ("M015", "error", {"not_judged": 1})
    assert cause in finding.message


@pytest.mark.parametrize("path", ["v1/content/a.bmp", "v2/content/a.tif"])
def test_content_without_its_digest_is_not_judged(tmp_path, pool, path):
    obj = one_output(tmp_path, converted())
    (obj / path).write_bytes((obj / path).read_bytes()[:-1] + b"?")
    assert_not_judged(verified(obj, pool), "E092")


def test_what_cannot_be_read_is_never_a_pass(tmp_path, pool):
    obj = one_output(tmp_path, converted())
    assert_not_judged(verified(Archive(obj, "a.bmp"), pool), REMEDY)
    assert_not_judged(verified(obj, pool, limits=Limits(pixels=10)), "pixels")
    cut = by_gocfl(archived(tmp_path / "cut", {"a.bmp": broken_picture()}), {"a.tif": ("a.bmp", converted())})
    assert_not_judged(verified(cut, pool), "undamaged copy")


@pytest.mark.parametrize(
    "details",
    [
        {"sources": ["v1/content/a.bmp", "v1/content/gone.bmp"], "sourceNames": ["a.bmp", "gone.bmp"]},
        {"steps": [{"converter": "pages", "files": 3}]},
    ],
)
def test_a_record_that_lacks_files_is_not_judged(tmp_path, pool, details):
    assert_not_judged(
        verified(one_output(tmp_path, converted(), **details), pool), "its record does not tell"
    )


@pytest.mark.parametrize(
    "value", [None, 7, "text", [], [7], [{}], {"files": "x"}, [{"from": 1, "files": -1}]]
)
def test_another_programs_use_of_our_keys_is_passed_over(tmp_path, pool, value):
    keys = ("steps", "route", "references", "properties", "names", "sourceNames", "allowLoss", "checks")
    obj = one_output(tmp_path, converted(), by_gocfl, **dict.fromkeys(keys, value))
    assert verified(obj, pool) == ([], {"passed": 1})


def sound(rate):
    buffer = io.BytesIO()
    with wave.open(buffer, "wb") as file:
        file.setparams((1, 2, rate, 0, "NONE", ""))
        file.writeframes(bytes(range(200)))
    return buffer.getvalue()


def test_a_missing_tool_is_an_error(tmp_path, pool, monkeypatch):
    needs("ffmpeg")
    obj = by_gocfl(archived(tmp_path / "o", {"a.wav": sound(8000)}), {"b.wav": ("a.wav", sound(9000))})
    assert verified(obj, pool)[1] == {"failed": 1}
    monkeypatch.setenv("PATH", str(tmp_path))
    with WorkerPool(1, None) as without_tools:
        assert_not_judged(verified(obj, without_tools), "is not installed")


def test_each_successor_gets_the_worst_of_its_steps(tmp_path, pool):
    obj = archived(tmp_path / "o", {"a.bmp": picture(1), "b.bmp": picture(2), "c.bmp": broken_picture()})
    outputs = {"a": converted(1), "b": converted(2, spoilt=True), "c": converted(3)}
    by_first_release(obj, {f"{stem}.tif": (f"{stem}.bmp", content) for stem, content in outputs.items()})
    job(obj, pool, {"id": "PNG", "formats": ["tiff"], "converter": "png", "paths": ["b.tif"]})
    storage = open_target(obj)
    settings = make_settings(Mode.PLAN, storage, load_rules(TIFF))
    records = open_records(storage, settings)
    succession = Succession(records)
    with pool.scratch.new_dir() as scratch:
        runner = ObjectPipeline(records, settings, pool, scratch).job_runner()
        found = verify_again(runner, records, succession, succession.successors.values(), settings.rules)
    assert found.pop("a.tif").verified
    assert {name: (failure.outcome, failure.code) for name, failure in found.items()} == {
        "b.tif": ("refused", "would-lose"),
        "b.png": ("refused", "would-lose"),
        "c.tif": ("failed", "unreadable"),
    }
    assert found["b.png"].reason.startswith("in an earlier step, from b.bmp to b.tif: it has lost samples")
