"""The office files that the first release got wrong, through a whole migration."""

import pytest

from tests.support.helpers import job, needs, output_of, python, shared
from tests.support.objects import make_object

from .documents import members


def migrated(name, folder, pool, **rule):
    needs("soffice")
    obj = make_object(folder / "o", {name: shared(f"cases/av-office/{name}").read_bytes()})
    (file,) = job(obj, pool, {"id": "r", "formats": ["text", "sheet", "slides"], **rule}).files
    return file, output_of(obj, file) if file.outputs else None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "member", "content"),
    [
        ("field.a.doc", "content.xml", b">1998<"),
        ("relative-link.a.rtf", "content.xml", b'href="../annexes/deed.doc"'),
        ("workbook-link.a.xls", "content.xml", b"['../multibookFormulaB.xls'#"),
        ("ppt-macros.a.ppt", "Carried/VBA%20project.bin", b"Attribut"),
        ("company.a.doc", "meta.xml", b'meta:name="Company"'),
        ("rtf-list.a.rtf", "content.xml", b"<text:list"),
        ("rtf-script.a.rtf", "content.xml", b"<text:p"),
        ("ppt-master.a.ppt", "content.xml", b"masters"),
    ],
)
def test_it_is_kept(tmp_path, pool, name, member, content):
    file, output = migrated(name, tmp_path, pool, converter="odf")
    assert output, file.reason
    assert file.outputs[0].verification == "verified"
    assert content in members(output)[member]


@pytest.mark.parametrize(
    ("name", "extension", "lost"),
    [
        ("blind-word.a.doc", "odt", "text ("),
        ("blind-rtf.a.rtf", "odt", "text ("),
        ("blind-sheet.a.xls", "ods", "formulas ("),
        ("blind-slides.a.ppt", "odp", "speaker notes"),
    ],
)
def test_a_spoilt_twin_is_refused(tmp_path, pool, name, extension, lost):
    twin = shared(f"cases/av-office/{name}.damaged")
    command = python(f"import shutil; shutil.copyfile({str(twin)!r}, destination)")
    file, output = migrated(name, tmp_path, pool, command=command, extension=extension)
    assert output is None
    assert lost in file.reason
