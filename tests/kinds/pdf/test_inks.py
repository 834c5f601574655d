"""Content that is written anew prints as it did. Ghostscript's separations are the witness."""

import pytest
from pikepdf import Dictionary, Name
from PIL import Image

from tests.kinds.pdf.builders import altered, document, form, replace_content, saved
from tests.support.helpers import tool
from tests.support.verdicts import found, judged

CYAN = b" 1 0 0 0 k 10 10 200 200 re f "
SPOT, PROCESS = b" /Spot cs 1 scn ", b" 0 1 1 0 k "
ONE, TWO = b" 20 20 30 30 re f ", b" 80 20 30 30 re f "
WORD = b" BT /F1 20 Tf 20 100 Td (Tide) Tj ET "
IMAGE = b" q 30 0 0 30 20 20 cm BI /W 1 /H 1 /IM true /F /AHx ID 00> EI Q "


def printed_page(path, content):
    pdf = document(CYAN + content)
    to_process = Dictionary(FunctionType=2, Domain=[0, 1], N=1, C0=[0, 0, 0, 0], C1=[0, 1, 1, 0])
    spaces = Dictionary(Spot=[Name.Separation, Name.Brick, Name.DeviceCMYK, to_process])
    states = Dictionary(On=Dictionary(OP=True), Off=Dictionary(OP=False), Mode=Dictionary(OPM=1))
    cell = {
        "PatternType": 1,
        "PaintType": 1,
        "TilingType": 1,
        "BBox": [0, 0, 60, 60],
        "XStep": 60,
        "YStep": 60,
    }
    patterns = {
        name: pdf.make_stream(paint + ONE, Resources=Dictionary(ColorSpace=spaces), **cell)
        for name, paint in (("/InSpot", SPOT), ("/InProcess", SPOT + PROCESS))
    }
    resources = pdf.pages[0].Resources
    resources.ColorSpace = spaces
    resources.ExtGState = states
    resources.Pattern = Dictionary(patterns)
    resources.XObject = Dictionary(Form=form(pdf, ONE, size=(300, 300), Resources=Dictionary()))
    return saved(pdf, path)


def plates(path):
    """The samples of each plate that has any ink."""
    folder = path.with_suffix("")
    folder.mkdir()
    tool("gs", "-q", "-sDEVICE=tiffsep", "-r36", "-o", folder / "plate.tif", path)
    images = {plate.name: Image.open(plate) for plate in folder.glob("plate(*")}
    return {name: image.tobytes() for name, image in images.items() if image.getextrema() != (255, 255)}


def pair(folder, before, after):
    source = printed_page(folder / "a.pdf", before)
    return source, altered(source, lambda pdf: replace_content(pdf, CYAN + before, CYAN + after))


CHANGES = {
    "spot chosen and not used": (SPOT + ONE, SPOT + PROCESS + ONE),
    "spot added": (PROCESS + ONE, SPOT + ONE),
    "one of two marks": (SPOT + ONE + TWO, SPOT + ONE + PROCESS + TWO),
    "inks swapped": (SPOT + ONE + PROCESS + TWO, PROCESS + ONE + SPOT + TWO),
    "stroke": (b"/Spot CS 5 w 20 20 m 90 20 l S", b"/Spot CS 0 1 1 0 K 5 w 20 20 m 90 20 l S"),
    "text": (SPOT + WORD, SPOT + PROCESS + WORD),
    "stencil": (SPOT + IMAGE, SPOT + PROCESS + IMAGE),
    "form": (SPOT + b"/Form Do", SPOT + PROCESS + b"/Form Do"),
    "pattern": (b"/Pattern cs /InSpot scn" + ONE, b"/Pattern cs /InProcess scn" + ONE),
    "overprint added": (SPOT + ONE, b"/On gs" + SPOT + ONE),
    "overprint switched off": (b"/On gs" + SPOT + ONE, b"/On gs /Off gs" + SPOT + ONE),
    "overprint ended early": (b"q /On gs" + SPOT + ONE + b"Q", b"q /On gs Q" + SPOT + ONE),
    "overprint mode": (b"/On gs /Mode gs" + PROCESS + ONE, b"/On gs" + PROCESS + ONE),
}


@pytest.mark.parametrize("case", CHANGES)
def test_other_inks_or_overprint_are_a_loss(tmp_path, case):
    source, output = pair(tmp_path, *CHANGES[case])
    assert plates(source) != plates(output)
    assert "other parts" in found(judged(source, output), "lost")


def test_text_whose_inks_change_elsewhere_is_unverified(tmp_path):
    line = b"BT /F1 20 Tf 20 100 Td %s (%s) Tj %s (%s) Tj ET"
    source, output = pair(
        tmp_path, line % (SPOT, b"Ti", PROCESS, b"de"), line % (SPOT, b"Tid", PROCESS, b"e")
    )
    assert plates(source) != plates(output)
    assert not judged(source, output).verified


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (SPOT + ONE, b"q /On gs Q" + PROCESS + SPOT + b"2 0 0 2 0 0 cm 10 10 15 15 re f"),
        (SPOT + ONE + b"/Mode gs" + PROCESS + TWO, PROCESS + TWO + SPOT + ONE),
        (SPOT + ONE + PROCESS + b"400 400 9 9 re f", SPOT + ONE),
    ],
    ids=["unused state", "another order", "beyond the page"],
)
def test_what_reaches_no_plate_may_change(tmp_path, before, after):
    source, output = pair(tmp_path, before, after)
    assert plates(source) == plates(output)
    verdict = judged(source, output)
    assert (verdict.refusal, verdict.verified) == ("", True)


@pytest.mark.parametrize(("cyan", "is_lost"), [(b"0.989", False), (b"0.987", True)])
def test_a_tint_may_be_rounded(tmp_path, cyan, is_lost):
    source, output = pair(tmp_path, b"1 1 1 1 k" + ONE, cyan + b" 1 1 1 k" + ONE)
    assert bool(found(judged(source, output), "lost")) == is_lost
