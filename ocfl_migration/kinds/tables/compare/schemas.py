"""What a schema has to say about a table: its columns, labels, missing values, keys and properties."""

import math
from collections.abc import Mapping

from ....text import brief
from ....verify.comparison import Comparison
from ..model import Cell, Column, Missing, Properties, Table
from .cells import CellCheck, fits
from .outputs import OutputTable

#: Any other key could change what the cells mean, as `groupChar` does, or say something false.
_SCHEMA_KEYS = {"table", "deletedRows", "title", "fields", "primaryKey", "foreignKeys", "source"}
_SCHEMA_KEYS |= {"sourceEncoding", "disputedEncoding"}
_FIELD_KEYS = {"name", "type", "title", "description", "missingValues", "missingRange", "userMissing"}
_FIELD_KEYS |= {"valueLabels", "sourceName", "sourceType", "sourceFormat", "source"}


def compare_columns(comparison: Comparison, table: Table, output: OutputTable) -> bool:
    """Whether the output has the same columns in the same order, so that the rest can be compared."""
    before = [column.name for column in table.columns]
    after = [field.get("sourceName", field["name"]) for field in output.fields]
    if before != after:
        absent = [name for name in before if name not in after]
        how = f"lacks {brief(absent)}" if absent else "has other columns, or has them in another order"
        comparison.lost("columns", f"{table.name} {how}")
        return False
    for column, field in zip(table.columns, output.fields, strict=True):
        if field["name"] != column.name:
            comparison.changed("columns", f"{column.name!r} of {table.name} is called {field['name']}")
        if not fits(column, field):
            comparison.lost(
                "columns", f"{column.name} of {table.name} was {column.type}, not {field['type']}"
            )
            return False
    return True


def compare_description(comparison: Comparison, table: Table, output: OutputTable) -> None:
    """All of the schema but its columns and keys."""
    schema = output.schema
    _report_unknown_keys(comparison, output, table.name)
    _same(comparison, "labels", f"the label of {table.name}", table.label, schema.get("title", ""))
    _same(
        comparison,
        "deleted rows",
        f"the mark of {table.name}",
        table.deleted,
        schema.get("deletedRows", False),
    )
    compare_properties(comparison, table.properties, schema.get("source", {}), table.name)
    for column, field in zip(table.columns, output.fields, strict=True):
        place = f"{column.name} of {table.name}"
        check = CellCheck(column, field, output.is_csv)
        _compare_labels(comparison, check, field, place)
        _compare_missing(comparison, check, field, place)
        _same(comparison, "table metadata", f"the type of {place}", column.stored_as, field.get("sourceType"))
        shown_as = field.get("sourceFormat", "")
        _same(comparison, "table metadata", f"the format of {place}", column.display_format, shown_as)
        compare_properties(comparison, column.properties, field.get("source", {}), place)


def _report_unknown_keys(comparison: Comparison, output: OutputTable, name: str) -> None:
    unknown = output.schema.keys() - _SCHEMA_KEYS
    for field in output.fields:
        unknown |= field.keys() - _FIELD_KEYS - ({"nullValue"} if output.is_csv else set())
        for entry in field.get("valueLabels", []):
            unknown |= entry.keys() - {"value", "label"}
        if isinstance(ends := field.get("missingRange"), dict):
            unknown |= ends.keys() - {"minimum", "maximum"}
    if unknown:
        comparison.lost(
            "columns", f"the schema of {name} has {brief(sorted(unknown))}, which the source has not"
        )


def _same(comparison: Comparison, name: str, what: str, before: object, after: object) -> None:
    if before != after:
        comparison.lost(name, f"{what} {'differs' if after else 'is missing'}")
    elif before:
        comparison.kept(name)


def compare_properties(comparison: Comparison, before: Properties, after: object, place: str) -> None:
    """What only the source's format has is carried as JSON."""
    found = after if isinstance(after, dict) else {}
    names = {"queries": "queries", "relationships": "keys", "indexes": "keys"}
    for key in dict.fromkeys([*before, *found]):
        _same(
            comparison,
            names.get(key, "table metadata"),
            f"`{key}` of {place}",
            before.get(key),
            found.get(key),
        )


