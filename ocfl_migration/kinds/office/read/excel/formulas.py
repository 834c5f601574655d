"""Excel's formulas, which it stores as parsed tokens (Ptgs) in postfix order."""

import struct
from enum import IntEnum
from typing import Any

from xlrd.formula import func_defs

from ...document import UNREAD_FORMULA, Address, Formula
from ..formulas import ERRORS, REFERENCE_ERROR, Corner, Postfix, Sheets
from .biff import string
from .link_table import LinkTable


class _Ptg(IntEnum):
    NEGATE = 0x13
    PERCENT = 0x14
    MISSING = 0x16
    STRING = 0x17
    ATTRIBUTE = 0x19
    ERROR = 0x1C
    BOOLEAN = 0x1D
    INTEGER = 0x1E
    NUMBER = 0x1F
    ARRAY = 0x20
    FUNCTION = 0x21
    VARIADIC_FUNCTION = 0x22
    NAME = 0x23
    CELL = 0x24
    AREA = 0x25
    CACHED_AREA = 0x26
    RELATIVE_CELL = 0x2C
    RELATIVE_AREA = 0x2D
    EXTERNAL_NAME = 0x39
    CELL_3D = 0x3A
    AREA_3D = 0x3B


_BINARY = dict(
    enumerate(
        ["+", "-", "*", "/", "^", "&", "<", "<=", "=", ">=", ">", "<>", "intersection", "union", ":"], 0x03
    )
)
#: The size of the data of each token that changes nothing: a plus sign, parentheses, hints for the evaluator.
_HINTS = {0x12: 0, 0x15: 0, 0x27: 6, 0x28: 6, 0x29: 2}
#: The same for references to deleted cells.
_DELETED = {0x2A: 4, 0x2B: 8, 0x3C: 6, 0x3D: 10}
_ATTRIBUTE_CHOOSE = 0x04
_ATTRIBUTE_SUM = 0x10
#: The function whose first operand is the name of the real one.
_NAMED_FUNCTION = 255
_COLUMN_IS_RELATIVE = 0x4000
_ROW_IS_RELATIVE = 0x8000
# The types of an array's constants.
_NUMBER_CONSTANT, _STRING_CONSTANT, _BOOLEAN_CONSTANT, _ERROR_CONSTANT = 0x01, 0x02, 0x04, 0x10


class _Cursor:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.position = 0

    def take(self, layout: str) -> tuple[Any, ...]:
        values = struct.unpack_from("<" + layout, self.data, self.position)
        self.position += struct.calcsize("<" + layout)
        return values

    def string(self, count_size: int) -> str:
        text, self.position = string(self.data, self.position, count_size)
        return text


