"""Users' own converters and checks, workers that die or hang, and many objects."""

import os
import subprocess
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import psutil
import pytest

from ocfl_migration import Limits, check, index, load_rules, migrate
from tests.cluster import dask_cluster
from tests.helpers import COMMAND, assert_valid, by_path, cli, python, started, statuses
from tests.objects import TIFF, add_version, inventory, lines, make_object, make_root, picture


def test_own_converter_and_check(tmp_path):
    class Shout:
        extension = "log"

        def convert(self, request):
            request.destination.write_text(request.source.read_text().upper()[: request.options["keep"]])
            request.notes.append("shouted")

    def same_words(found):
        found.same("words", *(file.path.read_text().lower() for file in (*found.sources, *found.outputs)))
        found.confirmed = True

    rule = {"id": "r", "pronoms": ["x-fmt/111"], "converter": "shout", "options": {"keep": 10}}
    obj = make_object(tmp_path / "o", {"a.txt": b"short one\n", "b.txt": b"far too long a one\n"})
    short, long = migrate(obj, load_rules(rule, converters={"shout": Shout()}, checks=[same_words])).files
    assert (short.outputs[0].verification, statuses(short), short.outputs[0].notes) == (
        "verified",
        {"words": "kept"},
        ("shouted",),
    )
    assert "lose words" in long.reason


def test_entry_points(tmp_path):
    (tmp_path / "plug-1.dist-info").mkdir()
    (tmp_path / "plug-1.dist-info/METADATA").write_text("Name: plug\nVersion: 1\n")
    (tmp_path / "plug-1.dist-info/entry_points.txt").write_text(
        "[ocfl_migration.converters]\nshout = plug:Shout\n[ocfl_migration.checks]\nloud = plug:loud\n"
    )
    (tmp_path / "plug.py").write_text(
        "class Shout:\n extension = 'log'\n def convert(self, request): request.destination.write_text('A')\n"
        "def loud(found): found.lost('calm', 'it shouts')\n"
    )
    (tmp_path / "r.toml").write_text(
        '[[rule]]\nid = "r"\npronoms = ["x-fmt/111"]\nconverter = "shout"\nallow_loss = ["calm"]'
    )
    obj = make_object(tmp_path / "o", {"a.txt": b"words\n"})
    assert (
        "allows: calm"
        in cli(
            "run", obj, "--rules", tmp_path / "r.toml", env=os.environ | {"PYTHONPATH": str(tmp_path)}
        ).stdout
    )


def test_a_crash_or_a_hang_costs_one_file(tmp_path):
    class Fragile:
        extension = "png"

        def convert(self, request):
            import ctypes

            from PIL import Image

            name = request.sources[0].name
            if name == "crash.bmp":
                ctypes.string_at(0)
            if name == "hang.bmp":
                ctypes.PyDLL(None).sleep(600)  # holds the GIL, as siegfried does
            if name == "raise.bmp":
                raise KeyError("bug")
            Image.open(request.source).save(request.destination, dpi=(96, 96))

    obj = make_object(
        tmp_path / "o",
        {f"{name}.bmp": picture(n) for n, name in enumerate(("crash", "hang", "raise", "sound"))},
    )
    rules = load_rules(
        {"id": "r", "formats": ["bmp"], "converter": "fragile", "timeout": "1s"},
        converters={"fragile": Fragile()},
    )
    crash, hang, bug, sound = migrate(obj, rules, jobs=1).files
    assert ("signal 11" in crash.reason, "timed out" in hang.reason, "KeyError" in bug.reason) == (
        True,
        True,
        True,
    )
    assert sound.outcome == "migrated"


