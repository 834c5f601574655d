"""`office-pdfa`, and other PDFs of a document."""

import datetime
import re

import pikepdf
import pytest

from tests.support.helpers import needs, tool
from tests.support.verdicts import found, judged

from .documents import SEAL, by_libreoffice_alone, field, losses, rtf, verified

LINK = field('HYPERLINK "annexes/deed.doc"', "the deed")
INFO = r"{\info{\title Minutes}{\*\company Harbour Board}{\creatim\yr1998\mo5\dy3\hr9\min30}}"


def test_a_pdf_has_the_saved_results_links_properties_and_parts(tmp_path):
    needs("pdftotext", "pdfinfo")
    source = rtf(tmp_path / "a.rtf", f"{INFO}Dated {field('DATE', '3 May 1998')}, see {LINK}.\\par")
    output = verified(source, "office-pdfa")
    assert tool("pdftotext", output, "-").decode().strip() == "Dated 3 May 1998, see the deed."
    assert tool("pdfinfo", "-url", output).split()[-1] == b"annexes/deed.doc"
    information = tool("pdfinfo", "-custom", "-isodates", output).decode()
    assert "Harbour Board" in information
    assert "1998-05-03T09:30:00" in information
    assert str(datetime.date.today()) not in information + tool("pdfinfo", "-meta", output).decode()
    with pikepdf.open(output) as pdf:
        (part,) = pdf.Root.PieceInfo.OCFLMigration.Private.SourceParts
        assert part.read_bytes() == source.read_bytes()


def test_speaker_notes_are_printed_after_the_slides(good):
    needs("pdftotext")
    output = verified(good("ppt")[0], "office-pdfa")
    assert b"Mention the quay" in tool("pdftotext", "-f", "3", output, "-")


@pytest.mark.parametrize(
    ("printed", "status"),
    [
        ("The board did not approve.\\par Balance -1.50", "kept"),
        ("The board did not\\page approve.\\par Balance -1.50", "kept"),
        ("The board did approve.\\par Balance -1.50", "lost"),
        ("The board did not approve.\\par Balance 1.50", "lost"),
        ("Balance -1.50\\par The board did not approve.", "unchecked"),
        ("The board did not approve.\\par Balance -1.50\\par Overruled", "unchecked"),
    ],
)
def test_printed_text_is_followed_in_order(tmp_path, printed, status):
    source = rtf(tmp_path / "a.rtf", "The board did not approve.\\par Balance -1.50\\par")
    output = by_libreoffice_alone(rtf(tmp_path / "b.rtf", printed + "\\par"), "text", "pdf")
    assert "text" in found(judged(source, output), status)


def test_a_pdf_without_the_link_or_the_company_is_refused(tmp_path):
    source = rtf(tmp_path / "a.rtf", f"{INFO}See {LINK}.\\par")
    output = by_libreoffice_alone(rtf(tmp_path / "b.rtf", "See the deed.\\par"), "text", "pdf")
    assert set(losses(source, output)) == {"links", "metadata"}


@pytest.mark.parametrize(
    ("lost", "pattern", "replacement"), [("text", rb"(?s).+", rb"3 Tr \g<0>"), ("images", rb"/\w+ Do", b"")]
)
def test_what_a_page_holds_and_does_not_show_is_lost(tmp_path, lost, pattern, replacement):
    image = rf"{{\pict\pngblip\picwgoal320\pichgoal240 {SEAL.hex()}}}" * (lost == "images")
    source = rtf(tmp_path / "a.rtf", f"Sealed{image}\\par")
    output = by_libreoffice_alone(source, "text", "pdf")
    assert lost in found(judged(source, output), "kept")
    with pikepdf.open(output) as pdf:
        content = pdf.pages[0].Contents
        content.write(re.sub(pattern, replacement, content.read_bytes()))
        pdf.save(tmp_path / "spoilt.pdf")
    assert lost in losses(source, tmp_path / "spoilt.pdf")


def test_pictures_of_pages_are_never_verified(tmp_path):
    needs("pdftoppm")
    source = rtf(tmp_path / "a.rtf", "The board did not approve.\\par")
    tool("pdftoppm", "-png", "-singlefile", by_libreoffice_alone(source, "text", "pdf"), tmp_path / "page")
    verdict = judged(source, tmp_path / "page.png", allow_loss=["text"])
    assert (verdict.refusal, verdict.verified) == ("", False)


def test_the_signs_of_the_font_symbol_are_drawn(tmp_path):
    needs("pdffonts", "verapdf")
    source = tmp_path / "a.rtf"
    fonts = r"{\fonttbl{\f0 Liberation Serif;}{\f1\fcharset2 Symbol;}}"
    source.write_text(r"{\rtf1\ansi" + fonts + r"{\f1 \'b7} A point, at 3 {\f1 \'6d}m.\par}")
    output = verified(source, "office-pdfa")
    assert b"OpenSymbol" in tool("pdffonts", output)
    assert tool("verapdf", "--format", "text", output).startswith(b"PASS")
