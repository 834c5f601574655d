"""The sets `more-office` and `drawings`: what LibreOffice is asked, and what is refused of its outputs."""

import random
import time
import zipfile

import pytest

from ocfl_migration import Comparison, ConversionError, File, Limits, Request
from ocfl_migration.kinds.catalogue import CONVERTERS
from ocfl_migration.kinds.office import libreoffice
from ocfl_migration.kinds.verdict import verify
from tests.support.helpers import job, needs, output_of, tool
from tests.support.objects import make_object
from tests.support.verdicts import SECONDS, converted, found, identified

from . import older_formats
from .documents import edited, members

WORKS_DATABASE, VISIO, SXW, SXC = "x-fmt/344", "fmt/924", "fmt/128", "fmt/129"
LETTER = """<text:p>Dear<text:tab-stop/>Madam<text:footnote text:id="n"><text:footnote-citation>1
</text:footnote-citation><text:footnote-body><text:p>Of Ambleside</text:p></text:footnote-body>
</text:footnote></text:p>
<text:ordered-list><text:list-item><text:p>Wool</text:p></text:list-item></text:ordered-list>"""
SUMS = """<table:table table:name="Sums"><table:table-column table:number-columns-repeated="2"/>
<table:table-row><table:table-cell table:value-type="float" table:value="21"/>
<table:table-cell table:formula="=[.A1]*2" table:value-type="float" table:value="42"/>
</table:table-row></table:table>"""


@pytest.fixture(autouse=True)
def _libreoffice():
    needs("soffice")


def written(path, data):
    path.write_bytes(data)
    return path


def converted_as(source, puid, extension):
    destination = source.with_name(f"output.{extension}")
    file = File(source, source.name, puid, "")
    CONVERTERS["odf"].convert(Request((file,), destination, {}, time.monotonic() + SECONDS, Limits()))
    return destination


def judged_as(source, puid, output):
    files = (File(source, source.name, puid, ""),), (identified(output),)
    return verify(Comparison(*files, {}, Limits(), time.monotonic() + SECONDS), ())


def printed(document):
    pdf = document.with_suffix(".pdf")
    libreoffice.export(document, "sheet", pdf, SECONDS)
    return text_of(pdf)


def text_of(pdf):
    needs("pdftotext")
    tool("pdftotext", "-layout", pdf, pdf.with_suffix(".txt"))
    return pdf.with_suffix(".txt").read_text().split()


def test_the_sets_migrate_and_say_that_nothing_confirmed_it(tmp_path, pool):
    files = {
        "parishes.wdb": older_formats.works_database(),
        "box.wpg": older_formats.wpg(600),
        "fake.wdb": b"Parish, Souls\n",
    }
    obj = make_object(tmp_path / "object", files)
    results = {file.path: file for file in job(obj, pool, ["more-office", "drawings"]).files}
    assert results.pop("fake.wdb").outcome == "skipped"
    assert {file.outputs[0].path for file in results.values()} == {"parishes.ods", "box.odg"}
    for name, file in results.items():
        assert file.outputs[0].verification == "unverified"
        assert "nothing has confirmed it" in found(file.outputs[0], "unchecked")["content"]
        assert files[name] in members(output_of(obj, file)).values()


def test_the_kind_of_document_is_learnt_from_the_file(tmp_path, pool):
    files = {"parishes.slk": b"ID;PWXL;N;E\r\nC;Y1;X1;K412\r\nE\r\n", "note.txt": b"Reading room\n"}
    obj = make_object(tmp_path / "object", files)
    rule = {"id": "r", "formats": ["x-fmt/106", "x-fmt/111"], "accept": ["extension"], "converter": "odf"}
    outputs = {output.path for file in job(obj, pool, rule).files for output in file.outputs}
    assert outputs == {"parishes.ods", "note.odt"}


@pytest.mark.slow
def test_the_command_finds_the_kind_too(tmp_path, monkeypatch):
    monkeypatch.setattr(libreoffice, "_kit", lambda *_: None)
    source = written(tmp_path / "a.wdb", older_formats.works_database())
    libreoffice.export(source, "text", tmp_path / "a.odt", SECONDS)
    assert zipfile.ZipFile(tmp_path / "a.odt").read("mimetype").endswith(b"spreadsheet")


@pytest.mark.parametrize(
    ("name", "puid"), [("a.wps", "fmt/163"), ("a.wdb", "fmt/171"), ("a.wpd", "x-fmt/44")]
)
@pytest.mark.parametrize(
    "data", [b"Parish, Souls\n", random.Random(1).randbytes(2000)], ids=["text", "noise"]
)
def test_what_libreoffice_does_not_recognise_is_not_taken_for_plain_text(tmp_path, name, puid, data):
    with pytest.raises(ConversionError, match="could not convert"):
        converted_as(written(tmp_path / name, data), puid, "odt")


