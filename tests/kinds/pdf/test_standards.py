"""Files that claim a standard: PDF/A that does not conform, and PDF/X."""

import os
import re

import pikepdf
import pytest
from pikepdf import Dictionary, Name

from ocfl_migration import migrate, plan
from ocfl_migration.kinds.pdf.ghostscript import cmyk_profile
from tests.kinds.pdf.builders import altered, as_pdfa, document, saved, tag
from tests.support.helpers import job, needs, output_of, tool
from tests.support.objects import make_object
from tests.support.verdicts import converted, found, identified, judged

XMP = """<?xpacket begin="" id="W5M0MpCehiHzreSzNTczkc9d"?><x:xmpmeta xmlns:x="adobe:ns:meta/">
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description rdf:about=""
 xmlns:pdfaid="http://www.aiim.org/pdfa/ns/id/" xmlns:pdfxid="http://www.npes.org/pdfx/ns/id/"
 xmlns:xmpMM="http://ns.adobe.com/xap/1.0/mm/" xmlns:stRef="http://ns.adobe.com/xap/1.0/sType/ResourceRef#">
{}</rdf:Description></rdf:RDF></x:xmpmeta><?xpacket end="w"?>"""
PARENT = (
    '<xmpMM:DerivedFrom rdf:parseType="Resource"><stRef:documentID>d1</stRef:documentID></xmpMM:DerivedFrom>'
)
OVERPRINT = b"/Over gs 0 0 0 1 k 20 20 80 80 re f"


@pytest.fixture
def source(tmp_path):
    needs("gs", "verapdf")
    return tmp_path / "a.pdf"


def describe(pdf, properties):
    pdf.Root.Metadata = pdf.make_stream(XMP.format(properties).encode(), Type=Name.Metadata, Subtype=Name.XML)


def claiming(level, path, change=None):
    """It has no output intent, and its font is not embedded."""
    pdf = document()
    letter = f"<pdfaid:conformance>{level[1:].upper()}</pdfaid:conformance>" if level[1:] else ""
    describe(pdf, f"<pdfaid:part>{level[0]}</pdfaid:part>{letter}{PARENT}")
    if change:
        change(pdf)
    return saved(pdf, path, force_version="2.0" if level == "4" else "1.4")


def transparent(pdf):
    pdf.pages[0].Resources.ExtGState = Dictionary(Half=Dictionary(ca=0.5))
    pdf.pages[0].Contents.write(b"/Half gs 20 20 80 80 re f")


@pytest.mark.parametrize(
    ("level", "change", "puid"),
    [
        ("1a", tag, "fmt/95"),
        ("1b", None, "fmt/354"),
        ("3u", None, "fmt/481"),
        ("4", None, "fmt/1910"),
        ("1b", transparent, "fmt/477"),
    ],
)
def test_a_repair_keeps_the_level_or_takes_the_nearest_and_keeps_the_xmp(source, level, change, puid):
    output = converted(claiming(level, source, change), "pdfa-repair")
    verdict = judged(source, output)
    assert (identified(output).pronom, verdict.refusal, verdict.verified) == (puid, "", True)
    assert verdict.validity == "valid"
    assert b"<stRef:documentID>d1<" in tool("pdfinfo", "-meta", output)


def test_the_set_takes_only_what_fails_and_names_a_weaker_level(tmp_path, source, pool):
    good, _ = as_pdfa(saved(document(), source))
    files = {"bad.pdf": claiming("2a", source).read_bytes(), "good.pdf": good.read_bytes()}
    bad, good = job(make_object(tmp_path / "o", files), pool, "pdfa-repair").files
    assert good.code == "conditions-not-met"
    assert re.match("it claimed PDF/A-2a, and is PDF/A-2u: 6.7", bad.outputs[0].notes[-1])


def test_only_a_rule_that_asks_starts_verapdf(tmp_path, source, monkeypatch):
    obj = make_object(tmp_path / "o", {"a.pdf": claiming("2b", source).read_bytes()})
    monkeypatch.setenv("OCFL_MIGRATION_VERAPDF", os.devnull)
    rule = {"id": "r", "formats": ["pdfa"], "where": {"pages": 1}, "converter": "pdfa"}
    (file,) = plan(obj, [rule], jobs=1).files
    assert (file.outcome, file.risks) == ("planned", ("fonts not embedded",))
    (file,) = migrate(obj, [rule | {"where": {"conforms": False}}], jobs=1).files
    assert (file.outcome, file.code) == ("failed", "tool-missing")


