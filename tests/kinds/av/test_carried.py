"""A part that nobody knows is carried or named, and ordinary tools get it out again."""

import re
import subprocess

import pytest

from tests.support.helpers import REPOSITORY, needs, slow
from tests.support.verdicts import converted, found

from .containers import CONTAINERS, SECRET, with_secret
from .inputs import written
from .verdicts import losses, migrated


def converter_for(extension):
    if "testsrc" in CONTAINERS[extension][0]:
        return "ffv1"
    return "flac" if extension in ("wav", "ogg") else "wav"


@pytest.mark.parametrize("extension", [each if each in ("mp3", "mov") else slow(each) for each in CONTAINERS])
def test_an_unknown_part(tmp_path, extension):
    source = written(tmp_path, f"a.{extension}", with_secret(extension))
    output, verdict = migrated(source, converter_for(extension))
    assert SECRET in output.read_bytes()
    assert found(verdict, "kept")["carried parts"]
    spoilt = written(tmp_path, f"b{output.suffix}", output.read_bytes().replace(SECRET, SECRET.upper()))
    (name,) = losses(source, spoilt)
    assert name in ("other parts", "bwf chunks", "data streams")


@pytest.mark.parametrize(
    ("extension", "converter", "heading", "program"),
    [
        ("aiff", "wav", "WAVE", "exiftool"),
        ("aiff", "flac", "FLAC", "exiftool"),
        ("avi", "ffv1", "Matroska", "ffmpeg"),
    ],
)
def test_the_recipes_of_the_specification(tmp_path, extension, converter, heading, program):
    needs(program)
    output = converted(written(tmp_path, f"a.{extension}", with_secret(extension)), converter)
    page = (REPOSITORY / "spec/carried/av.md").read_text()
    recipe = re.search(rf"## {heading}\n.*?```shell\n(.*?)```", page, re.DOTALL)[1]
    subprocess.run(["sh", "-ec", recipe], cwd=output.parent, check=True, capture_output=True)
    assert any(SECRET in path.read_bytes() for path in output.parent.glob("*part*"))
