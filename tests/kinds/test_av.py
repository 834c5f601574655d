"""Audio and video in every listed container."""

import array
import json
import struct
import wave

import pytest

from tests.support.helpers import job, output_of, slow, statuses, tool
from tests.support.objects import make_object, picture

TONE = ["-f", "lavfi", "-i", "sine=d=0.6:r=44100"]
CLIP = ["-f", "lavfi", "-i", "testsrc=d=0.6:s=64x48:r=25", *TONE]


@pytest.fixture
def convert(tmp_path, pool):
    def run(name, made_by, route, **more):
        source = tmp_path / name
        if made_by:
            tool("ffmpeg", "-v", "error", "-y", *made_by, source)
        obj = make_object(tmp_path / f"o{len(list(tmp_path.iterdir()))}", {name: source.read_bytes()})
        if " " in route:
            line, _, extension = route.rpartition(" ")
            more |= {
                "command": f"ffmpeg -i {{source}} {line} {{destination}}".split(),
                "extension": extension,
            }
        (file,) = job(
            obj,
            pool,
            {"id": "r", "formats": ["audio", "video"], **more}
            | ({} if " " in route else {"converter": route}),
        ).files
        return file, output_of(obj, file) if file.outputs else None

    return run


def probe(path):
    return json.loads(tool("ffprobe", "-v", "error", "-of", "json", "-show_streams", "-show_chapters", path))


def decoded(path, *options):
    return tool("ffmpeg", "-v", "error", "-i", path, *options, "-")


def samples(path):
    """The audio as shares of full scale."""
    return array.array("d", decoded(path, "-map", "0:a:0", "-f", "f64le"))


def assert_same_audio(source, output, tolerance=0):
    expected = samples(source)
    actual = samples(output)
    assert len(actual) == len(expected) > 0
    assert max(abs(a - b) for a, b in zip(actual, expected, strict=True)) <= tolerance


def frames(path, pixel_format):
    """The MD5 of each frame, and the time of each in milliseconds after the first."""
    options = ["-map", "0:v:0", "-pix_fmt", pixel_format, "-fps_mode", "passthrough"]
    lines = decoded(path, *options, "-enc_time_base", "1/1000", "-f", "framemd5").decode().splitlines()
    rows = [line.split(",") for line in lines if not line.startswith("#")]
    times = [int(row[2]) for row in rows]
    return [row[5] for row in rows], [time - times[0] for time in times]


def assert_same_video(source, output):
    (pixel_format,) = (stream["pix_fmt"] for stream in probe(source)["streams"] if "pix_fmt" in stream)
    if pixel_format in ("pal8", "rgb555le"):  # ffmpeg would dither on the way back to these
        pixel_format = "rgb24"
    expected_digests, expected_times = frames(source, pixel_format)
    digests, times = frames(output, pixel_format)
    assert len(set(expected_digests)) > 1
    assert digests == expected_digests
    assert times == pytest.approx(expected_times, abs=1)


@pytest.mark.parametrize("converter", ["wav", "flac"])
@pytest.mark.parametrize(
    "name", ["a.mp3", "a.aiff", "a.wma", "a.ogg", *map(slow, ["a.au", "a.ac3", "a.opus", "a.wav"])]
)
def test_audio_formats(tmp_path, convert, name, converter):
    tags = ["-metadata", "title=Tide", "-metadata", "composer=Zoë", "-ac", "2"]
    # PRONOM needs that much AC-3. And ffmpeg, the judge here, cuts off the end of short Vorbis.
    tags += ["-t", "9", "-af", "apad"] * (name in ("a.ac3", "a.ogg"))
    file, output = convert(name, [*TONE, *tags], converter)
    assert output, file.reason
    assert file.outputs[0].verification == "verified"
    decodes_to_floats = name not in ("a.aiff", "a.au", "a.wav")
    rounded = converter == "flac" and decodes_to_floats  # FLAC holds integers of up to 24 bits
    assert_same_audio(tmp_path / name, output, tolerance=2**-23 if rounded else 0)
    assert name == "a.ac3" or b"Tide" in tool("exiftool", output)


def test_pcm_is_the_same_for_another_reader(tmp_path, convert):
    _, output = convert("a.au", TONE, "wav")
    data = (tmp_path / "a.au").read_bytes()
    data = data[struct.unpack_from(">I", data, 4)[0] :]
    with wave.open(str(output)) as sound:
        assert struct.unpack(f"<{len(data) // 2}h", sound.readframes(10**6)) == struct.unpack(
            f">{len(data) // 2}h", data
        )


def test_broadcast_chunks(convert):
    made = [*TONE, "-write_bext", "1", "-metadata", "originator=Radio", "-c:a", "pcm_s24le"]
    file, output = convert("a.wav", made, "wav")
    assert statuses(file)["bwf chunks"] == "kept"
    assert tool("exiftool", "-s3", "-Originator", output) == b"Radio\n"
    assert statuses(convert("a.wav", None, "flac")[0])["carried parts"] == "kept"
    assert "bwf chunks" in convert("a.wav", None, "-c:a flac flac")[0].reason


