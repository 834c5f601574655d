"""Filled forms have to show their values."""

import pikepdf
import pytest
from pikepdf import Dictionary, Name

from tests.kinds.pdf.builders import (
    altered,
    as_pdfa,
    document,
    drawn,
    field,
    form,
    inked_box,
    lost_by,
    saved,
    words,
)
from tests.support.helpers import needs
from tests.support.verdicts import converted, found, judged

MULTILINE, COMBO, COMB = 1 << 12, 1 << 17, 1 << 24


def filled(path, *, is_told_to_draw=False, **entries):
    pdf = document(b"")
    field(pdf, "entry", **entries)
    if is_told_to_draw:
        pdf.Root.AcroForm.NeedAppearances = True
    return saved(pdf, path)


@pytest.mark.parametrize("is_told_to_draw", [False, True])
@pytest.mark.parametrize(
    ("entries", "shown"),
    [
        ({"FT": Name.Tx, "V": "Gdańsk"}, "Gdańsk"),
        ({"FT": Name.Tx, "V": "one\rtwo", "Ff": MULTILINE}, "one two"),
        ({"FT": Name.Tx, "V": "1968", "Ff": COMB, "MaxLen": 4}, "1968"),
        ({"FT": Name.Ch, "V": "pl", "Ff": COMBO, "Opt": [["pl", "Poland"]]}, "Poland"),
    ],
)
def test_a_value_without_an_appearance_shows(tmp_path, entries, shown, is_told_to_draw):
    output, _ = as_pdfa(filled(tmp_path / "a.pdf", is_told_to_draw=is_told_to_draw, **entries))
    assert words(output).replace(" ", "") == shown.replace(" ", "")
    assert inked_box(drawn(output))


@pytest.mark.parametrize("state", [Name.Yes, Name.Off])
def test_a_tick_without_an_appearance_shows(tmp_path, state):
    output, _ = as_pdfa(filled(tmp_path / "a.pdf", FT=Name.Btn, V=state, AS=state))
    assert bool(inked_box(drawn(output))) == (state == Name.Yes)


def test_a_tick_in_zapf_dingbats_stays(tmp_path):
    pdf = document(b"")
    box = field(pdf, "agreed", FT=Name.Btn, V=Name.Yes, AS=Name.Yes)
    tick = form(pdf, b"BT /ZaDb 14 Tf 4 4 Td (4) Tj ET", Resources=pdf.Root.AcroForm.DR)
    box.AP = Dictionary(N=Dictionary(Yes=tick))
    source = saved(pdf, tmp_path / "a.pdf")
    output, _ = as_pdfa(source)
    assert inked_box(drawn(output)) == pytest.approx(inked_box(drawn(source)), abs=1)


def test_a_value_that_we_cannot_set_is_refused(tmp_path):
    needs("verapdf")
    source = filled(tmp_path / "a.pdf", FT=Name.Tx, V="שלום")
    verdict = judged(source, converted(source, "pdfa"))
    assert "does not show its value" in found(verdict, "lost")["appearance"]
    assert "allow_loss" not in verdict.refusal


@pytest.mark.parametrize(
    "content",
    [b"", b"BT /Helv 10 Tf 2 5 Td (Gda?sk) Tj ET", b"1 g BT /Helv 10 Tf 2 5 Td (Gdansk) Tj ET"],
    ids=["blank", "garbled", "white"],
)
def test_a_new_appearance_has_to_show_the_value(tmp_path, content):
    def draw(pdf):
        pdf.pages[0].Annots[0].AP = Dictionary(N=form(pdf, content, Resources=pdf.Root.AcroForm.DR))

    assert "appearance" in lost_by(filled(tmp_path / "a.pdf", FT=Name.Tx, V="Gdansk"), draw)


def test_a_new_appearance_has_to_show_the_tick(tmp_path):
    def draw(pdf):
        pdf.pages[0].Annots[0].AP = Dictionary(N=Dictionary(Yes=form(pdf, b"")))

    assert "appearance" in lost_by(filled(tmp_path / "a.pdf", FT=Name.Btn, V=Name.Yes, AS=Name.Yes), draw)


def test_an_inherited_value_is_compared(tmp_path):
    pdf = document()
    widget = field(pdf, "entry")
    widget.Parent = pdf.make_indirect(Dictionary(T="group", FT=Name.Tx, V="300", Kids=[widget]))
    pdf.Root.AcroForm.Fields = [widget.Parent]

    def change(pdf):
        pdf.Root.AcroForm.Fields[0].V = pikepdf.String("800")

    source = saved(pdf, tmp_path / "a.pdf")
    assert "/V of the field 'group.entry'" in found(judged(source, altered(source, change)), "lost")["forms"]
