"""Speed and memory, as ratios to a baseline in the same run: `python -m benchmarks.speed [ROW...]`.

Prints a Markdown table. Whole processes are timed, with verification and fsync on.
"""

import compileall
import hashlib
import itertools
import json
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
import tomli_w

import ocfl_migration
from tests.support.cluster import dask_cluster
from tests.support.objects import make_object, make_root, picture, write_inventory
from tests.support.real_files import CORPUS

OURS = [str(Path(sys.executable).with_name("ocfl-migrate"))]
BASELINE = [sys.executable, str(Path(__file__).with_name("baselines.py"))]
XML = Path(__file__).with_name("xml")
TIFF = {"formats": ["bmp"], "converter": "tiff"}
CONVERT_ALONE = 'cd "$1" && ls | xargs -P "$2" -I @ convert @ @.tif'
MIB = 1 << 20


class Bench:
    def __init__(self, folder):
        self.folder, self.numbers = folder, itertools.count()

    def new(self):
        return self.folder / str(next(self.numbers))

    def copy(self, source):
        subprocess.run(["cp", "-r", source, target := self.new()], check=True)
        return target

    def rules(self, rule):
        path = self.new().with_suffix(".toml")
        path.write_text(tomli_w.dumps({"rule": [{"id": "r", **rule}]}))
        return path

    def run(self, target, rule, *more):
        return [
            *OURS,
            "run",
            target,
            "--rules",
            self.rules(rule),
            "--ledger",
            self.new(),
            "--scratch",
            self.folder / "scratch",
            *more,
        ]


def measure(command, memory=False, allowed=(0,)):
    """Seconds; and the peak of the resident memory of all its processes together, in MiB."""
    os.sync()
    started, peak = time.perf_counter(), 0
    with subprocess.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        watched = psutil.Process(process.pid)
        while memory and process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (watched, *watched.children(True))))
            time.sleep(0.05)
    assert process.returncode in allowed, command
    return time.perf_counter() - started, peak / MIB


def medians(*makers, times=3, allowed=(0,)):
    """Each maker gives a fresh command. They take turns."""
    rounds = [[measure(maker(), allowed=allowed)[0] for maker in makers] for _ in range(times)]
    return [statistics.median(column) for column in zip(*rounds, strict=True)]


def timed(work, beside, ours, theirs, result):
    return work, beside, f"{ours:.2f} s, {theirs:.2f} s", result


def faster(work, beside, ours, theirs):
    return timed(work, beside, ours, theirs, f"{theirs / ours:.2f}× faster")


def small_files(count, bitmaps):
    return {
        f"{n}.bmp" if n < bitmaps else f"{n}.txt": picture(n, size=(64, 48))
        if n < bitmaps
        else b"note %d\n" % n
        for n in range(count)
    }


def many_objects(folder, count, files):
    make_root(folder)
    for number in range(count):
        name = hashlib.sha256(b"%d" % number).hexdigest()
        make_object(folder / name[:3] / name[3:6] / name[6:9] / name, files(number))
    return folder


def bitmaps(bench):
    obj = make_object(bench.new(), small_files(1000, 1000))
    command = {"formats": ["bmp"], "command": ["convert", "{source}", "{destination}"], "extension": "tif"}
    builtin, own, bare, baseline = medians(
        lambda: bench.run(bench.copy(obj), TIFF),
        lambda: bench.run(bench.copy(obj), command),
        lambda: ["sh", "-c", CONVERT_ALONE, "sh", bench.copy(obj / "v1/content"), os.cpu_count()],
        lambda: [*BASELINE, "images", bench.copy(obj)],
    )
    yield faster("1,000 small BMP files by `tiff`", "the baseline", builtin, baseline)
    yield faster("the same by the `convert` command", "the baseline", own, baseline)
    yield faster("those `convert` calls alone, on all cores", "the baseline", bare, baseline)


def sparse(bench):
    obj = make_object(bench.new(), small_files(10_000, 100))
    times = medians(lambda: bench.run(bench.copy(obj), TIFF), lambda: [*BASELINE, "images", bench.copy(obj)])
    yield faster("10,000 small files, 100 to migrate", "the baseline", *times)


def check(bench):
    obj = make_object(bench.new(), {f"{n}.bin": random.Random(n).randbytes(32 * MIB) for n in range(32)})
    times = medians(
        lambda: [*OURS, "check", obj],
        lambda: ["rocfl", "-r", obj.parent, "validate", "-p", obj.name],
        times=5,
    )
    yield faster("`check` with digests, 1 GiB in 32 files", "`rocfl validate`", *times)


