"""Embedded fonts that PDF/A objects to are mended in place, so that the content and its tags stay."""

import io

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from pikepdf import Dictionary, Name

from tests.kinds.pdf.builders import as_pdfa, document, drawn, saved, tag

HEIGHTS = {".notdef": 100, "A": 700, "B": 400}


def bar(pen, height):
    pen.moveTo((50, 0))
    for point in ((50, height), (400, height), (400, 0)):
        pen.lineTo(point)
    pen.closePath()
    return pen


def program(*, is_cff, width):
    builder = FontBuilder(1000, isTTF=not is_cff)
    builder.setupGlyphOrder(list(HEIGHTS))
    builder.setupCharacterMap({65: "A", 66: "B"})
    if is_cff:
        glyphs = {
            name: bar(T2CharStringPen(width, None), top).getCharString() for name, top in HEIGHTS.items()
        }
        builder.setupCFF("Bars", {}, glyphs, {})
        return builder.font["CFF "].compile(builder.font)
    builder.setupGlyf({name: bar(TTGlyphPen(None), top).glyph() for name, top in HEIGHTS.items()})
    builder.setupHorizontalMetrics(dict.fromkeys(HEIGHTS, (width, 50)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupPost()
    data = io.BytesIO()
    builder.save(data)
    return data.getvalue()


def showing(kind, shown, width):
    """Every glyph is stated to be 500 wide."""
    pdf = document(b"BT /F1 60 Tf 40 100 Td <%b> Tj ET" % shown)
    descriptor = Dictionary(Type=Name.FontDescriptor, FontName=Name.Bars, Flags=32, FontBBox=[0, 0, 400, 700])
    font = Dictionary(Type=Name.Font, Subtype=Name("/" + kind), BaseFont=Name.Bars, FontDescriptor=descriptor)
    stream = pdf.make_stream(program(is_cff=kind == "Type1", width=width))
    descriptor["/FontFile3" if kind == "Type1" else "/FontFile2"] = stream
    if kind == "Type1":
        stream.Subtype = Name.Type1C
    if kind == "CIDFontType2":
        font.DW, font.CIDSystemInfo = 500, Dictionary(Registry="Adobe", Ordering="Identity", Supplement=0)
        font = Dictionary(Type=Name.Font, Subtype=Name.Type0, BaseFont=Name.Bars, DescendantFonts=[font])
        font.Encoding = Name("/Identity-H")
    else:
        font.Encoding, font.FirstChar, font.LastChar, font.Widths = Name.WinAnsiEncoding, 0, 99, [500] * 100
    pdf.pages[0].Resources.Font.F1 = font
    tag(pdf)
    return pdf


@pytest.mark.parametrize(
    ("kind", "shown", "width"),
    [
        ("Type1", b"4142", 620),
        ("TrueType", b"4142", 620),
        ("CIDFontType2", b"00010002", 498),
        ("Type1", b"414342", 500),  # the font lacks the second
    ],
)
def test_widths_and_missing_glyphs(tmp_path, kind, shown, width):
    source = saved(showing(kind, shown, width), tmp_path / "a.pdf")
    output, _ = as_pdfa(source)
    assert drawn(output).tobytes() == drawn(source).tobytes()
