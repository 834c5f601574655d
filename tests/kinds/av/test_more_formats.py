"""Migrating by the sets `more-audio` and `more-video`, and the causes that are given for a failure."""

import struct
import wave

import pytest

from ocfl_migration.errors import ConversionError
from tests.support.helpers import by_path, job, output_of, tool
from tests.support.objects import make_object
from tests.support.verdicts import converted, found, judged

from . import rare
from .blocks import atom, chunk, with_atom
from .containers import plain
from .inputs import CLIP, PATTERN, TONE, made, mediainfo, remade, written
from .test_more_walkers import DV, MXF, flipped
from .verdicts import migrated


def test_each_file_goes_where_its_tracks_fit(tmp_path, pool):
    files = {
        "tape.dv": made("dv", f"{DV} -t 0.04"),
        "talk.rm": made("rm", f"{TONE} -metadata title=Tide"),
        "call.3g2": made("3g2", f"{TONE} -c:a aac").replace(b"isomiso2", b"3g2a3g2a", 1),
        "film.ogv": made("ogv", PATTERN),
        "film.asf": made("asf", CLIP),
    }
    obj = make_object(tmp_path / "object", files)
    results = by_path(job(obj, pool, ["more-video", "more-audio", "default"]))
    assert {name: file.outcome for name, file in results.items()} == dict.fromkeys(files, "migrated")
    assert all(file.outputs[0].verification == "verified" for file in results.values())
    outputs = {name: output_of(obj, file) for name, file in results.items()}
    assert [path.suffix for path in outputs.values()].count(".wav") == 2
    assert mediainfo(outputs["talk.rm"], "General")[0]["Title"] == "Tide"


def test_mxf_keeps_its_timecode_and_its_header_and_a_plain_command_does_not(tmp_path):
    source = written(tmp_path, "a.mxf", made("mxf", MXF))
    output, verdict = migrated(source, "ffv1")
    assert "MXF header metadata" in found(verdict, "kept")["carried parts"]
    assert b"01:02:03:04" in tool("mediainfo", output)
    lost = found(judged(source, remade(source, "b.mkv", "-c copy")), "lost")
    assert "MXF header metadata" in lost["other parts"]


def test_the_sound_of_mxf_keeps_its_timecode_in_wave(tmp_path):
    options = "-f lavfi -i sine=d=0.2:r=48000 -timecode 01:02:03:04 -f mxf_opatom"
    output, verdict = migrated(written(tmp_path, "a.mxf", made("mxf", options)), "wav")
    assert "our own reader of PCM" in verdict.readers
    assert b"01:02:03:04" in tool("exiftool", output)


def test_shorten_gives_back_the_samples_and_the_chunks_of_its_original(tmp_path):
    cue = chunk(b"cue ", bytes(4))
    output, _ = migrated(written(tmp_path, "a.shn", rare.shorten(after=cue)), "wav")
    with wave.open(str(output)) as sound:
        assert sound.readframes(1000) == rare.PLAIN
    assert b"orig" not in output.read_bytes() and cue in output.read_bytes()


@pytest.mark.parametrize(
    ("name", "make", "samples"), [("a.ra", rare.realaudio, 51 * 160), ("a.dss", rare.dss, 16 * 264)]
)
def test_a_last_packet_that_is_not_full_gives_just_its_sound(name, make, samples, tmp_path):
    output, _ = migrated(written(tmp_path, name, make()), "wav")
    with wave.open(str(output)) as sound:
        assert sound.getnframes() == samples


def spoilt_realaudio():
    """Of version 4, whose end ffmpeg takes for damage too. Its AC-3 has a frame that does not decode."""
    frames = bytearray(made("ac3", "-f lavfi -i sine=d=0.4:r=48000 -b:a 32k"))
    frames[5 * 128 + 7 : 6 * 128] = b"\xff" * 121
    frames[::2], frames[1::2] = frames[1::2], frames[::2]
    sizes = struct.pack(">IHIHIIII", 0, 4, 57, 0, 128, len(frames), 240_000, 240_000)
    sound = struct.pack(">HH4xH2xHH", 1, 128, 48000, 16, 1)
    return b".ra\xfd\0\4\0\0.ra4" + sizes + sound + b"\4Int0\4dnet" + bytes(7) + frames


def test_damage_in_realaudio_is_not_concealed(tmp_path):
    source = written(tmp_path, "a.ra", spoilt_realaudio())
    with pytest.raises(ConversionError, match=r"cannot decode the audio after 0\.1\d s"):
        judged(source, converted(source, "wav"))


def sei(message_type, payload):
    escaped = payload.replace(b"\0\0\0", b"\0\0\3\0")
    return b"\0\0\1\6" + bytes([message_type, len(payload)]) + escaped + b"\x80"


def test_a_camcorder_s_clock_and_timecode_are_kept(tmp_path):
    clock = (
        bytes.fromhex("17ee8c60f84d11d98cd60800200c9a66") + b"MDPM" + bytes.fromhex("0218022012011926091835")
    )
    # A frame with a full time stamp: its frame, second, minute and hour, and an offset.
    bits = f"0000 1 00 0 00000 100 {4:08b} {3:06b} {2:06b} {1:05b} {'1' * 24} 1000000".replace(" ", "")
    messages = sei(1, int(bits, 2).to_bytes(9, "big")) + sei(5, clock)
    video = made("h264", f"{PATTERN} -t 0.08 -bf 0 -x264-params pic-struct=1")
    bare = written(tmp_path, "a.h264", video.replace(b"\0\0\1\x65", messages + b"\0\0\1\x65", 1))
    output = converted(remade(remade(bare, "a.mp4", "-c copy"), "a.m2ts", "-c copy"), "ffv1")
    shown = tool("mediainfo", output)
    assert b"2012-01-26 09:18:35" in shown and b"01:02:03:04" in shown


def stepping_back():
    """A movie whose table has the second frame shown before the first, which the video itself denies."""
    data = made("mov", f"{PATTERN} -c:v libx264 -g 1 -bf 0 -use_editlist 0")
    offsets = struct.pack(">4xI6I", 3, 1, 2048, 1, 0, 8, 2048)
    return with_atom(data, b"moov trak mdia minf stbl", atom(b"ctts", offsets))


def without_packets():
    data = plain("wma")
    return data[: struct.unpack_from("<Q", data, 16)[0]] + b"left over" * 20


@pytest.mark.parametrize(
    ("name", "make", "code", "words"),
    [
        ("b.wma", without_packets, "unreadable", "its packets do not begin at byte"),
        ("a.ogg", lambda: flipped(plain("ogg"), 100), "unreadable", "page at byte 58 fails its checksum"),
        ("a.aac", lambda: made("aac", TONE)[:-100], "unreadable", "within a frame"),
        ("a.mov", stepping_back, "unreadable", "step back in frame 2"),
        ("a.amr", lambda: rare.amr(pause=b"\x44" + bytes(5)), "unsupported", r"\(DTX\), after 0\.40 s"),
        ("b.mov", lambda: b"\0\0\0\x08free" + bytes(100), "converter-failed", "ffprobe"),
    ],
    ids=lambda value: value if isinstance(value, str) and value[1] == "." else "",
)
def test_a_failure_has_its_cause_and_its_place_and_no_scratch_name(name, make, code, words, tmp_path):
    with pytest.raises(ConversionError, match=words) as raised:
        converted(written(tmp_path, name, make()), "ffv1" if name.endswith("mov") else "wav")
    assert raised.value.code == code
    assert name not in str(raised.value) and " @ 0x" not in str(raised.value)
