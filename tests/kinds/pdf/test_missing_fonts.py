"""Missing fonts whose letters PDFium cannot draw either, so that its drawing of the source proves nothing."""

import io
from pathlib import Path

import pytest
from fontTools.ttLib import TTFont
from fontTools.ttLib.tables._g_l_y_f import Glyph
from pikepdf import Dictionary, Name

from ocfl_migration import UnavailableError, UnsupportedError
from ocfl_migration.kinds.pdf.convert import letters
from tests.kinds.pdf.builders import altered, as_pdfa, document, drawn, inked_box, saved, tag, words
from tests.kinds.pdf.test_composite_fonts import with_font
from tests.support.helpers import needs, tool
from tests.support.verdicts import converted, found, judged

SYMBOLIC = 4
#: By its left edge, where Poppler draws each of the first letters, which are 40 pt wide.
CELLS = (100, 140, 180, 220)


@pytest.fixture
def source(tmp_path):
    needs("fc-list", "verapdf", "gs")
    if not all(tool("fc-list", family).strip() for family in ("WenQuanYi Micro Hei", "DejaVu Sans")):
        pytest.skip("needs the fonts of fonts-wqy-microhei and fonts-dejavu-core")
    return tmp_path / "a.pdf"


def simple(shown, name="/Tahoma", names=(), flags=32, matrix=b"1 0 0 1", **entries):
    """`names` are those of the codes from A on."""
    pdf = document(b"BT /F1 40 Tf %b 100 200 Tm %b Tj ET" % (matrix, shown), name)
    font = pdf.pages[0].Resources.Font.F1
    font.Subtype, font.FirstChar, font.LastChar, font.Widths = Name.TrueType, 0, 255, [1000] * 256
    font.FontDescriptor = Dictionary(Type=Name.FontDescriptor, FontName=Name(name), Flags=flags)
    if names:
        differences = [65, *(Name("/" + each) for each in names)]
        font.Encoding = Dictionary(BaseEncoding=Name.WinAnsiEncoding, Differences=differences)
    for key, value in entries.items():
        font["/" + key] = value
    return pdf


def inked_cells(path):
    page = drawn(path)
    return [bool(inked_box(page.crop((left + 2, 50, left + 38, 115)))) for left in CELLS]


def test_a_glyph_that_an_installed_font_leaves_empty_is_taken_from_another(source):
    pdf = with_font("章\u2164℃".encode("cp932"), "/90ms-RKSJ-H", "Japan1")
    output, _ = as_pdfa(saved(pdf, source))
    assert inked_cells(output) == [True, True, True, False]


@pytest.mark.parametrize("shown", ["章\u2164", "\u2164"], ids=["among others", "alone"])
def test_a_stand_in_that_draws_nothing_is_refused(source, monkeypatch, shown):
    monkeypatch.setattr(letters.Typeface, "draw", lambda *arguments, **options: None)
    output = converted(saved(with_font(shown.encode("cp932"), "/90ms-RKSJ-H", "Japan1"), source), "pdfa")
    details = found(judged(source, output), "lost")["appearance"]
    assert f"draws nothing for '{shown[0]}'" in details
    assert "Ryumin-Light is not embedded" in details


@pytest.mark.parametrize(
    ("text", "codec", "encoding", "ordering"),
    [
        ("時\uff5e￣", "cp932", "/90ms-RKSJ-H", "Japan1"),
        ("時\uff5e", "cp932", "/90ms-RKSJ-V", "Japan1"),
        ("女ǚ", "gbk", "/GBK-EUC-H", "GB1"),
    ],
)
def test_signs_of_a_composite_font_are_proven_by_their_outlines(source, text, codec, encoding, ordering):
    as_pdfa(saved(with_font(text.encode(codec), encoding, ordering, DW=600), source))


def test_a_simple_font_gets_its_letters_from_several_fonts_in_place(source):
    pdf = simple(b"(ABCD)", names=["uni4E2D", "uni0416", "uni2164", "aogonek"])
    tag(pdf)
    output, verdict = as_pdfa(saved(pdf, source), level="1b")
    assert inked_cells(output) == [True] * 4
    assert words(output) == "中Ж\u2164ą"
    assert "tags" in found(verdict, "kept")


def test_a_letter_that_no_font_has_is_named(source):
    with pytest.raises(UnavailableError, match=r"Tahoma is not embedded.*'𘬀' \(U\+18B00\)"):
        converted(saved(simple(b"(xA)", names=["u18B00"]), source), "pdfa")


