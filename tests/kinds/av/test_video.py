"""Video, and all that says how to show it, to FFV1 in Matroska."""

import re
import struct

import pytest

from tests.support.helpers import needs, slow, tool
from tests.support.verdicts import converted, found, judged

from .blocks import atom, with_atom, with_chunk
from .inputs import CLIP, PATTERN, TONE, made, mediainfo, remade, replaced, written
from .verdicts import losses, migrated

LOSSLESS = "-map 0 -c:v ffv1 -c:a copy"
ONE = 1 << 16
XMP = b'<x:xmpmeta xmlns:x="adobe:ns:meta/"/>'


def with_matrix(data, a, b, c, d):
    start = data.index(b"tkhd") + 44
    return data[:start] + struct.pack(">5i", a * ONE, b * ONE, 0, c * ONE, d * ONE) + data[start + 20 :]


def test_all_that_quicktime_says_of_a_picture(tmp_path, monkeypatch):
    needs("mediaconch")
    monkeypatch.delenv("OCFL_MIGRATION_MEDIACONCH", raising=False)
    data = with_matrix(
        made("mov", f"{PATTERN} -c:v prores_ks -profile:v 2 -pix_fmt yuv422p10le -vf setsar=2"), -1, 0, 0, 1
    )
    atoms = atom(b"clap", struct.pack(">8i", 56, 1, 44, 1, 0, 1, 0, 1)) + atom(b"colr", b"nclc\0\5\0\1\0\6")
    data = with_atom(data, b"moov trak mdia minf stbl stsd apcn", atoms)
    source = written(tmp_path, "a.mov", with_atom(data, b"moov udta", atom(b"XMP_", XMP)))
    output, verdict = migrated(source, "ffv1")
    assert verdict.validity == "valid"
    assert found(verdict, "kept")["size"] == "64 × 48"
    assert found(verdict, "kept")["aperture"] == "a crop of left 4, top 2, right 4, bottom 2"
    (video,) = mediainfo(output, "Video")
    assert (video["colour_primaries"], video["matrix_coefficients"]) == ("BT.601 PAL", "BT.601")
    assert XMP in output.read_bytes()
    monkeypatch.setenv("OCFL_MIGRATION_MEDIACONCH", "off")
    bare = written(tmp_path, "b.mkv", made("mkv", f"{PATTERN} -c:v ffv1 -pix_fmt yuv422p10le"))
    assert losses(source, bare).keys() >= {"aperture", "rotation", "xmp", "colour", "aspect"}


@pytest.mark.parametrize(
    ("matrix", "pose"),
    [((0, 1, -1, 0), (0, -90)), slow((0, 1, 1, 0), (180, 90)), slow((1, 0, 0, -1), (180, 180))],
)
def test_a_turn_becomes_matroska_s_projection(tmp_path, matrix, pose):
    source = written(tmp_path, "a.mov", with_matrix(made("mov", f"{PATTERN} -c:v qtrle"), *matrix))
    output, _ = migrated(source, "ffv1")
    assert struct.pack(">3sd3sd", b"\x76\x73\x88", pose[0], b"\x76\x75\x88", pose[1]) in output.read_bytes()


def test_mastering_data_inside_h264(tmp_path, monkeypatch):
    needs("mediaconch")
    monkeypatch.delenv("OCFL_MIGRATION_MEDIACONCH", raising=False)
    hdr = (
        "mastering-display=G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,1):cll=1000,400"
    )
    source = written(
        tmp_path, "a.mov", made("mov", f"{PATTERN} -pix_fmt yuv420p -c:v libx264 -x264-params {hdr}")
    )
    output, _ = migrated(source, "ffv1")
    (video,) = mediainfo(output, "Video")
    assert video["MasteringDisplay_ColorPrimaries"] == "Display P3"
    assert video["MaxCLL"].startswith("1000")
    monkeypatch.setenv("OCFL_MIGRATION_MEDIACONCH", "off")
    spoilt = replaced(output, struct.pack(">d", 0.68), struct.pack(">d", 0.680001))
    assert losses(source, spoilt) == {"mastering data": "red x 0.68 became 0.680001"}


def test_a_change_of_shape_in_mid_file(tmp_path):
    pieces = [made("m2v", f"{PATTERN} -aspect {aspect}") for aspect in ("4:3", "16:9")]
    source = remade(written(tmp_path, "a.m2v", b"".join(pieces)), "a.mpg", "-c copy")
    lost = losses(source, converted(source, "ffv1"))
    assert lost.keys() == {"aspect"}
    assert lost["aspect"].startswith("it changes in mid-stream: 1, then 4/3 became one shape")


