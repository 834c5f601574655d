"""An Access database: every object of its catalogue is a table, is carried, or is named as a loss."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from pathlib import Path
from types import UnionType

from .....errors import unsupported
from ...code_page import CodePage, RuleEncoding
from ...model import Column, Database, Properties, Row, Table, stated
from ..binary import Cursor, damage_at, opened
from . import cells, objects
from .definitions import Definition, Field
from .objects import Record
from .pages import Header, Pages
from .properties import read_properties

_CATALOGUE_PAGE = 2
_PAGE_OF_ID = 0x00FF_FFFF
_TABLE, _QUERY, _LINKS = 1, 5, (4, 6)
_FORMS = {-32768: "form", -32764: "report", -32756: "data access page"}
_CODE = {-32766: "macro", -32761: "module"}
#: The database itself, and its title, author and the like.
_DOCUMENTS = (2, -32757)
#: Folders of the catalogue, relationships, and a user's window layout.
_STRUCTURE = (3, 8, -32758)
#: System tables that are read here, or hold the forms and the code, or the state of Access's windows.
_SYSTEM = re.compile(
    r"MSys(Objects|Queries|Relationships|Complex(Columns|Type_\w+)|ACEs|Access(Objects|Storage|XML)"
    r"|Modules2?|NameMap|NavPane\w+|Resources)"
)
_CATALOGUES = ("MSysObjects", "MSysQueries", "MSysRelationships")
#: What we rely on in those tables.
_SYSTEM_COLUMNS: dict[str, type | UnionType] = {
    **dict.fromkeys(("Id", "Type", "Attribute", "icolumn", "grbit"), int),
    **dict.fromkeys(("Name", "szObject", "szColumn", "szReferencedObject", "szReferencedColumn"), str),
    **dict.fromkeys(("DateCreate", "DateUpdate"), datetime | None),
    "Order": bytes | None,
}


def read(path: Path, encoding: RuleEncoding) -> Database:
    """Its tables, in the order of their names."""
    with opened(path) as cursor:
        header = Header(cursor)
        header.check_open()
    file = _AccessFile(path, header, Database([], CodePage(header.encoding, encoding)))
    with file.pages() as pages:
        file.read(pages)
    return file.database


class _AccessFile:
    def __init__(self, path: Path, header: Header, database: Database) -> None:
        self._path = path
        self._header = header
        self.database = database
        self._catalogue: list[Record] = []

    @contextmanager
    def pages(self, table: str = "") -> Iterator[Pages]:
        with self._path.open("rb") as file:
            pages = Pages(Cursor(file), self._header, self.database.code_page)
            with damage_at(lambda: f"page {pages.current:,}" + f" (table {table})" * bool(table)):
                yield pages

    def _records(self, pages: Pages, page: int) -> list[Record]:
        definition = Definition(pages, page)
        names = [field.name for field in definition.fields]
        found = filter(None, pages.rows(page, definition.usage_map))
        rows = (cells.read_row(data, definition.fields, {}, pages) for data in found)
        records = [dict(zip(names, row, strict=True)) for row in rows]
        for record in records:
            for name, value in record.items():
                if not isinstance(value, _SYSTEM_COLUMNS.get(name, object)):
                    raise ValueError(f"a system table has a wrong {name}")
        return records

    def _system_table(self, pages: Pages, name: str) -> list[Record]:
        for entry in self._catalogue:
            if (entry["Type"], entry["Name"]) == (_TABLE, name):
                return self._records(pages, entry["Id"] & _PAGE_OF_ID)
        return []

    def read(self, pages: Pages) -> None:
        self._catalogue = sorted(self._records(pages, _CATALOGUE_PAGE), key=lambda entry: entry["Name"])
        tables = self._tables(pages)
        self.database.tables = list(tables.values())
        clauses = self._system_table(pages, "MSysQueries")
        carried: Properties = {"queries": {}, "linkedTables": {}, "documents": {}}
        for entry in self._catalogue:
            kind, name = entry["Type"], entry["Name"]
            if kind in (_QUERY, *_LINKS, *_DOCUMENTS):
                own = self._described(entry, pages)
            if kind == _QUERY:
                own["clauses"] = objects.clauses(each for each in clauses if each["ObjectId"] == entry["Id"])
                carried["queries"][name] = own
            elif kind in _LINKS:
                carried["linkedTables"][name] = objects.link(entry) | own
            elif kind in _DOCUMENTS:
                carried["documents"][name] = own
            elif kind in _FORMS:
                self.database.forms.append(f"the {_FORMS[kind]} {name}")
            elif kind in _CODE:
                self.database.code.append(f"the {_CODE[kind]} {name}")
            elif kind not in (_TABLE, *_STRUCTURE):
                self.database.other_parts.add(f"the object {name}, of the unknown type {kind}")
        carried["relationships"] = objects.relationships(
            self._system_table(pages, "MSysRelationships"), tables
        )
        self.database.properties = stated(**carried)
        catalogues = (
            entry for entry in self._catalogue if entry["Type"] == _TABLE and entry["Name"] in _CATALOGUES
        )
        self.database.catalogues = [self._table(entry, pages) for entry in catalogues]
        pages.account_for_rest(self.database)
        self.database.left_out.add(
            ("Access's own tables", "permissions, themes and the state of its windows")
        )

    def _described(self, entry: Record, pages: Pages) -> Properties:
        owners = read_properties(entry.get("LvProp"), pages)
        return _dates(entry) | stated(properties=owners.pop("", {}), fields=owners)

    def _tables(self, pages: Pages) -> dict[str, Table]:
        """The values of a complex column, such as attachments, are the rows of a hidden table."""
        entries = {entry["Id"]: entry for entry in self._catalogue if entry["Type"] == _TABLE}
        wanted = {key: entry for key, entry in entries.items() if not _SYSTEM.fullmatch(entry["Name"])}
        complex_columns = self._system_table(pages, "MSysComplexColumns")
        for record in complex_columns:
            if record["ConceptualTableID"] in entries.keys() - wanted.keys():
                wanted.pop(record["FlatTableID"], None)
        tables = {key: self._table(entry, pages) for key, entry in wanted.items()}
        for key, table in list(tables.items()):
            if table.name.startswith("MSys") and next(table.rows(), None) is None:
                del tables[key]
        for record in complex_columns:
            owner, values = tables.get(record["ConceptualTableID"]), tables.get(record["FlatTableID"])
            for column in owner.columns if owner else ():
                if values and column.name == record["ColumnName"]:
                    column.properties["valuesIn"] = values.name
        return {table.name: table for table in tables.values()}

    def _table(self, entry: Record, pages: Pages) -> Table:
        name = entry["Name"]
        definition = Definition(pages, entry["Id"] & _PAGE_OF_ID)
        owners = read_properties(entry.get("LvProp"), pages)
        results = {
            field.name: owners.get(field.name, {}).get("ResultType", field.type)
            for field in definition.fields
            if field.is_calculated
        }
        columns = [
            _column(field, results.get(field.name, field.type), owners.get(field.name, {}), pages)
            for field in definition.fields
        ]
        table = Table(name, columns, partial(self._rows, name, definition, results))
        own = owners.get("", {})
        table.label = str(own.pop("Description", ""))
        table.primary_key = next((index.columns for index in definition.indexes if index.is_primary), ())
        indexes = {
            index.name: stated(
                fields=[*index.columns], descending=[*index.descending], unique=index.is_unique
            )
            for index in definition.indexes
        }
        table.properties = _dates(entry) | stated(indexes=indexes, properties=own)
        if entry.get("LvExtra"):
            self.database.code.append(f"the data macros of {name}")
        return table

    def _rows(self, name: str, definition: Definition, results: dict[str, int]) -> Iterator[Row]:
        count = 0
        with self.pages(name) as pages:
            for data in pages.rows(definition.page, definition.usage_map):
                if data is None:
                    self.database.left_out.add((f"deleted rows of {name}", "Access cannot bring them back"))
                    continue
                count += 1
                yield cells.read_row(data, definition.fields, results, pages)
        if count != definition.row_count:
            self.database.doubts.add(f"{name} states {definition.row_count:,} rows, and has {count:,}")


def _dates(entry: Record) -> Properties:
    moments = {"created": entry["DateCreate"], "modified": entry["DateUpdate"]}
    return {key: moment.isoformat(timespec="seconds") for key, moment in moments.items() if moment}


def _column(field: Field, kind: int, properties: Properties, pages: Pages) -> Column:
    if kind not in cells.TYPES:
        raise unsupported(f"we cannot read its column {field.name}, which is of the type {kind}.")
    stored_as, cell_type = cells.TYPES[kind]
    if field.is_calculated:
        stored_as = f"Calculated {stored_as}"
    elif kind == cells.TEXT:
        stored_as += f"({field.length if pages.is_jet_3 else field.length // 2})"
    elif kind == cells.DECIMAL:
        stored_as += f"({field.precision},{field.scale})"
    column = Column(field.name, cell_type, stored_as)
    column.label = str(properties.pop("Caption", ""))
    column.description = str(properties.pop("Description", ""))
    column.display_format = str(properties.pop("Format", ""))
    column.properties = stated(autoNumber=field.is_autonumber or None, properties=properties)
    return column