class _Decoder:
    def __init__(
        self, tokens: bytes, constants: bytes, links: LinkTable, sheet: str, base: Address | None
    ) -> None:
        self._tokens = _Cursor(tokens)
        self._constants = _Cursor(constants)
        self._links = links
        self._base = base
        self._postfix = Postfix(sheet)
        #: For each operand that no operator has taken yet, where its terms start.
        self._operands: list[int] = []

    def _corner(self, row: int, bits: int, *, is_offset: bool) -> Corner:
        column = bits & 0xFF
        if is_offset and self._base:  # offsets wrap round the grid
            row = (row + self._base[0]) & 0xFFFF if bits & _ROW_IS_RELATIVE else row
            column = (column + self._base[1]) & 0xFF if bits & _COLUMN_IS_RELATIVE else column
        return Corner(row, column, not bits & _ROW_IS_RELATIVE, not bits & _COLUMN_IS_RELATIVE)

    def _reference(self, ptg: int) -> None:
        sheets: Sheets | None = Sheets()
        if ptg in (_Ptg.CELL_3D, _Ptg.AREA_3D):
            sheets = self._links.sheets(*self._tokens.take("H"))
        is_offset = ptg not in (_Ptg.CELL, _Ptg.AREA)
        if ptg in (_Ptg.CELL, _Ptg.RELATIVE_CELL, _Ptg.CELL_3D):
            first, last = self._corner(*self._tokens.take("2H"), is_offset=is_offset), None
        else:
            top, bottom, left, right = self._tokens.take("4H")
            first, last = (
                self._corner(top, left, is_offset=is_offset),
                self._corner(bottom, right, is_offset=is_offset),
            )
        if sheets is None:
            self._postfix.term(REFERENCE_ERROR)
        else:
            self._postfix.reference(first, last, sheets)

    def _array(self) -> None:
        self._tokens.take("7x")
        last_column, last_row = self._constants.take("BH")
        for _ in range((last_column + 1) * (last_row + 1)):
            (kind,) = self._constants.take("B")
            if kind == _STRING_CONSTANT:
                self._postfix.string(self._constants.string(2))
            elif kind == _NUMBER_CONSTANT:
                self._postfix.number(*self._constants.take("d"))
            elif kind == _BOOLEAN_CONSTANT:  # OpenFormula's arrays have numbers for these
                self._postfix.number(*self._constants.take("B7x"))
            else:
                self._postfix.term({_ERROR_CONSTANT: ERRORS}[kind][self._constants.take("B7x")[0]])
        self._postfix.term(f"{{{last_row + 1}x{last_column + 1}}}")

    def _external_name(self, index: int, number: int) -> None:
        """OpenFormula has a function for what Excel writes as program|topic!item."""
        link = self._links.dde_link(index, number)
        for text in link:
            self._postfix.string(text)
        if link:
            self._postfix.call("DDE", len(link))
        else:
            self._postfix.name(self._links.external_name(index, number))

    def _operand(self, ptg: int) -> None:
        self._operands.append(len(self._postfix))
        if ptg == _Ptg.MISSING:
            self._postfix.term("missing")
        elif ptg == _Ptg.STRING:
            self._postfix.string(self._tokens.string(1))
        elif ptg == _Ptg.ERROR:
            self._postfix.term(ERRORS[self._tokens.take("B")[0]])
        elif ptg == _Ptg.BOOLEAN:
            self._postfix.boolean(*self._tokens.take("?"))
        elif ptg in (_Ptg.INTEGER, _Ptg.NUMBER):
            self._postfix.number(*self._tokens.take("H" if ptg == _Ptg.INTEGER else "d"))
        elif ptg == _Ptg.ARRAY:
            self._array()
        elif ptg == _Ptg.NAME:
            self._postfix.name(self._links.names[self._tokens.take("I")[0] - 1].name)
        elif ptg == _Ptg.EXTERNAL_NAME:
            self._external_name(*self._tokens.take("HI"))
        elif ptg in _DELETED:
            self._tokens.take(f"{_DELETED[ptg]}x")
            self._postfix.term(REFERENCE_ERROR)
        else:
            self._reference(_Ptg(ptg))

    def _combine(self, count: int) -> int:
        """So many operands become one. Returns where its terms start."""
        start = self._operands[-count] if count else len(self._postfix)
        self._operands[len(self._operands) - count :] = [start]
        return start

    def _function(self, number: int, count: int) -> None:
        start = self._combine(count)
        if number == _NAMED_FUNCTION:
            self._postfix.call(self._postfix.take_name(start), count - 1)
        else:
            self._postfix.call(func_defs[number][0], count)

    def _attribute(self) -> None:
        flags, size = self._tokens.take("BH")
        if flags & _ATTRIBUTE_CHOOSE:
            self._tokens.take(f"{2 * (size + 1)}x")
        elif flags & _ATTRIBUTE_SUM:
            self._postfix.call("SUM", 1)

    def _token(self, ptg: int) -> None:
        if ptg in _BINARY:
            self._combine(2)
            self._postfix.operator(_BINARY[ptg])
        elif ptg in (_Ptg.NEGATE, _Ptg.PERCENT):
            self._postfix.operator("negate" if ptg == _Ptg.NEGATE else "%")
        elif ptg in _HINTS:
            self._tokens.take(f"{_HINTS[ptg]}x")
        elif ptg == _Ptg.CACHED_AREA:
            self._tokens.take("6x")
            self._constants.take(f"{8 * self._constants.take('H')[0]}x")
        elif ptg == _Ptg.ATTRIBUTE:
            self._attribute()
        elif ptg == _Ptg.FUNCTION:
            (number,) = self._tokens.take("H")
            self._function(number, func_defs[number][1])
        elif ptg == _Ptg.VARIADIC_FUNCTION:
            count, number = self._tokens.take("BH")
            self._function(number, count & 0x7F)
        else:
            self._operand(ptg)

    def formula(self) -> Formula:
        while self._tokens.position < len(self._tokens.data):
            (ptg,) = self._tokens.take("B")
            self._token(ptg & 0x1F | 0x20 if ptg >= 0x20 else ptg)  # two bits give an operand's class
        return self._postfix.formula or UNREAD_FORMULA


def decode(
    tokens: bytes, constants: bytes, links: LinkTable, sheet: str, base: Address | None = None
) -> Formula:
    """A formula on a sheet. `base` is the cell from which the offsets of a shared formula count."""
    try:
        return _Decoder(tokens, constants, links, sheet, base).formula()
    except (LookupError, ValueError, struct.error):  # a token or a function that is not known here
        return UNREAD_FORMULA
