"""Parts that nobody knows are carried or named, in every container."""

import re
import struct
import subprocess

import numpy as np
import pytest
import tifffile
from PIL import Image

from tests.kinds.raster.builders import (
    box,
    migrated,
    noise,
    psd,
    resource,
    saved,
    shown,
    with_chunk,
    with_segment,
    written,
)
from tests.support.helpers import REPOSITORY, jhove, job, needs, output_of
from tests.support.objects import make_object
from tests.support.verdicts import converted, found, judged

NOTE = b"Given by the harbour master."
PICTURE = noise(shape=(6, 8))
PLAIN = {
    extension: saved(PICTURE, form, **options)
    for extension, form, options in (
        ("bmp", "BMP", {}),
        ("gif", "GIF", {}),
        ("jpg", "JPEG", {}),
        ("jp2", "JPEG2000", {}),
        ("pcx", "PCX", {}),
        ("png", "PNG", {}),
        ("ppm", "PPM", {}),
        ("sgi", "SGI", {}),
        ("tga", "TGA", {}),
        ("tif", "TIFF", {}),
        ("webp", "WEBP", {"lossless": True}),
    )
}
PLAIN["psd"] = psd(PICTURE)
PLAIN["ras"] = struct.pack(">8I", 0x59A66A95, 8, 6, 24, PICTURE.size, 1, 0, 0) + PICTURE.tobytes()


def bmp_with_a_gap():
    data = bytearray(PLAIN["bmp"][:54] + NOTE + PLAIN["bmp"][54:])
    struct.pack_into("<I4xI", data, 2, len(data), 54 + len(NOTE))
    return data


def tga_with_a_developers_field():
    body = PLAIN["tga"][:-26]
    directory = struct.pack("<HHII", 1, 7, len(body), len(NOTE))
    return body + NOTE + directory + struct.pack("<II", 0, len(body + NOTE)) + PLAIN["tga"][-18:]


def webp_with_a_chunk():
    content = PLAIN["webp"][8:] + b"NOTE" + struct.pack("<I", len(NOTE)) + NOTE
    return b"RIFF" + struct.pack("<I", len(content)) + content


def codestream_with_a_marker():
    data = saved(PICTURE, "JPEG2000", no_jp2=True)
    segment = struct.pack(">HH", 0xFF64, len(NOTE) + 4) + b"\0\0" + NOTE  # a comment that is no text
    return data.replace(b"\xff\x52", segment + b"\xff\x52", 1)


#: By the file's name: its bytes, and what a record calls the part.
WITH_A_PART = {
    "gap.bmp": (bmp_with_a_gap(), "bytes at offset 54"),
    "application.gif": (PLAIN["gif"][:-1] + b"!\xff\x0bHARBOUR_1.0\x1c" + NOTE + b"\0;", "HARBOUR_1.0"),
    "segment.jpg": (with_segment(PLAIN["jpg"], 0xE9, b"Harbour\0" + NOTE), "JPEG APP9 Harbour"),
    "box.jp2": (PLAIN["jp2"] + box(b"note", NOTE), "JP2 box note"),
    "marker.j2k": (codestream_with_a_marker(), "JPEG 2000 marker FF64"),
    "chunk.png": (with_chunk(PLAIN["png"], b"noTe", NOTE), "PNG chunk noTe"),
    "resource.psd": (psd(PICTURE, resources=resource(4321, NOTE)), "4321"),
    "block.psd": (psd(PICTURE, blocks=b"8BIMnote" + struct.pack(">I", len(NOTE)) + NOTE), "block note"),
    "field.tga": (tga_with_a_developers_field(), "TGA developer field 7"),
    "chunk.webp": (webp_with_a_chunk(), "WebP chunk NOTE"),
    **{f"trailer.{extension}": (data + NOTE, "bytes after the end") for extension, data in PLAIN.items()},
}
#: Their signatures ask for the mark at the very end.
MISSED_BY_PRONOM = ("trailer.gif", "trailer.png")


