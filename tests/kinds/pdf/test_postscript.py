"""PostScript and EPS, held to what their comments state."""

import re
from datetime import date

import pytest

from ocfl_migration import ConversionError
from tests.kinds.pdf.builders import as_pdfa, drawn, inked_box, words
from tests.support.helpers import job, needs, output_of, tool
from tests.support.objects import make_object
from tests.support.verdicts import converted, found, judged

A4 = "%%DocumentMedia: A4 595 842 0 () ()"


def page(number=1, font="Times-Roman", x=20, y=50):
    text = f"/{font} findfont 14 scalefont setfont {x} {y} moveto (Harbour dues) show"
    return f"%%Page: {number} {number}\n{text} showpage\n"


def written(folder, comments, body, end="%%EOF\n", name="a.ps"):
    needs("gs", "verapdf")
    first = "%!PS-Adobe-3.0" + " EPSF-3.0" * name.endswith(".eps")
    (folder / name).write_text("\n".join([first, *comments, "%%EndComments", body + end]))
    return folder / name


def test_eps(tmp_path):
    comments = ["%%BoundingBox: 10 0 210 100", "%%Title: Dues", "%%CreationDate: 3 Feb 1999"]
    output, verdict = as_pdfa(written(tmp_path, comments, page(), name="a.eps"))
    assert words(output) == "Harbour dues"
    assert re.search(rb"Title: +Dues\n.*200 x 100 pts", tool("pdfinfo", output), re.DOTALL)
    assert str(date.today().year).encode() not in tool("exiftool", "-PDF:all", "-XMP:all", output)
    assert {"Ghostscript", "the file's comments"} <= set(verdict.readers)


@pytest.mark.parametrize("size", ["%%DocumentMedia: A3 842 1191 0 () ()", "%%BoundingBox: 0 0 842 1191"])
def test_a_page_has_its_stated_size(tmp_path, size):
    source = written(tmp_path, ["%%Pages: 1", size], page(x=700, y=1100))
    output, _ = as_pdfa(source)
    assert drawn(output).size == (842, 1191)
    assert inked_box(drawn(output))[0] == pytest.approx(700, abs=1)

    tool("gs", "-q", "-sDEVICE=pdfwrite", "-sPAPERSIZE=a4", "-o", tmp_path / "cut.pdf", source)
    assert "size" in found(judged(source, tmp_path / "cut.pdf"), "lost")


def test_fewer_pages_than_stated_are_refused(tmp_path):
    source = written(tmp_path, ["%%Pages: 3", A4], page(1) + page(2), end="")
    assert found(judged(source, converted(source, "pdfa")), "lost") == {
        "pages": "the file states 3, and Ghostscript draws 2"
    }


def test_the_record_names_a_missing_font(tmp_path):
    source = written(tmp_path, ["%%Pages: 1", A4], page(font="Sonata"))
    verdict = judged(source, converted(source, "pdfa"))
    assert (verdict.refusal, verdict.verified) == ("", False)
    assert "for Sonata" in found(verdict, "changed")["fonts"]


@pytest.mark.parametrize(
    ("comments", "body", "doubt"),
    [
        (["%%Pages: 1"], page(x=900), "does not state the size"),
        (["%%Pages: 1", A4], page(x=530), "marks beyond its edges"),
        (["%%Pages: 1", A4], "<< /PageSize [598 842] >> setpagedevice\n" + page(), "not as stated"),
        (["%%Pages: 1", A4], page() + "showpage\n", "states 1 page, and Ghostscript draws 2"),
        (["%%Pages: 1", A4, "%%DocumentFonts: Courier"], page(), "does not draw with: Courier"),
    ],
    ids=["no size", "marks", "another size", "more pages", "fonts"],
)
def test_what_the_comments_do_not_confirm_is_unverified(tmp_path, comments, body, doubt):
    source = written(tmp_path, comments, body)
    output = converted(source, "pdfa")
    verdict = judged(source, output)
    assert (verdict.refusal, verdict.verified) == ("", False)
    assert doubt in found(verdict, "unchecked")["independent reading"]
    assert words(output).startswith("Harbour")


def test_a_bare_program_is_migrated_if_its_extension_is_accepted(tmp_path, pool):
    needs("gs", "verapdf")
    obj = make_object(tmp_path / "o", {"a.ps": b"%!\n" + page().partition("\n")[2].encode()})
    rule = {"id": "r", "formats": ["postscript"], "accept": ["extension"], "converter": "pdfa"}
    (file,) = job(obj, pool, rule).files
    assert words(output_of(obj, file)) == "Harbour dues"
    assert file.outputs[0].verification == "unverified"


def test_a_landscape_page_is_turned(tmp_path):
    body = "%%Page: 1 1\n90 rotate 0 -595 translate 100 100 600 10 rectfill showpage\n"
    output, _ = as_pdfa(written(tmp_path, ["%%Pages: 1", A4, "%%Orientation: Landscape"], body))
    assert inked_box(drawn(output)) == (100, 485, 700, 495)


def test_a_page_may_ask_for_any_stated_medium(tmp_path):
    body = page(1) + page(2).replace("\n", "\n<< /PageSize [400 300] >> setpagedevice ", 1)
    output, _ = as_pdfa(written(tmp_path, ["%%Pages: 2", A4, "%%+ Card 400 300 0 () ()"], body))
    assert b"400 x 300" in tool("pdfinfo", "-l", 2, output)


def test_an_error_in_the_program_is_quoted(tmp_path):
    with pytest.raises(ConversionError, match="cannot run it: /undefined in unheard"):
        converted(written(tmp_path, ["%%Pages: 1", A4], "unheard\n"), "pdfa")
