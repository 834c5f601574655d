"""Comparing a file of tables with its outputs, and our reading of it with another reader's."""

from ....errors import RefusedError
from ....text import brief, counted
from ....verify.comparison import Comparison
from ..code_page import codec_of
from ..model import Database
from ..read.files import read_database
from .outputs import Output, read_output
from .rows import compare_rows
from .schemas import compare_columns, compare_description, compare_keys, compare_properties
from .second_opinion import ask_second_reader
from .without_schema import compare_without_schema


def compare(comparison: Comparison) -> None:
    """The schemas say which encoding the converter was given. That counts only if the source states none."""
    output = read_output(comparison.outputs)
    if output.undescribed:
        _compare_foreign(comparison, output)
        return
    named = (codec_of(str(table.schema.get("sourceEncoding", ""))) for table in output.tables)
    given = next(named, "")
    database = read_database(comparison.sources, "" if given == "ascii" else given)
    comparison.read_by("our own reader of tables")
    _compare_tables(comparison, database, output)
    compare_properties(comparison, database.properties, output.properties, "the database")
    _report_code_page(comparison, database, output)
    _report_parts(comparison, database)
    ask_second_reader(comparison, database)
    comparison.confirmed = True


def _compare_foreign(comparison: Comparison, output: Output) -> None:
    try:
        database = read_database(comparison.sources, "")
        comparison.read_by("our own reader of tables")
        _report_parts(comparison, database)
        compare_without_schema(comparison, database, output.undescribed)
    except RefusedError:  # the command may know a code page or a password that we do not
        comparison.unchecked("cell values", "the output has no schema, and we cannot read it or its source")


def _compare_tables(comparison: Comparison, database: Database, output: Output) -> None:
    by_name = {table.schema["table"]: table for table in output.tables}
    if len(by_name) < len(output.tables) or by_name.keys() - {table.name for table in database.tables}:
        comparison.lost("tables", "the output has a table that the source has not")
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


def _report_code_page(comparison: Comparison, database: Database, output: Output) -> None:
    code_page = database.code_page
    if any(table.schema.get("sourceEncoding") != code_page.name for table in output.tables):
        comparison.lost("code page", f"a schema does not say that the source is in {code_page.name}")
    elif code_page.is_given:
        comparison.changed("code page", f"the source states none, and was read as {code_page.name}, as told")
    else:
        comparison.kept("code page", code_page.name)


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
