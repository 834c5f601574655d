"""Stand-ins for missing composite fonts."""

import random
import re

import pytest
from pikepdf import Dictionary, Name

from ocfl_migration import UnavailableError, UnsupportedError
from ocfl_migration.kinds.pdf.convert import cmaps, unknown_letters
from tests.kinds.pdf.builders import altered, as_pdfa, document, drawn, inked_box, saved, words
from tests.support.helpers import needs, tool
from tests.support.verdicts import converted, found, judged

DIGITS = (
    b"1 begincodespacerange <0000> <ffff> endcodespacerange 1 beginbfrange <03ec> <03f5> <0030> endbfrange"
)


@pytest.fixture
def source(tmp_path):
    needs("fc-list", "verapdf", "gs")
    if not tool("fc-list", ":charset=6f6e d55c").strip():
        pytest.skip("needs a font with Chinese and Korean letters, such as that of fonts-wqy-microhei")
    return tmp_path / "a.pdf"


def with_font(shown, encoding, ordering, name="/Ryumin-Light", **entries):
    pdf = document(b"BT /F1 40 Tf 100 200 Td <%b> Tj ET" % shown.hex().encode())
    descendant = Dictionary(Type=Name.Font, Subtype=Name.CIDFontType0, BaseFont=Name(name), **entries)
    descendant.CIDSystemInfo = Dictionary(Registry="Adobe", Ordering=ordering, Supplement=2)
    descendant.FontDescriptor = Dictionary(Type=Name.FontDescriptor, FontName=Name(name), Flags=6, StemV=400)
    pdf.pages[0].Resources.Font.F1 = Dictionary(
        Type=Name.Font, Subtype=Name.Type0, BaseFont=Name(name), Encoding=Name(encoding)
    )
    pdf.pages[0].Resources.Font.F1.DescendantFonts = [descendant]
    return pdf


def with_digits():
    pdf = with_font(bytes.fromhex("03ed03f103f4"), "/Identity-H", "Identity", "/CIDFont+F1", DW=507)
    pdf.pages[0].Resources.Font.F1.ToUnicode = pdf.make_stream(DIGITS)
    return pdf


@pytest.mark.parametrize(
    ("text", "codec", "encoding", "ordering"),
    [
        ("潮A位", "shift_jis", "/90ms-RKSJ-H", "Japan1"),
        ("潮汐", "gbk", "/GBK-EUC-H", "GB1"),
        ("潮水", "big5", "/B5pc-H", "CNS1"),
        ("한강", "utf-16-be", "/UniKS-UCS2-H", "Korea1"),
    ],
)
def test_each_collection_gets_a_stand_in(source, text, codec, encoding, ordering):
    output, verdict = as_pdfa(saved(with_font(text.encode(codec), encoding, ordering), source))
    assert found(verdict, "changed")["fonts"] == "stand-ins for Ryumin-Light"
    assert words(output) == text
    assert re.search(rb"CID TrueType +\S+ +yes yes", tool("pdffonts", output))
    assert inked_box(drawn(output)) == pytest.approx((100, 66, 100 + 40 * len(text), 104), abs=8)


def test_a_bracket_lies_across_a_vertical_line(source):
    pdf = with_font("\uff08".encode("utf-16-be"), "/UniJIS-UCS2-V", "Japan1")
    output = converted(saved(pdf, source), "pdfa")
    assert not judged(source, output).refusal
    left, top, right, bottom = inked_box(drawn(output))
    assert right - left > 2 * (bottom - top)


def test_a_comma_moves_to_the_upper_right_in_a_vertical_line(source):
    pdf = with_font("、".encode("utf-16-be"), "/UniJIS-UCS2-V", "Japan1")
    left, _, right, bottom = inked_box(drawn(converted(saved(pdf, source), "pdfa")))
    assert 100 < left < right <= 121  # the line's middle is at 100, and the letter's square is 40 wide
    assert bottom < 120


def test_a_font_without_a_collection_shows_the_text_that_it_states(source):
    output, _ = as_pdfa(saved(with_digits(), source))
    assert words(output) == "158"
    assert inked_box(drawn(output)) == pytest.approx((103, 73, 160, 101), abs=4)

    def swap(pdf):
        table = pdf.pages[0].Resources.Font.F1.DescendantFonts[0].CIDToGIDMap
        table.write(table.read_bytes().replace(b"\0\2", b"\0\3"))

    def reorder(pdf):
        pdf.pages[0].Resources.Font.F1.DescendantFonts[0].CIDSystemInfo.Ordering = "Japan1"

    assert "appearance" in found(judged(source, altered(output, swap)), "lost")
    assert "written anew" in found(judged(source, altered(output, reorder)), "changed")["appearance"]


def test_codes_that_stand_for_no_known_letter_are_not_guessed(source):
    with pytest.raises(UnsupportedError, match=r"Ryumin-Light is not embedded.*code 0041 on page 1"):
        converted(saved(with_font(b"\0A", "/Identity-H", "Identity"), source), "pdfa")


def test_without_a_font_the_refusal_names_a_package(source, monkeypatch):
    monkeypatch.setattr(unknown_letters, "typefaces_for", lambda characters, pattern: {})
    with pytest.raises(UnavailableError, match=r"no installed font has its '潮'.*fonts-noto-cjk"):
        converted(saved(with_font("潮".encode("gbk"), "/GBK-EUC-H", "GB1"), source), "pdfa")


def test_without_the_cmaps_the_refusal_names_a_package(source, monkeypatch):
    monkeypatch.setattr(cmaps, "_folders", list)
    with pytest.raises(UnavailableError, match=r"Ryumin-Light is not embedded.*poppler-data"):
        converted(saved(with_font(b"\xa4\xa2", "/EUC-V", "Japan1"), source), "pdfa")


@pytest.mark.parametrize("seed", range(20))
def test_a_cmap_gives_back_what_was_written(seed):
    chance = random.Random(seed)
    codes = [bytes([code]) for code in chance.sample(range(0x80), 9)]
    codes += [code.to_bytes(2) for code in chance.sample(range(0x8000, 0x10000), 9)]
    cids = {code: chance.randrange(1, 60000) for code in codes}
    entries = "\n".join(f"<{code.hex()}> {cid} % <00> 1" for code, cid in cids.items())
    spaces = "2 begincodespacerange <00> <7F> <8000> <FFFF> endcodespacerange"
    program = f"{spaces} 18 begincidchar {entries}\nendcidchar".encode()
    cmap = cmaps.parse(program)
    shown = chance.choices(codes, k=30)
    assert [cmap.cid(code) for code in cmap.codes(b"".join(shown))] == [cids[code] for code in shown]

    cut = chance.randrange(len(program))
    damaged = cmaps.parse(program[:cut] + program[cut + chance.randrange(9) :])
    assert b"".join(damaged.codes(b"".join(shown))) == b"".join(shown)


def test_ranges_of_text():
    cmap = cmaps.parse(b"beginbfrange <01> <03> <00FF> <04> <06> [<00660069> <D840DC0B>] endbfrange")
    assert [cmap.text(bytes([code])) for code in range(7)] == ["", "ÿ", "Ā", "ā", "fi", "\U0002000b", ""]
