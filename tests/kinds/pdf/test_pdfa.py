"""`pdfa` on PDFs: what is repaired in place, what is drawn anew, and what is refused."""

import os
import re
import shutil
from datetime import date

import pikepdf
import pytest
from pikepdf import Dictionary, Name

from ocfl_migration import ConversionError, UnavailableError, migrate
from ocfl_migration.kinds.pdf.ghostscript import cmyk_profile
from tests.kinds.pdf.builders import (
    TEXT,
    annotate,
    as_pdfa,
    document,
    drawn,
    form,
    inked_box,
    link,
    place,
    saved,
    tag,
    words,
)
from tests.support.helpers import needs, output_of, shared, tool
from tests.support.objects import make_object
from tests.support.verdicts import converted, found, identified, judged

WORDS = "The tide was high in 1968. Nothing else happened."
XMP = """<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" xmlns:dc="http://purl.org/dc/elements/1.1/">
<dc:title><rdf:Alt><rdf:li xml:lang="x-default">Second title</rdf:li></rdf:Alt></dc:title>
</rdf:Description></rdf:RDF></x:xmpmeta>"""


@pytest.fixture
def source(tmp_path):
    return tmp_path / "a.pdf"


def content_of(path):
    with pikepdf.open(path) as pdf:
        return pdf.pages[0].Contents.read_bytes()


@pytest.mark.parametrize(("level", "puid"), [("1b", "fmt/354"), ("2b", "fmt/477"), ("3b", "fmt/480")])
def test_levels_leave_the_page_untouched(source, level, puid):
    pdf = document()
    pdf.pages[0].Resources.Font.F1.Encoding = Name.WinAnsiEncoding
    pdf.docinfo.CreationDate = "D:19990203040506"
    output, verdict = as_pdfa(saved(pdf, source), level=level)
    assert identified(output).pronom == puid
    assert content_of(output) == TEXT
    assert words(output) == WORDS
    assert found(verdict, "changed")["fonts"] == "stand-ins for Helvetica"
    assert verdict.readers == ("pikepdf", "PDFium")


@pytest.mark.parametrize(
    ("content", "font"),
    [
        (b"0 1 1 0 k 20 20 80 80 re f 0 g " + TEXT, "/Times-Roman"),
        (TEXT, "/Symbol"),
        (TEXT, "/ZapfDingbats"),
    ],
    ids=["CMYK", "Symbol", "ZapfDingbats"],
)
def test_colours_and_symbols_are_mended_in_place_so_tags_stay(source, content, font):
    pdf = document(content, font)
    tag(pdf)
    output, verdict = as_pdfa(saved(pdf, source))
    assert content_of(output) == content_of(source)
    assert "tags" in found(verdict, "kept")
    assert b"Figure" in tool("pdfinfo", "-struct", output)
    assert words(output) == words(source)
    assert inked_box(drawn(output)) == pytest.approx(inked_box(drawn(source)), abs=2)


def test_ghostscript_redraws_what_cannot_be_mended_and_the_rest_stays(source):
    pdf = document(b"BX unknown EX 20 20 80 80 re f " + TEXT)
    pdf.pages[0].Rotate, pdf.pages[0].MediaBox = 90, [10, 10, 300.25, 300.75]
    pdf.attachments["data.csv"] = b"a,b\n"
    pdf.docinfo.Title = "Log"
    link(pdf, "https://example.org/")
    with pdf.open_outline() as outline:
        outline.root.append(pikepdf.OutlineItem("Noon", 0))
    output, verdict = as_pdfa(saved(pdf, source))
    assert b"unknown" not in content_of(output)
    assert {"links", "bookmarks", "attachments", "metadata", "size"} <= set(found(verdict, "kept"))
    assert b"data.csv" in tool("pdfdetach", "-list", output)
    assert b"https://example.org/" in tool("pdfinfo", "-url", output)
    assert re.search(rb"Title: +Log\n.*290.25 x 290.75", tool("pdfinfo", output), re.DOTALL)
    assert inked_box(drawn(output)) == pytest.approx(inked_box(drawn(source)), abs=2)


def test_an_underscore_of_a_stand_in_may_lie_on_a_rule(source):
    underscores = b"BT /F1 12 Tf 40 200 Td (________) Tj ET "
    as_pdfa(saved(document(underscores + b"40 197 100 1.7 re f", "/Arial-BoldMT"), source))


@pytest.mark.parametrize("title", ["First title", "First title\0"])
def test_titles_that_differ_both_stay(source, title):
    pdf = document()
    pdf.docinfo.Title = title
    pdf.Root.Metadata = pdf.make_stream(XMP.encode(), Type=Name.Metadata, Subtype=Name.XML)
    output, _ = as_pdfa(saved(pdf, source))
    titles = tool("exiftool", "-a", "-s3", "-Title", output).decode()
    assert sorted(titles.splitlines()) == ["First title", "Second title"]


