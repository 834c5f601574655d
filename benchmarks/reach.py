"""How much of what archives hold is migrated with no `allow_loss`: `python -m benchmarks.reach`.

Prints Markdown: the share of real files, what stops the others, the cases of needless refusals, and how many
of the formats that NARA says to transform have a route. Exits with 1 if a target is missed.
"""

import argparse
import csv
import re
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from ocfl_migration import FileResult, load_rules, migrate
from tests.support.objects import make_object
from tests.support.real_files import CASES, DATA, NEEDLESS_REFUSALS, WILD

#: The share of each folder of real files that is to migrate, in per cent.
TARGETS = {"raster": 95, "pdf": 92, "audio": 85, "office": 93}
ROUTES_TARGET = 130
#: Every file counts, also one in a format that the built-in sets see no reason to migrate.
RULES = [
    {"id": "raster", "formats": ["raster"], "converter": "tiff"},
    {"id": "pdf", "formats": ["pdf", "pdfa"], "converter": "pdfa"},
    "all",
]


def migrated(paths: Sequence[Path], rules: object, jobs: int) -> Sequence[FileResult]:
    with tempfile.TemporaryDirectory() as scratch:
        obj = make_object(Path(scratch, "object"), {path.name: path.read_bytes() for path in paths})
        return migrate(obj, rules, jobs=jobs).files


def cause(file: FileResult) -> str:
    """Its code, and for a loss the properties, without the details in brackets."""
    if file.code != "would-lose":
        return f"`{file.code}`"
    lost = re.findall(r"(?:would lose|\);) ([a-z][a-z -]+) \(", file.reason)
    return f"would lose {', '.join(dict.fromkeys(lost))}"


def real_files(kinds: Sequence[str], options: argparse.Namespace) -> Iterator[bool]:
    """Print a row for each kind, and say whether it meets its target."""
    print("| kind | files | migrated | share | target | of those, verified | the others |")
    print("|---|--:|--:|--:|--:|--:|---|")
    others = []
    for kind in kinds:
        files = migrated(sorted((WILD / kind).iterdir()), RULES, options.jobs)
        done = [file for file in files if file.outcome == "migrated"]
        left = [file for file in files if file.outcome != "migrated"]
        verified = sum(file.outputs[0].verification == "verified" for file in done)
        causes = "; ".join(f"{number} {words}" for words, number in Counter(map(cause, left)).most_common())
        share = 100 * len(done) / len(files)
        cells = (kind, len(files), len(done), f"{share:.1f}%", f"{TARGETS[kind]}%", verified, causes)
        print("|", " | ".join(map(str, cells)), "|", flush=True)
        others += left
        yield share >= TARGETS[kind]
    print()
    for file in others if options.verbose else ():
        print(f"- {file.path}, {file.outcome}: {file.reason}")


def cases(options: argparse.Namespace) -> bool:
    """Print the cases that release 0.1 turned away for no good reason. All have to migrate."""
    results = []
    for rules, names in NEEDLESS_REFUSALS.items():
        results += migrated([CASES / name for name in names], rules, options.jobs)
    outcomes = [file.outputs[0].verification if file.outputs else file.outcome for file in results]
    counts = ", ".join(f"{number} {outcome}" for outcome, number in Counter(outcomes).most_common())
    print(f"\nCases of a needless refusal: {len(results)}; {counts}.")
    for file, outcome in zip(results, outcomes, strict=True):
        if options.verbose or outcome != "verified":
            print(f"- {file.path}, {outcome}: {file.reason}")
    return all(file.outcome == "migrated" for file in results)


def formats_to_transform() -> list[tuple[str, set[str]]]:
    """The name and the PUIDs of each row of NARA's action plans that says to transform and has a PUID."""
    path = max((DATA / "nara").glob("*PreservationActionPlan*.csv"))
    with open(path, encoding="utf-8-sig", newline="") as stream:
        rows = [row for row in csv.DictReader(stream) if row["NARA Preservation Action"] == "Transform"]
    formats = [(row["Format Name"], set(re.findall(r"(?:x-)?fmt/\d+", row["PRONOM URL"]))) for row in rows]
    return [(name, puids) for name, puids in formats if puids]


def routes(options: argparse.Namespace) -> bool:
    """Print for how many of those formats a built-in set has a rule."""
    formats = formats_to_transform()
    taken = {name: load_rules(name).pronoms for name in ("default", "all")}
    counts = {name: sum(bool(puids & each) for _, puids in formats) for name, each in taken.items()}
    print(
        f"\nOf the {len(formats)} formats that NARA says to transform, `default` has a route for "
        f"{counts['default']}, and `all` for {counts['all']}. The target is {ROUTES_TARGET}."
    )
    if options.verbose:
        print("Without one:", "; ".join(name for name, puids in formats if not puids & taken["all"]))
    return counts["all"] >= ROUTES_TARGET


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kind", choices=TARGETS, action="append", help="only these real files")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--verbose", action="store_true", help="list each file and format that is left")
    options = parser.parse_args()
    met = [*real_files(options.kind or list(TARGETS), options), cases(options), routes(options)]
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
