"""A new appearance shows what its annotation states, and nothing else. Poppler is the witness."""

import pytest
from pikepdf import Dictionary, Name, String

from tests.kinds.pdf.builders import altered, annotate, as_pdfa, document, drawn, field, font, form, saved
from tests.support.verdicts import found, judged

RADIO, COMB = 1 << 15, 1 << 24
VALUE = b" 0 g BT /Helv 10 Tf 8 6 Td (100) Tj ET "
BACKGROUND = b" 1 1 0 rg 0 0 100 20 re f "
BORDER = b" 1 0 0 RG 0.5 0.5 99 19 re S "
COMB_LINES = b" 25 0 m 25 20 l 50 0 m 50 20 l 75 0 m 75 20 l S "
MINUS = b" 0 g 3 9 4 1 re f "
ICON = b" 1 1 0 rg 1 1 18 18 re B "
WHITE_OUT = b" 1 g 0 0 100 20 re f "
FRAMED = {"MK": Dictionary(BG=[1, 1, 0], BC=[1, 0, 0])}
#: Around the first line of the page's text.
ON_TEXT = (40, 195, 140, 215)
QUADS = [40, 215, 140, 215, 40, 195, 140, 195]


def given(source, content):
    """The file, with this appearance for its annotation."""

    def draw(pdf):
        resources = Dictionary(Font=Dictionary(Helv=font()))
        pdf.pages[0].Annots[0].AP = Dictionary(N=form(pdf, content, Resources=resources))

    return altered(source, draw)


def outcome(source, output):
    verdict = judged(source, output)
    if verdict.refusal:
        return set(found(verdict, "lost"))
    return "verified" if verdict.verified else "unverified"


def with_field(folder, **entries):
    pdf = document()
    field(pdf, "sum", **{"FT": Name.Tx, "V": "100"} | entries)
    return saved(pdf, folder / "a.pdf")


def with_comment(folder, subtype, rect=ON_TEXT, **entries):
    pdf = document()
    annotate(pdf, subtype, rect, F=4, **entries)
    return saved(pdf, folder / "a.pdf")


FIELDS = {
    "minus": ({}, VALUE, VALUE + MINUS),
    "minus at the edge": ({}, VALUE, VALUE + b"0 9 1 1 re f"),
    "struck out": (FRAMED, BACKGROUND + BORDER + VALUE, BACKGROUND + BORDER + VALUE + b"0 9 40 1 re f"),
    "decimal point": ({}, VALUE, VALUE + b"13.2 6 1 1 re f"),
    "border that is not stated": ({}, VALUE, BORDER + VALUE),
    "comb that is not stated": (FRAMED, BORDER + VALUE, BORDER + COMB_LINES + VALUE),
    "comb of other cells": (
        {"Ff": COMB, "MaxLen": 4, **FRAMED},
        BORDER + COMB_LINES + VALUE,
        BORDER + b"40 0 m 40 20 l S" + VALUE,
    ),
    "another background": (FRAMED, BACKGROUND + VALUE, b"1 0.5 0 rg 0 0 100 20 re f" + VALUE),
    "minus in the background's colour": (FRAMED, VALUE, b"1 1 0 rg 3 9 4 1 re f" + VALUE),
    "digit partly rubbed out": (FRAMED, BACKGROUND + VALUE, BACKGROUND + VALUE + b"1 1 0 rg 22 8 3 3 re f"),
}


@pytest.mark.parametrize("case", FIELDS)
def test_a_field_holds_its_value_and_its_frame_only(tmp_path, case):
    entries, good, spoilt = FIELDS[case]
    source = with_field(tmp_path, **entries)
    assert outcome(source, given(source, good)) == "verified"
    as_it_should_be = drawn(given(source, good))
    assert drawn(given(source, spoilt)) != as_it_should_be
    assert outcome(source, given(source, spoilt)) == {"appearance"}


@pytest.mark.parametrize(("reach", "expected"), [(1.3, "verified"), (2, {"appearance"})])
def test_a_border_may_be_half_a_point_wider(tmp_path, reach, expected):
    source = with_field(tmp_path, **FRAMED)
    assert outcome(source, given(source, b"1 0 0 rg 0 0 %g 20 re f" % reach + VALUE)) == expected


def test_a_field_that_is_only_printed_is_checked_too(tmp_path):
    source = altered(with_field(tmp_path), lambda pdf: pdf.pages[0].Annots[0].__setitem__("/F", 36))
    assert outcome(source, given(source, VALUE + MINUS)) == {"appearance"}


