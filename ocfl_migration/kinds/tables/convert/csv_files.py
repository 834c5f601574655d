"""Writing each table as a CSV file and a schema."""

import csv
from pathlib import Path

from ..model import Database
from .names import file_stems
from .schema import as_json, schema_of, text_of
from .survey import TablePlan


def write_csv_files(database: Database, plans: list[TablePlan], folder: Path) -> None:
    """A file that is one table gives output.csv; a database gives output.Orders.csv and so on."""
    stems = [f"output.{stem}" for stem in file_stems([plan.table.name for plan in plans])]
    if database.properties or not plans:
        (folder / "output.database.json").write_text(as_json(database.properties), "utf-8")
    elif sum(not plan.table.deleted for plan in plans) == 1:
        stems[0] = "output"
    for plan, stem in zip(plans, stems, strict=True):
        schema = schema_of(plan, plans, database.code_page, for_csv=True)
        (folder / f"{stem}.schema.json").write_text(as_json(schema), "utf-8")
        _write_rows(plan, folder / f"{stem}.csv")


def _write_rows(plan: TablePlan, path: Path) -> None:
    marks = [column.null_mark for column in plan.columns]
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(column.name for column in plan.columns)
        for row in map(plan.written, plan.table.rows()):
            writer.writerow(
                [mark if cell is None else text_of(cell) for cell, mark in zip(row, marks, strict=True)]
            )
