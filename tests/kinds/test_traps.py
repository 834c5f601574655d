"""Files that everyday converters damage. Outputs are judged by other decoders than ours."""

import itertools
import json
import re

import pytest

from ocfl_migration import migrate
from tests.support.helpers import (
    assert_records_fit_schemas,
    assert_valid,
    by_path,
    job,
    needs,
    output_of,
    pixels,
    python,
    shared,
    statuses,
    tool,
)
from tests.support.objects import lines, make_object, state

PILLOW = {
    "command": python("from PIL import Image; Image.open(source).save(destination)"),
    "extension": "tif",
}
GHOSTSCRIPT = (
    "gs -dPDFA -dBATCH -dNOPAUSE -sDEVICE=pdfwrite -dPDFACompatibilityPolicy=1 "
    "-sOutputFile={destination} {source}"
)


def command(line, extension):
    return {"command": line.split(), "extension": extension}


@pytest.fixture
def trap(tmp_path, pool):
    def run(name, route, **more):
        needs("convert", "ffmpeg", "gs", "verapdf", "exiftool", "pdftotext")
        obj = make_object(
            tmp_path / f"o{len(list(tmp_path.iterdir()))}", {name: shared(f"data/traps/{name}").read_bytes()}
        )
        rule = {"id": "r", "formats": ["raster", "pdf", "audio", "video"], **more}
        (file,) = job(obj, pool, rule | (route if isinstance(route, dict) else {"converter": route})).files
        if file.outcome != "migrated":
            assert set(state(obj)) == {name}
            return file, None, None
        assert_valid(obj)
        assert_records_fit_schemas(obj)
        return file, output_of(obj, file), lines(obj)[0]["migration"]

    return run


def original(name):
    return shared(f"data/traps/{name}")


def identify(path, form):
    return tool("identify", "-units", "PixelsPerInch", "-format", form, path).decode()


def samples(path, track=0):
    return tool("ffmpeg", "-v", "error", "-i", path, "-map", f"0:a:{track}", "-f", "f64le", "-")


def probe(path):
    return json.loads(tool("ffprobe", "-v", "error", "-of", "json", "-show_streams", "-show_format", path))


@pytest.mark.parametrize(
    ("name", "converter"),
    [
        *itertools.product(
            ["whole.bmp", "dpi400.bmp", "rgb48.jp2", "transparent.gif", "rotated-icc.jpg"], ["tiff", "png"]
        ),
        ("rgb48.png", "tiff"),
    ],
)
def test_pixels_are_kept(trap, name, converter):
    file, output, _ = trap(name, converter)
    depth = 16 if "48" in name else 8
    assert pixels(output, depth) == pixels(original(name), depth)
    assert file.outputs[0].verification == "verified"
    assert file.outputs[0].validity == "unchecked"
    assert identify(output, "%z") == str(depth)


def test_resolution(trap):
    assert identify(trap("dpi400.bmp", "tiff")[1], "%x %y") == "400 400"


def test_extension_mismatch_is_on_record(trap):
    assert "extension mismatch" in trap("really-a-bmp.txt", "tiff")[2]["notes"][0]


def test_damaged_and_unknown_files(trap):
    assert trap("truncated.bmp", "tiff")[0].code == "unreadable"
    file = trap("not-an-image.tga", "tiff")[0]
    assert (file.outcome, file.code, file.pronom) == ("skipped", "format-in-doubt", "")


def test_animation(trap):
    def durations(path):
        shown = tool(
            "ffprobe", "-v", "error", "-show_entries", "packet=duration_time", "-of", "csv=p=0", path
        )
        return [float(value) for value in shown.split()]

    _, output, _ = trap("animated.gif", "png")
    assert durations(output) == durations(original("animated.gif"))
    assert len(durations(output)) == 3
    file, output, _ = trap("animated.gif", "tiff", allow_loss=["frame timing"])
    assert statuses(file)["frame timing"] == "lost"
    assert pixels(output) == pixels(original("animated.gif"))


