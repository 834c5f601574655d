"""PDF/A: the routes, and the losses that have to show."""

import io
import os
import re

import pikepdf
import pytest
from pikepdf import Dictionary, Name
from PIL import Image

from ocfl_migration import migrate
from tests.support.helpers import job, needs, output_of, python, shared, statuses, tool
from tests.support.objects import make_object, picture

TEXT = b"BT /F1 12 Tf 40 200 Td (The tide was high at noon.) Tj 0 -20 Td (Nothing else happened.) Tj ET "
POSTSCRIPT = b"/Times-Roman findfont 14 scalefont setfont 20 50 moveto (Harbour dues) show showpage\n%%EOF\n"


def document(content=TEXT, font="/Helvetica"):
    pdf = pikepdf.new()
    page = pdf.add_blank_page(page_size=(300, 300))
    page.Resources = Dictionary(
        Font=Dictionary(F1=Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name(font)))
    )
    page.Contents = pdf.make_stream(content)
    link = Dictionary(
        Type=Name.Annot,
        Subtype=Name.Link,
        Rect=[0, 0, 9, 9],
        Border=[0, 0, 0],
        A=Dictionary(S=Name.URI, URI="https://example.org/"),
    )
    page.Annots = [pdf.make_indirect(link)]
    with pdf.open_outline() as outline:
        outline.root.append(pikepdf.OutlineItem("Noon", 0))
    pdf.docinfo["/Title"] = "Log"
    return pdf


@pytest.fixture
def convert(tmp_path, pool):
    def run(source, name="a.pdf", **more):
        needs("gs", "verapdf")
        if isinstance(source, pikepdf.Pdf):
            source.save(tmp_path / name)
            source = (tmp_path / name).read_bytes()
        obj = make_object(tmp_path / f"o{len(list(tmp_path.iterdir()))}", {name: source})
        rule = {"id": "r", "formats": ["pdf", "postscript", "eps"], **more} | (
            {} if "command" in more else {"converter": "pdfa"}
        )
        (file,) = job(obj, pool, rule).files
        return file, output_of(obj, file) if file.outputs else None

    return run


def assert_has_the_text(path):
    assert (
        tool("pdftotext", path, "-").split() == b"The tide was high at noon. Nothing else happened.".split()
    )


def drawn(path):
    """The first page as Poppler draws it, at a pixel for each point."""
    return Image.open(io.BytesIO(tool("pdftoppm", "-r", "72", "-singlefile", path)))


def inked_box(image):
    """The left, top, right and bottom of all that is not white."""
    return image.convert("L").point(lambda grey: 255 * (grey < 200)).getbbox()


@pytest.mark.parametrize(("level", "puid"), [("1b", "fmt/354"), ("2b", "fmt/477"), ("3b", "fmt/480")])
def test_levels_leave_the_page_untouched(convert, level, puid):
    pdf = document()
    pdf.pages[0].Resources.Font.F1.Encoding = Name.WinAnsiEncoding
    file, output = convert(pdf, options={"level": level})
    assert (file.outputs[0].pronom, file.outputs[0].validity) == (puid, "valid")
    assert tool("verapdf", "--format", "text", "--flavour", level, output).startswith(b"PASS")
    with pikepdf.open(output) as pdf:
        assert pdf.pages[0].Contents.read_bytes() == TEXT


@pytest.mark.parametrize(
    ("content", "font"), [(b"0 1 1 0 k 20 20 80 80 re f 0 g " + TEXT, "/Times-Roman"), (TEXT, "/Symbol")]
)
def test_ghostscript_redraws_colours_and_odd_fonts_and_the_rest_stays(tmp_path, convert, content, font):
    pdf = document(content, font)
    pdf.pages[0].Rotate, pdf.pages[0].MediaBox = 90, [10, 10, 300, 300]
    pdf.attachments["data.csv"] = b"a,b\n"
    file, output = convert(pdf)
    assert output, file.reason
    assert "redrawn by Ghostscript" in " ".join(file.outputs[0].notes)
    assert {statuses(file)[name] for name in ("links", "bookmarks", "attachments", "metadata")} == {"kept"}
    assert b"data.csv" in tool("pdfdetach", "-list", output)
    assert b"https://example.org/" in tool("pdfinfo", "-url", output)
    assert re.search(rb"Title: +Log\n", tool("pdfinfo", output))
    with pikepdf.open(output) as stored, stored.open_outline() as outline:
        assert [bookmark.title for bookmark in outline.root] == ["Noon"]
    before = drawn(tmp_path / "a.pdf")
    after = drawn(output)
    assert after.size == before.size
    assert inked_box(after) == pytest.approx(inked_box(before), abs=2)


@pytest.mark.parametrize(
    ("name", "header"),
    [("a.ps", b"%!PS-Adobe-3.0\n"), ("a.eps", b"%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 200 100\n")],
)
def test_postscript(convert, name, header):
    file, output = convert(header + POSTSCRIPT, name)
    assert output, file.reason
    assert b"Harbour dues" in tool("pdftotext", output, "-")
    assert statuses(file)["independent reading"] == "unchecked"


