"""What becomes of the format corpus, by media kind: `python -m benchmarks.corpus`. Prints Markdown."""

import tempfile
from collections import Counter
from pathlib import Path

from ocfl_migration import load_rules, migrate
from ocfl_migration.kinds.catalogue import group_of
from ocfl_migration.kinds.office.formats import OFFICE
from tests.support.objects import files_in, make_object

CORPUS = Path(__file__).parents[2] / "shared/data/corpus"
COLUMNS = (
    "migrated whole",
    "migrated, unverified",
    "migrated with a recorded loss",
    "refused",
    "failed",
    "no rule",
)
#: The default set, and also what it leaves alone although a built-in converter can take it.
WIDE = [
    {"id": "raster", "formats": ["raster"], "converter": "tiff"},
    {"id": "pdf", "formats": ["pdf", "pdfa"], "accept": ["extension"], "converter": "pdfa"},
    "default",
]
LENIENT = [
    {
        "id": "lenient-pdf",
        "formats": ["pdf"],
        "converter": "pdfa",
        "allow_loss": ["scripts", "links", "forms"],
    },
    {"id": "lenient-office", "formats": ["lotus"], "converter": "odf", "allow_loss": ["precision"]},
]


def column(file):
    if file.outcome != "migrated":
        return "no rule" if file.outcome == "skipped" else file.outcome
    if any(item.status == "lost" for item in file.outputs[0].properties):
        return COLUMNS[2]
    return COLUMNS[file.outputs[0].verification == "unverified"]


def kind(file):
    found = "pdf" if file.path.endswith(".pdf") else group_of(file.pronom)
    return "office" if found in OFFICE else found if found in ("raster", "pdf", "video") else "other"


def migrate_corpus(folder):
    """Each file's result with no loss allowed; and for those refused, the result with some allowed."""
    obj = make_object(folder / "corpus", files_in(CORPUS))
    strict = migrate(obj, WIDE).files
    refused = [file.path.replace("[", "[[]") for file in strict if file.outcome == "refused"]
    lenient = migrate(obj, load_rules([rule | {"paths": refused} for rule in LENIENT])).files
    return obj, strict, {file.path: file for file in lenient if file.outcome == "migrated"}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        _, results, allowed = migrate_corpus(Path(scratch))
    counts = Counter((kind(file), column(allowed.get(file.path, file))) for file in results)
    print("| kind |", " | ".join(COLUMNS), "|\n|---|" + "--:|" * len(COLUMNS))
    for row in ("raster", "pdf", "video", "office", "other"):
        print(f"| {row} |", " | ".join(str(counts[row, name]) for name in COLUMNS), "|")
    for file in results:
        if file.outcome in ("refused", "failed"):
            print(
                f"- {Path(file.path).name}{' (stored when allowed)' * (file.path in allowed)}: {file.reason}"
            )
