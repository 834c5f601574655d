"""PDF against PDF, as for a user's command."""

import zlib

import pikepdf
import pytest
from pikepdf import Dictionary, Name

from ocfl_migration import ConversionError
from tests.kinds.pdf.builders import (
    TEXT,
    altered,
    document,
    grey_image,
    grey_samples,
    link,
    lost_by,
    place,
    replace_content,
    saved,
    tag,
)
from tests.support.helpers import tool
from tests.support.verdicts import found, judged

CELLS = b"BT /F1 9 Tf 40 150 Td (120) Tj 60 0 Td (475) Tj ET "
HAIRLINE = b"0.05 w 40 120 m 90 120 l S "
PATCH = b"0.5 g 200 20 30 30 re f 0 g "


@pytest.fixture
def source(tmp_path):
    pdf = document(TEXT + CELLS + HAIRLINE + PATCH)
    place(pdf, "/One", grey_image(pdf, grey_samples(1)))
    place(pdf, "/Two", grey_image(pdf, grey_samples(2)), x=60)
    tag(pdf)
    link(pdf, "https://example.org/one")
    link(pdf, "https://example.org/two", rect=(20, 0, 29, 9))
    with pdf.open_outline() as outline:
        outline.root.append(pikepdf.OutlineItem("Noon", 0))
    pdf.docinfo.Title = "Log of Mary"
    pdf.docinfo.Author = "Mary"
    pdf.docinfo.CreationDate = "D:19990203040506Z"
    return saved(pdf, tmp_path / "a.pdf")


def rewriting(old, new):
    return lambda pdf: replace_content(pdf, old, new)


def swap_links(pdf):
    one, two = pdf.pages[0].Annots
    one.A, two.A = two.A.copy(), one.A.copy()


def change_a_pixel(pdf):
    samples = grey_samples(1)
    samples[7, 9] ^= 1
    pdf.pages[0].Resources.XObject.One = grey_image(pdf, samples)


def downsample_one_image(pdf):
    pdf.pages[0].Resources.XObject.Two = grey_image(pdf, grey_samples(2)[::2, ::2])