@pytest.mark.parametrize("converter", ["wav", "flac"])
def test_cover_art(tmp_path, convert, converter):
    (tmp_path / "c.png").write_bytes(picture(form="PNG"))
    _, output = convert(
        "a.mp3", [*TONE, "-i", tmp_path / "c.png", "-map", "0", "-map", "1", "-c:v", "copy"], converter
    )
    assert tool("exiftool", "-b", "-Picture", output) == picture(form="PNG")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.avi", ""),
        slow("a.avi", "-c:v rawvideo -pix_fmt bgr24 -c:a pcm_u8"),
        slow("a.avi", "-c:v msvideo1 -c:a adpcm_ms"),
        slow("a.avi", "-c:v rawvideo -pix_fmt uyvy422 -an"),
        slow("a.avi", "-c:v rawvideo -pix_fmt pal8 -an"),
        slow("a.avi", "-c:v mpeg4 -bf 2 -r 30000/1001"),
        slow("a.avi", "-c:v dvvideo -s 720x576 -pix_fmt yuv420p -ar 48000 -ac 2 -c:a pcm_s16le"),
        slow("a.mpg", ""),
        ("a.mpg", "-f vob -c:v mpeg2video -flags +ildct+ilme -top 1 -bf 2 -aspect 16:9 -c:a ac3 -ac 6"),
        ("a.wmv", ""),
        slow("a.flv", ""),
        ("a.mp4", "-c:v mpeg4 -metadata title=Tide -metadata:s:a language=deu"),
        slow("a.mp4", "-pix_fmt yuv420p -colorspace bt709 -color_primaries bt709 -color_trc bt709"),
        slow("a.mov", "-c:v qtrle"),
        ("a.mov", "-c:v v210 -timecode 10:00:00:00"),
        slow("a.mov", "-c:v mjpeg -pix_fmt yuvj420p"),
    ],
)
def test_video_formats(tmp_path, convert, name, options):
    file, output = convert(name, [*CLIP, *options.split()], "ffv1")
    assert output, file.reason
    assert probe(output)["streams"][0]["codec_name"] == "ffv1"
    assert (statuses(file)["samples"], statuses(file)["timing"]) == ("kept", "kept")
    assert_same_video(tmp_path / name, output)
    if "-an" not in options.split():
        assert_same_audio(tmp_path / name, output)


def test_subtitles_and_chapters(tmp_path, convert):
    (tmp_path / "a.srt").write_text("1\n00:00:00,100 --> 00:00:00,400\nAhoy\n")
    (tmp_path / "meta").write_text(";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1000\nSTART=0\nEND=500\ntitle=One\n")
    made = [
        *CLIP,
        "-i",
        tmp_path / "a.srt",
        "-i",
        tmp_path / "meta",
        "-map",
        "0",
        "-map",
        "1",
        "-map",
        "2",
        "-c:s",
        "mov_text",
    ]
    file, output = convert("a.mp4", made, "ffv1")
    assert (statuses(file)["subtitles"], statuses(file)["chapters"]) == ("kept", "kept")
    assert b"Ahoy" in output.read_bytes()
    (chapter,) = probe(output)["chapters"]
    assert (chapter["tags"]["title"], float(chapter["start_time"])) == ("One", pytest.approx(0, abs=0.05))
    reason = convert("a.mp4", None, "-sn -map_chapters -1 -c:v ffv1 -c:a pcm_f32le mkv")[0].reason
    assert "subtitles" in reason
    assert "chapters" in reason


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ("-c:v mpeg4", "samples"),
        ("-c:v ffv1 -pix_fmt yuv420p", "samples"),
        ("-c:v ffv1 -frames:v 5", "frames"),
        ("-c:v ffv1 -vf setpts=2*PTS -fps_mode passthrough", "timing"),
        ("-c:v ffv1 -vf setsar=1", "aspect"),
        ("-c:v ffv1 -field_order progressive -vf setfield=prog", "interlacing"),
        ("-c:v ffv1 -map_metadata -1", "timecode"),
        ("-c:v ffv1 -colorspace bt470bg", "colour"),
        ("-c:v ffv1 -ar 8000", "sample rate"),
    ],
)
def test_lossy_video_commands_are_refused(convert, options, named):
    made = [
        *CLIP,
        "-vf",
        "setsar=2,setfield=tff,setparams=colorspace=bt709",
        "-c:v",
        "prores_ks",
        "-flags",
        "+ildct",
        "-colorspace",
        "bt709",
        "-timecode",
        "01:00:00:00",
        "-c:a",
        "pcm_s16le",
    ]
    file, _ = convert(
        "a.mov",
        made,
        f"-c:a copy {options} mkv".replace("-c:a copy -c:v ffv1 -ar", "-c:a flac -c:v ffv1 -ar"),
    )
    assert (file.outcome, f"{named} (" in file.reason) == ("refused", True), file.reason
