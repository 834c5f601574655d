"""Many objects: reruns, executors and clusters."""

import subprocess
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import psutil
import pytest

from ocfl_migration import check, index, migrate
from tests.support.cluster import dask_cluster
from tests.support.helpers import COMMAND, assert_valid, started
from tests.support.objects import TIFF, add_version, inventory, lines, make_object, make_root, picture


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


@pytest.mark.slow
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
