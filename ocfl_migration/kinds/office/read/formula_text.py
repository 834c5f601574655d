"""Formulas that are written as text: OpenFormula, and Excel's own syntax in OOXML."""

import re
from collections.abc import Callable

from ..document import UNREAD_FORMULA, Formula
from .formulas import REFERENCE_ERROR, Corner, Postfix, Sheets
from .hyperlinks import packaged_target

_QUOTED = r"'(?:[^']|'')*'"
_COMMON = (
    r'(?P<string>"(?:[^"]|"")*")|(?P<error>#[A-Z/0]+[!?]?)|(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)'
    r"|(?P<function>[\w.\\?]+\s*\()|(?P<name>[\w.\\?]+)|(?P<sign><>|<=|>=|\S)"
)
_OPENFORMULA = re.compile(rf"(?P<reference>\[(?:{_QUOTED}|[^]'])*\])|{_COMMON}")
_CELL = r"\$?[A-Z]{1,3}\$?\d+"
_RANGE = rf"{_CELL}(?::{_CELL})?|\$?[A-Z]{{1,3}}:\$?[A-Z]{{1,3}}|\$?\d+:\$?\d+|#REF!"
_EXCEL = re.compile(rf"(?P<reference>(?:(?:{_QUOTED}|[\w.:]+)!)?(?:{_RANGE})(?![\w(.]))|{_COMMON}")
_CORNER = re.compile(r"(?:(\$?)([A-Z]+))?(?:(\$?)(\d+))?")
_END_OF_RANGE = rf"\$?({_QUOTED}|[^.']*)\.([$\w]+)"
_OPENFORMULA_REFERENCE = re.compile(rf"\[(?:({_QUOTED})#)?{_END_OF_RANGE}(?::{_END_OF_RANGE})?\]")
_PRECEDENCE = {
    **dict.fromkeys(("=", "<>", "<", ">", "<=", ">="), 1),
    "&": 2,
    "+": 3,
    "-": 3,
    "*": 4,
    "/": 4,
    "^": 5,
    "%": 6,
    "~": 8,
    "!": 9,
    ":": 10,
}
_PREFIX_PRECEDENCE = 7
_REFERENCE_OPERATORS = {"~": "union", "!": "intersection"}


class _UnreadError(Exception):
    """The text has syntax that this parser does not know."""


def _unquoted(name: str | None) -> str:
    return name[1:-1].replace("''", "'") if name and name.startswith("'") else name or ""


def _corner(text: str) -> Corner:
    found = _CORNER.fullmatch(text)
    if not found:
        raise _UnreadError
    column = -1
    for letter in found[2] or "":
        column = (column + 1) * 26 + ord(letter) - ord("A")
    row = int(found[4]) - 1 if found[4] else None
    return Corner(row, column if found[2] else None, bool(found[3]), bool(found[1]))


def _openformula_reference(text: str, postfix: Postfix) -> None:
    found = _OPENFORMULA_REFERENCE.fullmatch(text)
    if not found:
        raise _UnreadError
    book, first_sheet, first, last_sheet, last = found.groups()
    sheets = Sheets(_unquoted(first_sheet), _unquoted(last_sheet), packaged_target(_unquoted(book)))
    postfix.reference(_corner(first), _corner(last) if last else None, sheets)


def _excel_reference(text: str, postfix: Postfix) -> None:
    place, _, cells = text.rpartition("!")
    if "[" in place:  # another workbook, by its number
        raise _UnreadError
    first_sheet, _, last_sheet = _unquoted(place).partition(":")
    first, _, last = cells.partition(":")
    postfix.reference(_corner(first), _corner(last) if last else None, Sheets(first_sheet, last_sheet))


class _Parser:
    """By precedence climbing. `separators` are those of arguments and of an array's rows."""

    def __init__(
        self,
        tokens: list[re.Match[str]],
        sheet: str,
        reference: Callable[[str, Postfix], None],
        separators: str,
    ) -> None:
        self._tokens = tokens[::-1]
        self._postfix = Postfix(sheet)
        self._reference = reference
        self._comma, self._next_row = separators[0], separators[1]

    def _next_sign(self) -> str:
        return (self._tokens[-1]["sign"] or "") if self._tokens else ""

    def _take(self, sign: str) -> bool:
        found = self._next_sign() == sign
        if found:
            self._tokens.pop()
        return found

    def _expect(self, sign: str) -> None:
        if not self._take(sign):
            raise _UnreadError

    def _call(self, function: str) -> None:
        count = 0
        while not self._take(")"):
            if count:
                self._expect(self._comma)
            if self._next_sign() in (self._comma, ")"):
                self._postfix.term("missing")
            else:
                self._expression()
            count += 1
        self._postfix.call(function, count)

    def _array(self) -> None:
        rows = count = 1
        self._expression()
        while not self._take("}"):
            if self._take(self._next_row):
                rows += 1
            else:
                self._expect(self._comma)
            self._expression()
            count += 1
        self._postfix.term(f"{{{rows}x{count // rows}}}")

    def _after_sign(self, sign: str) -> None:
        if sign in ("+", "-"):
            self._expression(_PREFIX_PRECEDENCE)
            if sign == "-":
                self._postfix.operator("negate")
        elif sign == "(":
            self._expression()
            while self._take(","):
                self._expression()
                self._postfix.operator("union")
            self._expect(")")
        elif sign == "{":
            self._array()
        else:
            raise _UnreadError

    def _operand(self) -> None:
        if not self._tokens:
            raise _UnreadError
        token = self._tokens.pop()
        text = token[0]
        if token["reference"] and REFERENCE_ERROR in text:
            self._postfix.term(REFERENCE_ERROR)
        elif token["reference"]:
            self._reference(text, self._postfix)
        elif token["string"]:
            self._postfix.string(text[1:-1].replace('""', '"'))
        elif token["error"]:
            self._postfix.term(text)
        elif token["number"]:
            self._postfix.number(float(text))
        elif token["function"]:
            self._call(text[:-1].strip())
        elif text.upper() in ("TRUE", "FALSE"):
            self._postfix.boolean(text.upper() == "TRUE")
        elif token["name"]:
            self._postfix.name(text)
        else:
            self._after_sign(text)

    def _expression(self, lowest: int = 1) -> None:
        self._operand()
        while _PRECEDENCE.get(sign := self._next_sign(), 0) >= lowest:
            self._tokens.pop()
            if sign != "%":
                self._expression(_PRECEDENCE[sign] + 1)
            self._postfix.operator(_REFERENCE_OPERATORS.get(sign, sign))

    def formula(self) -> Formula:
        try:
            self._expression()
        except (_UnreadError, RecursionError):
            return UNREAD_FORMULA
        return UNREAD_FORMULA if self._tokens else self._postfix.formula


def parse_excel(text: str, sheet: str) -> Formula:
    """A formula in Excel's syntax, on the sheet of this name."""
    return _Parser(list(_EXCEL.finditer(text.removeprefix("="))), sheet, _excel_reference, ",;").formula()


def parse_openformula(text: str, sheet: str) -> Formula:
    """A formula as OpenDocument has it, after the prefix of its syntax."""
    prefix, expression = re.split(r"(?<=:)=|^=|^(?!\w+:=)", text, maxsplit=1)
    if prefix == "msoxl:":
        return parse_excel(expression, sheet)
    return _Parser(list(_OPENFORMULA.finditer(expression)), sheet, _openformula_reference, ";|").formula()