def test_the_producer_stays_to_the_letter(source):
    pdf = document()
    stated = '<Producer xmlns="http://ns.adobe.com/pdf/1.3/">Press 2   </Producer></rdf:Description>'
    packet = XMP.replace("</rdf:Description>", stated)
    pdf.Root.Metadata = pdf.make_stream(packet.encode(), Type=Name.Metadata, Subtype=Name.XML)
    output, _ = as_pdfa(saved(pdf, source))
    assert tool("exiftool", "-b", "-XMP:Producer", output) == b"Press 2   "


def test_nothing_of_the_run_gets_into_the_output(source):
    pdf = document()
    pdf.docinfo.CreationDate = "D:19990203040506Z"
    output, verdict = as_pdfa(saved(pdf, source))
    said = tool("exiftool", "-a", "-PDF:all", "-XMP:all", output).decode()
    assert "1999:02:03 04:05:06" in said
    assert str(date.today().year) not in said
    assert "Producer" not in said
    assert "file properties" in found(verdict, "kept")


def damage_in(source):
    with pytest.raises(ConversionError) as caught:
        judged(source, saved(document(), source.with_name("b.pdf")))
    assert caught.value.code == "unreadable"
    return str(caught.value)


def add_layer(pdf, print_state):
    usage = Dictionary(Print=Dictionary(PrintState=print_state))
    layer = pdf.make_indirect(Dictionary(Type=Name.OCG, Name="Grid", Usage=usage))
    switch = Dictionary(Event=Name.Print, Category=[Name.Print], OCGs=[layer])
    pdf.Root.OCProperties = Dictionary(OCGs=[layer], D=Dictionary(Order=[], AS=[switch]))
    pdf.pages[0].Resources.Properties = Dictionary(Grid=layer)
    pdf.pages[0].Contents.write(TEXT + b"/OC /Grid BDC 20 20 40 40 re f EMC")


def test_layers_are_named_and_listed(source):
    pdf = document()
    add_layer(pdf, Name.ON)
    output, verdict = as_pdfa(saved(pdf, source))
    assert found(verdict, "kept")["layers"] == "1"
    assert drawn(output).getpixel((30, 260)) == (0, 0, 0)


def test_a_layer_without_content_may_stop_switching(source):
    pdf = document()
    add_layer(pdf, Name.OFF)
    pdf.pages[0].Contents.write(TEXT)
    _, verdict = as_pdfa(saved(pdf, source))
    assert "the original /AS" in found(verdict, "kept")["carried parts"]


def test_a_shading_in_cmyk_and_an_empty_art_box_need_no_new_drawing(source):
    pdf = document(b"1 0 0 rg 0 0 9 9 re f /Pattern cs /Dusk scn 20 20 80 80 re f")
    blend = Dictionary(FunctionType=2, Domain=[0, 1], C0=[1, 0, 0, 0], C1=[0, 1, 0, 0], N=1)
    shading = Dictionary(ShadingType=2, ColorSpace=Name.DeviceCMYK, Coords=[20, 0, 100, 0], Function=blend)
    pdf.pages[0].Resources = Dictionary(Pattern=Dictionary(Dusk=Dictionary(PatternType=2, Shading=shading)))
    pdf.pages[0].ArtBox = [0, 0, 0, 0]
    tag(pdf)
    output, _ = as_pdfa(saved(pdf, source))
    assert content_of(output) == content_of(source)


def test_the_overprint_mode_goes_in_place_where_it_does_nothing(source):
    needs("gs")
    pdf = document(b"/Over gs /Press cs 0 0 0 1 scn 20 20 80 80 re f")
    pdf.pages[0].Resources = Dictionary(
        ColorSpace=Dictionary(Press=[Name.ICCBased, pdf.make_stream(cmyk_profile(), N=4)]),
        ExtGState=Dictionary(Over=Dictionary(op=True, OPM=1)),
    )
    output, _ = as_pdfa(saved(pdf, source))
    assert content_of(output) == content_of(source)


def test_a_page_that_does_not_decode_is_reported_with_its_place(source):
    pdf = document()
    pdf.pages[0].Contents.write(b"no zlib", filter=Name.FlateDecode)
    saved(pdf, source, stream_decode_level=pikepdf.StreamDecodeLevel.none)
    number, offset = re.search(r"page 1 .*object (\d+) at byte (\d+)", damage_in(source)).groups()
    assert source.read_bytes()[int(offset) :].startswith(f"{number} 0 obj".encode())


@pytest.mark.parametrize("is_marked", [True, False])
def test_a_layer_that_would_come_to_be_printed_is_a_loss(source, is_marked):
    needs("verapdf")
    pdf = document()
    add_layer(pdf, Name.OFF)
    if not is_marked:  # a form belongs to it, by way of a membership
        pdf.pages[0].Contents.write(TEXT)
        membership = Dictionary(Type=Name.OCMD, OCGs=list(pdf.Root.OCProperties.OCGs))
        place(pdf, "/Grid", form(pdf, b"0 0 1 1 re f", OC=membership))
    assert set(found(judged(source, converted(saved(pdf, source), "pdfa")), "lost")) == {"layers"}


