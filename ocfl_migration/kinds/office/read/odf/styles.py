"""The styles of an OpenDocument file, as far as they bear on what it says."""

from collections.abc import Iterator

from lxml import etree

from ...story import Emphasis
from ..number_formats import GENERAL
from ..package import local_name
from .names import NUMBER, OFFICE, STYLE, TEXT

_SCRIPTS = Emphasis.RAISED | Emphasis.LOWERED
#: No number has more.
_MOST_DIGITS = 20
#: The code of each part of a date, short and long.
_DATE_PARTS = {
    "year": ("yy", "yyyy"),
    "month": ("m", "mm"),
    "day": ("d", "dd"),
    "day-of-week": ("ddd", "dddd"),
    "hours": ("h", "hh"),
    "minutes": ("m", "mm"),
    "seconds": ("s", "ss"),
    "am-pm": ("AM/PM", "AM/PM"),
}


def _script(position: str) -> Emphasis:
    """Text is raised or lowered by a keyword or a percentage. Of full size, it is only moved a little."""
    shift, _, size = position.partition(" ")
    if size == "100%" or shift.strip("-0.%") == "":
        return Emphasis.NONE
    return Emphasis.LOWERED if shift == "sub" or shift.startswith("-") else Emphasis.RAISED


def _literal(text: str) -> str:
    return "".join(f"\\{character}" for character in text)


def _number_code(element: etree._Element) -> str:
    stated = element.get(NUMBER + "decimal-places")
    if stated is None and local_name(element) == "number":
        return GENERAL
    places = int(stated or 0)
    required = next(
        (int(value) for name, value in element.items() if name.endswith("}min-decimal-places")), places
    )
    blanks = next(
        (int(value) for name, value in element.items() if name.endswith("}max-blank-integer-digits")), 0
    )
    zeros = int(element.get(NUMBER + "min-integer-digits", 0)) - blanks
    code: str = "#," * (element.get(NUMBER + "grouping") == "true") + ("0" * zeros or "#")
    if places:
        code += "." + "0" * required + "#" * (places - required)
    thousands = len(element.get(NUMBER + "display-factor", "1").partition(".")[0]) // 3
    embedded: str = _literal("".join(element.itertext()))
    return code + "," * thousands + ("E+0" if local_name(element) == "scientific-number" else "") + embedded


def _fraction_code(element: etree._Element) -> str:
    """Its denominator is fixed, or has a greatest value, or a number of digits."""
    stated = {name.rpartition("}")[2]: value for name, value in element.items()}
    digits = len(stated.get("max-denominator-value", "")) or int(stated.get("min-denominator-digits", 1))
    return "?/" + str(stated.get("denominator-value") or "?" * min(digits, _MOST_DIGITS))


def _date_code(element: etree._Element) -> str:
    code = _DATE_PARTS[local_name(element)][element.get(NUMBER + "style") == "long"]
    if element.get(NUMBER + "textual") == "true":
        code += "mm"
    if places := int(element.get(NUMBER + "decimal-places", 0)):
        code += "." + "0" * places
    return code


def _section_code(style: etree._Element) -> Iterator[str]:
    """A data style in the codes of Excel."""
    is_elapsed = style.get(NUMBER + "truncate-on-overflow") == "false"
    for element in style:
        name = local_name(element)
        if name in ("number", "scientific-number"):
            yield _number_code(element)
        elif name == "fraction":
            yield _fraction_code(element)
        elif name in ("text", "currency-symbol"):
            yield _literal(element.text or "")
        elif name == "text-content":
            yield "@"
        elif name in _DATE_PARTS:
            yield f"[{_date_code(element)}]" if is_elapsed else _date_code(element)
            is_elapsed = False
        elif name == "boolean":
            yield _literal("TRUE")


class Styles:
    """The common styles, and the automatic ones of one part. Each part has its own."""

    def __init__(self, styles: etree._Element, part: etree._Element) -> None:
        self._styles: dict[tuple[str, str], etree._Element] = {}
        self._emphases: dict[tuple[Emphasis, str, str], Emphasis] = {}
        self._codes: dict[str, str] = {}
        for style in (*styles.iterfind(f"{OFFICE}styles/*"), *part.iterfind(f"{OFFICE}automatic-styles/*")):
            family = "data" if style.tag.startswith(NUMBER) else style.get(STYLE + "family", "")
            self._styles[family, style.get(STYLE + "name", "")] = style

    def _lineage(self, family: str, name: str | None) -> list[etree._Element]:
        """A style and its ancestors."""
        found: list[etree._Element] = []
        while name and (style := self._styles.get((family, name))) is not None and style not in found:
            found.append(style)
            name = style.get(STYLE + "parent-style-name")
        return found

    def value(self, family: str, name: str | None, attribute: str) -> str | None:
        """An attribute of a style or of its properties, which it may inherit."""
        for style in self._lineage(family, name):
            for element in (style, *style):
                if attribute in element.attrib:
                    return str(element.get(attribute))
        return None

    def emphasis(self, inherited: Emphasis, family: str, name: str) -> Emphasis:
        """That of text in a style, within other text."""
        key = inherited, family, name
        if key not in self._emphases:
            emphasis = inherited
            for attribute, flag, value_without in (
                (STYLE + "text-line-through-style", Emphasis.STRUCK, "none"),
                (TEXT + "display", Emphasis.HIDDEN, "true"),
            ):
                if (value := self.value(family, name, attribute)) is not None:
                    emphasis = emphasis & ~flag if value == value_without else emphasis | flag
            if (position := self.value(family, name, STYLE + "text-position")) is not None:
                emphasis = emphasis & ~_SCRIPTS | _script(position)
            self._emphases[key] = emphasis
        return self._emphases[key]

    def _data_code(self, name: str | None) -> str:
        style = self._styles.get(("data", name or ""))
        return GENERAL if style is None else "".join(_section_code(style))

    def number_format(self, cell_style: str) -> str:
        """The format of a cell, in the codes of Excel."""
        if cell_style not in self._codes:
            name = self.value("table-cell", cell_style, STYLE + "data-style-name")
            sections = []
            for style in self._lineage("data", name):
                for case in style.iterchildren(STYLE + "map"):
                    condition = case.get(STYLE + "condition", "").removeprefix("value()").replace("!=", "<>")
                    sections.append(f"[{condition}]{self._data_code(case.get(STYLE + 'apply-style-name'))}")
            self._codes[cell_style] = ";".join([*sections, self._data_code(name)])
        return self._codes[cell_style]