def test_a_change_of_size_in_mid_file(tmp_path):
    source = written(tmp_path, "a.m2v", made("m2v", PATTERN) + made("m2v", f"{PATTERN} -s 32x24"))
    assert losses(source, converted(source, "ffv1"))["size"].startswith(
        "64 × 48, then 32 × 24 became 64 × 48"
    )


def test_colour_added_to_a_grey_picture_is_not_converted_away(tmp_path):
    source = written(tmp_path, "a.mkv", made("mkv", f"{PATTERN} -c:v ffv1 -pix_fmt gray"))
    tinted = remade(
        source, "b.mkv", "-c:v ffv1 -vf format=yuvj444p,lutyuv=u=140,scale=in_range=pc:out_range=pc"
    )
    assert "samples" in losses(source, tinted)


def test_a_track_that_starts_late(tmp_path):
    inputs = "-f lavfi -i testsrc=d=30:s=16x16:r=5 -itsoffset 28 -f lavfi -i sine=d=1"
    source = written(tmp_path, "a.mpg", made("mpg", f"{inputs} -c:v mpeg2video"))
    output, _ = migrated(source, "ffv1")
    assert float(mediainfo(output, "Audio")[0]["Delay"]) == pytest.approx(28, abs=0.1)
    assert losses(source, remade(source, "b.mkv", "-an -c:v ffv1"))["audio tracks"] == "1 became 0"


def with_captions(video, pairs):
    """MPEG-2 video with a pair of characters before the first slice of each picture."""
    pairs = iter(pairs)

    def user_data(found):
        pair = bytes(byte | (byte.bit_count() % 2 == 0) << 7 for byte in next(pairs, b"\0\0"))
        return b"\0\0\1\xb2GA94\3\x41\xff\xfc" + pair + b"\xff" + found[0]

    return re.sub(b"\0\0\1\1", user_data, video)


def test_captions_become_a_text_track(tmp_path):
    pop_on = [b"\x14\x20", b"\x14\x70", b"Ah", b"oy", b"\x14\x2f", b"\0\0", b"\0\0", b"\x14\x2c"]
    video = written(tmp_path, "it's: [a].m2v", with_captions(made("m2v", PATTERN), pop_on))
    source = remade(video, "it's: [a].mpg", "-c copy")
    output, verdict = migrated(source, "ffv1")
    assert found(verdict, "changed")["subtitles"] == "closed captions became a text track"
    assert b"Ahoy" in tool("ffmpeg", "-v", "error", "-i", output, "-f", "srt", "-")
    assert losses(source, remade(source, "b.mkv", LOSSLESS)).keys() == {"subtitles"}


def dv_frames(*timecodes):
    """Frames of PAL that were recorded on 3 February 2001 at 04:05:06, with these frames of 00:12:34."""
    frame = bytearray(made("dv", f"{PATTERN} -s 720x576 -pix_fmt yuv420p -frames:v 1")[:144000])
    frames = b""
    for count in timecodes:
        packs = {0x13: [count, 0x34, 0x12, 0], 0x62: [0xFF, 0xC3, 0xE2, 1], 0x63: [0xFF, 0x86, 0x85, 0xC4]}
        for sequence in range(0, len(frame), 12000):
            subcode = [sequence + 80 * block + 6 + 8 * place for block in (1, 2) for place in range(6)]
            video = [sequence + 80 * block + 3 + 5 * place for block in (3, 4, 5) for place in range(15)]
            for start in subcode + video:
                frame[start + 1 : start + 5] = packs.get(frame[start], frame[start + 1 : start + 5])
        frames += frame
    return frames


@pytest.mark.parametrize(("timecodes", "lost"), [((5, 6), set()), ((5, 9), {"other parts"})])
def test_the_date_and_the_timecode_of_dv(tmp_path, timecodes, lost):
    source = remade(written(tmp_path, "a.dv", dv_frames(*timecodes)), "a.avi", "-c copy -map_metadata -1")
    output, _ = migrated(source, "ffv1")
    (general,) = mediainfo(output, "General")
    assert general["Recorded_Date"].startswith("2001-02-03 04:05:06")
    assert b"00:12:34:05" in output.read_bytes()
    assert losses(source, remade(output, "b.mkv", "-map 0:v -c copy")).keys() == lost


