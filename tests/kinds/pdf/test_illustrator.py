"""Illustrator's files, as PDF and as PostScript."""

import pytest
from pikepdf import Dictionary

from ocfl_migration import RefusedError, UnsupportedError
from tests.kinds.pdf.builders import altered, as_pdfa, document, drawn, lost_by, saved, taken_out
from tests.support.helpers import needs
from tests.support.verdicts import converted, found, identified, judged

PRIVATE = b"%!PS-Adobe-3.0\r%AI5_FileFormat 7.0\r%AI5_BeginLayer\r"
ARTWORK = """%!PS-Adobe-3.0
%%Creator: Adobe Illustrator(R) 8.0
%%Title: (Buoy)
%%BoundingBox: -50 -50 50 50
%%DocumentNeededResources: procset Adobe_level2_AI5 1.2 0
%%+ procset Adobe_Illustrator_AI5 1.3 0
%AI5_FileFormat 4.0
%%EndComments
%%BeginSetup
{setup}
%%EndSetup
{body}
%%PageTrailer
%%Trailer
%%EOF
"""


def square(side, x=0, y=0):
    return f"{x - side} {y - side} m {x + side} {y - side} L {x + side} {y + side} L {x - side} {y + side} L"


def as_pdf(path, content):
    pdf = document(content)
    private = Dictionary(AIPrivateData1=pdf.make_stream(PRIVATE), NumBlock=1)
    pdf.pages[0].PieceInfo = Dictionary(Illustrator=Dictionary(Private=private, LastModified="D:2004"))
    return saved(pdf, path, compress_streams=False, force_version="1.4")


def as_postscript(path, body, setup="Adobe_level2_AI5 /initialize get exec"):
    needs("gs", "verapdf")
    path.write_text(ARTWORK.format(setup=setup, body=body))
    assert identified(path).pronom == "fmt/557"
    return path


def test_the_private_data_stays_or_is_a_loss(tmp_path):
    source = as_pdf(tmp_path / "a.ai", b"20 20 80 80 re f")
    assert identified(source).pronom == "fmt/560"
    output, verdict = as_pdfa(source)
    assert identified(output).pronom == "fmt/477"
    assert "Illustrator's private data" in found(verdict, "kept")["carried parts"]
    assert set(lost_by(source, lambda pdf: pdf.pages[0].obj.__delitem__("/PieceInfo"))) == {"other parts"}


@pytest.mark.parametrize(
    "notice",
    [
        b"(This is an Adobe Illustrator File that was) Tj 0 -9 Td (saved without PDF Content.) Tj",
        b"(Eine Illustrator-Datei ohne PDF-Inhalt.) Tj 0 -9 Td (In Illustrator PDF-kompatibel speichern.) Tj",
    ],
)
def test_a_file_without_pdf_content_is_refused_whatever_converts_it(tmp_path, notice):
    source = as_pdf(tmp_path / "a.ai", b"BT /F1 8 Tf 9 200 Td %b ET" % notice)
    with pytest.raises(RefusedError, match=r"saved without PDF content.*Create PDF Compatible File"):
        converted(source, "pdfa")
    assert "without PDF content" in judged(source, altered(source, lambda pdf: None)).refusal


def test_artwork_without_its_procedures_is_drawn_and_carried_but_not_verified(tmp_path):
    ring = f"1 XR 1 0 0 Xa *u {square(40)} f {square(20)} f *U"
    masked = f"q {square(5)} h W n 0 0 1 (Sea) 0 1 Xx {square(15)} f Q"
    body = f"1 1 1 1 0 0 0 79 128 255 Lb (Shown) Ln {ring} {masked} LB\n"
    body += f"0 1 1 1 0 0 0 79 128 255 Lb (Hidden) Ln 0 g {square(50)} f LB"
    source = as_postscript(tmp_path / "a.ai", body)
    output = converted(source, "pdfa")
    verdict = judged(source, output)
    assert (verdict.refusal, verdict.verified) == ("", False)
    assert "drawn by our own" in found(verdict, "unchecked")["independent reading"]
    white, red, blue = (255, 255, 255), (255, 0, 0), (0, 0, 255)
    assert [drawn(output).getpixel((x, 50)) for x in (5, 20, 40, 50)] == [white, red, white, blue]
    parts, _ = taken_out(output, tmp_path / "parts")
    assert parts["Illustrator's editable artwork"] == source.read_bytes().rstrip()


def test_artwork_is_never_drawn_in_part(tmp_path):
    source = as_postscript(tmp_path / "a.ai", f"0 g {square(9)} f 0 To (Buoy) Tx TO")
    with pytest.raises(UnsupportedError, match=r"without Illustrator's procedures.*not To\."):
        converted(source, "pdfa")


def test_artwork_never_becomes_a_blank_page(tmp_path):
    source = as_postscript(tmp_path / "a.ai", "0 0 m 9 9 L S showpage", "/m {} def /L {} def /S {clear} def")
    with pytest.raises(UnsupportedError, match="draws nothing"):
        converted(source, "pdfa")
    assert "draws nothing" in judged(source, saved(document(b""), tmp_path / "blank.pdf")).refusal
