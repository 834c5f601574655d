"""Small damages to the CSV files, schemas and SQLite files of tables.

What no output can hold is tried the other way round: the source gains it, and the output stays as it was.
"""

import pytest

from tests.damage.suite import Damages
from tests.damage.tables_edits import SALES, SOURCES, editing, execute, ledger, replace, source_of
from tests.kinds.tables import access_files
from tests.kinds.tables.verdicts import converted, judged, verified
from tests.support.verdicts import found

DAMAGES = Damages()
NEVER_LOST = ()


def _in_both(folder, old, new):
    """As if a converter had written this text of the source into CSV."""
    replace(source_of(folder), old, new)
    replace(folder / "output.csv", old, new)


def _redefine(folder, old, new):
    execute(
        folder, f"PRAGMA writable_schema = ON; UPDATE sqlite_master SET sql = replace(sql, '{old}', '{new}')"
    )


@DAMAGES.to("tables", "shop")
def a_table_is_dropped(folder):
    for path in folder.glob("output.Towns.*"):
        path.unlink()


@DAMAGES.to("tables", "shop")
def a_table_is_renamed(folder):
    replace(folder / "output.Towns.schema.json", '"Towns"', '"Cities"')


@DAMAGES.to("tables", "shop in SQLite")
def a_table_is_dropped_and_its_schema_stays(folder):
    execute(folder, "DROP TABLE Towns")


@DAMAGES.to("tables", "formula")
def a_table_is_invented(folder):
    execute(folder, "CREATE TABLE more (a)")


@DAMAGES.to("tables", "formula")
def a_view_is_added(folder):
    execute(folder, "CREATE VIEW more AS SELECT 1")


@DAMAGES.to("tables", "formula")
def a_trigger_is_added(folder):
    execute(folder, "CREATE TRIGGER more AFTER INSERT ON data BEGIN DELETE FROM data; END")


@DAMAGES.to("tables", "formula")
def a_column_gets_a_collation(folder):
    _redefine(folder, '"TITLE" TEXT', '"TITLE" TEXT COLLATE NOCASE')


@DAMAGES.to("tables", "ledger")
def a_csv_file_is_invented(folder):
    (folder / "output.more.csv").write_text("a\n1\n")


@DAMAGES.to("columns", "ledger")
def a_point_is_declared_to_group_digits(folder):
    with editing(folder / "output.schema.json") as schema:
        schema["fields"][1]["groupChar"] = "."


@DAMAGES.to("columns", "formula")
def a_false_constraint_is_added(folder):
    constraint = "'$.fields[1].constraints', json_object('maximum', 0)"
    execute(folder, f"UPDATE _schemas SET schema = json_set(schema, {constraint})")


@DAMAGES.to("columns", "poll")
def the_schema_gets_missing_values_of_its_own(folder):
    with editing(folder / "output.schema.json") as schema:
        schema["missingValues"] = ["2"]


@DAMAGES.to("columns", "ledger")
def a_header_is_changed(folder):
    replace(folder / "output.csv", "TITLE", "Title")


@DAMAGES.to("columns", "ledger")
def a_number_is_declared_as_text(folder):
    replace(folder / "output.schema.json", '"number"', '"string"')


@DAMAGES.to("columns", "poll")
def two_fields_are_swapped(folder):
    with editing(folder / "output.schema.json") as schema:
        schema["fields"].reverse()


@DAMAGES.to("columns", "shop in SQLite")
def a_column_is_dropped(folder):
    execute(folder, "ALTER TABLE Towns DROP COLUMN Town")


@DAMAGES.to("rows", "ledger")
def the_last_row_is_dropped(folder):
    replace(folder / "output.csv", "Post,***,1999-04-01\r\n", "")


@DAMAGES.to("rows", "shop")
def a_row_is_doubled(folder):
    replace(folder / "output.Towns.csv", "3,Łódź\r\n", "3,Łódź\r\n3,Łódź\r\n")


@DAMAGES.to("rows", "ledger")
def a_row_gets_another_cell(folder):
    replace(folder / "output.csv", "1999-03-14", "1999-03-14,")


@DAMAGES.to("rows", "shop in SQLite")
def a_row_is_deleted(folder):
    execute(folder, "DELETE FROM Towns WHERE Id = 3")


@DAMAGES.to("cell values", "ledger")
def a_decimal_goes_through_a_double(folder):
    replace(folder / "output.csv", "12345678901234567.10", "12345678901234568.00")


@DAMAGES.to("cell values", "ledger")
def a_decimal_loses_its_zeros(folder):
    replace(folder / "output.csv", "-42.00", "-42")


