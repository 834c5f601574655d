"""`check --verify`: its options, its counts and its outputs."""

import json
import shutil
import subprocess
import sys

import pytest
from lxml import etree

from ocfl_migration import UsageError, check
from ocfl_migration.archive.check_migrations import MigrationChecker
from ocfl_migration.archive.check_results import MigrationCounts
from ocfl_migration.cli import main
from ocfl_migration.pipeline.settings import Mode, make_settings
from ocfl_migration.rules.model import NO_RULES
from ocfl_migration.store.root import find_objects
from ocfl_migration.store.target import open_target
from tests.support.helpers import FIXTURES, assert_valid, job
from tests.support.objects import TIFF, files_in, make_object, make_root, picture, snapshot

from .earlier import archived, by_first_release, by_gocfl, converted, verified


def spoilt_root(folder, sizes=(2,)):
    """Every output is wrong, so that the findings tell which were compared."""
    root = make_root(folder)
    for number, size in enumerate(sizes):
        seeds = range(100 * number, 100 * number + size)
        obj = archived(root / f"o{number}", {f"{seed}.bmp": picture(seed) for seed in seeds})
        by_gocfl(obj, {f"{seed}.tif": (f"{seed}.bmp", converted(seed, spoilt=True)) for seed in seeds})
    return root


def drawn(root, pool, size, seed, order=list, jobs=1):
    storage = open_target(root)
    settings = make_settings(Mode.PLAN, storage, NO_RULES, jobs=jobs)
    entries = order(list(find_objects(storage, None, settings.limits)))
    checker = MigrationChecker(settings, pool).with_sample(iter(entries), size, seed)
    findings = (finding for entry in entries for finding in checker.check(entry.storage)[0])
    return sorted(finding.message.partition(",")[0] for finding in findings)


def test_a_sample_is_of_the_whole_target_and_depends_on_the_seed_alone(tmp_path, pool):
    root = spoilt_root(tmp_path / "root", (1, 9, 2, 4))
    first = drawn(root, pool, 5, seed=1)
    assert len(first) == 5
    elsewhere = shutil.copytree(root, tmp_path / "elsewhere")
    (elsewhere / "o0").rename(elsewhere / "z")
    assert drawn(elsewhere, pool, 5, seed=1, order=lambda entries: entries[::-1], jobs=3) == first
    assert drawn(root, pool, 5, seed=2) != first
    assert len(drawn(root, pool, 99, seed=1)) == 16


def test_older_takes_the_first_release_and_gocfl(tmp_path, pool):
    obj = archived(tmp_path / "o", {f"{n}.bmp": picture(n) for n in range(3)})
    by_gocfl(obj, {"0.tif": ("0.bmp", converted(0))})
    by_first_release(obj, {"1.tif": ("1.bmp", converted(1))})
    job(obj, pool, TIFF | {"paths": ["2.bmp"]})
    assert verified(obj, pool) == ([], {"passed": 3})
    assert verified(obj, pool, older=True) == ([], {"passed": 2, "passed_over": 1})


@pytest.mark.parametrize(
    "options", [["--sample", "3"], ["--seed", "0"], ["--older"], ["--verify", "--sample", "0"]]
)
def test_a_choice_without_verify_or_of_nothing_is_a_usage_error(tmp_path, capsys, options):
    assert main(["check", str(make_object(tmp_path / "o", {"a.bmp": picture()})), *options]) == 2
    assert options[-2 if len(options) > 1 else 0].removeprefix("--") in capsys.readouterr().err


@pytest.mark.parametrize("keywords", [{"sample": "3"}, {"sample": -1}, {"sample": 1, "seed": 0.5}])
def test_wrong_numbers(tmp_path, keywords):
    with pytest.raises(UsageError, match="cannot be"):
        check(tmp_path, verify=True, **keywords)


def test_nothing_compared_is_said(tmp_path, capsys):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    assert main(["check", str(obj), "--verify"]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "0 migrations compared: 0 passed, 0 failed, 0 unverified. 0 could not be judged, 0 passed over.",
        "1 passed the check, 0 did not.",
    ]
    assert check(obj).migrations is None


def test_json_and_junit_of_a_sample_from_a_zip_file(tmp_path, capsys):
    archive = shutil.make_archive(str(tmp_path / "root"), "zip", spoilt_root(tmp_path / "root", (2, 1)))
    options = ["--verify", "--sample", "2", "--jobs", "1", "--json", "--junit", str(tmp_path / "j.xml")]
    assert main(["check", archive, *options]) == 1
    printed = json.loads(capsys.readouterr().out)
    counts = {"compared": 2, "passed": 0, "failed": 2, "unverified": 0, "not_judged": 0, "passed_over": 1}
    assert (printed["ok"], printed["migrations"]) == (False, counts)
    assert sum(each["migrations"]["failed"] for each in printed["objects"] if each["id"]) == 2
    suite = etree.parse(tmp_path / "j.xml")
    assert {each.get("name"): int(each.get("value")) for each in suite.iter("property")} == {
        f"migrations.{name}": count for name, count in counts.items()
    }
    assert "".join(suite.getroot().itertext()).count("[M014]") == 2


def test_the_stored_format_of_the_first_release_passes_and_stays_as_it_is():
    root, steps = FIXTURES / "format-1/archive", []
    before = snapshot(root)
    result = check(root, verify=True, older=True, jobs=1, progress=lambda *step: steps.append(step))
    assert result.migrations == MigrationCounts(compared=2, passed=2)
    assert [checked.id for checked in result.objects if not checked.ok] == ["urn:example:interrupted"]
    assert [sum(numbers) for numbers in zip(*steps, strict=True)] == [2, 2]
    assert snapshot(root) == before


def test_a_damaged_object_does_not_pass_for_compared(tmp_path):
    root = spoilt_root(tmp_path / "root", (2, 1))
    (root / "o0/v1/content/0.bmp").unlink()
    (root / "o1/inventory.json").write_text("{")
    result = check(root, verify=True, jobs=1)
    assert result.migrations == MigrationCounts(not_judged=2)
    assert [finding.code for finding in result.findings].count("M015") == 2


@pytest.mark.slow
def test_on_s3(tmp_path, pool, bucket):
    obj = spoilt_root(tmp_path / "root") / "o0"
    target = bucket.put(obj)
    assert verified(target, pool)[1] == {"failed": 2}
    assert bucket.read("object") == files_in(obj)


def test_a_plain_check_loads_no_kind_rule_or_pipeline():
    code = (
        "import sys; from ocfl_migration.cli import main; main(['check', sys.argv[1]]);"
        "print(sorted({name.split('.')[1] for name in sys.modules if name.startswith('ocfl_migration.')}))"
    )
    done = subprocess.run([sys.executable, "-c", code, FIXTURES / "demo"], capture_output=True, text=True)
    loaded = done.stdout.splitlines()[-1]
    assert "archive" in loaded
    assert not any(f"'{name}'" in loaded for name in ("kinds", "rules", "pipeline"))


@pytest.mark.parametrize("write", [by_first_release, by_gocfl])
def test_the_recall(tmp_path, pool, write):
    obj = archived(tmp_path / "o", {"a.bmp": picture(1), "b.bmp": picture(2)})
    write(obj, {"a.tif": ("a.bmp", converted(1)), "b.tif": ("b.bmp", converted(2, spoilt=True))})
    result = job(obj, pool, TIFF | {"id": "Image#01"}, redo="failed")
    assert [file.path for file in result.files if file.outcome == "migrated"] == ["b.tif"]
    assert verified(obj, pool) == ([], {"passed": 2})
    assert_valid(obj)
