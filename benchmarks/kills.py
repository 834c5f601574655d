"""Real `kill -9`s at random moments: `python -m benchmarks.kills [COUNT]`.

After each, one plain rerun has to leave every object valid, with exactly one new version.
"""

import logging
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from ocfl_migration import check, migrate
from ocfl_migration.store.backends.base import PENDING
from tests.support.helpers import COMMAND, copied, ocfl_codes, wait_for
from tests.support.objects import files_in, inventory, lines, make_object, make_root, picture, record_configs


def make_archive(folder):
    make_root(folder)
    for number in range(9):
        configs = record_configs(("area", "path", "extension")[number % 3], "gzip")
        make_object(folder / str(number), {"data/a.bmp": picture(number)}, configs=configs)
    return folder


def kill_and_rerun(original, folder, chance):
    """Returns how many objects the kill left untouched, staged, half published or done."""
    root, scratch = copied(original, folder / "root"), folder / "scratch"
    with subprocess.Popen(
        [*COMMAND, "run", root, "--rules", "images", "--scratch", scratch, "--ledger", folder / "ledger"],
        stdout=subprocess.DEVNULL,
    ) as process:
        # Commits take a small part of a run, so most kills are aimed at the time when they happen.
        if chance.random() < 0.85:
            wait_for(lambda: list(root.glob(f"*/{PENDING}")) or process.poll() is not None)
            time.sleep(chance.uniform(0, 0.08))
        else:
            time.sleep(chance.uniform(0, 0.7))
        process.kill()
    objects = [path for path in root.iterdir() if path.is_dir()]
    names = {
        (False, False): "untouched",
        (True, False): "staged",
        (True, True): "half published",
        (False, True): "done",
    }
    found = Counter(names[(obj / PENDING).exists(), (obj / "v2").exists()] for obj in objects)
    assert migrate(root, "images", scratch=scratch).ok
    for obj in objects:
        assert (inventory(obj)["head"], len(lines(obj)), len(lines(obj, "indexer"))) == ("v2", 1, 2)
        assert files_in(obj / "v1") == files_in(original / obj.name / "v1")
        assert ocfl_codes(obj) == {"W013"}
    assert check(root, strict=True).ok
    assert list(scratch.iterdir()) == []
    return found


if __name__ == "__main__":
    logging.basicConfig(level=logging.WARNING)  # else importing ocfl-py turns on every INFO line
    count, states, chance = int(sys.argv[1]) if sys.argv[1:] else 200, Counter(), random.Random(0)
    with tempfile.TemporaryDirectory() as base:
        archive = make_archive(Path(base, "original"))
        for _ in range(count):
            with tempfile.TemporaryDirectory() as work:
                states += kill_and_rerun(archive, Path(work), chance)
    print(
        f"{count} kills, nothing lost, nothing to repair by hand. Objects as the kills left them: "
        f"{dict(states)}"
    )
