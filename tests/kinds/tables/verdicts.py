"""Converting a file of tables in the test's own process, and reading the outputs with other code."""

import csv
import json
import sqlite3
import time
from contextlib import closing

from ocfl_migration import Comparison, File, Limits, RefusedError, Request
from ocfl_migration.kinds.tables import KIND
from ocfl_migration.kinds.verdict import verify
from ocfl_migration.verify.comparison import Verdict
from tests.support.helpers import needs
from tests.support.verdicts import SECONDS

OUTPUT_FORMATS = {".csv": "x-fmt/18", ".json": "fmt/817", ".sqlite": "fmt/729"}
SOURCE_FORMATS = {".dbf": "x-fmt/9", ".mdb": "x-fmt/240", ".sav": "fmt/638", ".por": "fmt/997"}
SOURCE_FORMATS |= {".dta": "fmt/1034", ".xpt": "fmt/603", ".sas7bdat": "fmt/1015"}


def sources_of(path):
    """The file, and its companions."""
    companions = [each for each in map(path.with_suffix, (".dbt", ".fpt", ".cpg")) if each.exists()]
    return tuple(File(each, each.name, SOURCE_FORMATS.get(each.suffix, "")) for each in (path, *companions))


def converted(source, **options):
    """The folder of the outputs."""
    return _carried_out(source, options).destination.parent


def notes_on(source):
    return _carried_out(source, {}).notes


def _carried_out(source, options):
    folder = source.with_name(f"{source.name}-outputs")
    folder.mkdir(exist_ok=True)
    request = Request(
        sources_of(source), folder / "output.csv", options, time.monotonic() + SECONDS, Limits()
    )
    KIND.converters[0].convert(request)
    return request


def judged(source, folder, allow_loss=()):
    if source.suffix == ".mdb":
        needs("mdb-export")
    outputs = tuple(File(path, source.name, OUTPUT_FORMATS[path.suffix]) for path in sorted(folder.iterdir()))
    try:
        return verify(
            Comparison(sources_of(source), outputs, {}, Limits(), time.monotonic() + SECONDS), allow_loss
        )
    except RefusedError as error:
        return Verdict(False, "unchecked", "", (), str(error), error.code)


def verified(source, **options):
    """The folder of the outputs, which have passed."""
    folder = converted(source, **options)
    verdict = judged(source, folder)
    assert (verdict.refusal, verdict.verified) == ("", True), verdict
    return folder


def lines(folder, stem="output"):
    with (folder / f"{stem}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def schema(folder, stem="output"):
    return json.loads((folder / f"{stem}.schema.json").read_text("utf-8"))


def fields(folder, stem="output"):
    return {field["name"]: field for field in schema(folder, stem)["fields"]}


def selected(folder, query):
    assert [path.name for path in folder.iterdir()] == ["output.sqlite"]
    with closing(sqlite3.connect(folder / "output.sqlite")) as connection:
        return connection.execute(query).fetchall()
