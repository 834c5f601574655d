"""Tags, maker notes and resolutions, as ExifTool and JHOVE read them."""

import struct

import numpy as np
import pytest
import tifffile
from PIL import Image

from tests.kinds.raster.builders import (
    LENS,
    box,
    directory,
    exiftool,
    jpeg_with_exif,
    jpeg_with_maker_note,
    migrated,
    noise,
    saved,
    shown,
    written,
)
from tests.support.helpers import jhove, tool
from tests.support.verdicts import found, judged

GEOJP2 = bytes.fromhex("b14bf8bd083d4b43a5ae8cd7d5a6ce03")


def short(value):
    return struct.pack("<H", value)


@pytest.fixture
def with_jhove(monkeypatch):
    monkeypatch.setenv("OCFL_MIGRATION_JHOVE", jhove())


def by_pillow(source, output):
    """Pillow copies a maker note's bytes to another offset."""
    with Image.open(source) as image:
        exif = image.getexif()
        exif.get_ifd(34665)
        image.save(output, exif=exif)
    return output


@pytest.mark.parametrize("converter", ["tiff", "png"])
@pytest.mark.parametrize("shift", [0, 1], ids=["even offset", "odd offset"])
def test_a_maker_note_has_the_same_values(tmp_path, with_jhove, converter, shift):
    source = written(tmp_path / "a.jpg", jpeg_with_maker_note(shift))
    output, verdict = migrated(source, converter)
    assert exiftool(output, "-MakerNotes:all") == {"CanonImageType": "Canon EOS 5D", "LensModel": LENS}
    assert verdict.validity == "valid"


def test_the_same_bytes_at_another_offset_are_a_loss(tmp_path):
    source = written(tmp_path / "a.jpg", jpeg_with_maker_note())
    verdict = judged(source, by_pillow(source, tmp_path / "b.png"))
    assert found(verdict, "lost") == {"exif": "missing or altered: the maker note"}


def test_a_directory_outside_the_notes_stated_length(tmp_path):
    """As Nikon's software writes TIFF. The note's offsets count from its own TIFF header."""
    scan = directory([(2, 2, b"POSITIVE\0\0")], 26)
    note = b"Nikon\0\2\x10\0\0II*\0\x08\0\0\0" + directory([(0x0E10, 4, struct.pack("<I", 26))], 8)
    source = tmp_path / "a.tif"
    tifffile.imwrite(source, noise(), metadata=None, extratags=[(271, "s", 0, "NIKON"), (34666, "I", 1, 0)])
    data = source.read_bytes()
    pointer = struct.pack("<HHII", 34665, 4, 1, len(data))
    data = data.replace(struct.pack("<HHII", 34666, 4, 1, 0), pointer)
    source.write_bytes(data + directory([(37500, 7, note)], len(data)) + scan)
    output, _ = migrated(source)
    assert exiftool(output, "-FilmType") == exiftool(source, "-FilmType") == {"FilmType": "POSITIVE"}

    altered = written(tmp_path / "b.tif", output.read_bytes().replace(b"POSITIVE", b"NEGATIVE"))
    assert "the maker note" in judged(source, altered).refusal


def test_a_note_of_unknown_layout_is_verified_only_in_its_place(tmp_path):
    source = written(tmp_path / "a.jpg", jpeg_with_maker_note(note=bytes(range(200, 250))))
    migrated(source)
    verdict = judged(source, by_pillow(source, tmp_path / "b.png"))
    assert (verdict.refusal, list(found(verdict, "unchecked"))) == ("", ["exif"])


@pytest.mark.parametrize(
    ("main", "exif", "tag"),
    [
        ([(274, 3, short(0))], [], 274),
        ([(306, 2, b"1999-12-31T23:59:59\0")], [], 306),
        ([(265, 3, short(4))], [], 265),
        ([], [(37385, 3, short(3))], 37385),
        ([], [(41484, 7, bytes(range(12)))], 41484),
    ],
    ids=["orientation", "date", "cell without dithering", "flash", "frequency response"],
)
def test_a_tag_that_validators_reject_is_carried(tmp_path, with_jhove, main, exif, tag):
    source = written(tmp_path / "a.jpg", jpeg_with_exif(main, exif))
    output, verdict = migrated(source)
    assert verdict.validity == "valid"
    assert f"tag {tag} in TIFF tag 65300" in found(verdict, "kept")["carried parts"]
    assert tool("convert", output, "rgb:-") == shown(source).tobytes()


