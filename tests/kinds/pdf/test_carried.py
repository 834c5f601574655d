"""What PDF/A has no place for is carried, and comes out by the recipe of spec/carried/pdf.md."""

import pikepdf
from pikepdf import Name

from tests.kinds.pdf.builders import (
    altered,
    as_pdfa,
    document,
    grey_image,
    grey_samples,
    place,
    saved,
    taken_out,
)
from tests.support.verdicts import found, judged

XMP = b"""<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" xmlns:sea="https://example.org/sea/" sea:depth="12"/></rdf:RDF></x:xmpmeta>"""


def test_the_parts_of_a_pdf(tmp_path):
    pdf = document()
    pdf.Root.Metadata = pdf.make_stream(XMP, Type=Name.Metadata, Subtype=Name.XML)
    pdf.Root.Unheard = pdf.make_stream(b"Nobody knows this.")
    place(pdf, "/One", grey_image(pdf, grey_samples()))
    pdf.pages[0].Resources.XObject.One.Interpolate = True
    source = saved(pdf, tmp_path / "a.pdf")
    source.write_bytes(source.read_bytes() + b"Nor this.")
    output, verdict = as_pdfa(source)

    files, printed = taken_out(output, tmp_path / "parts")
    assert files == {"XMP": XMP, "TrailingBytes": b"Nor this."}
    assert "/Interpolate True" in printed
    with pikepdf.open(output) as stored:
        assert stored.Root.Unheard.read_bytes() == b"Nobody knows this."
    carried = found(verdict, "kept")["carried parts"]
    assert all(part in carried for part in ("XMP packet", "9 bytes after the end", "/Interpolate"))

    stripped = altered(output, lambda pdf: pdf.Root.__delitem__("/PieceInfo"))
    assert set(found(judged(source, stripped), "lost")) >= {"metadata", "other parts"}


def test_the_parts_of_postscript(tmp_path):
    header = b"%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 20 20\n%%Unheard: of"
    source = tmp_path / "a.eps"
    source.write_bytes(header + b"\n%%EndComments\n5 5 9 9 rectfill showpage\n%%EOF\n% Nor this.")
    output, _ = as_pdfa(source)
    files, _ = taken_out(output, tmp_path / "parts")
    assert files == {"header comments": header, "the bytes after %%EOF": b"\n% Nor this."}

    stripped = altered(output, lambda pdf: pdf.Root.__delitem__("/PieceInfo"))
    assert found(judged(source, stripped), "lost") == {
        "metadata": "missing: the comment %%Unheard",
        "other parts": "the bytes after %%EOF",
    }


def test_a_second_migration_keeps_what_the_first_carried(tmp_path):
    source = saved(document(), tmp_path / "a.pdf")
    source.write_bytes(source.read_bytes() + b"first")
    once, _ = as_pdfa(source)
    once.write_bytes(once.read_bytes() + b"second")
    twice, _ = as_pdfa(once, level="3b")
    with pikepdf.open(twice) as pdf:
        private = pdf.Root.PieceInfo.OCFLMigration.Private
        assert private.TrailingBytes.read_bytes() == b"second"
        assert private.Entries[0].Value.Private.TrailingBytes.read_bytes() == b"first"
