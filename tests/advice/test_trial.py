"""Trying routes on a sample."""

import tomllib

import pytest

from ocfl_migration import load_rules, migrate, trial
from tests.support.helpers import cli, pixels, python
from tests.support.objects import TIFF, state

PNG = {"id": "PNG#01", "formats": ["bmp", "gif"], "converter": "png"}


def test_the_sample_is_seeded_and_spreads_over_formats_sizes_and_objects(bitmap_root):
    def drawn(seed):
        return [
            (each.object_id, each.path) for each in trial(bitmap_root, TIFF, sample=6, seed=seed).attempts
        ]

    first = drawn(1)
    assert first == drawn(1) != drawn(2)
    assert {"large.bmp", "a.gif"} <= {path for _, path in first}
    assert len({identifier for identifier, _ in first}) == 5


def test_the_projection_matches_the_run(tmp_path, bitmap_root):
    result = trial(bitmap_root, [TIFF, PNG], sample=8, keep=tmp_path / "kept")
    assert [(each.route, each.tried, each.passed, each.files) for each in result.routes] == [
        ("tiff", 8, 8, 42),
        ("png", 8, 8, 42),
    ]
    large = next(each for each in result.attempts if each.path == "large.bmp")
    assert pixels(large.outputs[0].path) == pixels(state(bitmap_root / "rare")["large.bmp"])
    actual = sum(output.size for file in migrate(bitmap_root, TIFF).files for output in file.outputs)
    assert result.routes[0].projected_bytes == pytest.approx(actual, rel=0.02)
    assert result.routes[0].projected_seconds > sum(
        each.measurement.seconds for each in result.attempts if each.rule == "TIFF#01"
    )


def test_a_route_that_passed_becomes_a_rule(tmp_path, bitmap_root):
    import tomli_w

    lossy = {
        "id": "mine",
        "formats": ["bmp", "pcx"],
        "command": python("from PIL import Image; Image.open(source).save(destination)"),
    }
    (tmp_path / "in.toml").write_text(
        tomli_w.dumps({"rule": [lossy | {"extension": "jpg", "fallback": [{"converter": "png"}]}]})
    )
    cli(
        "trial",
        bitmap_root,
        "--rules",
        tmp_path / "in.toml",
        "--sample",
        3,
        "--write-rules",
        tmp_path / "out.toml",
    )
    (rule,) = tomllib.loads((tmp_path / "out.toml").read_text())["rule"]
    assert (rule["converter"], rule["pronoms"], len(rule["evidence"]["passed"])) == ("png", ["fmt/116"], 3)
    assert migrate(bitmap_root, load_rules(tmp_path / "out.toml")).counts["migrated"] == 41