def test_a_camera_s_date(tmp_path):
    source = written(
        tmp_path, "a.avi", with_chunk(made("avi", CLIP), b"IDIT", b"THU OCT 26 16:46:04 2006\n\0")
    )
    output, _ = migrated(source, "ffv1")
    assert "2006-10-26 16:46:04" in mediainfo(output, "General")[0]["Encoded_Date"]


@pytest.fixture(scope="module")
def choir(tmp_path_factory):
    tags = "-metadata artist=Choir -metadata title=Harbour -metadata:s:a language=deu"
    data = made("mov", f"{CLIP} -c:v qtrle -c:a pcm_s16le {tags}")
    return written(tmp_path_factory.mktemp("choir"), "a.mov", data)


@pytest.mark.parametrize(
    ("options", "lost"),
    [
        ("-af asetpts=PTS+gt(T\\,0.2)*0.001/TB", set()),
        ("-af asetpts=PTS+gt(T\\,0.2)*0.005/TB", {"timing"}),
        ("-vf settb=1/1000,setpts=PTS+eq(N\\,5)*2 -fps_mode passthrough -enc_time_base:v 1/1000", {"timing"}),
        ("-metadata artist=Harbour -metadata title=Choir", {"tags"}),
        slow("-metadata:s:a language=fra", {"tags"}),
        slow("-metadata album=Added", {"tags"}),
        slow("-vf setsar=65/64", {"aspect"}),
    ],
)
def test_small_slips_of_a_command(choir, options, lost):
    output = remade(choir, "b.mkv", f"-c:v ffv1 -c:a pcm_s16le {options}")
    assert losses(choir, output).keys() == lost


def test_a_data_stream_is_carried_with_its_times(tmp_path):
    notes = written(tmp_path, "notes", b"\1\2\3")
    source = written(tmp_path, "a.ts", made("ts", f"{PATTERN} -f data -i {notes} -map 0 -map 1 -c:d copy"))
    output, _ = migrated(source, "ffv1")
    assert b" 010203\n" in output.read_bytes()
    assert "data streams" in losses(source, remade(source, "b.mkv", "-c:v ffv1"))


def test_a_size_other_than_the_stated_one_leaves_it_unverified(tmp_path):
    data = made("mov", f"{PATTERN} -c:v png")
    width_at = data.rindex(b"stsd") + 44
    source = written(tmp_path, "a.mov", data[:width_at] + b"\0\x50" + data[width_at + 2 :])
    verdict = judged(source, converted(source, "ffv1"))
    assert found(verdict, "unchecked") == {"size": "the source states 80 × 48, and ffmpeg decodes 64 × 48"}
    assert not verdict.verified


def test_the_join_of_two_recordings(tmp_path):
    recording = made("mpg", f"{PATTERN.replace('0.4', '2')} {TONE.replace('0.4', '2')} -c:v mpeg2video")
    source = written(tmp_path, "a.mpg", recording * 2)
    _, verdict = migrated(source, "ffv1")
    assert "starts again" in found(verdict, "changed")["timing"]


@pytest.mark.parametrize(("seconds", "lost"), [(0.18, set()), (0.2, {"timing"})])
def test_a_last_frame_that_is_shown_for_long(tmp_path, seconds, lost):
    source = written(tmp_path, "a.avi", made("avi", f"{PATTERN} -c:v png"))
    output = remade(source, "b.mkv", "-c:v ffv1")
    longer = f"-c copy -bsf:v setts=duration=if(eq(N\\,9)\\,{seconds}/TB\\,DURATION)"
    assert losses(remade(remade(source, "c.mov", "-c copy"), "d.mov", longer), output).keys() == lost


def test_what_matroska_says_of_its_tracks(tmp_path):
    tracks = f"{CLIP} -map 0 -map 1 -map 1 -c:v mjpeg -c:a flac -metadata:s:a language=ger -write_crc32 0"
    plain = written(
        tmp_path, "a.mkv", made("mkv", f"{tracks} -metadata:s:a title=Notes -disposition:a:0 default")
    )
    region = replaced(plain, b"\x53\x6e\x85Notes", b"\x22\xb5\x9d\x84de-1").rename(tmp_path / "b.mkv")
    switched_off = replaced(region, b"\x9c\x81\0", b"\xb9\x81\0")  # in place of the flag for lacing
    output, _ = migrated(switched_off, "ffv1")
    assert b"\xb9\x81\0" in output.read_bytes()
    assert b"de-1" in output.read_bytes()
    moved = remade(plain, "c.mkv", f"{LOSSLESS} -c copy -disposition:a:0 0 -disposition:a:1 default")
    assert losses(plain, moved) == {"tags": "the default audio track was number 1, and is number 2"}
    shortened = replaced(plain, b"\x44\x89\x88\x40\x79", b"\x44\x89\x88\x40\x69")
    assert losses(plain, shortened).keys() == {"timing"}