def pdfa(bench):
    obj = make_object(
        bench.new(), {f"{n}.pdf": path.read_bytes() for n, path in enumerate(sorted(CORPUS.rglob("*.pdf")))}
    )
    rule = {"formats": ["pdf", "pdfa"], "accept": ["extension"], "converter": "pdfa"}
    times = medians(
        lambda: bench.run(bench.copy(obj), rule),
        lambda: [*BASELINE, "pdfa", obj / "v1/content"],
        times=1,
        allowed=(0, 1),
    )
    yield faster("the corpus's 43 PDFs to PDF/A, verified", "Ghostscript, then veraPDF, per file", *times)


def office(bench):
    words = [
        path.read_bytes()
        for path in sorted(CORPUS.glob("pdfCabinetOfHorrors/*.doc")) + sorted(CORPUS.rglob("lorem*.doc"))
    ]
    # Padding makes them 40 different contents, since equal ones are converted once.
    obj = make_object(bench.new(), {f"{n}.doc": words[n % len(words)] + bytes(512 * n) for n in range(40)})
    rule = {"formats": ["word"], "converter": "odf"}
    times = medians(
        lambda: bench.run(bench.copy(obj), rule), lambda: [*BASELINE, "office", obj / "v1/content"], times=1
    )
    yield faster("40 Word files to ODF, verified", "`soffice --convert-to` per file", *times)


def articles(bench):
    """A root of 2,000 objects with one XML file each, and the rule for them."""
    body = "".join(
        f"<para>Paragraph {n} of a short article, with a sentence or two in it.</para>" for n in range(50)
    )
    root = many_objects(
        bench.new(),
        2000,
        lambda n: {"a.xml": f'<?xml version="1.0"?><old><name>Article {n}</name>{body}</old>'.encode()},
    )
    rule = {"formats": ["xml"], "converter": "xslt", "options": {"stylesheet": str(XML / "s.xsl")}}
    rule["verify"] = {
        "xsd": str(XML / "s.xsd"),
        "schematron": str(XML / "s.sch"),
        "preserve": [{"source": "//para", "target": "//p"}],
    }
    return root, rule


def xml(bench):
    root, rule = articles(bench)
    ours, bare = medians(
        lambda: bench.run(bench.copy(root), rule),
        lambda: [*BASELINE, "xml", bench.copy(root), XML],
        times=1,
    )
    result = f"{ours / bare:.0f}× the time"
    yield timed("2,000 objects with one XML file each", "the three lxml calls alone", ours, bare, result)


def cluster(bench):
    """What the two processes cost that more machines do not multiply."""
    root, rule = articles(bench)
    with dask_cluster(bench.folder) as (address, process, _):
        watched = psutil.Process(), psutil.Process(process.pid)

        def spent():
            ours, scheduler = (each.cpu_times() for each in watched)
            return ours.children_user + ours.children_system, scheduler.user + scheduler.system

        alone, before = measure(bench.run(bench.copy(root), rule))[0], spent()
        seconds = measure(bench.run(root, rule, "--scheduler", address, "--jobs", 1))[0]
        command, scheduler = ((end - start) / 2000 for start, end in zip(before, spent(), strict=True))
    result = (
        f"{seconds / alone:.1f}× the time; CPU for each object: command {command * 1000:.1f} ms, "
        f"scheduler {scheduler * 1000:.1f} ms"
    )
    yield timed("those 2,000 objects through Dask, on one machine", "without Dask", seconds, alone, result)


