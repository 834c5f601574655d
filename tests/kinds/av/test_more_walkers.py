"""The containers of the sets `more-audio` and `more-video`, and telling any container by its structure."""

import random
import struct
from contextlib import suppress
from fractions import Fraction

import pytest

from ocfl_migration.errors import UnsupportedError
from ocfl_migration.kinds.av import KIND
from ocfl_migration.kinds.av.read.contents import Crop, Need, Tag
from ocfl_migration.kinds.av.read.tags.assets import asset_tags
from ocfl_migration.kinds.av.read.walk import walk_bytes
from tests.support.helpers import needs

from . import rare
from .blocks import chunk, id3v1, id3v2
from .containers import SECRET, plain
from .inputs import CLIP, PATTERN, TONE, made, written

SOUND = "-f lavfi -i sine=d=0.12:r=48000 -ac 2"
DV = f"-f lavfi -i color=d=0.12:s=720x576:r=25 {SOUND} -pix_fmt yuv420p"
MXF = f"{PATTERN} -f lavfi -i sine=d=0.4:r=48000 -timecode 01:02:03:04 -metadata comment_Scene=12a"
REALMEDIA = f"{CLIP} -metadata title=Tide"
DV_FRAME = 144_000
#: By family: what makes a file, its PUID, and the samples or frames of its first track.
FILES = {
    "amr": (rare.amr, "fmt/356", 21 * 160),
    "voc": (rare.voc, "fmt/1736", 512),
    "8svx": (rare.svx, "fmt/339", 512),
    "qcp": (rare.qcp, "fmt/962", 1600),
    "realaudio": (rare.realaudio, "x-fmt/278", 0),
    "dss": (rare.dss, "fmt/1007", 16 * 264),
    "oma": (rare.openmg, "fmt/2018", 4096),
    "aea": (rare.aea, "fmt/1968", 2048),
    "ape": (rare.ape, "fmt/1086", 512),
    "shorten": (rare.shorten, "fmt/1961", 512),
    "caf": (lambda: made("caf", TONE), "fmt/416", 17640),
    "tta": (lambda: made("tta", TONE), "fmt/952", 17640),
    "dts": (lambda: made("dts", f"{SOUND} -strict -2"), "fmt/973", 12 * 512),
    "dv": (lambda: made("dv", DV), "x-fmt/152", 3),
    "mxf": (lambda: made("mxf", MXF), "fmt/200", 10),
    "realmedia": (lambda: made("rm", REALMEDIA), "x-fmt/190", 10),
}


def example(family):
    return FILES[family][0]()


def walked(data, family=""):
    return walk_bytes(data, family)


def whole_parts(contents):
    return {part.name: part.data for part in contents.parts if part.need == Need.WHOLE}


def tags(contents):
    return {tag.key: tag.value for part in contents.parts for tag in part.tags}


def recognised(folder, data, family):
    return KIND.recognise(written(folder, "a", data), KIND.formats.families[family])


@pytest.mark.parametrize("family", FILES)
def test_an_ordinary_file_is_recognised_and_states_its_length(family, tmp_path):
    _, puid, length = FILES[family]
    contents = walked(example(family), family)
    assert (contents.doubts, contents.damage, contents.unapplied) == ([], "", [])
    assert (contents.tracks[0].samples or contents.tracks[0].frames) == length
    assert recognised(tmp_path, example(family), family) == puid


@pytest.mark.parametrize("family", FILES)
def test_a_file_that_is_cut_short_is_doubted_with_the_place(family):
    data = example(family)
    size = len(data) * 9 // 10 | 1
    assert "at byte " in walked(data[:size], family).doubts[0]


@pytest.mark.parametrize("family", FILES)
def test_what_follows_the_end_is_carried_or_doubted(family):
    contents = walked(example(family) + SECRET, family)
    assert contents.doubts or any(SECRET in data for data in whole_parts(contents).values())


def test_any_damage_gives_a_result():
    needs("ffmpeg")
    choices = random.Random(1)
    for family in [*FILES] * 40:
        data = bytearray(example(family))
        for _ in range(choices.randint(1, 6)):
            data[choices.randrange(min(len(data), choices.choice((40, 400, 6000))))] = choices.randrange(256)
        with suppress(UnsupportedError):
            contents = walked(bytes(data[: choices.choice((None, choices.randint(1, len(data))))]), family)
            assert contents.container or not contents.parts


