"""A Photoshop file's layers in a TIFF, and a lone layer in the place of a missing picture."""

import struct

import numpy as np
import pytest
import tifffile

from ocfl_migration import RefusedError
from ocfl_migration.kinds.raster.read import psd as reader
from tests.kinds.raster.builders import (
    directory,
    exiftool,
    layer,
    migrated,
    noise,
    psd,
    resource,
    written,
)
from tests.kinds.raster.test_photoshop import NO_MERGED_PICTURE, WHITE
from tests.support.helpers import tool
from tests.support.verdicts import converted, found, judged

LAYERS = [layer(noise(seed=1)), layer(noise())]
NOTES = b"8BIMnote" + struct.pack(">I", 3) + b"abc\0"


def block_of(path):
    with tifffile.TiffFile(path) as file:
        return file.pages[0].tags[37724].value


def test_other_programs_read_the_layers_from_the_tiff(tmp_path):
    output, verdict = migrated(written(tmp_path / "a.psd", psd(noise(), layers=LAYERS, blocks=NOTES)))
    assert "layers" in found(verdict, "kept")
    assert exiftool(output, "-ExifByteOrder", "-LayerCount") == {"ExifByteOrder": "MM", "LayerCount": 2}
    assert tool("convert", output, "-depth", 8, "rgb:-") == b"".join(
        noise(seed=seed).tobytes() for seed in (0, 1, 0)
    )
    assert block_of(output).endswith(NOTES)


def test_layers_in_a_tiff_of_the_other_byte_order_are_lost(tmp_path):
    source = written(tmp_path / "a.psd", psd(noise(), layers=LAYERS))
    block = block_of(converted(source, "tiff"))
    for order, losses in ((">", set()), ("<", {"layers"})):
        tags = [(37724, 7, len(block), block)]
        tifffile.imwrite(tmp_path / "b.tif", noise(), byteorder=order, metadata=None, extratags=tags)
        assert set(found(judged(source, tmp_path / "b.tif"), "lost")) == losses


def test_a_block_that_our_reader_drops_is_noticed(tmp_path, monkeypatch):
    whole = reader.document_data
    monkeypatch.setattr(reader, "document_data", lambda *given: whole(*given).removesuffix(NOTES))
    source = written(tmp_path / "a.psd", psd(noise(), layers=LAYERS, blocks=NOTES))
    assert "layers" in found(judged(source, converted(source, "tiff")), "unchecked")


@pytest.mark.parametrize(("code", "losses"), [(b"ASCII\0\0\0", set()), (b"UNICODE\0", {"layers"})])
def test_exif_that_depends_on_its_byte_order_is_not_turned_round(tmp_path, code, losses):
    first = directory([(34665, 4, struct.pack("<I", 26))], 8)
    exif = b"II*\0\x08\0\0\0" + first + directory([(37510, 7, code + b"a\0")], 26)
    source = written(tmp_path / "a.psd", psd(noise(), resources=resource(1058, exif), layers=LAYERS))
    assert set(found(judged(source, converted(source, "tiff")), "lost")) == losses


@pytest.mark.parametrize("top", [2, -3])
def test_the_only_layer_stands_for_a_missing_picture(tmp_path, top):
    pixels, selection = noise(4), noise(1, seed=3)
    data = psd(np.dstack([WHITE, selection]), resources=NO_MERGED_PICTURE, layers=[layer(pixels, top)])
    output, verdict = migrated(written(tmp_path / "a.psd", data))
    on_canvas = np.pad(pixels, ((6, 6), (0, 0), (0, 0)))[6 - top : 12 - top]
    assert np.array_equal(tifffile.imread(output), np.dstack([on_canvas, selection]))
    assert "stand-in" in found(verdict, "changed")["left out"]


def altered(old, new):
    record, planes = layer(noise())
    return record.replace(old, new), planes


NOT_JUST_PIXELS = {
    "effects": layer(noise(), key=b"lfx2"),
    "fill opacity": layer(noise(), key=b"iOpa"),
    "shape": layer(noise(), key=b"vmsk"),
    "translucent": altered(b"norm\xff", b"norm\xfe"),
    "dissolved": altered(b"norm", b"diss"),
    "hidden": altered(b"norm\xff\0\0", b"norm\xff\0\2"),
    "pixels that do not count": altered(b"norm\xff\0\0", b"norm\xff\0\x18"),
    "blending ranges": altered(
        b"\0\0\0\x10" + bytes(8), b"\0\0\0\x18" + bytes(7) + b"\x08\x09\x09\xff\xff\0\0\xff\xff"
    ),
}


@pytest.mark.parametrize("lone", NOT_JUST_PIXELS.values(), ids=NOT_JUST_PIXELS)
def test_a_layer_that_has_to_be_drawn_does_not(tmp_path, lone):
    source = written(tmp_path / "a.psd", psd(WHITE, resources=NO_MERGED_PICTURE, layers=[lone]))
    with pytest.raises(RefusedError, match="no merged picture"):
        converted(source, "tiff")


def test_several_inks_keep_their_samples_but_lose_their_colours(tmp_path):
    source = written(tmp_path / "a.psd", psd(noise(), mode=7))
    assert "inks of the channels" in judged(source, converted(source, "tiff")).refusal
    assert np.array_equal(tifffile.imread(migrated(source, allow_loss=["colour model"])[0]), noise())
