"""Files that a person has made."""

import json

import pytest
from PIL import Image

from ocfl_migration import UsageError, adopt, check, history
from tests.support.helpers import (
    FIXTURES,
    assert_gocfl_reads,
    assert_records_fit_schemas,
    assert_valid,
    by_path,
    cli,
    job,
)
from tests.support.objects import TIFF, add_version, inventory, lines, make_object, picture, snapshot, state
from tests.support.warm import plan

ANIMATION = (FIXTURES / "demo/photographs/v1/content/beacon.gif").read_bytes()


def made(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    return tmp_path / name


def tiff(seed, **options):
    return picture(seed, "TIFF", dpi=(96.012, 96.012), **options)


def test_a_loss_is_refused_until_a_person_allows_it_and_then_no_rule_asks_again(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"a.gif": ANIMATION, "b.txt": b"words\n"})
    with Image.open(state(obj)["a.gif"]) as image:
        frames = [image.seek(n) or image.convert("RGB") for n in range(image.n_frames)]
    frames[0].save(file := tmp_path / "by hand; $(1).TIF", save_all=True, append_images=frames[1:])
    before = snapshot(obj)
    refusal = cli("adopt", obj, "a.gif", file, code=1).stdout
    assert "it would lose frame timing" in refusal
    assert "--allow-loss" in refusal
    assert snapshot(obj) == before

    why = 'It is "no" film <b>: Zoë looked'
    who = ["--user", "Example Archive", "--address", "mailto:archive@example.org"]
    done = cli("adopt", obj, "a.gif", file, "--allow-loss", "frame timing", "--note", why, *who, "--json")
    assert [each["path"] for each in json.loads(done.stdout)["objects"][0]["files"]] == ["a.gif"]
    assert state(obj)["a.tif"].read_bytes() == file.read_bytes()
    (step,) = by_name(history(obj))["a.tif"].steps
    assert (step.rule, step.lost, step.details["verification"]) == ("adopted", ["frame timing"], "verified")
    assert step.judgement == {"user": who[1], "address": who[3], "file": file.name, "note": why}
    assert by_path(job(obj, pool))["a.gif"].reason == "already migrated in v2, to an adopted file"
    assert check(obj, verify=True, strict=True, jobs=1).ok
    assert_valid(obj)
    assert_records_fit_schemas(obj)
    assert_gocfl_reads(obj)


def by_name(lineages):
    return {each.path: each for each in lineages}


@pytest.mark.parametrize(
    ("name", "content", "code"),
    [
        ("a.tif", tiff(2), "would-lose"),
        ("a.tif", picture(1, "PNG"), "wrong-format"),
        ("a.bmp", picture(1), "copy-of-source"),
    ],
    ids=["another picture", "misnamed", "the source"],
)
def test_it_is_judged_like_any_output(tmp_path, name, content, code):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    before = snapshot(obj)
    (file,) = adopt(obj, "a.bmp", made(tmp_path, name, content), jobs=1).files
    assert (file.outcome, file.code) == ("refused", code)
    assert snapshot(obj) == before


@pytest.mark.parametrize(
    ("name", "content", "code"),
    [("x.tif", tiff(1)[:500], "broken-output"), ("x.musicxml", picture(1, "PNG"), "wrong-format")],
    ids=["cut off", "misnamed"],
)
def test_it_has_to_be_sound_even_if_nothing_can_compare_it(tmp_path, name, content, code):
    obj = make_object(tmp_path / "o", {"suite.mus": b"ENIGMA BINARY FILE" + bytes(200)})
    assert adopt(obj, "suite.mus", made(tmp_path, name, content), jobs=1).files[0].code == code


def test_a_score_gets_two_representations_and_stays_since_nothing_can_compare_them(tmp_path):
    obj = make_object(tmp_path / "o", {"suite.mus": b"ENIGMA BINARY FILE" + bytes(200)})
    score = made(tmp_path, "x.musicxml", b'<?xml version="1.0"?><score-partwise version="4.0"/>')
    (file,) = adopt(obj, "suite.mus", score, strategy="replace", jobs=1).files
    assert file.outputs[0].verification == "unverified"
    assert adopt(obj, "suite.mus", score, jobs=1).files[0].code == "same-output"
    assert adopt(obj, "suite.mus", made(tmp_path, "x.pdf", picture(1, "PDF")), jobs=1).ok
    assert set(state(obj)) == {"suite.mus", "suite.musicxml", "suite.pdf"}
    add_version(obj, {"suite.mus": b"ENIGMA BINARY FILE" + bytes(201)})
    assert not by_path(plan(obj, TIFF))["suite.mus"].has_successor


@pytest.mark.parametrize("strategy", ["add", "replace"])
def test_it_supersedes_an_output_of_its_format_even_if_the_original_has_left(tmp_path, pool, strategy):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    job(obj, pool, TIFF | {"strategy": strategy})
    names = set(state(obj))
    assert adopt(obj, "a.bmp", made(tmp_path, "x.tiff", tiff(1)), jobs=1).ok
    assert set(state(obj)) == names
    assert state(obj)["a.tif"].read_bytes() == tiff(1)
    assert lines(obj, version="v3")[0]["migration"]["supersedes"] == ["v2/content/a.tif"]


def test_replace_rewrites_references(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1), "p.html": b'<!DOCTYPE html><img src="a.bmp">'})
    assert adopt(obj, "a.bmp", made(tmp_path, "x.tif", tiff(1)), strategy="replace", jobs=1).ok
    assert set(state(obj)) == {"a.tif", "p.html"}
    assert b'"a.tif"' in state(obj)["p.html"].read_bytes()
    assert inventory(obj)["versions"]["v2"]["message"] == "Adopt a file made from a.bmp"


@pytest.mark.parametrize(
    ("name", "file", "options", "message"),
    [
        ("a.bpm", "x.tif", {}, "has no file a.bpm.*a.bmp"),
        ("a.bmp", "missing.tif", {}, "missing.tif is not there"),
        ("a.bmp", "empty.tif", {}, "empty.tif is empty"),
        ("a.bmp", "o", {}, "is a folder"),
        ("a.bmp", "bare", {}, "bare has no extension"),
        ("a.bmp", "x.tif", {"allow_loss": "layer"}, "^there is no property 'layer'.*layers"),
        ("a.bmp", "x.tif", {"note": "\udcff"}, "not valid text"),
    ],
)
def test_a_wrong_call_writes_nothing(tmp_path, name, file, options, message):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    for each, content in {"x.tif": tiff(1), "bare": tiff(1), "empty.tif": b""}.items():
        made(tmp_path, each, content)
    before = snapshot(obj)
    with pytest.raises(UsageError, match=message):
        adopt(obj, name, tmp_path / file, jobs=1, **options)
    assert snapshot(obj) == before