def large_object(bench):
    (small, _), (large, peak) = (
        measure(bench.run(make_object(bench.new(), small_files(n, n // 100)), TIFF), memory=True)
        for n in (10_000, 100_000)
    )
    result = f"{large / small:.1f}× the time; {peak:.0f} MiB"
    yield timed("one object of 100,000 small files, 1% to migrate", "one of 10,000", large, small, result)


def site(count):
    """Half images, and half pages of 4 kB that each show one, with a checksum list over them all."""
    files = {f"img/scan {n}.bmp": picture(n, size=(64, 48)) for n in range(count // 2)}
    for n in range(count // 2):
        page = f'<!DOCTYPE html><html><img src="img/scan%20{n}.bmp">{"<p>Some words &amp; more." * 160}'
        files[f"page {n}.html"] = page.encode()
    listing = "".join(f"{hashlib.md5(content).hexdigest()}  {name}\n" for name, content in files.items())
    return files | {"checksums.md5": listing.encode()}


def references(bench):
    rule = TIFF | {"strategy": "replace"}
    small, large = (make_object(bench.new(), site(count)) for count in (2000, 20_000))
    plans = (lambda each=each: [*OURS, "plan", large, "--rules", bench.rules(each)] for each in (rule, TIFF))
    searching, not_searching = medians(*plans, times=1)
    work = "`plan` for `replace` among 20,000 linked files"
    result = f"{searching / not_searching:.1f}× the time"
    yield timed(work, "for `add`, which searches none", searching, not_searching, result)
    (short, _), (long, peak) = (measure(bench.run(obj, rule), memory=True) for obj in (small, large))
    result = f"{long / short:.1f}× the time; {peak:.0f} MiB"
    yield timed("that `replace`, which rewrites 10,001 of them", "among 2,000", long, short, result)


def large_root(bench):
    roots = [
        many_objects(bench.new(), count, lambda n: {"a.bmp": picture(n, size=(64, 48))})
        for count in (1000, 10_000)
    ]
    (small, low), (large, peak) = (measure(bench.run(root, TIFF), memory=True) for root in roots)
    result = f"{large / small:.1f}× the time; {peak:.0f} MiB, {low:.0f} MiB"
    yield timed("a root of 10,000 objects", "one of 1,000", large, small, result)
    ours, bare = medians(lambda: bench.run(roots[1], TIFF), lambda: [*BASELINE, "parse", roots[1]], times=5)
    result = f"{ours / bare:.2f}× the time"
    yield timed(
        "a rerun over 10,000 finished objects", "parsing each inventory and record", ours, bare, result
    )


def large_file(bench):
    peaks = []
    for size in (40, 4096):
        obj, hasher, block = (
            make_object(bench.new(), {"a.txt": b"-"}),
            hashlib.sha512(),
            b"a line of text.\n" * (MIB // 16),
        )
        with open(obj / "v1/content/a.txt", "wb") as stream:
            for _ in range(size):
                stream.write(block)
                hasher.update(block)
        write_inventory(
            obj,
            json.loads(
                (obj / "inventory.json")
                .read_text()
                .replace(hashlib.sha512(b"-").hexdigest(), hasher.hexdigest())
            ),
        )
        rule = {
            "pronoms": ["x-fmt/111"],
            "command": ["dd", "if={source}", "of={destination}", "bs=1M", "conv=ucase"],
            "extension": "txt",
        }
        peaks.append(measure(bench.run(obj, rule), memory=True)[1])
        assert (obj / "v2/content/a.migrated.txt").stat().st_size == size * MIB
    more = peaks[1] - peaks[0]
    yield (
        "a 4 GiB file through a command",
        "a 40 MiB file",
        f"{peaks[1]:.0f} MiB, {peaks[0]:.0f} MiB",
        f"{more:+.0f} MiB",
    )


def jobs(bench):
    from PIL import Image

    files = {}
    for number in range(48):
        Image.frombytes("RGB", (300, 300), random.Random(number).randbytes(270_000)).resize(
            (1500, 1500)
        ).save(path := bench.new(), "BMP")
        files[f"{number}.bmp"] = path.read_bytes()
    obj, rule = make_object(bench.new(), files), {"formats": ["bmp"], "converter": "png"}
    times = medians(*(lambda n=n: bench.run(bench.copy(obj), rule, "--jobs", n) for n in (2, 1)))
    yield faster("48 large BMP files by `png`, `--jobs 2`", "`--jobs 1`", *times)


def start_up(bench):
    ours, bare = medians(lambda: [*OURS, "--help"], lambda: [sys.executable, "-c", "pass"], times=21)
    yield (
        "`ocfl-migrate --help`",
        "`python -c pass`",
        f"{ours:.3f} s, {bare:.3f} s",
        f"{ours - bare:.3f} s more",
    )


ROWS = {
    bitmaps: ["convert"],
    sparse: ["convert"],
    check: ["rocfl"],
    pdfa: ["gs", "verapdf"],
    office: ["soffice"],
    **{row: [] for row in (xml, cluster, large_object, references, large_root, large_file, jobs, start_up)},
}

if __name__ == "__main__":
    # pip compiles what it installs, the baselines' libraries among it, but not an editable package.
    compileall.compile_dir(Path(ocfl_migration.__file__).parent, quiet=1)
    print("| work | beside | ours, theirs | result |\n|---|---|---|---|")
    for row, tools in ROWS.items():
        if sys.argv[1:] and row.__name__ not in sys.argv[1:]:
            continue
        missing = [name for name in tools if not shutil.which(name)]
        if row in (pdfa, office) and not CORPUS.exists():
            missing.append("../shared")
        if missing:
            print(f"| {row.__name__} | not measured: needs {', '.join(missing)} | | |")
            continue
        with tempfile.TemporaryDirectory() as folder:
            for cells in row(Bench(Path(folder))):
                print("|", " | ".join(cells), "|", flush=True)
