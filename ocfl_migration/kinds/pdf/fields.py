"""What a form field is and has to show, whatever appearance its widget stores."""

from enum import IntFlag

import pikepdf

from .read import elements, inherited, subdictionary, text_of


class FieldFlag(IntFlag):
    """Bits of a field's Ff."""

    MULTILINE = 1 << 12
    PASSWORD = 1 << 13
    RADIO = 1 << 15
    PUSH_BUTTON = 1 << 16
    COMBO = 1 << 17
    COMB = 1 << 24


def field_flags(widget: pikepdf.Object) -> FieldFlag:
    """The flags of the widget's field."""
    flags = inherited(widget, "/Ff")
    return FieldFlag(flags if isinstance(flags, int) and flags > 0 else 0)


def is_tick_box(widget: pikepdf.Object) -> bool:
    """Whether it is a check box or a radio button."""
    return inherited(widget, "/FT") == pikepdf.Name.Btn and FieldFlag.PUSH_BUTTON not in field_flags(widget)


def is_list_box(widget: pikepdf.Object) -> bool:
    """Whether it shows several options at once."""
    return inherited(widget, "/FT") == pikepdf.Name.Ch and FieldFlag.COMBO not in field_flags(widget)


def state_of(widget: pikepdf.Object) -> pikepdf.Name:
    """Which of its appearances a tick box shows. The value of a group does not say which button is on."""
    state = widget.get("/AS")
    if state is None and FieldFlag.RADIO not in field_flags(widget):
        state = inherited(widget, "/V")
    return state if isinstance(state, pikepdf.Name) and text_of(state) else pikepdf.Name.Off


def _value_text(value: pikepdf.Object) -> str:
    return text_of(pikepdf.String(value.read_bytes()) if isinstance(value, pikepdf.Stream) else value)


def option_labels(widget: pikepdf.Object) -> list[str]:
    """The options of a choice field as they are shown, in order."""
    options = filter(None, map(elements, elements(inherited(widget, "/Opt"))))
    return [text_of(option[-1]) for option in options]


def shown_text(widget: pikepdf.Object) -> str:
    """The text that a viewer draws in the widget. Of a list box, that is a line for each chosen option."""
    field_type = inherited(widget, "/FT")
    values = [_value_text(value) for value in elements(inherited(widget, "/V"))]
    if field_type == pikepdf.Name.Tx:
        text = "".join(values)
        return "*" * len(text) if FieldFlag.PASSWORD in field_flags(widget) else text
    if field_type == pikepdf.Name.Ch:
        options = filter(None, map(elements, elements(inherited(widget, "/Opt"))))
        labels = {text_of(option[0]): text_of(option[-1]) for option in options}
        return "\n".join(labels.get(value, value) for value in values)
    if FieldFlag.PUSH_BUTTON in field_flags(widget):
        return text_of(subdictionary(widget, "/MK").get("/CA"))
    return ""


def needs_appearances(pdf: pikepdf.Pdf) -> bool:
    """Whether the form tells viewers to draw its fields anew."""
    stated: object = subdictionary(pdf.Root, "/AcroForm").get("/NeedAppearances")
    return stated is True


def normal_appearances(annotation: pikepdf.Object) -> dict[str, pikepdf.Stream]:
    """By state. An annotation without states has one, under ""."""
    normal = subdictionary(annotation, "/AP").get("/N")
    if isinstance(normal, pikepdf.Stream):
        return {"": normal}
    states = normal.items() if isinstance(normal, pikepdf.Dictionary) else ()
    return {state: stream for state, stream in states if isinstance(stream, pikepdf.Stream)}


def shown_appearance(annotation: pikepdf.Object) -> pikepdf.Stream | None:
    """The appearance that a viewer draws, if the annotation has one for its state."""
    appearances = normal_appearances(annotation)
    return appearances.get("", appearances.get("/" + text_of(state_of(annotation))))