def test_a_box_that_is_off_has_no_mark_beside_its_middle(tmp_path):
    source = with_field(tmp_path, FT=Name.Btn, V=Name.Off)
    assert outcome(source, given(source, b"")) == "verified"
    assert outcome(source, given(source, b"3 3 m 15 17 l S")) == {"appearance"}


def test_a_tick_does_not_blank_out_the_page(tmp_path):
    source = with_field(tmp_path, FT=Name.Btn, V=Name.Yes)
    tick = b" 0 g 45 6 8 8 re f"
    assert outcome(source, given(source, tick)) == "verified"
    assert outcome(source, given(source, WHITE_OUT + tick)) == {"appearance"}


def test_a_list_shows_its_own_options_only(tmp_path):
    source = with_field(tmp_path, FT=Name.Ch, Opt=["50", "100", "200"])
    assert outcome(source, given(source, VALUE.replace(b"100", b"100 200"))) == "verified"
    assert outcome(source, given(source, VALUE.replace(b"100", b"-100"))) == {"appearance"}
    assert outcome(source, given(source, VALUE + MINUS)) == "unverified"


@pytest.mark.parametrize(
    "entries",
    [
        {"MK": Dictionary(BG=[0, 0.2, 0.5, 0], BC=[0.3], R=90), "BS": Dictionary(S=Name.U, W=2)},
        {"MK": Dictionary(BG=[0.9], BC=[0, 0, 1], R=270), "BS": Dictionary(S=Name.U)},
        {"Ff": COMB, "MaxLen": 3, "BS": Dictionary(S=Name.I, W=3), **FRAMED},
        {"FT": Name.Btn, "Ff": RADIO, "V": Name.Off, **FRAMED},
        {"FT": Name.Btn, "V": Name.Yes, "MK": Dictionary(BC=[0])},
    ],
    ids=["turned left", "turned right", "comb", "radio button", "tick"],
)
def test_our_own_frames_pass(tmp_path, entries):
    as_pdfa(with_field(tmp_path, **entries))


NOTE = b" 0 g BT /Helv 10 Tf 8 6 Td (Seen) Tj ET "
COMMENTS = {
    "note": ("Text", {}, ICON, WHITE_OUT + ICON),
    "note with a far patch": ("Text", {}, ICON, ICON + b"1 g 60 0 15 20 re f"),
    "note without an icon": ("Text", {}, ICON, b"1 g 0 0 20 20 re f"),
    "text box": ("FreeText", {"Contents": "Seen", "DA": String("/Helv 10 Tf")}, NOTE, WHITE_OUT + NOTE),
    "link": ("Link", {"Border": [0, 0, 0]}, b"", b"0.8 g 0 0 100 20 re f"),
}


@pytest.mark.parametrize("case", COMMENTS)
def test_a_comment_does_not_hide_the_page(tmp_path, case):
    subtype, entries, good, spoilt = COMMENTS[case]
    source = with_comment(tmp_path, subtype, **entries)
    assert outcome(source, given(source, good)) == "verified"
    assert outcome(source, given(source, spoilt)) == {"appearance"}


def test_a_text_box_may_have_the_background_that_it_states(tmp_path):
    source = with_comment(tmp_path, "FreeText", Contents="Seen", C=[1, 1, 0])
    assert outcome(source, given(source, BACKGROUND + BORDER + NOTE)) == "verified"


@pytest.mark.parametrize(("side", "expected"), [(32, "verified"), (33, {"appearance"})])
def test_an_icon_has_an_ordinary_size(tmp_path, side, expected):
    source = with_comment(tmp_path, "Text")
    assert outcome(source, given(source, b"1 1 0 rg 0 0 %d 20 re f" % side)) == expected


def test_a_large_icon_on_bare_paper_is_unverified(tmp_path):
    source = with_comment(tmp_path, "Text", rect=(40, 40, 140, 60))
    assert outcome(source, given(source, BACKGROUND)) == "unverified"


def test_a_highlight_stays_transparent(tmp_path):
    source = with_comment(tmp_path, "Highlight", C=[1, 1, 0], QuadPoints=QUADS)
    output = given(source, b"0.8 0.8 0 rg 0 0 100 20 re f")  # as yellow looks on light grey
    assert outcome(source, output) == {"appearance"}


def test_an_appearance_that_is_written_anew_gains_no_white_paint(tmp_path):
    source = given(with_comment(tmp_path, "Stamp"), BORDER)
    assert outcome(source, given(source, b"q" + BORDER + b"Q")) == "verified"
    output = given(source, WHITE_OUT + BORDER)
    assert drawn(output) != drawn(source)
    assert outcome(source, output) == {"appearance"}