def for_print(path, content=OVERPRINT, *, has_profile=True):
    pdf = document(content)
    page = pdf.pages[0]
    page.Resources = Dictionary(ExtGState=Dictionary(Over=Dictionary(op=True, OP=True, OPM=1)))
    page.TrimBox = [10, 10, 290, 290]
    intent = Dictionary(Type=Name.OutputIntent, S=Name.GTS_PDFX, OutputConditionIdentifier="CGATS TR 001")
    if has_profile:
        intent.DestOutputProfile = pdf.make_stream(cmyk_profile(), N=4)
    pdf.Root.OutputIntents = [intent]
    pdf.docinfo.GTS_PDFXVersion, pdf.docinfo.GTS_PDFXConformance = "PDF/X-1:2001", "PDF/X-1a:2001"
    pdf.docinfo.Trapped = Name("/True")
    describe(pdf, "<pdfxid:GTS_PDFXVersion>PDF/X-1:2001</pdfxid:GTS_PDFXVersion>")
    return saved(pdf, path)


@pytest.mark.parametrize("has_profile", [True, False])
def test_pdfx_stays_pdfx(source, has_profile):
    output, verdict = as_pdfa(for_print(source, has_profile=has_profile))
    assert (identified(source).pronom, identified(output).pronom) == ("fmt/157", "fmt/477")
    assert output.read_bytes().startswith(b"%PDF-1.3")
    assert re.search(rb"TrimBox: +10(.|\n)*PDF/X-1", tool("pdfinfo", "-box", output))
    assert b">PDF/X-1:2001<" in tool("pdfinfo", "-meta", output)
    assert ("appearance" in found(verdict, "changed")) is not has_profile
    with pikepdf.open(output) as pdf:
        assert [intent.S for intent in pdf.Root.OutputIntents] == [Name.GTS_PDFX, Name.GTS_PDFA1]
        assert pdf.docinfo.Trapped == Name("/True")
        assert pdf.pages[0].Resources.keys() == {"/ExtGState"}
        assert pdf.pages[0].Resources.ExtGState.Over.OPM == 1


def test_a_claim_that_would_be_false_is_withdrawn(tmp_path, source, pool):
    files = {"true.pdf": for_print(source).read_bytes()}
    files["with-rgb.pdf"] = for_print(source, OVERPRINT + b" 1 0 0 rg 0 0 9 9 re f").read_bytes()
    obj = make_object(tmp_path / "o", files)
    true, with_rgb = job(obj, pool, "pdfx").files
    assert (true.outputs[0].validity, true.outputs[0].notes) == ("valid", ())
    assert "the claim to be PDF/X-1a:2001 is withdrawn" in with_rgb.outputs[0].notes[-1]
    output = output_of(obj, with_rgb)
    assert b"PDF/X" not in tool("pdfinfo", "-custom", output) + tool("pdfinfo", "-meta", output)
    assert {file.outcome for file in job(obj, pool, "pdfx").files} == {"skipped"}


def test_a_command_may_not_leave_a_false_claim(source):
    newer = altered(for_print(source), lambda pdf: None)
    newer.write_bytes(newer.read_bytes().replace(b"%PDF-1.3", b"%PDF-1.5"))
    assert found(judged(source, newer), "lost") == {
        "metadata": "the output says that it is PDF/X-1a:2001, and is newer than PDF 1.4"
    }


def titled(source, in_xmp):
    def change(pdf):
        title = f'<rdf:Alt><rdf:li xml:lang="x-default">{in_xmp}</rdf:li></rdf:Alt>'
        claim = "<pdfaid:part>1</pdfaid:part><pdfaid:conformance>B</pdfaid:conformance>"
        describe(pdf, f'{claim}<dc:title xmlns:dc="http://purl.org/dc/elements/1.1/">{title}</dc:title>')
        pdf.docinfo.Title = "Tides"

    return claiming("1b", source, change)


@pytest.mark.parametrize(
    ("in_xmp", "puid", "titles"),
    [("Untitled", "fmt/354", "Tides Tides"), ("Draft", "fmt/477", "Draft Tides")],
)
def test_a_repair_keeps_a_title_that_the_xmp_does_not_have(source, in_xmp, puid, titles):
    output = converted(titled(source, in_xmp), "pdfa-repair")
    verdict = judged(source, output)
    assert (identified(output).pronom, verdict.refusal, verdict.verified) == (puid, "", True)
    assert sorted(tool("exiftool", "-a", "-s3", "-Title", output).decode().split()) == titles.split()


def test_a_placeholder_may_not_replace_a_title_that_is_carried(source):
    def replace(pdf):
        private = Dictionary(Info=pdf.docinfo.copy())
        pdf.Root.PieceInfo = Dictionary(OCFLMigration=Dictionary(Private=private))
        pdf.docinfo.Title = "Untitled"

    titled(source, "Untitled")
    assert "Title" in found(judged(source, altered(source, replace)), "lost")["metadata"]
