"""Sources with a stretch missing, or with a second recording after their end."""

import pytest

from ocfl_migration.errors import ConversionError, UnsupportedError
from ocfl_migration.kinds.av.read.walk import walk_bytes
from tests.support.verdicts import converted, found, judged

from . import rare
from .blocks import id3v1, id3v2
from .containers import CONTAINERS, plain
from .inputs import CLIP, PATTERN, TONE, made, written
from .test_more_formats import spoilt_realaudio
from .test_more_walkers import DV_FRAME, FILES, example
from .verdicts import inventory

SECTOR, VCD_SECTOR = 2048, 2324
NOISE = "-f lavfi -i anoisesrc=d=0.4:r=48000:seed=1"
DVD = f"{PATTERN} {NOISE} -c:a pcm_s16be -f vob"


def zeroed(data, start, size):
    return data[:start] + bytes(size) + data[start + size :]


def doubts(data, format_name=""):
    return walk_bytes(data, format_name).doubts


@pytest.mark.parametrize(
    ("extension", "format_name"),
    [("mp3", "mp3"), ("mp2", "mp3"), ("ac3", "ac3"), ("aac", "aac"), ("dts", "")],
)
@pytest.mark.parametrize("filler", [b"\0", b"\x55"])
def test_a_hole_among_frames_is_doubted(extension, format_name, filler):
    data = made(extension, f"{NOISE} -strict -2")
    assert not doubts(data, format_name)
    middle = len(data) // 3
    spoilt = data[:middle] + filler * SECTOR + data[middle + SECTOR :]
    assert "bytes from byte " in doubts(spoilt, format_name)[0]


def test_a_hole_in_amr_is_doubted():
    assert "at byte 70 " in doubts(zeroed(rare.amr(), 70, 13 * 32))[0]


def test_padding_among_frames_is_no_hole():
    frames = made("mp3", f"{TONE} -write_xing 0 -id3v2_version 0")
    tags = id3v1(b"Ebb") + id3v2((b"TIT2", b"\0Tide")) + bytes(SECTOR)
    assert not doubts(bytes(SECTOR) + frames + bytes(3) + frames + tags + frames + bytes(SECTOR), "mp3")
    dts = made("dts", f"{NOISE} -strict -2 -b:a 768k")
    size = dts.index(dts[:4], 4)
    assert not doubts(b"".join(dts[at : at + size].ljust(SECTOR, b"\0") for at in range(0, len(dts), size)))


@pytest.mark.parametrize("size", [512, SECTOR, 3 * SECTOR])
def test_a_lost_sector_of_a_dvd_is_doubted(size):
    data = made("vob", DVD)
    assert not doubts(data)
    assert "from byte 10,240" in doubts(zeroed(data, 5 * SECTOR, size))[0]


def test_the_empty_sectors_of_a_video_cd_are_no_holes():
    data = made("mpg", f"{CLIP} -target pal-vcd")
    assert not doubts(data[: 5 * VCD_SECTOR] + bytes(2 * VCD_SECTOR) + data[5 * VCD_SECTOR :])


def test_lost_packets_of_a_transport_stream_are_doubted():
    data = plain("ts")
    assert not doubts(data)
    assert "from byte 940" in doubts(zeroed(data, 5 * 188, 16 * 188))[0]
    assert "missing before byte 940" in doubts(data[: 5 * 188] + data[6 * 188 :])[0]
    assert "within a packet" in doubts(data[:-100])[0]
    assert not doubts(data[: 6 * 188] + data[5 * 188 :] + bytes(SECTOR))  # a packet may be sent twice


def test_realmedia_that_states_no_number_of_packets_may_not_break_off():
    data = example("realmedia")
    live = zeroed(data, data.index(b"DATA") + 10, 4)
    assert not doubts(live)
    assert "break off at byte" in doubts(zeroed(live, len(live) // 3, len(live) // 3))[0]


def test_a_lost_page_of_ogg_is_doubted():
    data = made("ogg", f"{NOISE} -page_duration 50000")
    pages = [at for at in range(len(data)) if data.startswith(b"OggS", at)]
    assert not doubts(data)
    assert f"before byte {pages[4]:,}" in doubts(zeroed(data, pages[3], pages[4] - pages[3]))[0]


def test_dv_that_lacks_a_few_bytes_is_doubted():
    data = example("dv")
    assert "no whole frame" in doubts(data[: DV_FRAME + 5000] + data[DV_FRAME + 5003 :], "dv")[0]
    assert "no whole frame" in doubts(data[5000:], "dv")[0]


def test_blocks_that_the_decoder_of_dv_conceals_are_named(tmp_path):
    source = written(tmp_path, "a.dv", zeroed(example("dv"), DV_FRAME + 20_480, 512))
    assert "frame 2" in inventory(source).media.contents.doubts[0]


def length(contents):
    track = contents.tracks[0]
    return track.samples or track.frames or track.seconds


@pytest.mark.parametrize("name", [*FILES, *sorted(set(CONTAINERS) - {"flac", "m2v", "mpg"})])
@pytest.mark.parametrize("between", [b"", id3v1(b"Tide")], ids=["", "tag"])
def test_a_second_recording_is_played_or_named(name, between):
    """Of FLAC and of MPEG's program streams, only a decoder finds how much there is."""
    data = example(name) if name in FILES else plain(name)
    try:
        once, twice = (walk_bytes(each, name) for each in (data, data + between + data))
    except UnsupportedError:
        return
    is_named = twice.doubts or twice.damage or twice.unapplied or not twice.container
    assert is_named or length(twice) >= 2 * length(once) > 0


def test_a_second_recording_may_be_of_another_version():
    assert walk_bytes(example("tta") + b"TTA2" + example("tta")[4:], "").unapplied


def test_a_second_recording_is_not_verified(tmp_path):
    source = written(tmp_path, "a.voc", rare.voc() * 2)
    verdict = judged(source, converted(source, "wav"))
    assert f"at byte {len(rare.voc())}" in found(verdict, "unchecked")["content"]


def test_a_decoder_s_failure_is_short_and_has_a_remedy(tmp_path):
    data = made("caf", f"{NOISE} -c:a alac")
    source = written(tmp_path, "a.caf", zeroed(data, len(data) // 3, len(data) // 3))
    with pytest.raises(ConversionError, match=r"(?s)^.{20,300}undamaged copy") as raised:
        judged(source, converted(source, "wav"))
    assert "[info]" not in str(raised.value)


def realaudio_with_a_hole():
    data = spoilt_realaudio()
    return zeroed(data, data.index(b"\x77\x0b") + 2 * 128, 512)


def test_a_hole_in_the_ac3_of_realaudio_is_doubted():
    assert not doubts(spoilt_realaudio())
    assert "hold no frame" in doubts(realaudio_with_a_hole())[0]


def test_a_decoder_s_bare_number_is_put_into_words(tmp_path):
    """Some releases of ffmpeg pass over the hole."""
    source = written(tmp_path, "a.ra", realaudio_with_a_hole())
    try:
        assert not judged(source, converted(source, "wav")).verified
    except ConversionError as error:
        assert "Error number" not in str(error) and "undamaged copy" in str(error)