@pytest.mark.parametrize("name", [name for name in WITH_A_PART if name not in MISSED_BY_PRONOM])
def test_an_unknown_part_is_carried_or_named(tmp_path, name):
    data, words = WITH_A_PART[name]
    source = written(tmp_path / name, data)
    output, verdict = migrated(source)
    assert NOTE in output.read_bytes()
    assert words in found(verdict, "kept")["carried parts"]
    assert words in found(migrated(source, "png")[1], "kept")["carried parts"]

    only_pixels = written(tmp_path / "b.png", saved(shown(output), "PNG"))
    assert words in found(judged(source, only_pixels), "lost")["other parts"]


def test_an_unknown_tag_stays_a_tag(tmp_path):
    source = tmp_path / "a.tif"
    tifffile.imwrite(source, PICTURE, metadata=None, extratags=[(51234, 7, len(NOTE), NOTE)])
    with Image.open(migrated(source)[0]) as image:
        assert image.tag_v2[51234] == NOTE
    assert "main tag 51234" in judged(source, written(tmp_path / "b.png", PLAIN["png"])).refusal


def test_carried_parts_go_on_through_a_second_migration(tmp_path):
    first, _ = migrated(written(tmp_path / "a.jpg", WITH_A_PART["segment.jpg"][0]))
    second, verdict = migrated(first, "png")
    assert found(verdict, "kept")["carried parts"] == "JPEG APP9 Harbour in PNG chunk prTs"
    assert second.read_bytes().count(NOTE) == 1


@pytest.mark.parametrize("converter", ["tiff", "png"])
def test_the_specifications_recipe_gets_a_part_out_of_a_valid_file(tmp_path, monkeypatch, converter):
    needs("exiftool")
    monkeypatch.setenv("OCFL_MIGRATION_JHOVE", jhove())
    output, verdict = migrated(written(tmp_path / "a.jpg", WITH_A_PART["segment.jpg"][0]), converter)
    assert verdict.validity == "valid"
    copy = written(tmp_path / f"image{output.suffix}", output.read_bytes())
    (recipe,) = re.findall(rf"^.* {copy.name} .*", (REPOSITORY / "spec/carried/raster.md").read_text(), re.M)
    subprocess.run(recipe, shell=True, check=True, cwd=tmp_path)
    assert (tmp_path / "parts/1 JPEG APP9 Harbour").read_bytes() == b"Harbour\0" + NOTE


@pytest.mark.parametrize("name", MISSED_BY_PRONOM)
def test_a_rule_may_accept_what_pronom_misses(tmp_path, pool, name):
    obj = make_object(tmp_path / "object", {name: WITH_A_PART[name][0]})
    (file,) = job(
        obj, pool, {"id": "r", "formats": ["raster"], "converter": "tiff", "accept": ["extension"]}
    ).files
    assert NOTE in output_of(obj, file).read_bytes()
    assert file.outputs[0].verification == "verified"


def test_an_added_part_is_recorded(tmp_path):
    output = written(tmp_path / "b.png", with_chunk(PLAIN["png"], b"oFFs", struct.pack(">iiB", 50, 50, 0)))
    verdict = judged(written(tmp_path / "a.bmp", PLAIN["bmp"]), output)
    assert found(verdict, "changed")["other parts"] == "added: PNG chunk oFFs"


def test_a_gain_map_is_a_second_page(tmp_path):
    gain_map = Image.fromarray(noise(1, shape=(3, 4))[..., 0])
    source = written(tmp_path / "a.jpg", saved(PICTURE, "MPO", save_all=True, append_images=[gain_map]))
    with Image.open(source) as before, Image.open(migrated(source)[0]) as after:
        before.seek(1)
        after.seek(1)
        assert np.array_equal(np.asarray(before), np.asarray(after))
    assert "pages" in found(judged(source, converted(source, "png")), "lost")


def test_the_video_of_a_motion_photo_is_a_loss(tmp_path):
    source = written(tmp_path / "a.jpg", PLAIN["jpg"] + box(b"ftyp", b"isom\0\0\0\0") + box(b"mdat", NOTE))
    assert "a video in the bytes after the end" in judged(source, converted(source, "tiff")).refusal