@pytest.mark.parametrize(("shown", "matrix"), [(b"(A)", b"0 1 -1 0"), (b"(xA)", b".7 .7 -.7 .7")])
def test_a_cyrillic_letter_has_to_be_itself(source, shown, matrix):
    def drawn_as(other):
        def change(pdf):
            stream = pdf.pages[0].Resources.Font.F1.FontDescriptor.FontFile2
            program, data = TTFont(io.BytesIO(stream.read_bytes())), io.BytesIO()
            names = program.getBestCmap()
            program["glyf"][names[ord("Ш")]] = program["glyf"][names[ord(other)]] if other else Glyph()
            program.save(data)
            stream.write(data.getvalue())

        return found(judged(source, altered(output, change)), "lost")["appearance"]

    output, _ = as_pdfa(saved(simple(shown, names=["afii10042", "afii10043"], matrix=matrix), source))
    assert "does not show 'Ш' (U+0428)" in drawn_as("Щ")
    assert "draws nothing for 'Ш' (U+0428)" in drawn_as("")


def test_a_cyrillic_letter_may_be_written_anew_but_not_covered(source):
    def followed_by(more):
        def change(pdf):
            content = pdf.pages[0].Contents
            content.write(content.read_bytes() + more)

        return found(judged(source, altered(output, change)), "lost")

    output = converted(saved(simple(b"(xA)", names=["afii10042"]), source), "pdfa")
    assert not followed_by(b" q Q")
    assert "does not show 'Ш'" in followed_by(b" 1 g 139 190 40 50 re f")["appearance"]


@pytest.mark.parametrize(
    "font",
    [
        {"name": "/CMSY10", "flags": SYMBOLIC},
        {"name": "/MT-Extra", "flags": SYMBOLIC, "Encoding": Name.WinAnsiEncoding},
        {"name": "/Garamond-Exp", "Encoding": Name.MacExpertEncoding},
        {"name": "/Garamond", "names": ["Asmall"]},
    ],
    ids=lambda font: font["name"],
)
def test_signs_that_nothing_tells_are_not_guessed(source, font):
    def use_letters(pdf):
        stand_in = pdf.pages[1].Resources.Font.F1
        stand_in.BaseFont = Name.Letters
        stand_in.FontDescriptor.FontFile2 = pdf.make_stream(program.read_bytes())

    pdf = simple(b"( A)", **font)
    pdf.add_blank_page()
    pdf.pages.reverse()
    name = font["name"][1:]
    with pytest.raises(UnsupportedError, match=f"{name} is not embedded.*41 on page 2. Add a copy with"):
        converted(saved(pdf, source), "pdfa")
    program = Path(tool("fc-match", "-f", "%{file}", "Liberation Sans").decode())
    verdict = judged(source, altered(source, use_letters))
    assert not verdict.verified
    assert f"stand-ins for {name}: Letters; none is known" in found(verdict, "unchecked")["fonts"]


@pytest.mark.parametrize(("name", "is_verified"), [("/Arial-BoldMT", True), ("/Code39", False)])
def test_a_symbolic_font_that_names_letters_is_believed_only_if_it_is_known(source, name, is_verified):
    pdf = simple(b"(12)", name, flags=SYMBOLIC, Encoding=Name.WinAnsiEncoding)
    verdict = judged(source, converted(saved(pdf, source), "pdfa"))
    assert (verdict.refusal, verdict.verified) == ("", is_verified)


def test_symbol_as_truetype_shows_its_signs(source):
    output, _ = as_pdfa(saved(simple(b"(bd\\263)", "/SymbolMT", flags=SYMBOLIC), source))
    assert words(output).replace(" ", "") == "βδ≥"
    assert inked_cells(output) == [True, True, True, False]


def test_lost_text_names_its_missing_font(tmp_path):
    source = saved(document(), tmp_path / "a.pdf")
    emptied = altered(source, lambda pdf: pdf.pages[0].Contents.write(b""))
    assert "whose font Helvetica is not embedded" in found(judged(source, emptied), "lost")["text"]


def test_two_byte_text_under_a_latin_encoding_is_not_verified_as_latin_letters(source):
    def verdict(shown):
        path = saved(simple(shown, "/SimSun", Encoding=Name.WinAnsiEncoding), source)
        return judged(path, converted(path, "pdfa"))

    assert "SimSun" in found(verdict(b"(%b)" % "中文".encode("gbk")), "unchecked")["fonts"]
    assert verdict(b"(1998)").verified
