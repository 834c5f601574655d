"""Office documents, through LibreOffice."""

import shutil
import zipfile

import openpyxl
import pytest

from ocfl_migration import migrate
from tests.support.helpers import job, needs, output_of, python, shared, statuses, tool
from tests.support.objects import make_object

WORD = "pdfCabinetOfHorrors/text_only.doc"


@pytest.fixture
def convert(tmp_path, pool):
    def run(source, **more):
        needs("soffice", "verapdf")
        source = shared(f"data/corpus/{source}") if isinstance(source, str) else source
        obj = make_object(tmp_path / f"o{len(list(tmp_path.iterdir()))}", {source.name: source.read_bytes()})
        (file,) = job(obj, pool, {"id": "r", "formats": ["text", "sheet", "slides"], **more}).files
        return file, output_of(obj, file) if file.outputs else None

    return run


@pytest.mark.parametrize("converter", ["odf", "office-pdfa"])
@pytest.mark.parametrize(
    "source",
    [
        WORD,
        "variations/variations/application/rtf/lorem-ipsum.rtf",
        "fully-featured-pdf/PDF-Sample-Document-Fully-Featured-Layout.docx",
        "office-examples/powerpoint4-mac/ecdl+paris2001.ppt",
        "office-examples/Old Word file/NEWSSLID.DOC",
    ],
)
def test_text_is_verified_by_another_reader(convert, source, converter):
    file, output = convert(source, converter=converter)
    assert output, file.reason
    assert (file.outputs[0].verification, statuses(file)["text"]) == ("verified", "kept")
    assert file.outputs[0].validity == ("valid" if converter == "office-pdfa" else "unchecked")


def test_hidden_text_survives_in_odf_but_not_in_pdf(convert):
    source = "office/wordprocessing/MSWrite/testWindowsWrite.wri"
    assert statuses(convert(source, converter="odf")[0])["text"] == "kept"
    assert "lose text" in convert(source, converter="office-pdfa")[0].reason


def test_a_format_without_another_reader_is_unverified(convert):
    file, output = convert("office/wordprocessing/WordPerfect6/testWordPerfect_6_61.wpd", converter="odf")
    assert (file.outputs[0].verification, statuses(file), output.suffix) == (
        "unverified",
        {"content": "unchecked"},
        ".odt",
    )


def test_cells_of_every_type(tmp_path, convert):
    import datetime

    book = openpyxl.Workbook()
    book.active.append(
        [1 / 3, "Größe  x", True, datetime.datetime(1999, 1, 2, 3, 4), datetime.time(12, 30), 1e-12, None, -7]
    )
    book.create_sheet("second")["C9"] = "far"
    book.save(tmp_path / "a.xlsx")
    file, output = convert(tmp_path / "a.xlsx", converter="odf")
    assert (output.suffix, statuses(file)["cell values"], statuses(file)["sheets"]) == (
        ".ods",
        "kept",
        "kept",
    )
    assert "lose cell values" in convert(tmp_path / "a.xlsx", converter="office-pdfa")[0].reason


def test_rounded_numbers_are_a_loss_of_their_own(convert):
    source = "office/spreadsheet/wk1/KSBASE.WK1"
    assert "lose precision" in convert(source, converter="odf")[0].reason
    assert statuses(convert(source, converter="odf", allow_loss=["precision"])[0])["cell values"] == "kept"


@pytest.mark.parametrize(
    ("source", "edit", "named"),
    [
        (WORD, "data.replace(b'test', b'', 1)", "text (missing words: test"),
        ("office-examples/Old Access/Reviews.xls", "data.replace(b'Judd', b'Jude', 1)", "cell values ("),
        (
            "office-examples/powerpoint4-mac/ecdl+paris2001.ppt",
            "re.sub(rb'(?s)<draw:page .*?</draw:page>', b'', data, 1)",
            "slides (",
        ),
    ],
)
def test_a_damaged_conversion_is_refused(convert, source, edit, named):
    _, good = convert(source, converter="odf")
    code = f"""
import re, zipfile
with zipfile.ZipFile({str(good)!r}) as old, zipfile.ZipFile(destination, 'w') as new:
    for item in old.infolist():
        data = old.read(item)
        new.writestr(item, {edit} if item.filename == 'content.xml' else data)"""
    assert named in convert(source, command=python(code), extension=good.suffix[1:])[0].reason


def test_macros_do_not_run(tmp_path, convert):
    _, plain = convert(WORD, converter="odf")
    basic = (
        '<script:module xmlns:script="http://openoffice.org/2000/script" script:name="M" '
        f'script:language="StarBasic">Sub Main\nMkDir "{tmp_path}/ran"\nEnd Sub</script:module>'
    )
    library = 'xmlns:library="http://openoffice.org/2000/library"'
    parts = {
        "Basic/Standard/M.xml": basic,
        "Basic/Standard/script-lb.xml": (
            f'<library:library {library} library:name="Standard" library:readonly="false" '
            'library:passwordprotected="false"><library:element library:name="M"/></library:library>'
        ),
        "Basic/script-lc.xml": (
            f'<library:libraries {library}><library:library library:name="Standard" '
            'library:link="false"/></library:libraries>'
        ),
    }
    listener = (
        b'<office:scripts><office:event-listeners><script:event-listener script:language="ooo:script" '
        b'script:event-name="dom:load" '
        b'xlink:href="vnd.sun.star.script:Standard.M.Main?language=Basic&amp;location=document" '
        b'xlink:type="simple"/></office:event-listeners></office:scripts>'
    )
    entries = "".join(
        f'<manifest:file-entry manifest:full-path="{name}" manifest:media-type="text/xml"/>' for name in parts
    )
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(tmp_path / "macro.odt", "w") as new:
        for item in old.infolist():
            data = old.read(item).replace(b"<office:scripts/>", listener)
            new.writestr(
                item, data.replace(b"</manifest:manifest>", entries.encode() + b"</manifest:manifest>")
            )
        for name, text in parts.items():
            new.writestr(name, text)
    assert "lose macros" in convert(tmp_path / "macro.odt", converter="office-pdfa")[0].reason
    assert not (tmp_path / "ran").exists()


def test_a_wrapped_soffice_is_started_for_each_file(tmp_path, monkeypatch):
    needs("soffice", "verapdf")
    (tmp_path / "soffice").write_text(f'#!/bin/sh\nexec {shutil.which("soffice")} "$@"\n')
    (tmp_path / "soffice").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    obj = make_object(tmp_path / "o", {"a.doc": shared(f"data/corpus/{WORD}").read_bytes()})
    (file,) = migrate(
        obj, {"id": "r", "formats": ["word"], "output": [{"converter": "odf"}, {"converter": "office-pdfa"}]}
    ).files
    assert [output.path for output in file.outputs] == ["a.odt", "a.pdf"]
    assert b"test" in tool("pdftotext", output_of(obj, file, 1), "-")