DAMAGES = {
    "cells swapped": ("text", rewriting(b"(120) Tj 60 0 Td (475)", b"(475) Tj 60 0 Td (120)")),
    "digits swapped": ("text", rewriting(b"1968", b"1986")),
    "white text": ("appearance", rewriting(b"0 -20 Td", b"1 g 0 -20 Td")),
    "covered text": ("appearance", rewriting(PATCH, PATCH + b"1 g 38 148 30 12 re f 0 g ")),
    "hairline removed": ("appearance", rewriting(HAIRLINE, b"")),
    "pixel changed": ("images", change_a_pixel),
    "image downsampled": ("images", downsample_one_image),
    "links swapped": ("links", swap_links),
    "alternative text dropped": ("tags", lambda pdf: pdf.Root.StructTreeRoot.K[0].__delitem__("/Alt")),
    "value that another has too": ("metadata", lambda pdf: pdf.docinfo.__delitem__("/Author")),
    "date replaced": ("file properties", lambda pdf: pdf.docinfo.__setitem__("/CreationDate", "D:2001")),
    "outline dropped": ("bookmarks", lambda pdf: pdf.Root.__delitem__("/Outlines")),
    "page added": ("pages", lambda pdf: pdf.add_blank_page()),
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damage_is_named(source, damage):
    name, change = DAMAGES[damage]
    assert name in lost_by(source, change)


def move_edge(by):
    return lambda pdf: pdf.pages[0].obj.__setitem__("/MediaBox", [0, 0, 300 + by, 300])


@pytest.mark.parametrize(
    ("name", "within", "past"),
    [
        ("size", move_edge(0.04), move_edge(0.06)),
        ("text", rewriting(b"40 150 Td", b"40.45 150 Td"), rewriting(b"40 150 Td", b"40.55 150 Td")),
        ("appearance", rewriting(b"0.5 g", b"0.512 g"), rewriting(b"0.5 g", b"0.517 g")),
        ("appearance", rewriting(b"200 20 30", b"200.02 20 30"), rewriting(b"200 20 30", b"200.4 20 30")),
        ("images", rewriting(b"20 20 cm", b"20.2 20 cm"), rewriting(b"20 20 cm", b"20.3 20 cm")),
    ],
    ids=["box", "place of text", "flat colour", "edge", "place of an image"],
)
def test_each_tolerance_ends(source, name, within, past):
    assert name not in lost_by(source, within)
    assert name in lost_by(source, past)


def test_the_size_of_text_may_differ_by_a_hundredth(source):
    assert "another size" not in lost_by(source, rewriting(b"/F1 9 ", b"/F1 9.08 ")).get("appearance", "")
    assert "another size" in lost_by(source, rewriting(b"/F1 9 ", b"/F1 9.1 "))["appearance"]


def test_other_numbers_and_compression_change_nothing(source, tmp_path):
    with pikepdf.open(source) as pdf:
        streams = pikepdf.ObjectStreamMode.generate
        copy = saved(
            pdf, tmp_path / "b.pdf", linearize=True, object_stream_mode=streams, compress_streams=False
        )
    verdict = judged(source, copy)
    assert (verdict.refusal, verdict.verified) == ("", True)
    assert found(verdict, "kept")["appearance"] == "the content and its resources are unchanged"


def test_a_name_may_be_an_object_of_its_own(tmp_path):
    pdf = document()
    pdf.pages[0].Colour = pdf.make_indirect(Name.DeviceRGB)
    source = saved(pdf, tmp_path / "a.pdf")
    assert lost_by(source, lambda pdf: pdf.pages[0].obj.__setitem__("/Colour", Name.DeviceRGB)) == {}


@pytest.mark.parametrize(
    "owner",
    [
        lambda pdf: pdf.trailer,
        lambda pdf: pdf.Root,
        lambda pdf: pdf.Root.Pages,
        lambda pdf: pdf.pages[0].obj,
        lambda pdf: pdf.pages[0].Resources,
        lambda pdf: pdf.pages[0].Contents,
        lambda pdf: pdf.pages[0].Resources.XObject.One,
        lambda pdf: pdf.pages[0].Resources.Font.F1,
    ],
    ids=["trailer", "catalog", "page tree", "page", "resources", "content", "image", "font"],
)
def test_an_entry_that_nobody_knows_is_named_if_it_is_dropped(source, owner):
    def add(pdf):
        owner(pdf).Unheard = Dictionary(Of=pdf.make_stream(b"Nobody knows this."))

    with_entry = altered(source, add)
    assert "/Unheard" in lost_by(with_entry, lambda pdf: owner(pdf).__delitem__("/Unheard"))["other parts"]


def test_bytes_after_the_end_are_named_if_they_are_dropped(source):
    source.write_bytes(source.read_bytes() + b"Nobody knows this.")
    assert lost_by(source, lambda pdf: None) == {"other parts": "18 bytes after the end of the file"}


def test_the_record_says_that_earlier_revisions_are_left_out(source):
    tool("exiftool", "-q", "-overwrite_original", "-PDF:Subject=Tides", source)  # it appends an update
    verdict = judged(source, altered(source, lambda pdf: None))
    assert "earlier revisions" in found(verdict, "changed")["left out"]


@pytest.mark.parametrize("data", [b"no deflate", zlib.compress(TEXT * 9)[:-20]], ids=["rubbish", "cut short"])
def test_a_page_that_cannot_be_decoded_is_not_verified(tmp_path, data):
    pdf = document()
    pdf.pages[0].Contents.write(data, filter=Name.FlateDecode)
    source = saved(pdf, tmp_path / "a.pdf", stream_decode_level=pikepdf.StreamDecodeLevel.none)
    with pytest.raises(ConversionError, match="page 1 cannot be decoded") as raised:
        judged(source, altered(source, lambda pdf: None))
    assert raised.value.code == "unreadable"


def test_a_wrong_length_is_no_damage_to_the_page(tmp_path):
    source = saved(document(), tmp_path / "a.pdf", compress_streams=False)
    source.write_bytes(source.read_bytes().replace(b"/Length %d" % len(TEXT), b"/Length 11"))
    verdict = judged(source, altered(source, lambda pdf: None))
    assert (verdict.verified, found(verdict, "kept")["appearance"]) == (True, "drawn identically")


def test_lossy_recompression_is_refused(tmp_path):
    pdf = document(b"")
    place(pdf, "/One", grey_image(pdf, grey_samples(shape=(100, 100))))
    source, output = saved(pdf, tmp_path / "a.pdf"), tmp_path / "b.pdf"
    lossy = ("-dAutoFilterGrayImages=false", "-dGrayImageFilter=/DCTEncode")
    tool("gs", "-q", "-sDEVICE=pdfwrite", *lossy, "-o", output, source)
    assert "compressed anew with loss" in found(judged(source, output), "lost")["images"]
