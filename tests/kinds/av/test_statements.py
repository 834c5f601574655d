"""What a source states in an unusual way, and what an output states falsely."""

import struct

from tests.support.helpers import tool
from tests.support.verdicts import converted

from .inputs import CLIP, PATTERN, TONE, made, remade, written
from .test_more_walkers import DV, DV_FRAME, example
from .verdicts import inventory, losses, migrated


def test_dv_that_changes_its_shape_is_refused(tmp_path):
    tape = written(tmp_path, "a.dv", example("dv")[:DV_FRAME] + made("dv", f"{DV} -aspect 16:9"))
    source = remade(tape, "a.avi", "-an -frames:v 2 -c copy")
    assert "4:3, then 16:9" in losses(source, converted(source, "ffv1"))["aspect"]


def test_one_spoilt_pack_of_dv_is_no_change_of_shape(tmp_path):
    data = bytearray(example("dv"))
    pack = DV_FRAME + 12_000 + 3 * 80 + 8
    assert data[pack] == 0x61
    data[pack + 2] |= 2
    assert inventory(written(tmp_path, "a.dv", bytes(data))).said[0].shapes == ["4:3"] * 3


def test_realmedia_sound_without_times_gets_them(tmp_path):
    source = written(tmp_path, "a.rm", made("rm", f"{CLIP} -c:a real_144 -ar 8000"))
    output, _ = migrated(source, "ffv1")
    listing = ("-select_streams", "a", "-show_entries", "packet=pts", "-of", "csv=p=0")
    times = tool("ffprobe", "-v", "error", *listing, output)
    assert [int(time) for time in times.split()[:3]] == [0, 20, 40]
    assert "timing" in losses(source, remade(output, "b.mkv", "-map 0 -c copy -bsf:a setts=ts=0"))


def test_a_false_header_of_wave_is_refused(tmp_path):
    source = written(tmp_path, "a.caf", made("caf", f"{TONE} -c:a pcm_s24be"))
    data = bytearray(made("wav", f"{TONE} -c:a pcm_s24le"))
    struct.pack_into("<I", data, data.index(b"fmt ") + 16, 1000)  # bytes a second
    struct.pack_into("<H", data, data.index(b"fmt ") + 26, 8)  # valid bits
    assert {"depth", "sample rate"} <= set(losses(source, written(tmp_path, "a.wav", data)))


def test_a_track_s_own_tags_may_not_contradict_the_source(tmp_path):
    options = f"{CLIP} -c:v mjpeg -c:a pcm_s16le -ac 6 -timecode 01:02:03:04"
    source = written(tmp_path, "a.mov", made("mov", options))
    mask = "-metadata:s:a WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x707"
    output = remade(
        source, "b.mkv", f"-c copy -timecode 01:02:03:04 -metadata:s:v TIMECODE=05:02:03:04 {mask}"
    )
    lost = losses(source, output)
    assert "05:02:03:04 was added" in lost["timecode"] and "0x707 was added" in lost["channel layout"]


def presentation_graphics(seconds):
    """Two display sets that show nothing, each of three segments."""
    segments = ((0x16, struct.pack(">HHBHBBBB", 64, 48, 16, 0, 0x80, 0, 0, 0)), (0x17, b"\0"), (0x80, b""))
    return b"".join(
        b"PG" + struct.pack(">IIBH", round(90_000 * time), 0, segment_type, len(body)) + body
        for time in (0.1, seconds)
        for segment_type, body in segments
    )


def test_blu_ray_subtitles_count_by_display_sets(tmp_path):
    video = written(tmp_path, "a.ts", made("ts", PATTERN))
    subtitles = written(tmp_path, "a.sup", presentation_graphics(0.2))
    migrated(remade(video, "a.m2ts", f"-i {subtitles} -map 0 -map 1 -c copy"), "ffv1")


def dvd_cell(seconds):
    """A second of video with a subpicture that shows nothing, in a pack of its own near the end."""
    data = made("vob", "-f lavfi -i testsrc=d=1:s=64x48:r=25 -q 1 -g 1")
    ticks = round(90_000 * seconds)
    stamp = struct.pack(">BHH", 0x21, ticks >> 15 << 1 | 1, (ticks & 0x7FFF) << 1 | 1)
    packet = b"\x81\x80\5" + stamp + b"\x20" + struct.pack(">4H2B", 10, 4, 0, 4, 2, 0xFF)
    last = data.rindex(b"\0\0\1\xba")
    return data[: last + 14] + b"\0\0\1\xbd" + struct.pack(">H", len(packet)) + packet + data[last:]


def test_subtitles_follow_a_clock_that_starts_again(tmp_path):
    output, _ = migrated(written(tmp_path, "a.vob", dvd_cell(1.3) + dvd_cell(1.2)), "ffv1")
    other = written(tmp_path, "b.vob", dvd_cell(1.3) + dvd_cell(1.1))
    assert losses(other, output)["subtitles"] == "cue 2 is shown at another time"


def test_short_vorbis_beside_video_keeps_its_last_samples(tmp_path):
    output = converted(written(tmp_path, "a.ogv", made("ogv", f"{CLIP} -c:a libvorbis")), "ffv1")
    assert len(tool("ffmpeg", "-v", "error", "-i", output, "-vn", "-f", "u8", "-")) == 17640
