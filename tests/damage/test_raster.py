"""Small damages to TIFF and PNG outputs have to be refused, each under its property's name."""

import shutil
from functools import cache

import pytest

from tests.damage import raster_metadata, raster_picture, raster_sources
from tests.damage.raster_edits import change_samples, later_frames, tiff_page
from tests.damage.suite import assert_passes, assert_refused
from tests.support.verdicts import converted, found, judged

DAMAGES = [*raster_picture.DAMAGES, *raster_metadata.DAMAGES]
NEVER_LOST = {"carried parts": "a part that is not in the output whole is a loss under another name"}
PAIRS = sorted({damage.pair for damage in DAMAGES})


def rewritten(source):
    """The output of a user's command that keeps what the built-in converters cannot, such as sub-images."""
    output = shutil.copyfile(source, source.with_name(f"rewritten-{source.name}"))
    change_samples(output, lambda samples: samples)
    return output


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """The source and the output for a key such as "camera.tiff", which names a source and a converter."""
    folder = tmp_path_factory.mktemp("raster")

    @cache
    def source(name):
        return getattr(raster_sources, name)(folder)

    @cache
    def source_and_output(key):
        name, converter = key.split(".")
        if converter == "rewritten":
            return source(name), rewritten(source(name))
        return source(name), converted(source(name), converter)

    return source_and_output


@pytest.mark.parametrize("key", PAIRS)
def test_the_good_output_passes(key, pair):
    assert_passes(*pair(key))


@pytest.mark.parametrize("key", PAIRS)
def test_rewriting_without_a_damage_passes(key, pair, tmp_path):
    source, output = pair(key)
    copy = shutil.copyfile(output, tmp_path / output.name)
    if key == "animation.png":
        with later_frames(copy):
            pass
    else:
        change_samples(copy, lambda samples: samples)
    if key == "camera.tiff":
        with tiff_page(copy) as page:
            assert page.exif and page.gps  # what is opened is written anew
    assert_passes(source, copy)


@pytest.mark.parametrize("key", ["camera.tiff", "camera.png", "bitmap.png"])
def test_exiftool_alone_loses_nothing(key, pair, tmp_path):
    source, output = pair(key)
    copy = shutil.copyfile(output, tmp_path / output.name)
    raster_metadata.exiftool(copy, "-EXIF:Software=Editor", "-XMP-xmp:Label=Seen", "-IPTC:Urgency=5")
    assert not found(judged(source, copy), "lost")


@pytest.mark.parametrize("damage", DAMAGES, ids=lambda damage: damage.title)
def test_damage_is_refused(damage, pair, tmp_path):
    assert_refused(damage, *pair(damage.pair), tmp_path)