@pytest.mark.parametrize(
    ("subtype", "entries"),
    [("Text", {}), ("Square", {}), ("Highlight", {"QuadPoints": [40, 60, 140, 60, 40, 40, 140, 40]})],
)
def test_a_comment_without_an_appearance_gets_one(source, subtype, entries):
    pdf = document(b"")
    annotate(pdf, subtype, Contents="Is that so?", C=[1, 0, 0], F=4, **entries)
    output, verdict = as_pdfa(saved(pdf, source))
    left, top, right, bottom = inked_box(drawn(output))
    assert 34 <= left < right <= 146 and 238 <= top < bottom <= 262
    assert "have appearances" in found(verdict, "changed")["annotations"]


def test_the_record_says_that_a_stamp_is_now_printed(source):
    pdf = document()
    annotate(pdf, "Text", Contents="Is that so?", F=4)
    annotate(pdf, "Stamp", AP=Dictionary(N=form(pdf, b"0 0 100 20 re f")))
    _, verdict = as_pdfa(saved(pdf, source))
    assert "now printed too: Stamp on page 1" in found(verdict, "changed")["annotations"]
    assert "have appearances" in found(verdict, "changed")["annotations"]


def test_the_name_of_a_font_need_not_be_unicode(source, tmp_path):
    embedded, _ = as_pdfa(saved(document(), tmp_path / "embedded.pdf"))
    with pikepdf.open(embedded) as pdf:
        font = pdf.pages[0].Resources.Font.F1
        font.BaseFont = font.FontDescriptor.FontName = pikepdf.Object.parse(b"/#CB#CE#CC#E5")
        saved(pdf, source)
    output, verdict = as_pdfa(source)
    assert words(output) == WORDS
    assert "the original /BaseFont" in found(verdict, "kept")["carried parts"]


def test_pdf_2(source):
    output, _ = as_pdfa(saved(document(), source, force_version="2.0"))
    assert (identified(source).pronom, identified(output).pronom) == ("fmt/1129", "fmt/477")
    assert output.read_bytes().startswith(b"%PDF-1.7")
    assert words(output) == WORDS


def test_a_signature_is_a_loss(source):
    pdf = document()
    value = pdf.make_indirect(Dictionary(Type=Name.Sig, ByteRange=[0, 1, 2, 3], Contents=b"\0"))
    pdf.Root.AcroForm = Dictionary(Fields=[pdf.make_indirect(Dictionary(FT=Name.Sig, T="Seal", V=value))])
    output, verdict = as_pdfa(saved(pdf, source), allow_loss=["signatures"])
    assert set(found(verdict, "lost")) == {"signatures"}
    with pikepdf.open(output) as stored:
        assert "/V" not in stored.Root.AcroForm.Fields[0]


def test_without_verapdf_only_what_pikepdf_passes_is_stored(tmp_path, source, monkeypatch):
    monkeypatch.setenv("OCFL_MIGRATION_VERAPDF", os.devnull)
    files = {"plain.pdf": saved(document(), source).read_bytes()}
    files["rich.pdf"] = shared("data/corpus/pdfCabinetOfHorrors/text_only_fontsEmbeddedAll.pdf").read_bytes()
    obj = make_object(tmp_path / "o", files)
    plain, rich = migrate(obj, "pdfa").files
    assert words(output_of(obj, plain)) == WORDS
    assert (rich.outcome, rich.code) == ("refused", "tool-missing")
    assert re.search("pikepdf .* does not pass.*verapdf.org", rich.reason)


def test_verapdf_without_java_says_what_to_install(tmp_path, source, monkeypatch):
    needs("verapdf")
    monkeypatch.setenv("OCFL_MIGRATION_VERAPDF", str(tmp_path / "verapdf"))
    (tmp_path / "verapdf").symlink_to(shutil.which("verapdf"))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("JAVA_HOME", raising=False)
    with pytest.raises(UnavailableError, match=r"verapdf needs Java, which is not installed\. Install it"):
        converted(saved(document(b"0 0 7 9 re f"), source), "pdfa")


def test_a_code_without_a_width_keeps_its_place(source):
    pdf = document()
    font = pdf.pages[0].Resources.Font.F1
    font.FirstChar, font.LastChar, font.Widths = 33, 126, [600] * 94
    output, _ = as_pdfa(saved(pdf, source))
    assert inked_box(drawn(output)) == pytest.approx(inked_box(drawn(source)), abs=2)


def test_the_document_information_may_be_the_form_too(source):
    pdf = document()
    pdf.Root.AcroForm = pdf.docinfo
    pdf.docinfo.NeedAppearances = True
    output, _ = as_pdfa(saved(pdf, source))
    assert b"true" in tool("exiftool", "-PDF:NeedAppearances", output).lower()
