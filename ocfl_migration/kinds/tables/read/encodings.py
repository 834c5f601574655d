"""When the rule's encoding goes before a file's own, and what is said of text that neither decodes."""

from collections.abc import Callable, Iterator
from functools import partial

from ....errors import RefusedError
from ..code_page import CodePage, is_single_byte
from ..model import Database, Row, Table


def is_misstated(database: Database) -> bool:
    """Whether the text itself shows that the file's encoding is wrong. Reads all the rows."""
    code_page = database.code_page
    for table in database.tables:
        for _ in table.rows():
            if code_page.undecodable:
                return True
    if code_page.undecodable:
        return True
    if code_page.cut_texts:  # to UTF-8, the last letter of "café" in cp1252 is the start of a character
        return is_single_byte(code_page.rival) and not code_page.disputed
    return code_page.rival == "utf-8" and code_page.rival_fits and code_page.seems_utf_8


def refuse_undecodable(database: Database, is_xbase: bool) -> None:
    """Raises at once for a name or a label, and makes the tables raise when such a row is read."""
    code_page = database.code_page
    if code_page.undecodable:
        raise _refusal(code_page, "a name, a label or a note", is_xbase)
    for table in database.tables:
        table.rows = partial(_decoded_rows, table, table.rows, code_page, is_xbase)


def _decoded_rows(
    table: Table, rows: Callable[[], Iterator[Row]], code_page: CodePage, is_xbase: bool
) -> Iterator[Row]:
    for number, row in enumerate(rows(), 1):
        if failure := code_page.undecodable:
            cells = zip(table.columns, row, strict=True)
            name = next((column.name for column, cell in cells if cell is failure.stand_in), "a cell")
            raise _refusal(code_page, f"{name} in row {number:,} of {table.name}", is_xbase)
        yield row


def _refusal(code_page: CodePage, place: str, is_xbase: bool) -> RefusedError:
    assert code_page.undecodable
    text = f"the text {repr(code_page.undecodable.excerpt)[1:]} of {place}"
    example = "cp850" if is_xbase else "cp1252"
    if example == code_page.name:
        example = "utf-8"
    how = f'in the rule, as in options = {{encoding = "{example}"}}'
    if is_xbase:
        how += ", or in a .cpg file of the same name"
    if code_page.is_given:
        stated = f" The file states {code_page.stated}, which does not fit either." * bool(code_page.rival)
        return RefusedError(f"{text} is not {code_page.name}.{stated} Correct the rule's `encoding`.")
    if code_page.is_stated:
        cause = f"it states the code page {code_page.name}, but {text} is not in that"
        return RefusedError(f"{cause}. Name the true one {how}.")
    stated = f"the unknown code page {code_page.unknown!r}" if code_page.unknown else "no code page"
    return RefusedError(f"it states {stated}, and {text} is not ASCII. Name the code page {how}.")