@DAMAGES.to("cell values", "ledger")
def an_accent_is_decomposed(folder):
    replace(folder / "output.csv", "é", "e\u0301")


@DAMAGES.to("cell values", "ledger")
def an_overflow_becomes_null(folder):
    replace(folder / "output.csv", "***", "")


@DAMAGES.to("cell values", "poll")
def a_double_loses_its_last_bit(folder):
    replace(folder / "output.csv", "0.30000000000000004", "0.3")


@DAMAGES.to("cell values", "poll")
def a_time_loses_its_fraction(folder):
    replace(folder / "output.csv", ".500000", "")


@DAMAGES.to("cell values", "shop")
def null_becomes_empty_text(folder):
    replace(folder / f"{SALES}.csv", "\\N", "")


@DAMAGES.to("cell values", "shop")
def a_time_gets_a_zone(folder):
    replace(folder / f"{SALES}.csv", "18:00:00", "18:00:00Z")


@DAMAGES.to("cell values", "shop")
def two_rows_are_swapped(folder):
    replace(folder / "output.Towns.csv", "7,Göttingen\r\n3,Łódź", "3,Łódź\r\n7,Göttingen")


@DAMAGES.to("cell values", "shop in SQLite")
def empty_text_becomes_null(folder):
    execute(folder, 'UPDATE "Sales 1999/Q1" SET Note = NULL WHERE Id = 1')


@DAMAGES.to("cell values", "shop in SQLite")
def a_double_is_stored_as_text(folder):
    _redefine(folder, '"Weight" REAL', '"Weight"')
    execute(folder, """UPDATE "Sales 1999/Q1" SET Weight = '1e-07' WHERE Id = 1""")


@DAMAGES.to("cell values", "shop in SQLite")
def an_integer_is_stored_as_text(folder):
    _redefine(folder, '"TownId" INT', '"TownId"')
    execute(folder, """UPDATE "Sales 1999/Q1" SET TownId = '3' WHERE Id = 1""")


@DAMAGES.to("cell values", "formula")
def a_formula_is_defused(folder):
    execute(folder, "UPDATE data SET TITLE = ' =1+1' WHERE TITLE = '=1+1'")


@DAMAGES.to("missing values", "poll")
def a_declared_value_is_forgotten(folder):
    with editing(folder / "output.schema.json") as schema:
        schema["fields"][0]["missingValues"].remove("99")


@DAMAGES.to("missing values", "poll")
def a_range_is_narrowed(folder):
    replace(folder / "output.schema.json", '"-9"', '"-8"')


@DAMAGES.to("missing values", "poll")
def a_real_value_counts_as_missing(folder):
    with editing(folder / "output.schema.json") as schema:
        schema["fields"][1]["missingValues"].append("2")


@DAMAGES.to("missing values", "ledger")
def empty_text_counts_as_missing(folder):
    with editing(folder / "output.schema.json") as schema:
        del schema["fields"][0]["missingValues"]


@DAMAGES.to("labels", "poll")
def a_variable_label_is_cut(folder):
    replace(folder / "output.schema.json", "Age in years", "Age")


@DAMAGES.to("labels", "poll")
def a_label_is_for_another_value(folder):
    replace(folder / "output.schema.json", '"value": "2"', '"value": "3"')


@DAMAGES.to("labels", "poll")
def the_value_labels_are_dropped(folder):
    with editing(folder / "output.schema.json") as schema:
        del schema["fields"][1]["valueLabels"]


@DAMAGES.to("labels", "poll")
def the_file_label_is_dropped(folder):
    with editing(folder / "output.schema.json") as schema:
        del schema["title"]


@DAMAGES.to("keys", "shop")
def the_primary_key_is_dropped(folder):
    with editing(folder / f"{SALES}.schema.json") as schema:
        del schema["primaryKey"]


@DAMAGES.to("keys", "shop")
def a_foreign_key_points_elsewhere(folder):
    with editing(folder / f"{SALES}.schema.json") as schema:
        schema["foreignKeys"][0]["reference"]["fields"] = ["Town"]


@DAMAGES.to("keys", "shop")
def a_relationship_stops_cascading(folder):
    with editing(folder / "output.database.json") as database:
        del database["relationships"]["TownsSales"]["cascadeUpdates"]


@DAMAGES.to("keys", "shop in SQLite")
def sqlites_own_key_points_elsewhere(folder):
    _redefine(folder, '"Towns" ("Id")', '"Towns" ("Town")')


@DAMAGES.to("deleted rows", "ledger")
def their_table_is_dropped(folder):
    for path in folder.glob("output.deleted.*"):
        path.unlink()


