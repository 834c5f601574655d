"""What a number format shows of a value, however its code is spelled."""

import operator
import re
from functools import lru_cache
from typing import NamedTuple

GENERAL = "General"
#: Stands for a date as the reader's own country writes it.
LOCAL_DATE = "[$-F800]"
#: Excel's formats that a workbook need not state. The missing ones differ from country to country.
BUILT_IN = {
    **dict(enumerate([GENERAL, "0", "0.00", "#,##0", "#,##0.00"])),
    **dict(enumerate(["0%", "0.00%", "0.00E+00", "# ?/?", "# ??/??"], 9)),
    **dict.fromkeys(range(14, 23), LOCAL_DATE),
    **dict(enumerate(["mm:ss", "[h]:mm:ss", "mm:ss.0", "##0.0E+0", "@"], 45)),
}

_SECTION = re.compile(r'(?:"[^"]*"?|\\.|[_*].|\[[^]]*\]|[^;])*', re.DOTALL)
_CONDITION = re.compile(r"\[(<>|<=|>=|<|>|=)\s*(-?[\d.]+(?:[eE][-+]?\d+)?)\]")
_TESTS = {
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
    "<=": operator.le,
    ">=": operator.ge,
    "<>": operator.ne,
}
#: By the number of sections: when each applies, unless it says so itself.
_DEFAULT_CONDITIONS = {2: [(">=", "0")], 3: [(">", "0"), ("<", "0")]}
_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"?|\\(?P<escaped>.)|[_*].|\[\$(?P<currency>[^]-]*)[^]]*\]|(?P<general>general|@)'
    r"|(?P<date>\[(?:h+|m+|s+)\]|am/pm|a/p|y+|m+|d+|h+|s+(?:\.0+)?)|\[[^]]*\]|(?P<digit>e[-+]|[0#?.,/])|(?P<plain>.)",
    re.DOTALL | re.IGNORECASE,
)
_DENOMINATOR = re.compile(r"/\s*(?:[#?]*(?P<fixed>[1-9]\d*)|(?P<places>[0#?]+))")
_SYSTEM_DATE = re.compile(r"\[\$-F[48]00\]", re.IGNORECASE)


class Shown(NamedTuple):
    """What a format shows. Colours, padding and spaces are formatting."""

    #: The text around the digits, with currency and per cent signs; or a date's parts, with the text between.
    text: str = ""
    #: Such as "0.00", "#,0" or "?/4". Empty for the general format and for dates.
    digits: str = ""
    is_date: bool = False
    is_local: bool = False
    #: Whether it shows a day of the month, a month or a year; and not only a time or a day of the week.
    has_day: bool = False

    def __str__(self) -> str:
        return "a date" if self.is_local else f"{self.digits} {self.text}".strip() or GENERAL


def _digits(pattern: str) -> str:
    """The places of a number, without those that make no difference."""
    mantissa, exponent, _ = re.sub("e[-+]", "e", pattern).partition("e")
    scale = len(mantissa) - len(mantissa.rstrip(","))
    whole, _, decimals = mantissa.rstrip(",").replace("?", "#").partition(".")
    shown = "#," * ("," in whole) + ("0" * whole.count("0") or "#") + (f".{decimals}" if decimals else "")
    return shown + "," * scale + exponent.upper()


def _fraction(tokens: list[re.Match[str]]) -> str:
    """A fraction is rounded to its denominator, which is fixed, or has so many digits at most."""
    code = "".join(token["digit"] or token["plain"] or "" for token in tokens)
    denominator = _DENOMINATOR.search(code)
    if denominator is None:
        return "?/"
    return "?/" + (denominator["fixed"] or "?" * len(denominator["places"]))


def _date_part(code: str) -> str:
    code = code.lower().replace("a/p", "am/pm")
    if code.startswith("y"):
        return "yy" if len(code) <= 2 else "yyyy"
    return code[:4] if code[0] in "md" else code


def _has_day(tokens: list[re.Match[str]]) -> bool:
    parts = {_date_part(token["date"]) for token in tokens if token["date"]}
    has_time = any(part.startswith(("h", "s", "[")) for part in parts)
    months = {"mmm", "mmmm"} if has_time else {"m", "mm", "mmm", "mmmm"}  # else the short ones are minutes
    return bool(parts & {"d", "dd", "yy", "yyyy", *months})


@lru_cache(maxsize=1000)
def _shown(section: str) -> Shown:
    if _SYSTEM_DATE.search(section):
        return Shown(is_date=True, is_local=True)
    tokens = list(_TOKEN.finditer(section))
    is_date = any(token["date"] for token in tokens)
    text = pattern = ""
    for token in tokens:
        if token["date"]:
            text += _date_part(token["date"])
        elif token["digit"] and not is_date:
            pattern += token["digit"].lower()
        elif not token["general"]:
            text += (
                token["quoted"]
                or token["escaped"]
                or token["currency"]
                or token["digit"]
                or token["plain"]
                or ""
            )
    digits = _digits(pattern) if pattern else ""
    if "/" in pattern:
        digits = _fraction(tokens)
        text = re.sub(r"\d", "", text)  # those of a fixed denominator
    return Shown("".join(text.split()), digits, is_date, has_day=_has_day(tokens))


@lru_cache(maxsize=1000)
def _sections(code: str) -> list[str]:
    sections = []
    position = 0
    while position <= len(code) and (found := _SECTION.match(code, position)):
        sections.append(found[0])
        position = found.end() + 1
    if len(sections) > 1 and "@" in sections[-1]:  # that one is for text
        sections.pop()
    return sections[:3]


def shown(code: str, value: float) -> Shown:
    """What the section of a format that applies to a value shows."""
    sections = _sections(code)
    for section, default in zip(sections, _DEFAULT_CONDITIONS.get(len(sections), []), strict=False):
        stated = _CONDITION.search(section)
        sign, bound = stated.groups() if stated else default
        if _TESTS[sign](value, float(bound)):
            return _shown(section)
    return _shown(sections[-1])
