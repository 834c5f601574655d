"""Small files of every container, made by ffmpeg."""

import functools
import json
import tempfile
from pathlib import Path

from tests.support.helpers import tool

TONE = "-f lavfi -i sine=d=0.4:r=44100"
PATTERN = "-f lavfi -i testsrc=d=0.4:s=64x48:r=25"
CLIP = f"{PATTERN} {TONE}"


@functools.cache
def made(extension, options):
    """The bytes of a file. `options` are ffmpeg's, with the inputs."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"a.{extension}")
        tool("ffmpeg", "-v", "error", *options.split(), path)
        return path.read_bytes()


def written(folder, name, data):
    (folder / name).write_bytes(data)
    return folder / name


def remade(source, name, options):
    """What a user's command makes of a file."""
    tool("ffmpeg", "-v", "error", "-y", "-i", source, *options.split(), source.with_name(name))
    return source.with_name(name)


def replaced(path, old, new):
    """A copy of a file in which the first such bytes are others."""
    data = path.read_bytes()
    assert old in data
    return written(path.parent, f"spoilt{path.suffix}", data.replace(old, new, 1))


def mediainfo(path, track_type):
    tracks = json.loads(tool("mediainfo", "--Output=JSON", path))["media"]["track"]
    return [track | track.get("extra", {}) for track in tracks if track["@type"] == track_type]
