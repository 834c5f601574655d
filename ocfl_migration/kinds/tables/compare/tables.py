"""Comparing a file of tables with its outputs, and our reading of it with another reader's."""

from ....errors import RefusedError
from ....text import brief, counted
from ....verify.comparison import Comparison
from ..code_page import check_encoding
from ..model import Database
from ..read.files import read_database
from .code_pages import report_code_page
from .outputs import Output, read_output
from .rows import compare_rows
from .schemas import compare_columns, compare_description, compare_keys, compare_properties
from .second_opinion import ask_second_reader
from .without_schema import compare_without_schema


def compare(comparison: Comparison) -> None:
    """The schemas say which encoding the converter was given. It counts as the rule's does."""
    output = read_output(comparison.outputs)
    if output.undescribed and not output.tables:
        _compare_foreign(comparison, output)
        return
    database = read_database(comparison.sources, _given_encoding(output))
    comparison.read_by("our own reader of tables")
    _compare_tables(comparison, database, output)
    compare_properties(comparison, database.properties, output.properties, "the database")
    report_code_page(comparison, database.code_page, output)
    _report_parts(comparison, database)
    ask_second_reader(comparison, database)
    comparison.confirmed = True


def _given_encoding(output: Output) -> str:
    schema = output.tables[0].schema if output.tables else {}
    name = str(schema.get("disputedEncoding") or schema.get("sourceEncoding", ""))
    return "" if name == "ascii" or check_encoding(name) else name


def _compare_foreign(comparison: Comparison, output: Output) -> None:
    try:
        # The command may know a code page that we do not. In this one, any bytes are text.
        database = read_database(comparison.sources, "latin-1")
    except RefusedError:  # or a password
        comparison.unchecked("cell values", "the output has no schema, and we cannot read its source")
        return
    comparison.read_by("our own reader of tables")
    compare_without_schema(comparison, database, output.undescribed)
    _report_parts(comparison, database)


def _compare_tables(comparison: Comparison, database: Database, output: Output) -> None:
    by_name = {table.schema["table"]: table for table in output.tables}
    if len(by_name) < len(output.tables) or by_name.keys() - {table.name for table in database.tables}:
        comparison.lost("tables", "the output has a table that the source has not")
    for addition in (*output.additions, *(f"the file {file.path.name}" for file in output.undescribed)):
        comparison.lost("tables", f"the output has {addition}, which the source has not")
    rows = cells = 0
    for table in database.tables:
        if table.name not in by_name:
            comparison.lost("deleted rows" if table.deleted else "tables", f"missing: {table.name}")
            continue
        if not compare_columns(comparison, table, by_name[table.name]):
            continue
        compare_description(comparison, table, by_name[table.name])
        compare_keys(comparison, table, by_name)
        count = compare_rows(comparison, table, by_name[table.name])
        if table.deleted:
            comparison.carried(counted(count, "deleted row"), "a table of their own")
        else:
            rows += count
            cells += count * len(table.columns)
    live = [table for table in database.tables if not table.deleted]
    comparison.kept("tables", str(len(live)))
    comparison.kept("columns", str(sum(len(table.columns) for table in live)))
    comparison.kept("rows", str(rows))
    comparison.kept("cell values", str(cells))


def _report_parts(comparison: Comparison, database: Database) -> None:
    """Some are found only by reading the rows."""
    for name in database.forms:
        comparison.lost("forms and reports", name)
    for name in database.code:
        comparison.lost("macros and modules", name)
    for part in sorted(database.other_parts):
        comparison.unaccounted(part)
    if cut := sorted(database.code_page.cut_texts):
        comparison.unaccounted(f"the first bytes of a character, which was cut off after {brief(cut)}")
    for part, why in sorted(database.left_out):
        comparison.left_out(part, why)
    for doubt in sorted(database.doubts):
        comparison.unchecked("tables", doubt)