def test_a_document_of_another_kind_than_its_format_has_is_not_converted(tmp_path):
    with pytest.raises(ConversionError, match="does not take it for Microsoft Visio"):
        converted_as(written(tmp_path / "a.vsd", older_formats.works_database()), "fmt/443", "odg")


def test_a_database_has_the_names_of_its_fields_and_can_be_printed(tmp_path):
    source = written(tmp_path / "a.wdb", older_formats.works_database())
    output = converted_as(source, WORKS_DATABASE, "ods")
    assert printed(output) == ["Parish", "Souls", "Ambleside", "412", "Borrowdale", "87"]
    assert not judged_as(source, WORKS_DATABASE, output).refusal
    for old, new, harmed in (
        ("Souls", "", "text"),
        ("Ambleside", "Amble", "text"),
        ("412", "413", "cell values"),
    ):
        spoilt = edited(output, tmp_path / "spoilt", rf'(?<=[>"]){old}(?=[<"])', new)
        assert set(found(judged_as(source, WORKS_DATABASE, spoilt), "lost")) == {harmed}


def test_a_drawing_has_to_keep_its_words_and_pages(tmp_path):
    source = older_formats.visio(tmp_path / "a.vsdx", "Reading room", "Strong room")
    output = converted_as(source, VISIO, "odg")
    verdict = judged_as(source, VISIO, output)
    assert (verdict.refusal, verdict.verified) == ("", False)
    for old, new, harmed in (
        ("Strong room", "Strong", "text"),
        ("</draw:page><draw:page [^>]*>", "", "slides"),
    ):
        spoilt = edited(output, tmp_path / "spoilt", old, new)
        assert set(found(judged_as(source, VISIO, spoilt), "lost")) == {harmed}


def test_a_drawing_whose_shapes_lie_beside_the_page_is_blank(tmp_path):
    source = written(tmp_path / "a.wpg", older_formats.wpg(2400))
    assert found(judged_as(source, "x-fmt/395", converted(source, "odf")), "lost") == {
        "text": "the output is blank"
    }


def test_a_metafile_is_printed_with_its_words(tmp_path):
    needs("verapdf")
    source = written(tmp_path / "a.wmf", older_formats.wmf(b"Reading room"))
    output = converted(source, "office-pdfa")
    assert text_of(output) == ["Reading", "room"]
    other = written(tmp_path / "b.wmf", older_formats.wmf(b"Strong room"))
    plain = tmp_path / "plain.pdf"  # without PDF/A's claim, which is slow to validate
    libreoffice.export(source, "drawing", plain, SECONDS)
    assert not judged_as(source, "x-fmt/119", plain).refusal
    assert found(judged_as(other, "x-fmt/119", plain), "lost") == {"text": "missing: strong"}


def test_a_metafile_that_is_cut_short_is_damaged_at_a_place(tmp_path):
    source = written(tmp_path / "a.wmf", older_formats.wmf(b"Reading room")[:-12])
    with pytest.raises(ConversionError, match="break off at byte 138") as raised:
        converted(source, "office-pdfa")
    assert raised.value.code == "unreadable"


@pytest.mark.parametrize(
    ("puid", "kind", "body", "old", "new", "harmed"),
    [
        (SXW, "text", LETTER, "Of Ambleside", "Of Keswick", "text"),
        (SXC, "spreadsheet", SUMS, r"\]\*2", "]*3", "formulas"),
    ],
    ids=["sxw", "sxc"],
)
def test_openoffice_is_compared_in_full(tmp_path, puid, kind, body, old, new, harmed):
    source = older_formats.openoffice(tmp_path / "source", kind, body)
    output = converted_as(source, puid, "odt" if puid == SXW else "ods")
    verdict = judged_as(source, puid, output)
    assert (verdict.refusal, verdict.verified) == ("", True)
    assert harmed in found(judged_as(source, puid, edited(output, tmp_path / "spoilt", old, new)), "lost")


def test_openoffice_that_pronom_takes_for_opendocument_is_migrated(tmp_path, pool):
    source = older_formats.openoffice(tmp_path / "letter.sxw", "text", LETTER)
    obj = make_object(tmp_path / "object", {source.name: source.read_bytes()})
    (file,) = job(obj, pool, "more-office").files
    assert [(output.path, output.verification) for output in file.outputs] == [("letter.odt", "verified")]