@pytest.mark.parametrize(
    ("header", "at", "value", "setting", "tag"),
    [
        (b"mvhd", 20, b"\0\0\x80\0", "speed", "PreferredRate"),
        (b"mvhd", 24, b"\0\x80", "volume", "PreferredVolume"),
        (b"mvhd", 76, b"\0\0\0\x64", "preview", "PreviewDuration"),
        (b"mvhd", 80, b"\0\0\0\x64", "poster", "PosterTime"),
        (b"tkhd", 36, b"\0\0", "volume", "TrackVolume"),
        (b"smhd", 4, b"\xff\0", "balance", "Balance"),
        (b"vmhd", 4, b"\x01\x02", "graphics mode", "GraphicsMode"),
    ],
)
def test_how_quicktime_is_to_play_a_movie(tmp_path, header, at, value, setting, tag):
    usual = written(tmp_path, "usual.mov", made("mov", f"{CLIP} -c:v mpeg4 -c:a pcm_s16le"))
    data = usual.read_bytes()
    start = data.rindex(header) + 4 + at
    source = written(tmp_path, "a.mov", data[:start] + value + data[start + len(value) :])
    assert tool("exiftool", "-a", f"-{tag}", source) != tool("exiftool", "-a", f"-{tag}", usual)
    assert setting in found(migrated(source, "ffv1")[1], "kept")["carried parts"]
    assert setting in losses(source, converted(usual, "ffv1"))["other parts"]


def test_two_views_in_one_frame_are_named(tmp_path):
    options = f"{PATTERN} -pix_fmt yuv420p -c:v libx264 -x264-params frame-packing=3"
    _, verdict = migrated(written(tmp_path, "a.mp4", made("mp4", options)), "ffv1")
    assert "stereoscopic packing" in found(verdict, "kept")["carried parts"]


def test_transparency_beside_the_frames(tmp_path):
    options = f"{PATTERN} -vf format=yuva420p -c:v libvpx -auto-alt-ref 0"
    source = written(tmp_path, "a.mkv", made("mkv", options))
    assert "transparency" in losses(source, converted(source, "ffv1"))["samples"]


@pytest.mark.parametrize(
    ("codec", "unit"),
    [
        ("libx264", b"\x74\x80\0\x43\x9a"),  # a slice of another view
        ("libx264", b"\x73\x88\x84"),  # a slice of an auxiliary picture
        ("libx265", b"\x02\x09\xd0\x80"),  # a slice of layer 1
    ],
)
def test_a_further_layer_that_ffmpeg_passes_over(tmp_path, codec, unit):
    data = bytearray(made("mov", f"{PATTERN} -pix_fmt yuv420p -c:v {codec} -bf 0"))
    added = struct.pack(">I", len(unit)) + unit
    media, sizes = data.index(b"mdat") - 4, data.index(b"stsz") - 4
    media_end, sizes_end = (at + struct.unpack_from(">I", data, at)[0] for at in (media, sizes))
    for at in (media, sizes_end - 4):  # the size of the media data, and of its last frame
        struct.pack_into(">I", data, at, struct.unpack_from(">I", data, at)[0] + len(added))
    source = written(tmp_path, "a.mov", data[:media_end] + added + data[media_end:])
    assert "further view or layer" in losses(source, converted(source, "ffv1"))["samples"]


def test_a_commentary_track_is_valid(tmp_path, monkeypatch):
    needs("mediaconch")
    monkeypatch.delenv("OCFL_MIGRATION_MEDIACONCH", raising=False)
    flags = "comment+hearing_impaired+visual_impaired+original"
    source = written(tmp_path, "a.mkv", made("mkv", f"{CLIP} -c:v mpeg4 -c:a flac -disposition:a {flags}"))
    assert migrated(source, "ffv1")[1].validity == "valid"
