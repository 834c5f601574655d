"""A table's Frictionless Table Schema, and the text of a cell."""

import json
import math
from datetime import date, time
from decimal import Decimal

from ..code_page import CodePage
from ..model import Cell, ForeignKey, Missing, Properties, Type, stated
from .survey import ColumnPlan, TablePlan

_TYPES = {Type.TEXT: "string", Type.BINARY: "any", Type.FLOAT: "number", Type.DECIMAL: "number"}
_NOT_FINITE = {"nan": "NaN", "inf": "INF", "-inf": "-INF"}


def text_of(cell: Cell) -> str:
    """As Table Schema writes it by default. A double has the fewest digits that give it back."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        return _NOT_FINITE.get(text, text)
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, Decimal) and -30 < int(cell.as_tuple().exponent) <= 0:
        return f"{cell:f}"
    if isinstance(cell, Missing):
        return cell.tag
    return "" if cell is None else str(cell)


def as_json(value: Properties) -> str:
    """Laid out for people."""
    return json.dumps(value, ensure_ascii=False, indent=2, allow_nan=False) + "\n"


def schema_of(plan: TablePlan, plans: list[TablePlan], code_page: CodePage, for_csv: bool) -> Properties:
    """`plans` are those of all the file's tables."""
    table = plan.table
    return stated(
        table=table.name,
        deletedRows=table.deleted or None,
        title=table.label,
        fields=[_field(column, for_csv) for column in plan.columns],
        primaryKey=plan.names_of(table.primary_key),
        foreignKeys=[_foreign_key(key, plan, plans) for key in table.foreign_keys],
        sourceEncoding=code_page.name,
        disputedEncoding=code_page.rival if code_page.is_stated and code_page.is_in_dispute else "",
        source=table.properties,
    )


def referred_to(key: ForeignKey, plans: list[TablePlan]) -> TablePlan:
    """The plan of the table that a foreign key refers to."""
    return next(plan for plan in plans if plan.table.name == key.table)


def _foreign_key(key: ForeignKey, plan: TablePlan, plans: list[TablePlan]) -> Properties:
    other = referred_to(key, plans)
    reference = {"resource": "" if other is plan else key.table, "fields": other.names_of(key.references)}
    return {"fields": plan.names_of(key.columns), "reference": reference}


def _field(plan: ColumnPlan, for_csv: bool) -> Properties:
    column = plan.column
    field: Properties = {
        "name": plan.name,
        "type": "any" if plan.has_bytes else _TYPES.get(plan.type, plan.type),
    }
    field |= stated(title=column.label, description=column.description)
    user_missing = [text_of(value) for value in column.user_missing]
    field["missingValues"] = [*sorted(plan.tags), *user_missing]
    if for_csv and plan.null_mark is not None:
        field["nullValue"] = plan.null_mark
        field["missingValues"].insert(0, plan.null_mark)
    field["missingValues"] = list(dict.fromkeys(field["missingValues"]))
    if column.missing_range:
        ends = zip(("minimum", "maximum"), column.missing_range, strict=True)
        field["missingRange"] = {key: text_of(end) for key, end in ends if math.isfinite(end)}
    if plan.name != column.name:
        field["sourceName"] = column.name
    return field | stated(
        userMissing=user_missing,
        valueLabels=[{"value": text_of(value), "label": label} for value, label in column.value_labels],
        sourceType=column.stored_as,
        sourceFormat=column.display_format,
        source=column.properties,
    )
