"""Small damages to WAVE, FLAC and Matroska outputs have to be refused, each under its property's name."""

import shutil
from functools import cache

import pytest

from tests.damage import av_companions, av_sound, av_sources, av_video
from tests.damage.av_edits import ffmpeg, flac_comments, movie_atoms, recode_flac, wave_sound
from tests.damage.av_matroska import recode_video
from tests.damage.suite import assert_passes, assert_refused
from tests.support.verdicts import converted

pytestmark = pytest.mark.slow

DAMAGES = [*av_sound.DAMAGES, *av_video.DAMAGES, *av_companions.DAMAGES]
NEVER_LOST = {"carried parts": "a part that is not in the output whole is a loss under another name"}
PAIRS = sorted({damage.pair for damage in DAMAGES})


def copied_by_ffmpeg(source):
    """Matroska has no tracks of data, so these go into another QuickTime file."""
    output = source.with_name(f"copy-of-{source.name}")
    ffmpeg("-i", source, "-map 0 -c copy -video_track_timescale 1000", output)
    return output


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """The source and the output for a key such as "film.ffv1", which names a source and a converter."""
    folder = tmp_path_factory.mktemp("av")

    @cache
    def source(name):
        return getattr(av_sources, name)(folder)

    @cache
    def source_and_output(key):
        name, converter = key.split(".")
        if converter == "copy":
            return source(name), copied_by_ffmpeg(source(name))
        return source(name), converted(source(name), converter)

    return source_and_output


def rewrite(path):
    """Do all that a damage does to a file, except the harm."""
    if path.suffix == ".mkv":
        recode_video(path, av_video.changed_sample("lum", frame=-1, x=0, y=0))
        return
    if path.suffix == ".flac":
        recode_flac(path, "-compression_level 0")
    with {".flac": flac_comments, ".wav": wave_sound, ".mov": movie_atoms}[path.suffix](path):
        pass


@pytest.mark.parametrize("key", PAIRS)
def test_the_good_output_passes(key, pair):
    assert_passes(*pair(key))


@pytest.mark.parametrize("key", PAIRS)
def test_rewriting_without_a_damage_passes(key, pair, tmp_path):
    source, output = pair(key)
    copy = shutil.copyfile(output, tmp_path / output.name)
    rewrite(copy)
    assert_passes(source, copy)


@pytest.mark.parametrize("damage", DAMAGES, ids=lambda damage: damage.title)
def test_damage_is_refused(damage, pair, tmp_path):
    assert_refused(damage, *pair(damage.pair), tmp_path)
