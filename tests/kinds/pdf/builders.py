"""Small PDFs for the tests, and Poppler's view of them."""

import io
import subprocess
import sys
import zlib

import numpy as np
import pikepdf
from pikepdf import Dictionary, Name
from PIL import Image

from tests.support.helpers import needs, tool
from tests.support.pages import blocks
from tests.support.verdicts import converted, found, judged

TEXT = b"BT /F1 12 Tf 40 200 Td (The tide was high in 1968.) Tj 0 -20 Td (Nothing else happened.) Tj ET "
SIDE = 300


def font(name="/Helvetica"):
    return Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name(name))


def document(content=TEXT, font_name="/Helvetica"):
    """One page, with a font /F1 that is not embedded."""
    pdf = pikepdf.new()
    page = pdf.add_blank_page(page_size=(SIDE, SIDE))
    page.Resources = Dictionary(Font=Dictionary(F1=font(font_name)))
    page.Contents = pdf.make_stream(content)
    return pdf


def annotate(pdf, subtype, rect=(40, 40, 140, 60), **entries):
    annotation = Dictionary(Type=Name.Annot, Subtype=Name("/" + subtype), Rect=list(rect), **entries)
    page = pdf.pages[0].obj
    page.Annots = [*page.get("/Annots", ()), pdf.make_indirect(annotation)]
    return page.Annots[-1]


def link(pdf, address, rect=(0, 0, 9, 9)):
    return annotate(pdf, "Link", rect, Border=[0, 0, 0], A=Dictionary(S=Name.URI, URI=address))


def field(pdf, name, **entries):
    """A field that is its own widget."""
    widget = annotate(pdf, "Widget", T=name, F=4, **entries)
    if "/AcroForm" not in pdf.Root:
        fonts = Dictionary(Helv=font(), ZaDb=font("/ZapfDingbats"))
        pdf.Root.AcroForm = Dictionary(Fields=[], DA="/Helv 10 Tf 0 g", DR=Dictionary(Font=fonts))
    pdf.Root.AcroForm.Fields.append(widget)
    return widget


def form(pdf, content, size=(100, 20), **entries):
    return pdf.make_stream(content, Type=Name.XObject, Subtype=Name.Form, BBox=[0, 0, *size], **entries)


def tag(pdf, alternative="A wave"):
    """Make all the content of the page one tagged figure."""
    page = pdf.pages[0].obj
    page.Contents.write(b"/Figure <</MCID 0>> BDC " + page.Contents.read_bytes() + b" EMC")
    page.StructParents = 0
    tree = pdf.make_indirect(Dictionary(Type=Name.StructTreeRoot))
    figure = pdf.make_indirect(Dictionary(S=Name.Figure, P=tree, Pg=page, K=0, Alt=alternative))
    tree.K = [figure]
    tree.ParentTree = Dictionary(Nums=[0, [figure]])
    pdf.Root.StructTreeRoot = tree
    pdf.Root.MarkInfo = Dictionary(Marked=True)


def grey_samples(seed=1, shape=(40, 60)):
    return np.random.default_rng(seed).integers(0, 256, shape, np.uint8)


def grey_image(pdf, samples):
    height, width = samples.shape
    entries = {"Width": width, "Height": height, "BitsPerComponent": 8, "ColorSpace": Name.DeviceGray}
    return pdf.make_stream(
        zlib.compress(samples.tobytes()), Subtype=Name.Image, Filter=Name.FlateDecode, **entries
    )


def place(pdf, name, image, x=20, y=20):
    page = pdf.pages[0]
    page.add_resource(image, Name.XObject, Name(name))
    page.Contents.write(page.Contents.read_bytes() + f" q 30 0 0 20 {x} {y} cm {name} Do Q ".encode())


def replace_content(pdf, old, new):
    content = pdf.pages[0].Contents
    assert old in content.read_bytes()
    content.write(content.read_bytes().replace(old, new))


def saved(pdf, path, **options):
    pdf.save(path, fix_metadata_version=False, **options)
    return path


def altered(source, change):
    """A copy of the file, after `change` has had it in pikepdf."""
    with pikepdf.open(source) as pdf:
        change(pdf)
        return saved(pdf, source.with_name(f"altered-{source.name}"))


def lost_by(source, change):
    """The properties that a command would lose by this change."""
    return found(judged(source, altered(source, change)), "lost")


def as_pdfa(source, allow_loss=(), **options):
    """The output of `pdfa`, which has to be valid and verified, and the verdict on it."""
    needs("gs", "verapdf")
    output = converted(source, "pdfa", **options)
    verdict = judged(source, output, allow_loss)
    assert (verdict.refusal, verdict.verified, verdict.validity) == ("", True, "valid"), verdict
    return output, verdict


def words(path):
    return " ".join(tool("pdftotext", path, "-").decode().split())


def drawn(path, dpi=72):
    """The first page as Poppler draws it."""
    return Image.open(io.BytesIO(tool("pdftoppm", "-r", dpi, "-singlefile", path)))


def inked_box(image):
    """The left, top, right and bottom of all that is not white."""
    return image.convert("L").point(lambda grey: 255 * (grey < 200)).getbbox()


def taken_out(output, folder):
    """The files that the recipe writes, and what it prints."""
    (recipe,) = [text for language, text in blocks("spec/carried/pdf.md") if language == "python"]
    folder.mkdir()
    done = subprocess.run([sys.executable, "-c", recipe, output], cwd=folder, capture_output=True, check=True)
    return {path.name: path.read_bytes() for path in folder.iterdir()}, done.stdout.decode()
