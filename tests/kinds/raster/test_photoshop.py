"""What a Photoshop file's merged picture stands for."""

import numpy as np
import pytest
import tifffile

from ocfl_migration import RefusedError
from tests.kinds.raster.builders import (
    PSD_DUOTONE,
    PSD_GREY,
    PSD_INDEXED,
    PSD_LAB,
    exiftool,
    layer,
    migrated,
    noise,
    psd,
    resource,
    saved,
    shown,
    written,
)
from tests.support.helpers import tool
from tests.support.verdicts import converted, found, judged

WHITE = np.full_like(noise(), 255)
NO_MERGED_PICTURE = resource(1057, b"\0\0\0\1\0" + bytes(8) + b"\0\0\0\1")


def extra_samples(path):
    with tifffile.TiffFile(path) as file:
        return list(file.pages[0].extrasamples)


def test_a_stand_in_for_the_picture_is_refused_whatever_is_allowed(tmp_path):
    layers = [layer(noise(seed=1)), layer(noise())]
    source = written(tmp_path / "a.psd", psd(WHITE, resources=NO_MERGED_PICTURE, layers=layers))
    with pytest.raises(RefusedError, match="no merged picture"):
        converted(source, "tiff")
    verdict = judged(source, written(tmp_path / "white.png", saved(WHITE, "PNG")), ["layers"])
    assert "samples" in verdict.refusal
    assert "allow_loss" not in verdict.refusal

    drawn = judged(source, written(tmp_path / "drawn.png", saved(noise(), "PNG")), ["layers", "other parts"])
    assert (drawn.refusal, drawn.verified) == ("", False)


@pytest.mark.parametrize("merged", [WHITE, WHITE * 0, noise(4) * 0], ids=["white", "black", "clear"])
def test_allowing_the_loss_of_layers_lets_no_blank_picture_through(tmp_path, merged):
    layers = [layer(noise()), layer(noise(seed=1))]
    source = written(tmp_path / "a.psd", psd(merged, layers=layers, is_transparent=merged.shape[2] == 4))
    assert "blank without its layers" in judged(source, converted(source, "tiff"), ["layers"]).refusal


@pytest.mark.parametrize(
    "lone",
    [
        layer(noise(shape=(8, 9))),
        layer(noise(), key=b"TySh"),
        layer(noise(), key=b"vmsk"),
        layer(noise(seed=1)),
    ],
    ids=["beyond the canvas", "text", "shape", "other pixels"],
)
def test_a_lone_layer_that_holds_more_is_carried_or_a_loss(tmp_path, lone):
    source = written(tmp_path / "a.psd", psd(noise(), layers=[lone]))
    assert 'allow_loss = ["layers"]' in judged(source, converted(source, "png")).refusal
    output, _ = migrated(source)
    assert np.array_equal(shown(output), noise())
    assert b"".join(lone) in output.read_bytes()


def test_a_lone_layer_that_repeats_the_picture_is_no_loss(tmp_path):
    migrated(written(tmp_path / "a.psd", psd(noise(), layers=[layer(noise())])))


def test_a_saved_selection_does_not_become_transparency(tmp_path):
    source = written(tmp_path / "a.psd", psd(noise(4)))
    output, _ = migrated(source)
    assert extra_samples(output) == [0]
    assert exiftool(output, "-SamplesPerPixel") == {"SamplesPerPixel": 4}
    as_alpha = written(tmp_path / "b.png", saved(noise(4), "PNG"))
    assert "alpha" in found(judged(source, as_alpha), "lost")


def test_the_blend_with_white_is_undone(tmp_path):
    picture = np.dstack([noise(), np.full_like(noise(1), 128)])
    merged = picture.copy()
    merged[..., :3] = np.rint(255 - (255 - picture[..., :3]) * (128 / 255))
    source = written(tmp_path / "a.psd", psd(merged, layers=[layer(picture)], is_transparent=True))
    output, verdict = migrated(source)
    assert np.abs(shown(output, "RGBA").astype(int) - picture).max() <= 1
    assert "blend" in found(verdict, "changed")["left out"]
    assert "samples" in found(judged(source, written(tmp_path / "b.png", saved(merged, "PNG"))), "lost")


def test_the_transparent_index_is_transparent(tmp_path):
    indices, colours = noise(1, largest=3), noise(shape=(1, 256))[0]
    data = psd(indices, PSD_INDEXED, resource(1047, b"\0\2"), table=colours.T.tobytes())
    pixels = shown(migrated(written(tmp_path / "a.psd", data))[0], "RGBA")
    assert np.array_equal(pixels[..., :3], colours[indices[..., 0]])
    assert np.array_equal(pixels[..., 3] == 0, indices[..., 0] == 2)


@pytest.mark.parametrize("converter", ["tiff", "png"])
def test_a_clipping_path_stays_where_other_programs_find_it(tmp_path, converter):
    resources = resource(2000, bytes([0, 6]) + bytes(24), b"Outline") + resource(2999, b"\7Outline")
    source = written(tmp_path / "a.psd", psd(noise(), resources=resources))
    output, _ = migrated(source, converter)
    assert exiftool(output, "-ClippingPathName") == {"ClippingPathName": "Outline"}
    bare = written(tmp_path / "b.png", saved(noise(), "PNG"))
    assert "Photoshop resource 2000" in found(judged(source, bare), "lost")["other parts"]


@pytest.mark.parametrize(
    ("mode", "merged"),
    [(PSD_LAB, noise()), (PSD_LAB, noise(largest=65535)), (PSD_GREY, (noise(1) / 255).astype(np.float32))],
    ids=["Lab", "deep Lab", "32 bits"],
)
def test_lab_and_floating_point(tmp_path, mode, merged):
    source = written(tmp_path / "a.psd", psd(merged, mode))
    output, _ = migrated(source)
    before, after = (
        np.frombuffer(tool("convert", path, "-set", "colorspace", "sRGB", "-depth", 8, "rgb:-"), np.uint8)
        for path in (source, output)
    )
    assert np.abs(before.astype(int) - after).max() <= 1  # ImageMagick's own rounding of a and b


def test_a_duotone_loses_its_colours(tmp_path):
    source = written(tmp_path / "a.psd", psd(noise(1), PSD_DUOTONE, table=b"\0\1\0\2 inks"))
    assert "inks of the duotone" in judged(source, converted(source, "tiff")).refusal
    output, _ = migrated(source, allow_loss=["colour model"])
    assert np.array_equal(shown(output, "L"), noise(1)[..., 0])


def test_layers_in_a_tiff_stay_in_a_tiff(tmp_path):
    layers = b"Adobe Photoshop Document Data Block\0" + bytes(range(40))
    source = tmp_path / "a.tif"
    tifffile.imwrite(source, noise(), metadata=None, extratags=[(37724, 7, len(layers), layers)])
    assert layers in migrated(source)[0].read_bytes()
    assert "layers" in found(judged(source, converted(source, "png")), "lost")
