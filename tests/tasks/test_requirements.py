"""Outputs are held to `require`."""

import io
import tomllib

import pytest
from PIL import Image

from ocfl_migration import Limits, MigrationError
from ocfl_migration.files import File
from ocfl_migration.rules.conditions import parse_requirement
from ocfl_migration.tasks.requirements import hold_to_requirements
from tests.support.helpers import FIXTURES, assert_valid, copied, job, needs, output_of, python, tool
from tests.support.objects import TIFF, lines, make_object, picture, state
from tests.support.pages import text_of

COOKBOOK = FIXTURES / "cmyk/rules.toml"
PUIDS = {"tif": "fmt/353", "wav": "fmt/141", "mp3": "fmt/134", "mkv": "fmt/569", "pdf": "fmt/18"}
PUIDS |= {"odt": "fmt/291", "flac": "fmt/279"}


def held(*paths, **require):
    """The values that were found, or the refusal."""
    conditions = [parse_requirement(key, value) for key, value in require.items()]
    files = [File(path, path.name, PUIDS[path.suffix[1:]]) for path in paths]
    try:
        return hold_to_requirements(conditions, files, Limits())
    except MigrationError as error:
        return f"{error.code}: {error}"


def pages(path, *shapes):
    first, *further = (Image.new(mode, (width, 4)) for mode, width in shapes)
    first.save(path, save_all=True, append_images=further)
    return path


def test_a_cmyk_tiff_is_no_success_for_the_cookbook_s_rule(tmp_path, pool):
    (rule,) = tomllib.loads(COOKBOOK.read_text())["rule"]
    del rule["steps"]
    obj = copied(FIXTURES / "cmyk/object", tmp_path / "o")
    (file,) = job(obj, pool, rule | {"converter": "tiff"}).files
    assert (file.outcome, file.code) == ("refused", "requirement-not-met")
    assert file.reason.startswith('the rule requires colour = "RGB", and the output has colour = "CMYK". Use')
    assert list(state(obj)) == ["poster.jpg"]


def test_the_cookbook_s_recipe_gives_rgb(tmp_path, pool):
    needs("convert")
    assert COOKBOOK.read_text() in text_of("docs/cookbook.md")
    obj = copied(FIXTURES / "cmyk/object", tmp_path / "o")
    (file,) = job(obj, pool, COOKBOOK).files
    with Image.open(output_of(obj, file)) as image:
        assert image.mode == "RGB"
        assert image.getpixel((18, 30)) == pytest.approx((0, 255, 255), abs=8)  # the cyan bar
    assert lines(obj)[0]["migration"]["required"] == {"colour": "RGB"}
    assert_valid(obj)


def test_the_next_fallback_is_tried(tmp_path, pool):
    rule = TIFF | {"require": {"mimetype": "image/png", "width": "> 9"}, "fallback": [{"converter": "png"}]}
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    assert job(obj, pool, rule).files[0].outputs[0].path == "a.png"
    assert lines(obj)[0]["migration"]["required"] == {"mimetype": "image/png", "width": 16}


def test_it_goes_before_a_loss_and_no_allowed_loss_lifts_it(tmp_path, pool):
    buffer = io.BytesIO()
    Image.new("RGB", (9, 9), "red").save(buffer, "BMP")
    grey = python("from PIL import Image; Image.open(source).convert('L').save(destination)")
    rule = {"id": "r", "formats": ["bmp"], "command": grey, "extension": "tif", "require": {"channels": 3}}
    obj = make_object(tmp_path / "o", {"a.bmp": buffer.getvalue()})
    for allowed in ([], ["colour model", "resolution"]):
        assert job(obj, pool, rule | {"allow_loss": allowed}).files[0].code == "requirement-not-met"


def test_every_page_of_every_file_counts(tmp_path):
    plain = pages(tmp_path / "a.tif", ("RGB", 5))
    mixed = pages(tmp_path / "b.tif", ("RGB", 9), ("CMYK", 6), ("L", 7))
    assert 'page 2 of the output has colour = "CMYK"' in held(mixed, colour="RGB")
    assert "page 3 of output 2 of 2 has channels = 1" in held(plain, mixed, channels=">= 3")
    assert "output 2 of 2 has pages = 3" in held(plain, mixed, pages=1)
    found = held(plain, mixed, colour="!=Lab", width="> 1", depth=8)
    assert found == {"colour": ["CMYK", "RGB", "grey"], "width": [5, 9], "depth": 8}


def test_all_the_shortfalls_are_named(tmp_path):
    refusal = held(pages(tmp_path / "a.tif", ("1", 5)), depth=8, height=4, size="> 1 MB")
    assert "requires depth = 8, and the output has depth = 1. Also, " in refusal
    assert f'size = "> 1 MB", and the output has size = {(tmp_path / "a.tif").stat().st_size}.' in refusal
    assert "height" not in refusal


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("a.tif", "duration", "!= 1"),
        ("a.tif", "mimetype", "!=image/gif"),  # none is known
        ("a.pdf", "colour", "!=CMYK"),
        ("a.pdf", "conforms", False),  # it claims no level
        ("a.odt", "encrypted", False),
    ],
)
def test_what_cannot_be_measured_never_passes(tmp_path, name, key, value):
    Image.new("RGB", (4, 4)).save(tmp_path / name, "PDF" if name == "a.pdf" else "TIFF")
    refusal = held(tmp_path / name, **{key: value})
    assert refusal.startswith(f"requirement-not-met: the rule requires {key} = ")
    assert "cannot be measured" in refusal


def test_an_output_that_cannot_be_read_is_broken(tmp_path):
    (tmp_path / "a.tif").write_bytes(picture(form="TIFF")[:300])
    assert held(tmp_path / "a.tif", colour="RGB").startswith("broken-output")


def test_every_track_counts_and_depth_is_what_is_stored(tmp_path):
    sine = ("-f", "lavfi", "-i", "sine=d=0.2")
    sounds = ("-c:a", "pcm_mulaw", tmp_path / "law.wav", "-sample_fmt", "s32", tmp_path / "a.flac")
    tool("ffmpeg", *sine, *sounds, tmp_path / "a.mp3")
    assert held(tmp_path / "law.wav", depth="> 0") == {"depth": 8}  # it is decoded to 16 bits
    assert held(tmp_path / "a.flac", depth="> 0", codec="flac") == {"depth": 24, "codec": "flac"}
    assert "cannot be measured" in held(tmp_path / "a.mp3", depth=">= 16")  # it is decoded to 32

    tracks = ("-map", "0", "-map", "1", "-map", "1", "-ac:a:0", "2", "-c:v", "ffv1", "-c:a", "flac")
    piped = tool(
        "ffmpeg", "-f", "lavfi", "-i", "testsrc=d=0.2:s=32x24", *sine, *tracks, "-f", "matroska", "-"
    )
    (tmp_path / "a.mkv").write_bytes(piped)
    assert "audio track 2 of the output has channels = 1" in held(tmp_path / "a.mkv", channels=2)
    assert held(tmp_path / "a.mkv", codec="ffv1", tracks=3) == {"codec": "ffv1", "tracks": 3}
    assert "cannot be measured" in held(tmp_path / "a.mkv", duration="< 9")  # a stream states none
