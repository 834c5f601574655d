"""Drawing the form fields that a file leaves to the viewer, which PDF/A does not permit."""

import re
import unicodedata
from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

import pikepdf
from pikepdf import Name

from ....tools.programs import FONTCONFIG
from ..fields import (
    FieldFlag,
    field_flags,
    is_list_box,
    is_tick_box,
    needs_appearances,
    normal_appearances,
    shown_appearance,
    shown_text,
    state_of,
)
from ..read import font_name, inherited, is_dictionary, numbers, rectangle, subdictionary, text_of

if TYPE_CHECKING:
    from .field_text import FieldFont

_FONT_OPERATOR = re.compile(r"(/[^\s/]+)\s+(\d+\.?\d*|\.\d+)\s+Tf")
_COLOUR_OPERATOR = re.compile(r"(?:(?:\d+\.?\d*|\.\d+)\s+){1,4}(?:g|rg|k)\b")
_FILL_OPERATORS = {1: "g", 3: "rg", 4: "k"}
_MARGIN = 2  # points
_AUTOMATIC_SIZE = 12  # points; a size of 0 in a field's style means "whatever fits"
_SMALLEST_SIZE = 1
_LINE_HEIGHT = 1.15
_DESCENT = 0.25
#: In a square of one unit, by the character of ZapfDingbats that the field asks for.
_CHECK = "0.12 0.5 m 0.4 0.15 l 0.9 0.8 l 0.8 0.88 l 0.4 0.38 l 0.22 0.58 l f"
_DOT = "0.75 0.5 m 0.75 0.83 0.25 0.83 0.25 0.5 c 0.25 0.17 0.75 0.17 0.75 0.5 c f"
_CROSS = "0.15 0.23 m 0.23 0.15 l 0.85 0.77 l 0.77 0.85 l f 0.15 0.77 m 0.23 0.85 l 0.85 0.23 l 0.77 0.15 l f"
_MARKS = {
    "4": _CHECK,
    "l": _DOT,
    "n": "0.28 0.28 0.44 0.44 re f",
    "u": "0.5 0.2 m 0.8 0.5 l 0.5 0.8 l 0.2 0.5 l f",
    "8": _CROSS,
}
#: Scripts that need more than one glyph after another: those written from the right, and combining marks.
_NEEDS_SHAPING = ("R", "AL", "NSM")


class _Style(NamedTuple):
    """What a field's default appearance string says."""

    font: str
    size: float
    colour: str


def _style(widget: pikepdf.Object, form: pikepdf.Object) -> _Style:
    default = text_of(inherited(widget, "/DA") or form.get("/DA"))
    font, colour = _FONT_OPERATOR.search(default), _COLOUR_OPERATOR.search(default)
    stated = subdictionary(subdictionary(form, "/DR"), "/Font").get(font[1]) if font else None
    return _Style(
        font=font_name(stated) if is_dictionary(stated) else "Helvetica",
        size=float(font[2]) if font else 0,
        colour=colour[0] if colour else "0 g",
    )


def _paint(colour: object) -> str:
    """The operator that fills with a colour; "" for none."""
    values = numbers(colour)
    operator = _FILL_OPERATORS.get(len(values))
    return f"{' '.join(f'{value:.4f}' for value in values)} {operator}" if operator else ""


def _frame(widget: pikepdf.Object, width: float, height: float) -> str:
    """The background and the border."""
    characteristics = subdictionary(widget, "/MK")
    content = ""
    if background := _paint(characteristics.get("/BG")):
        content += f"{background} 0 0 {width:f} {height:f} re f\n"
    line = (numbers(subdictionary(widget, "/BS").get("/W")) or numbers(widget.get("/Border"))[2:3] or [1])[0]
    if line and (border := _paint(characteristics.get("/BC")).upper()):
        if subdictionary(widget, "/BS").get("/S") == Name.U:
            path = f"0 {line / 2:f} m {width:f} {line / 2:f} l"
        else:
            path = f"{line / 2:f} {line / 2:f} {width - line:f} {height - line:f} re"
        content += f"{border} {line:f} w {path} S\n"
    return content


def _tick(widget: pikepdf.Object, style: _Style, width: float, height: float) -> str:
    usual = _DOT if FieldFlag.RADIO in field_flags(widget) else _CHECK
    mark = _MARKS.get(text_of(subdictionary(widget, "/MK").get("/CA")), usual)
    side = min(width, height)
    return f"{style.colour} {side:f} 0 0 {side:f} {(width - side) / 2:f} {(height - side) / 2:f} cm {mark}"


def _lines(
    text: str, font: "FieldFont", size: float, width: float, height: float, *, wraps: bool
) -> tuple[list[str], float]:
    """The lines of the text and their size: the stated one, or less if only then all of it shows."""
    while True:
        lines = list(font.wrapped(text, width / size)) if wraps else [re.sub(r"\s", " ", text)]
        is_narrow_enough = max(map(font.width, lines)) * size <= width
        if size <= _SMALLEST_SIZE or (is_narrow_enough and len(lines) * _LINE_HEIGHT * size <= height):
            return lines, size
        size *= 0.95


