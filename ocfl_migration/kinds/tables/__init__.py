"""Tables: dBase, FoxPro, Access, SAS, Stata and SPSS to CSV with a Table Schema, or to SQLite."""

from pathlib import Path

from ...convert.protocol import Request
from ...formats import Family
from ...verify.comparison import Comparison
from ..kind import BuiltinConverter, Comparer, Kind
from .formats import FORMATS
from .tools import MDB_EXPORT

_SOURCES = ("xbase", "database", "statistics")
_TARGETS = ("csv", "json", "sqlite")


def _convert(request: Request) -> None:
    from .convert.tables import convert

    convert(request)


def _compare(comparison: Comparison) -> None:
    from .compare.tables import compare

    compare(comparison)


def _check_encoding(name: str) -> str:
    from .code_page import check_encoding

    return check_encoding(name)


def _recognise(path: Path, family: Family) -> str:
    from .read.recognise import recognise

    return recognise(path, family)


KIND = Kind(
    name="tables",
    formats=FORMATS,
    recognise=_recognise,
    converters=(
        BuiltinConverter(
            name="tables",
            run=_convert,
            sources=_SOURCES,
            targets=_TARGETS,
            extension="csv",
            tools_by_group={"database": (MDB_EXPORT,)},
            options={"encoding": str},
            option_checks={"encoding": _check_encoding},
            parts=True,
        ),
    ),
    comparers=(Comparer(sources=_SOURCES, outputs=_TARGETS, run=_compare, many_files=True, embeds=True),),
    properties=(
        "tables",
        "columns",
        "rows",
        "cell values",
        "missing values",
        "labels",
        "keys",
        "deleted rows",
        "queries",
        "table metadata",
        "inert text",
        "code page",
        "forms and reports",
        "macros and modules",
    ),
    essential=("tables", "columns", "rows", "cell values"),
    rule_sets={"tables": Path(__file__).with_name("tables.toml")},
)
