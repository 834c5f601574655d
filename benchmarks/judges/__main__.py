"""Migrate real files, and judge every output with other tools: `python -m benchmarks.judges [FOLDER...]`.

Each kind has a module here with `judge(source, output)`, which yields `Difference`s. Prints Markdown, and
exits with 1 if a judge finds a difference that the record does not name.
"""

import argparse
import importlib
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.judges.difference import CannotJudge, Difference
from benchmarks.judges.traces import traces
from ocfl_migration import FileResult, Limits, OutputResult, migrate
from ocfl_migration.kinds import KINDS
from ocfl_migration.kinds.catalogue import group_of
from ocfl_migration.tasks.identify import identify_file
from ocfl_migration.verify.comparison import CARRIED
from tests.support.objects import make_object, state
from tests.support.real_files import CORPUS, WIDE_RULES, WILD

KIND_OF_GROUP = {family.group: kind.name for kind in KINDS for family in kind.formats.families.values()}
JUDGED_KINDS = ("raster", "pdf", "av", "office")
COLUMNS = ("files", "verified", "unverified", "not migrated", "judged", "named in the record", "not named")


def files_by_kind(folders: list[Path]) -> dict[str, dict[str, Path]]:
    """For each kind its files, by the logical path that they get."""
    found: dict[str, dict[str, Path]] = {kind: {} for kind in JUDGED_KINDS}
    for folder in folders:
        for path in sorted(path for path in folder.rglob("*") if path.is_file()):
            entry = identify_file(path, (), Limits()).entry
            puid = entry.pronom or next(iter(entry.pronoms), "")
            kind = KIND_OF_GROUP.get(group_of(puid, entry.mimetype))
            if kind in found:
                found[kind][f"{folder.name}/{path.relative_to(folder).as_posix()}"] = path
    return found


def is_named(difference: Difference, output: OutputResult) -> bool:
    details = [
        item.detail
        for item in output.properties
        if item.name in difference.properties and (item.status != "kept" or item.name == CARRIED)
    ]
    if not difference.word:
        return bool(details)
    return any(difference.word.lower() in text.lower() for text in (*details, *output.notes))


def findings(kind: str, file: FileResult, source: Path, stored: dict[str, Path]) -> Iterator[tuple[str, str]]:
    """Pairs of a heading that the file counts under, and words about it."""
    yield "files", ""
    if file.outcome != "migrated":
        yield "not migrated", f"{file.outcome}: {file.reason}"
        return
    output = file.outputs[0]
    unchecked = (f"{item.name}: {item.detail}" for item in output.properties if item.status == "unchecked")
    yield output.verification, "; ".join(unchecked)
    for trace in traces(source, stored[output.path]):
        yield "not named", f"our scratch space shows in it: {trace}"
    judge = importlib.import_module(f"benchmarks.judges.{kind}").judge
    try:
        differences = list(judge(source, stored[output.path]))
    except CannotJudge as error:
        yield "not judged", str(error)
        return
    yield "judged", ""
    for difference in differences:
        if difference.judge_errs:
            yield f"the judge errs: {difference.judge_errs}", difference.what
        else:
            yield "named in the record" if is_named(difference, output) else "not named", difference.what


def run_kind(kind: str, files: dict[str, Path], folder: Path, options: argparse.Namespace) -> Counter[str]:
    """The number of files under each heading."""
    obj = make_object(folder / kind, {name: path.read_bytes() for name, path in files.items()})
    results = migrate(obj, WIDE_RULES, jobs=options.jobs).files
    stored = state(obj)
    counts: Counter[str] = Counter()
    with ThreadPoolExecutor(options.jobs) as pool:
        judged = pool.map(lambda file: list(findings(kind, file, files[file.path], stored)), results)
        for file, pairs in zip(results, judged, strict=True):
            counts.update({heading for heading, _ in pairs})
            for heading, words in pairs:
                if words and (options.verbose or heading == "not named"):
                    print(f"- {file.path}, {heading}: {words}", flush=True)
    return counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, default=[WILD, CORPUS])
    parser.add_argument("--kind", choices=JUDGED_KINDS, action="append")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the objects")
    parser.add_argument("--verbose", action="store_true", help="also list what was not migrated or judged")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        counts = {
            kind: run_kind(kind, files, options.keep or Path(scratch), options)
            for kind, files in files_by_kind(options.folders).items()
            if files and kind in (options.kind or JUDGED_KINDS)
        }
    print("\n| kind |", " | ".join(COLUMNS), "|\n|---|" + "--:|" * len(COLUMNS))
    for kind, count in counts.items():
        print(f"| {kind} |", " | ".join(str(count[column]) for column in COLUMNS), "|")
    for kind, count in counts.items():
        for heading in sorted(set(count) - set(COLUMNS)):
            print(f"- {kind}, {count[heading]} files, {heading}")
    return any(count["not named"] for count in counts.values())


if __name__ == "__main__":
    sys.exit(main())