@DAMAGES.to("deleted rows", "ledger")
def one_of_them_is_changed(folder):
    replace(folder / "output.deleted.csv", "Struck out", "Struck")


@DAMAGES.to("deleted rows", "ledger")
def their_mark_is_dropped(folder):
    with editing(folder / "output.deleted.schema.json") as schema:
        del schema["deletedRows"]


@DAMAGES.to("queries", "shop")
def the_file_of_queries_is_dropped(folder):
    (folder / "output.database.json").unlink()


@DAMAGES.to("queries", "shop")
def a_condition_is_changed(folder):
    replace(folder / "output.database.json", "Paid=False", "Paid=True")


@DAMAGES.to("queries", "shop in SQLite")
def a_query_is_renamed(folder):
    execute(folder, "UPDATE _database SET properties = replace(properties, 'Unpaid', 'Open')")


@DAMAGES.to("table metadata", "poll")
def the_document_is_dropped(folder):
    with editing(folder / "output.schema.json") as schema:
        del schema["source"]["document"]


@DAMAGES.to("table metadata", "poll")
def a_format_is_changed(folder):
    replace(folder / "output.schema.json", "F8.2", "F8")


@DAMAGES.to("table metadata", "ledger")
def a_width_is_changed(folder):
    replace(folder / "output.schema.json", "C(12)", "C(10)")


@DAMAGES.to("inert text", "ledger")
def a_formula_is_written_into_csv(folder):
    _in_both(folder, "Rent", "=1+1")


@DAMAGES.to("inert text", "ledger")
def a_call_is_written_into_csv(folder):
    _in_both(folder, "Post", "@A()")


@DAMAGES.to("inert text", "ledger")
def a_formula_is_written_into_the_header(folder):
    _in_both(folder, "TITLE", "+A+B1")
    for path in folder.glob("output.*.*"):
        path.write_bytes(path.read_bytes().replace(b"TITLE", b"+A+B1"))


@DAMAGES.to("code page", "ledger")
def another_code_page_is_named(folder):
    replace(folder / "output.schema.json", "cp1252", "cp850")


@DAMAGES.to("code page", "poll")
def no_code_page_is_named(folder):
    with editing(folder / "output.schema.json") as schema:
        del schema["sourceEncoding"]


@DAMAGES.to("code page", "formula")
def the_code_page_is_changed_in_sqlite(folder):
    execute(folder, "UPDATE _schemas SET schema = replace(schema, 'cp1252', 'utf-8')")


@DAMAGES.to("forms and reports", "shop")
def the_source_has_a_form(folder):
    access_files.shop(source_of(folder), [(access_files.FORM, "Entry")])


@DAMAGES.to("forms and reports", "shop")
def the_source_has_a_report(folder):
    access_files.shop(source_of(folder), [(access_files.REPORT, "Year")])


@DAMAGES.to("forms and reports", "shop")
def the_source_has_a_data_access_page(folder):
    access_files.shop(source_of(folder), [(-32756, "Web")])


@DAMAGES.to("macros and modules", "shop")
def the_source_has_a_macro(folder):
    access_files.shop(source_of(folder), [(access_files.MACRO, "AutoExec")])


@DAMAGES.to("macros and modules", "shop")
def the_source_has_a_module(folder):
    access_files.shop(source_of(folder), [(access_files.MODULE, "Tax")])


@DAMAGES.to("macros and modules", "shop")
def the_source_has_a_module_with_a_hidden_name(folder):
    access_files.shop(source_of(folder), [(access_files.MODULE, "MSysTax")])


@DAMAGES.to("other parts", "shop")
def the_source_has_an_unknown_object(folder):
    access_files.shop(source_of(folder), [(77, "New")])


@DAMAGES.to("other parts", "shop")
def bytes_follow_the_last_page(folder):
    source_of(folder).write_bytes(source_of(folder).read_bytes() + b"more")


@DAMAGES.to("other parts", "ledger")
def bytes_follow_the_last_row(folder):
    ledger(source_of(folder), end=b"more")


@pytest.mark.parametrize("pair", SOURCES)
def test_the_good_outputs_pass(pair, tmp_path):
    name, write = SOURCES[pair]
    verified(write(tmp_path / name))


@pytest.mark.parametrize("damage", DAMAGES, ids=lambda damage: damage.title)
def test_damage_is_refused(damage, tmp_path):
    name, write = SOURCES[damage.pair]
    source = write(tmp_path / name)
    folder = converted(source)
    damage.spoil(folder)
    verdict = judged(source, folder)
    assert verdict.refusal
    assert damage.harms in found(verdict, "lost"), verdict.refusal
