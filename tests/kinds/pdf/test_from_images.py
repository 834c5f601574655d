"""`images-pdf`, and the comparison of images with a PDF."""

import pytest
from pikepdf import Dictionary, Name
from PIL import Image, ImageCms, ImageOps, PngImagePlugin

from tests.kinds.pdf.builders import altered, drawn, grey_samples, replace_content, taken_out
from tests.support.helpers import needs, tool
from tests.support.verdicts import converted, found, judged

ORIENTATION, ARTIST = 274, 315


def picture(path, orientation=1, **options):
    """Six grey blocks, so that each way of turning it looks different."""
    exif = Image.Exif()
    exif[ORIENTATION], exif[ARTIST] = orientation, "Mary"
    blocks = Image.fromarray(grey_samples(shape=(2, 3))).resize((48, 32), Image.Resampling.NEAREST)
    blocks.convert("RGB").save(path, exif=exif, dpi=(72, 72), **options)
    return path


def as_pdf(source):
    needs("verapdf")
    output = converted(source, "images-pdf")
    verdict = judged(source, output)
    assert (verdict.refusal, verdict.verified, verdict.validity) == ("", True, "valid"), verdict
    return output, verdict


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_jpeg_is_embedded_whole_and_shown_upright(tmp_path, orientation):
    source = picture(tmp_path / "a.jpg", orientation, comment="At noon")
    source.write_bytes(source.read_bytes() + b"Nobody knows this.")
    output, verdict = as_pdf(source)
    assert {"exif", "comments", "carried parts"} <= set(found(verdict, "kept"))
    tool("pdfimages", "-j", output, tmp_path / "image")
    assert (tmp_path / "image-000.jpg").read_bytes() == source.read_bytes()
    upright, shown = ImageOps.exif_transpose(Image.open(source)), drawn(output)
    assert shown.size == upright.size
    for corner in ((4, 4), (upright.width - 4, 4), (4, upright.height - 4)):
        assert shown.getpixel(corner) == pytest.approx(upright.getpixel(corner), abs=4)


def test_what_another_image_has_beside_its_samples_is_carried(tmp_path):
    information = PngImagePlugin.PngInfo()
    information.add_text("Comment", "At noon")
    information.add(b"unHe", b"Nobody knows this.")
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    source = picture(tmp_path / "a.png", 6, pnginfo=information, icc_profile=profile)
    output, _ = as_pdf(source)
    taken_out(output, tmp_path / "parts")
    assert tool("exiftool", "-s3", "-Artist", tmp_path / "parts/Exif of page 1") == b"Mary\n"
    others = (tmp_path / "parts/other parts of page 1").read_bytes()
    assert b"At noon" in others and b"Nobody knows this." in others

    stripped = altered(output, lambda pdf: pdf.Root.__delitem__("/PieceInfo"))
    assert set(found(judged(source, stripped), "lost")) == {"exif", "comments", "other parts"}


def make_faint(pdf):
    pdf.pages[0].Resources.ExtGState = Dictionary(Faint=Dictionary(ca=0.95))
    replace_content(pdf, b"/Im0", b"/Faint gs /Im0")


def invert(pdf):
    pdf.pages[0].Resources.XObject.Im0.Decode = [1, 0] * 3


@pytest.mark.parametrize(
    ("change", "status", "name"),
    [
        (lambda pdf: pdf.pages[0].rotate(180, relative=False), "lost", "samples"),
        (invert, "lost", "appearance"),
        (lambda pdf: pdf.pages[0].obj.__setitem__(Name.MediaBox, [0, 0, 48, 37]), "lost", "size"),
        (lambda pdf: replace_content(pdf, b"Do", b"Do 0 0 0.5 0.5 re 1 g f"), "lost", "appearance"),
        (lambda pdf: replace_content(pdf, b"Do", b"Do 0 0 0.02 0.02 re f"), "unchecked", "appearance"),
        (make_faint, "unchecked", "appearance"),
    ],
    ids=["turned", "inverted", "margin", "covered", "speck", "faint"],
)
def test_the_page_has_to_show_the_image_and_no_more(tmp_path, change, status, name):
    source = picture(tmp_path / "a.jpg")
    output, _ = as_pdf(source)
    assert name in found(judged(source, altered(output, change)), status)