def _text(widget: pikepdf.Object, style: _Style, font: "FieldFont", width: float, height: float) -> str:
    flags = field_flags(widget)
    wraps = FieldFlag.MULTILINE in flags or is_list_box(widget)
    room = width - 2 * _MARGIN
    lines, size = _lines(shown_text(widget), font, style.size or _AUTOMATIC_SIZE, room, height, wraps=wraps)
    slack = height - len(lines) * _LINE_HEIGHT * size
    top = height - (min(_MARGIN, slack) if wraps else slack / 2)
    alignment = 1 if FieldFlag.PUSH_BUTTON in flags else sum(numbers(inherited(widget, "/Q")))
    cells = int(sum(numbers(inherited(widget, "/MaxLen")))) if FieldFlag.COMB in flags else 0

    content = f"/Tx BMC BT {style.colour} /Font {size:f} Tf\n"
    for number, line in enumerate(lines, 1):
        y = top - (number * _LINE_HEIGHT - _DESCENT) * size
        if len(line) <= cells:
            runs = [
                ((cell + 0.5) * width / cells - font.width(each) * size / 2, each)
                for cell, each in enumerate(line)
            ]
        else:
            runs = [(_MARGIN + (room - font.width(line) * size) * alignment / 2, line)]
        content += "".join(f"1 0 0 1 {x:f} {y:f} Tm {font.operand(run)} Tj\n" for x, run in runs)
    return content + "ET EMC"


def _can_set(text: str, font: "FieldFont") -> bool:
    return font.has(text) and not any(unicodedata.bidirectional(each) in _NEEDS_SHAPING for each in text)


def _appearance(
    document: pikepdf.Pdf, widget: pikepdf.Object, style: _Style, font: "FieldFont | None"
) -> pikepdf.Stream:
    """If the text cannot be set it is left out, and the verification refuses the file."""
    box = rectangle(widget.get("/Rect"))
    rotation = sum(numbers(subdictionary(widget, "/MK").get("/R"))) % 360
    width, height = (box.height, box.width) if rotation in (90, 270) else (box.width, box.height)
    content = _frame(widget, width, height)
    resources = pikepdf.Dictionary()
    text = shown_text(widget)
    if is_tick_box(widget):
        content += _tick(widget, style, width, height) if state_of(widget) != Name.Off else ""
    elif text.strip() and font and _can_set(text, font) and width > 2 * _MARGIN:
        content += _text(widget, style, font, width, height)
        resources.Font = pikepdf.Dictionary(Font=font.dictionary)
    appearance = document.make_stream(
        content.encode(),
        Type=Name.XObject,
        Subtype=Name.Form,
        BBox=[0, 0, width, height],
        Resources=resources,
    )
    if rotation:
        appearance.Matrix = [round(value) for value in pikepdf.Matrix().rotated(rotation).shorthand]
    return appearance


def _is_left_to_viewer(widget: pikepdf.Object, *, is_told_to_draw: bool) -> bool:
    if not normal_appearances(widget):
        return True
    if is_tick_box(widget):
        return is_told_to_draw and state_of(widget) != Name.Off and shown_appearance(widget) is None
    return is_told_to_draw and inherited(widget, "/FT") in (Name.Tx, Name.Ch)


def _fonts(
    document: pikepdf.Pdf, widgets: list[pikepdf.Object], form: pikepdf.Object
) -> dict[str, "FieldFont | None"]:
    """One for each font that the fields name, with the characters of all their values."""
    texts: defaultdict[str, str] = defaultdict(str)
    for widget in widgets:
        if text := shown_text(widget).strip():
            texts[_style(widget, form).font] += text
    if not texts or not FONTCONFIG.find():
        return {}
    from .field_text import field_font  # loads fontTools, which most files do not need

    return {name: field_font(document, name, text) for name, text in texts.items()}


def _set_appearance(widget: pikepdf.Object, appearance: pikepdf.Object) -> None:
    """A button has to have its appearance under the name of its state."""
    if not is_dictionary(widget.get("/AP")):
        widget.AP = pikepdf.Dictionary()
    if inherited(widget, "/FT") != Name.Btn:
        widget.AP.N = appearance
        return
    widget.AS = state_of(widget)
    if not is_dictionary(widget.AP.get("/N")):
        widget.AP.N = pikepdf.Dictionary()
    widget.AP.N[widget.AS] = appearance


def draw_widgets(document: pikepdf.Pdf, widgets: list[pikepdf.Object]) -> None:
    """Give each widget an appearance that shows its value, unless it has one that viewers use."""
    form = subdictionary(document.Root, "/AcroForm")
    is_told_to_draw = needs_appearances(document)
    undrawn = [widget for widget in widgets if _is_left_to_viewer(widget, is_told_to_draw=is_told_to_draw)]
    fonts = _fonts(document, undrawn, form)
    for widget in undrawn:
        style = _style(widget, form)
        _set_appearance(widget, _appearance(document, widget, style, fonts.get(style.font)))
    for widget in widgets:
        if (only := normal_appearances(widget).get("")) is not None:
            _set_appearance(widget, only)
    if is_told_to_draw:
        del form["/NeedAppearances"]