def test_a_date_is_changed_only_if_it_means_another_time(convert):
    pdf = document()
    pdf.docinfo["/CreationDate"] = "D:19990203040506Z"
    file, output = convert(pdf)
    with pikepdf.open(output) as stored:
        assert stored.docinfo["/CreationDate"] == "D:19990203040506+00'00"
    assert "file properties" not in statuses(file)

    code = "import pikepdf; p = pikepdf.open(source); p.docinfo.CreationDate = 'D:2001'; p.save(destination)"
    file, _ = convert(pdf, command=python(code), extension="pdf")
    assert statuses(file)["file properties"] == "changed"


def test_pdf_2(tmp_path, convert):
    document().save(tmp_path / "two.pdf", force_version="2.0")
    file, output = convert((tmp_path / "two.pdf").read_bytes())
    assert (file.pronom, file.outputs[0].pronom) == ("fmt/1129", "fmt/477")
    assert output.read_bytes().startswith(b"%PDF-1.7")
    assert_has_the_text(output)


def test_a_signature_is_a_loss(convert):
    pdf = document()
    value = pdf.make_indirect(Dictionary(Type=Name.Sig, ByteRange=[0, 1, 2, 3], Contents=b"\0"))
    pdf.Root.AcroForm = Dictionary(Fields=[pdf.make_indirect(Dictionary(FT=Name.Sig, T="Seal", V=value))])
    assert "lose signatures" in convert(pdf)[0].reason
    file, output = convert(pdf, allow_loss=["signatures"])
    assert statuses(file)["signatures"] == "lost"
    with pikepdf.open(output) as stored:
        assert "/V" not in stored.Root.AcroForm.Fields[0]
    assert_has_the_text(output)


def test_a_form_keeps_its_values(convert):
    pdf = document()
    field = pdf.make_indirect(
        Dictionary(
            Type=Name.Annot, Subtype=Name.Widget, FT=Name.Tx, T="name", V="Mate", Rect=[40, 40, 140, 60], F=4
        )
    )
    pdf.pages[0].Annots.append(field)
    pdf.Root.AcroForm = Dictionary(
        Fields=[field], DA="/F1 10 Tf 0 g", DR=pdf.pages[0].Resources, NeedAppearances=True
    )
    file, output = convert(pdf)
    assert output, file.reason
    assert statuses(file)["forms"] == "kept"
    assert b"Mate" in tool("pdftotext", output, "-")


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ("del p.Root.Outlines", "bookmarks"),
        ("del p.docinfo['/Title']", "metadata"),
        ("p.add_blank_page()", "pages"),
        ("p.pages[0].MediaBox = [0, 0, 300, 400]", "size"),
        ("p.pages[0].Annots[0].A.URI = 'https://example.com/'", "links"),
        ("c = p.pages[0].Contents; c.write(c.read_bytes().replace(b'noon', b'noom'))", "text"),
        (
            "c = p.pages[0].Contents; c.write(c.read_bytes().replace(b'0 -20 Td', b'1 g 0 -20 Td'))",
            "appearance",
        ),
        ("c = p.pages[0].Contents; c.write(c.read_bytes() + b'0 0 6 6 re f')", "appearance"),
    ],
)
def test_what_a_command_loses_is_named(convert, change, named):
    command = python(f"import pikepdf; p = pikepdf.open(source); {change}; p.save(destination)")
    assert f"{named} (" in convert(document(), command=command, extension="pdf")[0].reason


def test_lossy_recompression_is_refused(tmp_path, convert):
    (tmp_path / "a.png").write_bytes(picture(form="PNG", size=(100, 100)))
    source = make_object(tmp_path / "images", {"a.png": (tmp_path / "a.png").read_bytes()})
    pdf = output_of(
        source, migrate(source, {"id": "r", "formats": ["png"], "converter": "images-pdf"}).files[0]
    ).read_bytes()
    command = (
        "gs -q -dAutoFilterColorImages=false -dColorImageFilter=/DCTEncode -sDEVICE=pdfwrite -o "
        "{destination} {source}"
    )
    assert (
        "compressed anew with loss"
        in convert(pdf, command=command.split(), extension="pdf", formats=["pdfa"])[0].reason
    )


def test_without_verapdf_only_what_pikepdf_passes_is_stored(tmp_path, monkeypatch):
    monkeypatch.setenv("OCFL_MIGRATION_VERAPDF", os.devnull)
    document().save(tmp_path / "plain.pdf")
    files = {"plain.pdf": (tmp_path / "plain.pdf").read_bytes()}
    files["rich.pdf"] = shared("data/corpus/pdfCabinetOfHorrors/text_only_fontsEmbeddedAll.pdf").read_bytes()
    obj = make_object(tmp_path / "o", files)
    plain, rich = migrate(obj, "pdfa").files
    assert plain.outcome == "migrated", plain.reason
    assert_has_the_text(output_of(obj, plain))
    assert rich.code == "tool-missing"
    assert (rich.outcome, bool(re.search("pikepdf .* does not pass.*verapdf.org", rich.reason))) == (
        "refused",
        True,
    )
