"""Releases of Ghostscript that are known to spoil files. A script gives the installed one their faults."""

import io
import os
import shutil
import sys

import pytest
from pikepdf import Name
from PIL import Image

from ocfl_migration import UnavailableError
from tests.kinds.pdf.builders import as_pdfa, document, grey_image, grey_samples, place, saved
from tests.support.helpers import needs, tool
from tests.support.verdicts import converted, found, judged

SAMPLES = grey_samples(shape=(100, 120))  # Ghostscript passes no smaller JPEG through
NEEDS_REDRAWING = b"BX unknown EX "
SCRIPT = """#!{python}
import subprocess, sys
if sys.argv[1:] == ["--version"]:
    sys.exit(print("{release}"))
subprocess.run(["{program}", *sys.argv[1:]], check=True)
for path in (word.partition("=")[2] for word in sys.argv if word.startswith("-sOutputFile=")):
    import pikepdf
    with pikepdf.open(path, allow_overwriting_input=True) as pdf:
        {fault}
        pdf.save(path)
"""
CUT_JPEGS = (
    "[each.write(each.read_raw_bytes()[:-5], filter=each.Filter) "
    "for each in pdf.pages[0].get_images().values() if each.Filter == '/DCTDecode']"
)
GARBLE_TEXT = "page = pdf.pages[0].Contents; page.write(page.read_bytes().replace(b'9', b'8'))"


@pytest.fixture
def pretend(tmp_path, monkeypatch):
    def install(release, fault="pass"):
        needs("gs", "verapdf")
        script = tmp_path / "gs"
        words = {"python": sys.executable, "program": shutil.which("gs"), "release": release, "fault": fault}
        script.write_text(SCRIPT.format(**words))
        script.chmod(0o755)
        monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")

    return install


@pytest.fixture
def jpeg():
    data = io.BytesIO()
    Image.fromarray(SAMPLES).save(data, "JPEG")
    return data.getvalue()


def test_a_jpeg_that_10_06_cuts_short_is_mended(tmp_path, pretend, jpeg):
    pretend("10.06.0", CUT_JPEGS)
    pdf = document(NEEDS_REDRAWING)
    image = grey_image(pdf, SAMPLES)
    image.write(jpeg, filter=Name.DCTDecode)
    place(pdf, "/One", image)
    output, _ = as_pdfa(saved(pdf, tmp_path / "a.pdf"))
    tool("pdfimages", "-j", output, tmp_path / "image")
    assert (tmp_path / "image-000.jpg").read_bytes() == jpeg


def test_10_06_is_not_let_pass_the_jpegs_of_postscript_through(tmp_path, pretend, jpeg):
    pretend("10.06.0", CUT_JPEGS)
    source = tmp_path / "a.eps"
    source.write_text(
        "%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 120 100\n"
        "120 100 8 [1 0 0 -1 0 100] currentfile /ASCIIHexDecode filter /DCTDecode filter image\n"
        f"{jpeg.hex()}>\nshowpage\n%%EOF\n"
    )
    output, _ = as_pdfa(source)
    tool("pdfimages", "-all", output, tmp_path / "image")
    stored = Image.open(tmp_path / "image-000.png").convert("L")
    assert stored.tobytes() == Image.open(io.BytesIO(jpeg)).tobytes()


def test_text_that_10_00_garbles_is_refused(tmp_path, pretend):
    pretend("10.00.0", GARBLE_TEXT)
    source = saved(document(NEEDS_REDRAWING + b"BT /F1 12 Tf 40 200 Td (1968) Tj ET"), tmp_path / "a.pdf")
    assert "text" in found(judged(source, converted(source, "pdfa")), "lost")


def test_a_release_before_9_54_is_not_used(tmp_path, pretend):
    pretend("9.22")
    with pytest.raises(UnavailableError, match=r"Ghostscript 9\.22 .* Install 9\.54 or later"):
        converted(saved(document(NEEDS_REDRAWING), tmp_path / "a.pdf"), "pdfa")
