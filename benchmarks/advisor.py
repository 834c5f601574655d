"""Leave-one-out cross-validation of the advisor on the format corpus: `python -m benchmarks.advisor`.

Every candidate route runs on every file. For each file in turn, the advisor ranks the routes from the other
files of its PUID. The best route for the file is the winner when only its own measurements are ranked.
"""

import tempfile
from collections import defaultdict
from pathlib import Path

from ocfl_migration import trial
from ocfl_migration.advice.advisor import full_weights, rank
from ocfl_migration.risks.levels import load_risks
from tests.support.objects import files_in, make_object
from tests.support.real_files import CORPUS


def command(line, extension):
    return {"command": line.split(), "extension": extension}


GHOSTSCRIPT = (
    "gs -q -dPDFA=2 -dPDFACompatibilityPolicy=1 -sColorConversionStrategy=RGB -sDEVICE=pdfwrite -o "
    "{destination} {source}"
)
CANDIDATES = {
    ("raster",): [
        {"converter": "tiff"},
        {"converter": "png"},
        {"converter": "tiff", "options": {"compression": "lzw"}},
        command("convert {source} {destination}", "tif"),
    ],
    ("pdf", "pdfa"): [
        {"converter": "pdfa"},
        {"converter": "pdfa", "options": {"level": "1b"}},
        command(GHOSTSCRIPT, "pdf"),
    ],
    ("video",): [{"converter": "ffv1"}, command("ffmpeg -i {source} -c:v huffyuv {destination}", "avi")],
    ("word", "rtf", "excel", "lotus", "quattro", "wordperfect"): [
        {"converter": "odf"},
        {"converter": "office-pdfa"},
    ],
}

if __name__ == "__main__":
    rules = [
        {"id": f"{formats[0]}{n}", "formats": list(formats), **route}
        for formats, routes in CANDIDATES.items()
        for n, route in enumerate(routes)
    ]
    with tempfile.TemporaryDirectory() as scratch:
        attempts = trial(make_object(Path(scratch, "corpus"), files_in(CORPUS)), rules, sample=1000).attempts
    by_format = defaultdict(lambda: defaultdict(list))
    for attempt in attempts:
        by_format[attempt.measurement.source_format][attempt.path].append(attempt.measurement)
    risks = load_risks()
    print(
        "| weights | files | first choice is the best | random choice | first choice verifies | "
        "random choice verifies |\n|---|--:|--:|--:|--:|--:|"
    )
    for title, priorities in (("even", {}), ("size × 5", {"size": 5}), ("throughput × 5", {"throughput": 5})):
        weights, rows = full_weights(priorities), []
        for files in by_format.values():
            for path, own in files.items():
                others = [each for other, found in files.items() if other != path for each in found]
                worked = {each.route for each in own if each.succeeded}
                if others and worked:  # else there is nothing to learn from, or no best route
                    scores, choice = rank(own, weights, risks), rank(others, weights, risks)[0].route
                    best = {each.route for each in scores if each.score == scores[0].score}
                    rows.append(
                        (choice in best, len(best) / len(own), choice in worked, len(worked) / len(own))
                    )
        print(
            f"| {title} | {len(rows)} |",
            " | ".join(f"{sum(column) / len(rows):.0%}" for column in zip(*rows, strict=True)),
            "|",
        )
