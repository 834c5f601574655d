"""The set `all`, and how many more files a plan says that it would take."""

import json

from benchmarks.reach import formats_to_transform
from ocfl_migration import load_rules, migrate, plan
from ocfl_migration.kinds.catalogue import RULE_SETS
from tests.support.helpers import cli, job, shared, tool
from tests.support.objects import make_object, picture


def test_all_has_every_set():
    assert {rule.id for rule in load_rules("all")} == {rule.id for rule in load_rules(*RULE_SETS)}


def test_all_has_a_route_for_enough_of_what_nara_says_to_transform():
    shared("data/nara")
    formats, taken = formats_to_transform(), load_rules("all").pronoms
    assert len(formats) == 294
    assert sum(not puids.isdisjoint(taken) for _, puids in formats) >= 130


def test_all_takes_video_that_pronom_calls_sound_for_video_and_a_rerun_reads_nothing(tmp_path, pool):
    sound = ("-f", "lavfi", "-i", "sine=d=0.3")
    frames = ("-f", "lavfi", "-i", "testsrc=d=0.3:s=64x48")
    files = {
        "film.asf": tool(
            "ffmpeg", *sound, *frames, "-c:v", "msmpeg4v3", "-map", 0, "-map", 1, "-f", "asf", "-"
        ),
        "tone.ogg": tool("ffmpeg", *sound, "-f", "ogg", "-c:a", "libvorbis", "-"),
    }
    obj = make_object(tmp_path / "o", files)
    assert [file.rule_in_all for file in plan(obj, "images", jobs=1).files] == ["MoreVideo#04", "Audio#01"]
    made = [(file.pronom, file.rule, file.outcome) for file in job(obj, pool, "all").files]
    assert made == [("fmt/132", "MoreVideo#04", "migrated"), ("fmt/203", "Audio#01", "migrated")]
    (obj / "v1/content/tone.ogg").unlink()  # whatever reads the object would now find it invalid
    assert job(obj, pool, "all").ok


def test_the_count_is_what_all_then_migrates(tmp_path):
    files = {"a.bmp": picture(), "b.gif": picture(1, "GIF"), "c.pcx": picture(2, "PCX"), "d.txt": b"Words."}
    obj = make_object(tmp_path / "o", files)
    rules = tmp_path / "rules.toml"
    rules.write_text('[[rule]]\nid = "Images#01"\nformats = ["bmp"]\nconverter = "tiff"\n')
    more = {file.path: file.rule_in_all for file in plan(obj, rules).files if file.rule_in_all}
    assert more == {"b.gif": "Images#02", "c.pcx": "Images#01"}
    assert "--rules all would take 2 more files.\n" in cli("plan", obj, "--rules", rules).stdout
    assert json.loads(cli("plan", obj, "--rules", rules, "--json").stdout)["more_with_all"] == 2

    migrate(obj, rules)
    assert {file.path for file in migrate(obj, "all").files if file.outcome == "migrated"} == set(more)
    assert "--rules all" not in cli("plan", obj, "--rules", rules).stdout