def _is_value(check: CellCheck, value: Cell, text: object) -> bool:
    if value is None or isinstance(value, Missing):
        return text == (value.tag if value else "")
    return isinstance(text, str) and check.is_same_value(value, text)


def _are_values(check: CellCheck, values: list[Cell], texts: list[object]) -> bool:
    return len(values) == len(texts) and all(map(_is_value, [check] * len(values), values, texts))


def _compare_labels(comparison: Comparison, check: CellCheck, field: Properties, place: str) -> None:
    column = check.column
    _same(comparison, "labels", f"the label of {place}", column.label, field.get("title", ""))
    _same(
        comparison, "labels", f"the description of {place}", column.description, field.get("description", "")
    )
    entries = field.get("valueLabels", [])
    labels = [label for _, label in column.value_labels]
    _same(comparison, "labels", f"a value label of {place}", labels, [each.get("label") for each in entries])
    values = [value for value, _ in column.value_labels]
    if entries and not _are_values(check, values, [each.get("value") for each in entries]):
        comparison.lost("labels", f"the labels of {place} are for other values")


def _compare_missing(comparison: Comparison, check: CellCheck, field: Properties, place: str) -> None:
    """Beside null and the declared values, only tags may be missing: they can be no cell's value."""
    column = check.column
    declared = field.get("userMissing", [])
    expected = {*declared, *([str(field["nullValue"])] if "nullValue" in field else [])}
    listed = set(field.get("missingValues", [""]))
    others = {text for text in listed - expected if not _is_tag(text, column)}
    if not _are_values(check, column.user_missing, declared) or expected - listed or others:
        comparison.lost("missing values", f"other values of {place} count as missing")
    elif declared:
        comparison.kept("missing values")
    ends = field.get("missingRange")
    if ends is None and column.missing_range is None:
        return
    if _is_range(check, ends):
        comparison.kept("missing values")
    else:
        comparison.lost("missing values", f"the range of missing values of {place} differs")


def _is_tag(text: str, column: Column) -> bool:
    is_letter = len(text) == 2 and text[0] == "." and not text[1].isdigit()
    return column.type != "text" and (is_letter or bool(text and not text.strip("*./- ")))


def _is_range(check: CellCheck, ends: object) -> bool:
    if not isinstance(ends, dict) or not check.column.missing_range:
        return False
    return all(
        _is_value(check, end, ends.get(key)) if math.isfinite(end) else key not in ends
        for key, end in zip(("minimum", "maximum"), check.column.missing_range, strict=True)
    )


def compare_keys(comparison: Comparison, table: Table, outputs: Mapping[str, OutputTable]) -> None:
    """`outputs` are all the tables, by the names that they have in the source."""

    def called(names: tuple[str, ...], owner: str) -> list[str]:
        fields = outputs[owner].fields if owner in outputs else []
        renamed = {str(field.get("sourceName", field["name"])): field["name"] for field in reversed(fields)}
        return [renamed.get(name, name) for name in names]

    schema = outputs[table.name].schema
    primary_key = called(table.primary_key, table.name)
    _same(comparison, "keys", f"the primary key of {table.name}", primary_key, schema.get("primaryKey", []))
    foreign_keys = [
        {
            "fields": called(key.columns, table.name),
            "reference": {
                "resource": "" if key.table == table.name else key.table,
                "fields": called(key.references, key.table),
            },
        }
        for key in table.foreign_keys
    ]
    _same(comparison, "keys", f"a foreign key of {table.name}", foreign_keys, schema.get("foreignKeys", []))
    if declared := outputs[table.name].declared_keys:
        references = sorted(
            (called(key.columns, table.name), key.table, called(key.references, key.table))
            for key in table.foreign_keys
        )
        if declared != (primary_key, references):
            comparison.lost("keys", f"SQLite's keys of {table.name} are not those of the source")