@pytest.mark.parametrize("fault", ["os.abort()", "time.sleep(600)"])
def test_siegfried_crashing_or_hanging_costs_one_file(tmp_path, monkeypatch, fault):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, time, pygfried\nreal = pygfried.identify_many\n"
        f"pygfried.identify_many = lambda paths: {fault} if 'poison' in str(paths) else real(paths)\n"
    )
    obj = make_object(
        tmp_path / "o", {f"{n}.bmp": picture(n) for n in range(40)} | {"2-poison.bmp": picture(99)}
    )
    with monkeypatch.context() as patch:
        patch.setenv("PYTHONPATH", str(tmp_path))
        result = migrate(obj, TIFF, jobs=1, limits=Limits(seconds=3))
    assert (result.counts["migrated"], by_path(result)["2-poison.bmp"].outcome) == (40, "failed")
    assert sum("errors" in line["Indexer"] for line in lines(obj, "indexer")) == 1
    assert migrate(obj, TIFF).counts["migrated"] == 1  # it is tried again


def test_files_of_one_object_run_side_by_side(tmp_path):
    code = f"""
import os, time; from PIL import Image
os.mkdir({str(tmp_path)!r} + f'/gate{{os.getpid()}}')
while sum(name.startswith('gate') for name in os.listdir({str(tmp_path)!r})) < 3: time.sleep(0.01)
Image.open(source).save(destination, dpi=(96, 96))"""
    obj = make_object(tmp_path / "o", {f"{n}.bmp": picture(n) for n in range(3)})
    assert migrate(
        obj,
        {"id": "r", "formats": ["bmp"], "command": python(code), "extension": "png", "timeout": 60},
        jobs=3,
    ).ok


def many(folder, count):
    make_root(folder)
    return [
        make_object(folder / f"{number // 10}/{number}", {"a.bmp": picture(number)})
        for number in range(count)
    ]


def test_a_rerun_reads_no_content_and_still_finds_new_work(tmp_path):
    objects, seen = many(tmp_path / "root", 150), []
    result = migrate(tmp_path / "root", TIFF, each=seen.append)
    assert (result.counts["versions"], result.objects, len(seen)) == (150, (), 150)
    for obj in objects[1:]:
        (obj / "v1/content/a.bmp").unlink()
    add_version(objects[0], {"b.bmp": picture(999)})
    counts = migrate(tmp_path / "root", TIFF).counts
    assert (counts["versions"], counts["errors"], counts["skipped"]) == (1, 0, 300)
    assert index(tmp_path / "root").ok


@pytest.mark.parametrize(
    "pool", [lambda: ThreadPoolExecutor(2), lambda: ProcessPoolExecutor(2, get_context("spawn"))]
)
def test_any_executor(tmp_path, pool):
    many(tmp_path / "root", 6)
    with pool() as executor:
        assert migrate(tmp_path / "root", TIFF, executor=executor, jobs=1).counts["versions"] == 6
    assert check(tmp_path / "root", strict=True).ok


def test_dask_over_s3_with_a_worker_killed_in_mid_run(tmp_path, bucket):
    objects = many(tmp_path / "root", 30)
    target = bucket.put(tmp_path / "root")
    with dask_cluster(tmp_path) as (address, _, workers):
        options = (
            "--rules",
            "images",
            "--scheduler",
            address,
            "--jobs",
            "1",
            "--scratch",
            tmp_path / "scratch",
        )
        with started(*COMMAND, "run", target, *options, stdout=subprocess.PIPE, text=True) as run:
            for _ in range(6):
                run.stdout.readline()
            assert psutil.Process(workers[0].pid).children()  # it is at work
            time.sleep(0.05)
            workers[0].kill()
            assert "30 objects" in run.communicate(timeout=240)[0]
            assert run.returncode == 0
    after = bucket.get(tmp_path / "after")
    for obj in (after / each.relative_to(tmp_path / "root") for each in objects):
        assert (inventory(obj)["head"], len(lines(obj))) == ("v2", 1)
        assert_valid(obj)
    assert check(after, strict=True).ok


def test_full_scratch_space_is_not_blamed_on_the_file(tmp_path):
    class Full:
        extension = "tif"

        def convert(self, request):
            with open("/dev/full", "wb") as disk:
                disk.write(request.source.read_bytes())

    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    rules = load_rules({"id": "r", "formats": ["bmp"], "converter": "full"}, converters={"full": Full()})
    (file,) = migrate(obj, rules).files
    assert (file.outcome, "--scratch" in file.reason) == ("failed", True)
