"""What data sets and transport files have in common: formats, the clock, and missing values."""

import re
import string
from datetime import datetime

from ...model import Clock, Column, Missing, Type

_EPOCH = datetime(1960, 1, 1)
_DAYS = re.compile(
    r"DATE|DAY|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|DOWNAME|JULDAY|JULIAN|MONNAME|MONTH|MONYY|QTRR?"
    r"|WEEKDAT[EX]|WEEKDAY|WORDDAT[EX]|YEAR|YYMON|(B|E|IS)8601DA|NLDATE|MINGUO|NENGO"
)
_SECONDS = re.compile(r"DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|(B|E|IS)8601D[NT]|NLDATM")
_SECONDS_OF_A_DAY = re.compile(r"TIME|TIMEAMPM|HHMM|HOUR|MMSS|TOD|(B|E|IS)8601TM|NLTIME")
_CLOCKS = (
    (_DAYS, Clock(Type.DATE, _EPOCH, 86_400_000_000)),
    (_SECONDS, Clock(Type.DATETIME, _EPOCH, 1_000_000)),
    (_SECONDS_OF_A_DAY, Clock(Type.TIME, _EPOCH, 1_000_000)),
)

#: The special missing values, by their character.
SPECIAL = {ord(letter): Missing(f".{letter}") for letter in f"_{string.ascii_uppercase}"}


def format_name(name: str, width: int, decimals: int) -> str:
    """Such as DOLLAR12.2, or "" if there is none."""
    return f"{name}{width or ''}.{decimals or ''}" if name or width else ""


def variable(name: str, is_number: bool, length: int, shown: tuple[str, int, int]) -> Column:
    """`shown` is the name, the width and the decimals of its format."""
    column = Column(name, Type.TEXT, f"char({length})", display_format=format_name(*shown))
    if is_number:
        if not 2 <= length <= 8:
            raise ValueError(f"the number {name} has {length} bytes")
        column.type, column.stored_as = Type.FLOAT, f"num({length})"
        stem = shown[0].upper().rstrip(string.digits + ".")
        column.clock = next((clock for names, clock in _CLOCKS if names.fullmatch(stem)), None)
    return column
