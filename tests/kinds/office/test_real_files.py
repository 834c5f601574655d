"""Office documents from the corpus, through a whole migration."""

import datetime
import shutil
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest

from ocfl_migration import migrate
from tests.support.helpers import job, needs, output_of, shared, statuses, tool
from tests.support.objects import make_object

WORD = "pdfCabinetOfHorrors/text_only.doc"
#: Passages from the start and from the end of each document.
PASSAGES = {
    WORD: ("This is a test document. It only contains some text.", "neighboring rights to this work."),
    "variations/variations/application/rtf/lorem-ipsum.rtf": (
        "Lorem ipsum dolor sit amet, consectetur adipiscing elit.",
        "Andrew Jackson has waived all copyright",
    ),
    "fully-featured-pdf/PDF-Sample-Document-Fully-Featured-Layout.docx": (
        "This is a sample document that contains some bits and pieces",
        "Samples/TestScenes",
    ),
    "office-examples/powerpoint4-mac/ecdl+paris2001.ppt": (
        "ECDL, Paris September 1999",
        "lis-elib@mailbase.ac.uk",
    ),
    "office-examples/Old Word file/NEWSSLID.DOC": ("for users of MS-DOS and UNIX systems", "WinQVTnet"),
}
#: Of Word 2 only ASCII words are read, and the PDF of the slides has a drawing as vectors.
UNVERIFIED = {
    ("office-examples/Old Word file/NEWSSLID.DOC", "odf"),
    ("office-examples/Old Word file/NEWSSLID.DOC", "office-pdfa"),
    ("office-examples/powerpoint4-mac/ecdl+paris2001.ppt", "office-pdfa"),
}
#: The Write and WordPerfect samples repeat this.
DUTCH = "Sluwe Sjaantje sloeg de slome slager"

OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


@pytest.fixture
def convert(tmp_path, pool):
    def run(source, **more):
        needs("soffice", "verapdf")
        source = shared(f"data/corpus/{source}") if isinstance(source, str) else source
        obj = make_object(tmp_path / f"o{len(list(tmp_path.iterdir()))}", {source.name: source.read_bytes()})
        (file,) = job(obj, pool, {"id": "r", "formats": ["text", "sheet", "slides"], **more}).files
        return file, output_of(obj, file) if file.outputs else None

    return run


def odf_content(path):
    with zipfile.ZipFile(path) as package:
        return ElementTree.fromstring(package.read("content.xml"))


def unspaced(text):
    """Line ends and markup move the spaces about."""
    return "".join(text.split())


def text_of(path):
    """The text of a PDF or of an ODF package, without its spaces."""
    if path.suffix == ".pdf":
        return unspaced(tool("pdftotext", path, "-").decode())
    return unspaced("".join(odf_content(path).itertext()))


def stored_value(cell):
    """A number, or else the text of a date, time, truth value or string. None for an empty cell."""
    value_type = cell.get(OFFICE + "value-type")
    if value_type == "float":
        return float(cell.get(OFFICE + "value"))
    if value_type == "string":
        return unspaced("".join(cell.itertext()))
    return cell.get(f"{OFFICE}{value_type}-value")


def sheets_of(path):
    """The values in an ODF spreadsheet: by the name of the sheet, then by row and column from 1."""
    sheets = {}
    for table in odf_content(path).iter(TABLE + "table"):
        cells = sheets[table.get(TABLE + "name")] = {}
        row = 1
        for table_row in table.iter(TABLE + "table-row"):
            column = 1
            for cell in table_row:
                if (value := stored_value(cell)) is not None:
                    cells[row, column] = value
                column += int(cell.get(TABLE + "number-columns-repeated", 1))
            row += int(table_row.get(TABLE + "number-rows-repeated", 1))
    return sheets


@pytest.mark.parametrize("converter", ["odf", pytest.param("office-pdfa", marks=pytest.mark.slow)])
@pytest.mark.parametrize("source", PASSAGES)
def test_text_is_read_by_another_reader(convert, source, converter):
    file, output = convert(source, converter=converter)
    assert output, file.reason
    assert file.outputs[0].verification == ("unverified" if (source, converter) in UNVERIFIED else "verified")
    assert file.outputs[0].validity == ("valid" if converter == "office-pdfa" else "unchecked")
    text = text_of(output)
    assert [passage for passage in PASSAGES[source] if unspaced(passage) not in text] == []


def test_hidden_text_survives_in_odf_but_not_in_pdf(convert):
    source = "office/wordprocessing/MSWrite/testWindowsWrite.wri"
    file, output = convert(source, converter="odf")
    assert statuses(file)["text"] == "unchecked"  # only its ASCII words are read
    repeats = shared(f"data/corpus/{source}").read_bytes().count(DUTCH.encode())  # one of them is hidden
    assert text_of(output).count(unspaced(DUTCH)) == repeats == 13
    assert "lose text" in convert(source, converter="office-pdfa")[0].reason


def test_a_format_without_another_reader_is_unverified(convert):
    file, output = convert("office/wordprocessing/WordPerfect6/testWordPerfect_6_61.wpd", converter="odf")
    assert (file.outputs[0].verification, statuses(file), output.suffix) == (
        "unverified",
        {"content": "unchecked"},
        ".odt",
    )
    assert unspaced(DUTCH) in text_of(output)


def test_cells_of_every_type(tmp_path, convert):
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
    assert sheets_of(output) == {
        "Sheet": {
            (1, 1): pytest.approx(1 / 3, rel=1e-14, abs=0),
            (1, 2): "Größex",
            (1, 3): "true",
            (1, 4): "1999-01-02T03:04:00",
            (1, 5): "PT12H30M00S",
            (1, 6): 1e-12,
            (1, 8): -7,
        },
        "second": {(9, 3): "far"},
    }
    assert "lose cell values" in convert(tmp_path / "a.xlsx", converter="office-pdfa")[0].reason


def test_the_numbers_of_lotus_keep_all_their_digits(convert):
    file, output = convert("office/spreadsheet/wk1/KSBASE.WK1", converter="odf")
    assert "precision" not in statuses(file)
    (cells,) = sheets_of(output).values()
    assert cells[3, 10] == 0.1496347509126205
    # A label, an integer and two floating-point numbers, as the source's records have them.
    assert [cells[1, 1], cells[3, 1], cells[3, 3], cells[3, 4]] == ["OBSERV", 4001, 683.38, 3133.59]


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
    assert statuses(convert(tmp_path / "macro.odt", converter="office-pdfa")[0])["macros"] == "kept"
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
