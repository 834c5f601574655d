"""The converter `tables`: to CSV where that alters no cell and is safe to open, and else to SQLite."""

import sqlite3

from ....convert.protocol import Request
from ..formats import FORMATS
from ..read.files import read_database
from ..tools import require_pyreadstat
from .csv_files import write_csv_files
from .sqlite_file import write_sqlite_file
from .survey import TablePlan, survey


def convert(request: Request) -> None:
    """Each table is read twice, and never held in memory."""
    if FORMATS.group_of(request.source_format) == "statistics":
        require_pyreadstat()
    database = read_database(request.sources, request.options.get("encoding", ""))
    plans = [survey(table) for table in database.tables]
    request.notes.extend(sorted(database.notes))
    folder = request.destination.parent
    if obstacle := _obstacle_to_csv(plans):
        request.notes.append(f"written as SQLite, because {obstacle}")
        request.tools["SQLite"] = sqlite3.sqlite_version
        write_sqlite_file(database, plans, folder / "output.sqlite")
    else:
        write_csv_files(database, plans, folder)


def _obstacle_to_csv(plans: list[TablePlan]) -> str:
    for plan in plans:
        for column in plan.columns:
            if column.obstacle:
                return f"the column {column.name} of the table {plan.table.name} {column.obstacle}"
    return ""