@pytest.mark.parametrize("family", KIND.formats.families)
def test_text_noise_and_other_formats_are_not_recognised(family, tmp_path):
    other = rare.voc() if family == "amr" else rare.amr()
    for data in (b"", b"Dear Ann,\n" * 500, random.Random(2).randbytes(200_000), bytes(5000), other):
        assert recognised(tmp_path, data, family) == ""


@pytest.mark.parametrize(
    ("extension", "family", "puid"),
    [
        *(("mp3", "mp3", "fmt/134"), ("ac3", "ac3", "fmt/735"), ("aiff", "aiff", "fmt/414")),
        *(("ogg", "ogg", "fmt/203"), ("wma", "wma", "fmt/132"), ("mov", "mov", "x-fmt/384")),
        *(("mpg", "mpeg", "x-fmt/385"), ("ts", "mpeg", "fmt/585"), ("m2v", "mpeg", "fmt/640")),
        *(("mp3", "ac3", ""), ("mp3", "mp1", ""), ("mov", "3gp", ""), ("ts", "m2ts", "")),
    ],
)
def test_the_version_is_told_by_the_structure(extension, family, puid, tmp_path):
    assert recognised(tmp_path, plain(extension), family) == puid


def test_frames_have_to_be_most_of_what_is_no_tag(tmp_path):
    tag = id3v2((b"PRIV", b"x" * 50_000))
    assert recognised(tmp_path, tag + tag + plain("mp3") + id3v1(b"Tide"), "mp3") == "fmt/134"
    assert recognised(tmp_path, b"x" * 50_000 + plain("mp3"), "mp3") == ""


@pytest.mark.parametrize("pack", [rare.ape, rare.shorten])
def test_the_chunks_of_a_packed_original_are_found(pack):
    bext, info = chunk(b"bext", SECRET + b"!"), chunk(b"LIST", b"INFO" + chunk(b"INAM", b"Tide"))
    contents = walked(pack(rare.wave_header(bext), info))
    assert (whole_parts(contents), tags(contents)) == ({"WAVE chunk bext": bext}, {"title": "Tide"})


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (rare.voc((5, b"Tide\0")), {"comment": "Tide"}),
        (rare.svx(chunk(b"NAME", b"Tide", ">")), {"title": "Tide"}),
        (rare.qcp(chunk(b"labl", b"Tide")), {"title": "Tide"}),
        (rare.realaudio(), {"title": "Tide"}),
        (rare.openmg(), {"title": "Tide"}),
        (rare.aea(), {"title": "Tide"}),
        (rare.dss(), {"artist": "Ann", "comment": "Tide", "date": "2004-08-17 17:33:02"}),
    ],
    ids=lambda value: "",
)
def test_tags_are_read(data, expected):
    assert tags(walked(data, "aea")) == expected


def test_the_tags_of_3gp_are_in_either_encoding():
    assert asset_tags(b"titl", bytes(6) + "Été".encode() + b"\0") == (Tag("title", "Été"),)
    assert asset_tags(b"albm", bytes(6) + "Été\0".encode("utf-16") + b"\7") == (Tag("album", "Été"),)
    assert asset_tags(b"yrrc", bytes(4) + struct.pack(">H", 2004)) == (Tag("date", "2004"),)


def test_markers_and_loops_are_parts():
    assert list(whole_parts(walked(rare.voc((4, b"\1\0"))))) == ["VOC marker after 512 bytes of sound"]
    assert list(whole_parts(walked(rare.svx(repeated=100)))) == ["8SVX loop, octaves and volume"]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (rare.voc((3, b"\0\1\x83")), "silence at byte 544"),
        (rare.voc((6, b"\2\0")), "repeat at byte 544"),
        (rare.voc((1, b"\xa5\0abc")), "changes its format at byte 544"),
        (rare.dss(counts=(13, 3, 13)), "pauses at byte 1,536"),
        (rare.openmg(key=b"\0\1"), "encrypted"),
        (rare.openmg(codec=34), "only the lossy part"),
    ],
    ids=lambda value: "",
)
def test_what_ffmpeg_would_play_wrongly_is_not_supported(data, words):
    with pytest.raises(UnsupportedError, match=words):
        walked(data)