@pytest.mark.parametrize("converter", ["tiff", "png"])
def test_profile_orientation_and_credits(trap, converter):
    _, output, _ = trap("rotated-icc.jpg", converter)
    for tag in ("-ICC_Profile", "-Artist", "-Copyright"):
        assert (
            tool("exiftool", "-b", tag, output)
            == tool("exiftool", "-b", tag, original("rotated-icc.jpg"))
            != b""
        )
    assert round(float(identify(output, "%x"))) == 600


def test_cmyk(trap):
    _, output, _ = trap("cmyk.jpg", "tiff")
    assert identify(output, "%[colorspace]") == "CMYK"
    assert tool("convert", output, "-depth", "8", "cmyk:-") == tool(
        "convert", original("cmyk.jpg"), "-depth", "8", "cmyk:-"
    )


@pytest.mark.parametrize(
    "route", ["wav", "flac", command("ffmpeg -i {source} -c:a pcm_s24le {destination}", "wav")]
)
def test_24_bits(trap, route):
    _, output, _ = trap("pcm24.aiff", route)
    assert probe(output)["streams"][0]["bits_per_raw_sample"] == "24"
    assert samples(output) == samples(original("pcm24.aiff"))


def test_audio_tags(trap):
    _, output, _ = trap("tagged.mp3", "wav")
    assert tool("exiftool", "-s3", "-RIFF:Title", "-RIFF:Artist", output).decode().splitlines() == [
        "Evening news",
        "Example Radio",
    ]


def test_two_tracks_and_timecode(trap):
    _, output, _ = trap("two-tracks.mov", "ffv1")
    assert [stream["codec_name"] for stream in probe(output)["streams"]] == ["ffv1", "pcm_s24le", "pcm_s24le"]
    assert probe(output)["format"]["tags"]["TIMECODE"].startswith("01:00:00:")
    assert [samples(output, n) for n in (0, 1)] == [samples(original("two-tracks.mov"), n) for n in (0, 1)]


def test_embedded_font_is_on_record(trap):
    _, output, line = trap("three-pages.pdf", "pdfa")
    assert "Helvetica" in line["notes"][0]
    assert (line["validity"], line["validator"].split()[0]) == ("valid", "veraPDF")
    assert tool("pdftotext", output, "-") == tool("pdftotext", original("three-pages.pdf"), "-")


def test_link_bookmark_attachment_and_title(trap):
    file, output, line = trap("link-bookmark-attachment.pdf", "pdfa")
    source = original("link-bookmark-attachment.pdf")
    assert line["targetFormat"] == "fmt/480"
    assert {statuses(file)[name] for name in ("bookmarks", "attachments", "metadata")} == {"kept"}
    assert statuses(file)["links"] == "changed"  # PDF/A has its border printed
    assert tool("pdfdetach", "-list", output) == tool("pdfdetach", "-list", source)
    assert tool("pdfinfo", "-url", output) == tool("pdfinfo", "-url", source)
    assert (
        re.search(rb"Title:.*", tool("pdfinfo", output))[0]
        == re.search(rb"Title:.*", tool("pdfinfo", source))[0]
    )


def test_removed_encryption_is_on_record(trap):
    file, output, _ = trap("owner-password.pdf", "pdfa")
    assert statuses(file)["encryption"] == "changed"
    assert re.search(rb"Encrypted: +no", tool("pdfinfo", output))


