"""Each container, from its first byte to its last."""

import struct
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocfl_migration.errors import UnsupportedError
from ocfl_migration.kinds.av.read.contents import Crop, Need
from ocfl_migration.kinds.av.read.walk import walk_bytes
from tests.support.helpers import needs

from .blocks import atom, with_atom
from .containers import CONTAINERS, SECRET, plain, with_secret


def walked(data, extension):
    return walk_bytes(data, CONTAINERS[extension][1])


def unknown_parts(contents):
    return [part for part in contents.parts if part.need == Need.WHOLE]


@pytest.mark.parametrize("extension", CONTAINERS)
def test_an_ordinary_file_is_understood_and_an_added_part_is_found(extension):
    contents = walked(plain(extension), extension)
    assert contents.container
    assert (unknown_parts(contents), contents.doubts, contents.deleted) == ([], [], {})
    assert len(contents.tracks) == CONTAINERS[extension][0].count("-i ")
    (part,) = unknown_parts(walked(with_secret(extension), extension))
    assert SECRET in part.data


@pytest.mark.parametrize("extension", ["wav", "aiff", "mp3", "ogg", "flac", "avi", "mkv", "mpg"])
def test_a_file_that_is_cut_short_is_doubted(extension):
    data = plain(extension)
    assert walked(
        data[: len(data) * 9 // 10 if extension in ("flac", "ogg") else len(data) * 3 // 5], extension
    ).doubts


def test_any_damage_gives_a_result():
    needs("ffmpeg")

    @settings(max_examples=600)
    @given(st.sampled_from(list(CONTAINERS)), st.data())
    def walk_damaged(extension, choices):
        data = bytearray(with_secret(extension))
        near_an_end = st.integers(-min(len(data), 1500), min(len(data), 700) - 1)
        for place, byte in choices.draw(st.lists(st.tuples(near_an_end, st.integers(0, 255)), max_size=6)):
            data[place] = byte
        end = choices.draw(st.none() | st.integers(1, len(data)))
        try:
            contents = walked(bytes(data[:end]), extension)
        except UnsupportedError:
            return
        assert contents.container or not contents.parts

    walk_damaged()


def described(*atoms):
    return walked(with_atom(plain("mov"), b"moov trak mdia minf stbl stsd jpeg", b"".join(atoms)), "mov")


def aperture(width, height, across=0):
    return atom(b"clap", struct.pack(">8i", width, 1, height, 1, across, 1, 0, 1))


def test_what_quicktime_states_of_a_picture():
    contents = described(
        aperture(56, 44, across=-1),
        aperture(64, 48),
        atom(b"colr", b"nclc" + struct.pack(">3H", 5, 2, 6)),
        atom(b"pasp", struct.pack(">2I", 10, 11)),
        atom(b"clli", struct.pack(">2H", 1000, 400)),
    )
    track = contents.tracks[0]
    assert (track.width, track.height, track.frames) == (64, 48, 10)
    assert (track.display.crop, track.display.pixel_aspect) == (Crop(3, 2, 5, 2), Fraction(10, 11))
    assert track.display.colour == {"primaries": 5, "matrix": 6}
    assert track.display.mastering == {"MaxCLL": 1000, "MaxFALL": 400}
    assert not unknown_parts(contents)


def test_what_no_field_of_matroska_can_say_counts_whole():
    contents = described(aperture(57, 44), atom(b"gama", b"\0\2\x33\x33"))
    assert [part.lost_as for part in unknown_parts(contents)] == ["aperture", "colour"]


def test_media_data_that_no_track_uses_is_named():
    assert list(walked(plain("mov") + atom(b"mdat", bytes(100)), "mov").deleted) == [
        "100 bytes of media data"
    ]