def test_a_wrong_field_type_is_repaired(tmp_path, with_jhove):
    exif = [(33437, 3, short(8)), (36864, 2, b"0220")]
    output, verdict = migrated(written(tmp_path / "a.jpg", jpeg_with_exif(exif=exif)))
    assert verdict.validity == "valid"
    assert exiftool(output, "-FNumber", "-ExifVersion") == {"FNumber": 8, "ExifVersion": "0220"}


@pytest.mark.parametrize(
    ("before", "after", "is_kept"),
    [
        ((5, struct.pack("<II", 28, 10)), (5, struct.pack("<II", 14, 5)), True),
        ((5, bytes(8)), (5, bytes(8)), True),
        ((3, short(8)), (5, struct.pack("<II", 8, 1)), True),
        ((5, struct.pack("<II", 28, 10)), (5, struct.pack("<II", 2_800_000_001, 10**9)), False),
        ((5, struct.pack("<II", 8, 1)), (2, b"8\0"), False),
        ((7, b"28"), (5, struct.pack("<II", 28, 1)), False),
    ],
    ids=["reduced", "unknown", "another type", "last digit", "text", "bytes"],
)
def test_a_tag_is_compared_by_its_values(tmp_path, before, after, is_kept):
    source = written(tmp_path / "a.jpg", jpeg_with_exif(exif=[(33437, *before)]))
    output = written(tmp_path / "b.jpg", jpeg_with_exif(exif=[(33437, *after)]))
    assert ("exif" in found(judged(source, output), "kept")) == is_kept


def test_exifs_resolution_goes_before_jfifs(tmp_path):
    resolution = [(tag, 5, struct.pack("<II", 600, 1)) for tag in (282, 283)]
    data = bytearray(jpeg_with_exif([*resolution, (296, 3, short(2))]))
    struct.pack_into(">BHH", data, 13, 1, 150, 150)
    output, verdict = migrated(written(tmp_path / "a.jpg", data))
    assert exiftool(output, "-XResolution") == {"XResolution": 600}
    assert "JFIF resolution" in found(verdict, "kept")["carried parts"]


@pytest.mark.parametrize(
    ("change", "status", "name", "detail"),
    [
        ("-XMP:Label=Seen", "changed", "xmp", "added: Label"),
        ("-XMP:Subject+=quay", "lost", "xmp", "missing or altered: subject"),
        ("-IPTC:Urgency=5", "changed", "iptc", "added: 2:10"),
        ("-IPTC:Keywords=Harbour", "lost", "iptc", "missing or altered: 2:25"),
    ],
)
def test_xmp_and_iptc_are_compared_key_by_key(tmp_path, change, status, name, detail):
    source = written(tmp_path / "a.jpg", saved(noise(), "JPEG"))
    tool("exiftool", "-XMP:Subject=harbour", "-IPTC:Keywords=harbour", source)
    output, _ = migrated(source)
    tool("exiftool", change, output)
    assert found(judged(source, output), status)[name] == detail


def test_geojp2_becomes_geotiff(tmp_path):
    tags = [(33550, "d", 3, (30, 30, 0)), (34735, "H", 8, (1, 1, 0, 1, 3072, 0, 1, 32633))]
    tifffile.imwrite(tmp_path / "geo.tif", np.zeros((1, 1), np.uint8), extratags=tags)
    data = saved(noise(), "JPEG2000") + box(b"uuid", GEOJP2 + (tmp_path / "geo.tif").read_bytes())
    source = written(tmp_path / "a.jp2", data)
    stated = exiftool(migrated(source)[0], "-PixelScale", "-ProjectedCSType")
    assert stated == {"PixelScale": "30 30 0", "ProjectedCSType": 32633}
    assert "georeference" in found(judged(source, written(tmp_path / "b.png", saved(noise(), "PNG"))), "lost")