def flipped(data, place):
    return data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]


def test_checksums_are_checked():
    assert walked(flipped(example("tta"), 100)).damage.startswith("the frame at byte 30, after 0.0 s")
    assert walked(flipped(plain("ogg"), 100)).damage == "the Ogg page at byte 58 fails its checksum"
    assert "fail their checksum" in walked(flipped(rare.ape(), 150)).doubts[0]


def with_sound_packs(change):
    """A DV file in whose second frame each pack that states the sound's format is changed."""
    data = bytearray(example("dv"))
    for block in range(DV_FRAME, 2 * DV_FRAME, 80):
        if data[block] >> 5 == 3 and data[block + 3] == 0x50:
            data[block + 3 : block + 8] = change(data[block + 3 : block + 8])
    return bytes(data)


def test_dv_whose_sound_changes_its_rate_is_not_supported():
    with pytest.raises(
        UnsupportedError, match=r"48000 Hz to 2 channels at 32000 Hz in frame 2, after 0\.04 s"
    ):
        walked(with_sound_packs(lambda pack: pack[:4] + bytes([pack[4] | 0x10])), "dv")


def test_dv_with_a_gap_in_its_sound_is_doubted():
    assert (
        walked(with_sound_packs(lambda pack: b"\xff" * 5), "dv").doubts[0].startswith("frame 2 has no sound")
    )


def test_the_error_marks_of_dv_are_a_part():
    data = bytearray(example("dv"))
    data[DV_FRAME + 7 * 80 + 3] |= 0xA0
    assert whole_parts(walked(bytes(data), "dv"))["DV error marks"] == b"2 1\n"


def test_what_mxf_states():
    contents = walked(example("mxf"))
    video, sound = contents.tracks
    assert (video.width, video.height, video.display.pixel_aspect) == (64, 48, 1)
    assert (sound.channels, sound.rate, sound.samples) == (1, 48000, 19200)
    assert tags(contents)["comment_Scene"] == "12a"
    assert list(whole_parts(contents)) == ["MXF system items", "MXF header metadata"]


def with_field(data, tag, size, value):
    """An MXF file in which the first property of this local tag has another value."""
    start = data.index(struct.pack(">HH", tag, size), data.index(bytes.fromhex("0d01010101012f00"))) + 4
    return data[:start] + value.to_bytes(size, "big") + data[start + size :]


def test_lines_that_mxf_does_not_show_are_a_crop():
    data = with_field(with_field(example("mxf"), 0x3208, 4, 40), 0x320B, 4, 8)
    display = walked(data).tracks[0].display
    assert (display.crop, display.pixel_aspect) == (Crop(top=8), Fraction(5, 6))


def test_an_edit_of_mxf_is_not_applied():
    assert "only a part" in walked(with_field(example("mxf"), 0x1201, 8, 3)).unapplied[0]


def test_no_packet_of_mxf_is_passed_over():
    dark, ancillary = (
        rare.klv("010101010e7f010101010101", SECRET),
        rare.klv("010201010d01030117010201", SECRET),
    )
    unlisted = rare.klv("010201010d01030116010109", SECRET)
    avid = b"\x80\x53\x08\0" + rare.klv("36210804b3b398a51c9011d4", SECRET)[4:]
    contents = walked(example("mxf") + dark + avid + ancillary + unlisted)
    assert {dark, avid, ancillary} <= set(whole_parts(contents).values())
    assert [track.type for track in contents.tracks] == ["video", "audio", "audio"]
    with pytest.raises(UnsupportedError, match="encrypted"):
        walked(example("mxf") + rare.klv("020401010d010301027e0100", SECRET))


def test_surestream_is_not_supported():
    data = example("realmedia")[:-8]  # without the zeros that end it
    with pytest.raises(UnsupportedError, match="SureStream"):
        walked(data + data[data.index(b"DATA") :])
