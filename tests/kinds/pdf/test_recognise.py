"""Confirming PDF and PostScript that PRONOM misses."""

import random

import pytest

from ocfl_migration.kinds.pdf.formats import FORMATS
from ocfl_migration.kinds.pdf.recognise import recognise
from tests.kinds.pdf.builders import document, saved, words
from tests.kinds.pdf.test_illustrator import as_pdf
from tests.kinds.pdf.test_standards import claiming
from tests.support.helpers import job, needs, output_of
from tests.support.objects import make_object

PROGRAM = b"\n/Helvetica findfont 12 scalefont setfont 72 700 moveto (Harbour dues) show showpage\n"


def confirmed(path):
    return {name: puid for name, family in FORMATS.families.items() if (puid := recognise(path, family))}


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"%!" + PROGRAM, {"postscript": "x-fmt/91"}),
        (
            b"\x1b%-12345X@PJL ENTER LANGUAGE = PostScript\r\n%!PS-Adobe-3.0" + PROGRAM,
            {"postscript": "x-fmt/408"},
        ),
        (
            b"\x04%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 9 9\n",
            {"postscript": "x-fmt/408", "eps": "fmt/124"},
        ),
        (b"%!\n% showpage is all that this lacks\n", {}),
        (b"%!TEX root = showpage.tex" + PROGRAM, {}),
        (b"%!PS-AdobeFont-1.0: Bars" + PROGRAM, {}),
        (b"A program starts with\n%!" + PROGRAM, {}),
        (b"A PDF starts with %PDF-1.4 and ends with %%EOF\n", {}),
        (b"", {}),
    ],
)
def test_programs_and_other_text(tmp_path, data, expected):
    (tmp_path / "a").write_bytes(data)
    assert confirmed(tmp_path / "a") == expected


def test_a_claim_goes_before_the_version(tmp_path):
    assert confirmed(claiming("2u", tmp_path / "a.pdf")) == {"pdfa": "fmt/478"}
    assert confirmed(as_pdf(tmp_path / "a.ai", b"")) == {"pdf": "fmt/18", "ai": "fmt/560"}


@pytest.mark.parametrize("seed", range(30))
def test_a_damaged_file_raises_nothing(tmp_path, seed):
    chance = random.Random(seed)
    path = as_pdf(tmp_path / "a.ai", b"")
    data = bytearray(path.read_bytes())
    for _ in range(9):
        data[chance.randrange(len(data))] = chance.randrange(256)
    path.write_bytes(data)
    assert confirmed(path).keys() <= {"pdf", "ai"}
    path.write_bytes(chance.randbytes(2000))
    assert not confirmed(path)


def test_default_migrates_what_is_confirmed(tmp_path, pool):
    needs("gs", "verapdf")
    pdf = saved(document(), tmp_path / "a.pdf").read_bytes()
    files = {
        "a.ps": b"%!" + PROGRAM,
        "b.pdf": b"HTTP/1.0 200 OK\r\n" * 20 + pdf,
        "c.pdf": pdf + b"<p>" * 2000,
    }
    obj = make_object(tmp_path / "o", files)
    results = job(obj, pool, "default").files
    assert [words(output_of(obj, file))[:7] for file in results] == ["Harbour", "The tid", "The tid"]
