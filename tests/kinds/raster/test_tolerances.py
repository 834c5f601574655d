"""Each tolerance of the manual, with a value just within it and one just past it."""

import struct

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image

from ocfl_migration.kinds.raster.compare import other_decoders
from ocfl_migration.kinds.raster.compare.opinion import Opinion, whole_range
from tests.kinds.raster.builders import chunk, layer, noise, psd, saved, with_chunk, written
from tests.support.verdicts import converted, found, judged

PNG = saved(noise(), "PNG")


@pytest.fixture
def lost(tmp_path):
    """The properties that one PNG file loses of another."""

    def compare(before, after):
        return set(
            found(judged(written(tmp_path / "a.png", before), written(tmp_path / "b.png", after)), "lost")
        )

    return compare


def with_density(x, y, unit):
    return with_chunk(PNG, b"pHYs", struct.pack(">IIB", x, y, unit))


def with_gamma(value):
    return with_chunk(PNG, b"gAMA", struct.pack(">I", value))


@pytest.mark.parametrize(("before", "within", "past"), [(11811, 11822, 11823), (500, 501, 502)])
def test_resolution(lost, before, within, past):
    assert lost(with_density(before, before, 1), with_density(before, within, 1)) == set()
    assert lost(with_density(before, before, 1), with_density(before, past, 1)) == {"resolution"}


def test_aspect(lost):
    assert lost(PNG, with_density(10_009, 10_000, 0)) == set()
    assert lost(PNG, with_density(10_011, 10_000, 0)) == {"aspect"}


def test_frame_timing(lost):
    def showing_for(tenths_of_a_millisecond):
        data = saved(
            noise(), "PNG", save_all=True, append_images=[Image.fromarray(noise(seed=1))], duration=100
        )
        start = data.index(b"fcTL") + 4
        control = data[start : start + 20] + struct.pack(">HHxx", tenths_of_a_millisecond, 10_000)
        return data[: start - 8] + chunk(b"fcTL", control) + data[start + 30 :]

    assert lost(showing_for(1000), showing_for(1004)) == set()
    assert lost(showing_for(1000), showing_for(1006)) == {"frame timing"}


def test_a_gamma_that_repeats_srgb(lost):
    assert lost(with_gamma(45_650), PNG) == set()
    assert lost(with_gamma(45_660), PNG) == {"colour profile"}
    assert lost(with_gamma(55_556), with_gamma(55_557)) == {"colour profile"}


def test_an_added_profile_has_to_be_srgb(lost):
    def with_profile(curve):
        primaries = [0.64, 0.33, 1, 0.3, 0.6, 1, 0.15, 0.06, 1]
        profile = imagecodecs.cms_profile(
            "rgb",
            whitepoint=[0.3127, 0.329, 1],
            primaries=primaries,
            transferfunction=curve.astype(np.float32),
        )
        return saved(noise(), "PNG", icc_profile=profile)

    def brighter_by(levels):
        coded = np.minimum(np.linspace(0, 1, 256) + levels / 255, 1)
        return np.where(coded <= 0.04045, coded / 12.92, ((coded + 0.055) / 1.055) ** 2.4)

    assert lost(PNG, with_profile(brighter_by(2))) == set()
    assert lost(PNG, with_profile(brighter_by(3))) == {"colour profile"}


def test_fewer_bits_stay_within_a_step(lost):
    eight = noise(1, largest=250)
    deep = saved(eight.astype(np.uint16) * 257 + 1, "PNG")
    assert lost(deep, saved(eight + 1, "PNG")) == {"depth"}
    eight[0, 0] += 2
    assert lost(deep, saved(eight, "PNG")) == {"depth", "samples"}


def test_a_grey_stays_within_its_colours_range(lost):
    colours = noise(largest=250)
    grey = colours.max(axis=2)
    assert lost(saved(colours, "PNG"), saved(grey, "PNG")) == {"colour model"}
    grey[0, 0] += 2
    assert lost(saved(colours, "PNG"), saved(grey, "PNG")) == {"colour model", "samples"}


@pytest.mark.parametrize(("darker", "status"), [(32, "unchecked"), (33, "lost")])
def test_another_colour_model_can_only_look_alike(tmp_path, darker, status):
    tifffile.imwrite(tmp_path / "a.tif", np.zeros((6, 9, 4), np.uint8), photometric="separated")
    output = written(tmp_path / "b.png", saved(np.full((6, 9, 3), 255 - darker, np.uint8), "PNG"))
    assert "samples" in found(judged(tmp_path / "a.tif", output), status)


@pytest.mark.parametrize(("off_by", "is_verified"), [(1, True), (2, False)])
def test_a_second_decoder_that_rounds(tmp_path, monkeypatch, off_by, is_verified):
    source = written(tmp_path / "a.png", saved(noise(largest=250), "PNG"))
    opinion = Opinion("another", whole_range(noise(largest=250) + off_by), is_rounded=True)
    monkeypatch.setitem(other_decoders.OTHER_DECODERS, "png", lambda path: [opinion])
    assert judged(source, converted(source, "tiff")).verified == is_verified


@pytest.mark.parametrize(("merged", "losses"), [(128, set()), (129, {"layers"})])
def test_a_lone_layers_blend_with_white(tmp_path, merged, losses):
    picture, blend = (np.full((6, 9, 4), (grey, grey, grey, 128), np.uint8) for grey in (0, merged))
    source = written(tmp_path / "a.psd", psd(blend, layers=[layer(picture)], is_transparent=True))
    assert set(found(judged(source, converted(source, "png")), "lost")) == losses


def test_a_page_marked_as_a_thumbnail_is_lost(tmp_path):
    tifffile.imwrite(tmp_path / "b.tif", noise(), subfiletype=1, metadata=None)
    assert "pages" in found(judged(written(tmp_path / "a.png", PNG), tmp_path / "b.tif"), "lost")


@pytest.mark.parametrize(
    "tag",
    [(301, "H", 256, tuple(range(0, 65536, 256))), (318, "2I", 2, (1, 2, 1, 4))],
    ids=["curve", "white"],
)
def test_a_tiff_tag_for_colour_is_no_mere_exif(tmp_path, tag):
    plain, tagged = tmp_path / "a.tif", tmp_path / "b.tif"
    tifffile.imwrite(plain, noise(), photometric="rgb")
    tifffile.imwrite(tagged, noise(), photometric="rgb", extratags=[tag])
    for verdict in (judged(plain, tagged), judged(tagged, plain)):
        assert found(verdict, "lost").keys() == {"colour profile"}
        assert "allow_loss" not in verdict.refusal