@pytest.mark.parametrize(
    ("name", "route", "named"),
    [
        ("three-pages.tif", "png", "lose pages"),
        ("animated.gif", "tiff", "lose frame timing"),
        ("cmyk.jpg", "png", "lose colour model"),
        ("float32.wav", "flac", "samples (they exceed full scale"),
        ("open-password.pdf", "pdfa", "needs a password"),
        ("rgb48.png", PILLOW, "depth (16 bits became 8"),
        ("animated.gif", PILLOW, "frames (3 became 1"),
        ("dpi400.bmp", PILLOW, "resolution (400"),
        (
            "rgb48.jp2",
            command("ffmpeg -i {source} -pix_fmt rgb24 {destination}", "tif"),
            "depth (16 bits became 8",
        ),
        ("pcm24.aiff", command("ffmpeg -i {source} {destination}", "wav"), "depth (24 bits became 16"),
        (
            "float32.wav",
            command("ffmpeg -i {source} {destination}", "flac"),
            "samples (they exceed full scale",
        ),
        (
            "two-tracks.mov",
            command("ffmpeg -i {source} -c:v ffv1 -c:a pcm_s24le {destination}", "mkv"),
            "audio tracks (2 became 1",
        ),
        ("open-password.pdf", command(GHOSTSCRIPT, "pdf"), "password"),
        ("link-bookmark-attachment.pdf", command(GHOSTSCRIPT, "pdf"), "links (missing"),
    ],
)
def test_a_loss_is_refused_by_name(trap, name, route, named):
    file, _, _ = trap(name, route)
    assert (file.outcome, named in file.reason) == ("refused", True), file.reason


@pytest.mark.parametrize("extension", ["tif", "png"])
def test_a_faithful_command_is_accepted(trap, extension):
    assert (
        trap("whole.bmp", command("convert {source} {destination}", extension))[2]["verification"]
        == "verified"
    )


@pytest.mark.parametrize(
    ("code", "named"),
    [
        ("pass", "wrote no .tif file"),
        ("open(destination, 'w').close()", "empty file"),
        ("open(destination, 'w').write('sorry')", "wrong format"),
        ("from PIL import Image; Image.open(source).save(destination, 'PNG')", "wrong format"),
        ("import shutil; shutil.copy(source, destination)", "wrong format"),
        ("import os; os.symlink(source, destination)", "link"),
        (
            "from PIL import Image; i = Image.open(source); "
            "i.rotate(180).save(destination, dpi=i.info['dpi'])",
            "samples",
        ),
        (
            "from PIL import Image; i = Image.open(source); i.putpixel((1, 1), (1, 2, 3)); "
            "i.save(destination, dpi=i.info['dpi'])",
            "samples (1 of",
        ),
        (
            "from PIL import Image; import os; Image.open(source).save(destination); "
            "os.truncate(destination, 900)",
            "output is broken",
        ),
    ],
)
def test_a_converter_that_only_claims_success_is_refused(trap, code, named):
    file, _, _ = trap("whole.bmp", {"command": python(code), "extension": "tif"})
    assert (file.outcome, named in file.reason) == ("refused", True), file.reason


def test_a_copy_of_the_input_is_refused(trap):
    assert (
        "copy of its input" in trap("three-pages.pdf", command("cp {source} {destination}", "pdf"))[0].reason
    )


def test_an_allowed_loss_does_not_admit_another_picture(trap):
    other = {
        "command": python(
            "from PIL import Image; Image.new('RGB', Image.open(source).size).save(destination)"
        ),
        "extension": "tif",
    }
    assert "another picture" in trap("rgb48.png", other, allow_loss=["depth"])[0].reason
    assert trap("rgb48.png", PILLOW, allow_loss=["depth"])[0].outcome == "migrated"
    assert trap("cmyk.jpg", "png", allow_loss=["colour model"])[0].outcome == "migrated"


def test_the_default_set_leaves_accepted_formats_alone(tmp_path):
    names = ["rgb48.png", "rgb48.jp2", "three-pages.tif", "cmyk.jpg", "float32.wav", "animated.gif"]
    obj = make_object(tmp_path / "o", {name: original(name).read_bytes() for name in names})
    assert [file.outputs[0].path for file in by_path(migrate(obj, "default")).values() if file.outputs] == [
        "animated.png"
    ]
