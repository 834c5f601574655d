"""A stdout or stderr that is closed, full, or has lost its reader."""

import os
import subprocess

import pytest

from tests.support.helpers import COMMAND, assert_valid
from tests.support.objects import broken_picture, make_object, make_root, picture


@pytest.fixture
def root(tmp_path):
    """More objects than one job has under way when the first result is printed."""
    folder = make_root(tmp_path / "root")
    for number in range(12):
        make_object(folder / f"o{number}", {"a.bmp": picture(number)})
    return folder


def with_output(redirection, *arguments):
    """In the redirection, descriptor 0 is a pipe that nobody reads."""
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        command = ["sh", "-c", f'exec "$@" {redirection} </dev/null', "sh", *COMMAND, *arguments]
        return subprocess.run(command, stdin=pipe, stderr=subprocess.PIPE, text=True)


@pytest.mark.parametrize(
    ("redirection", "options", "status"),
    [
        (">&0", [], 0),
        (">&0", ["--json"], 0),
        (">&0 2>&0", ["--log-level", "debug"], 0),
        (">&- 2>&-", [], 0),
        (">/dev/full", ["--json"], 1),
    ],
)
def test_a_run_outlasts_its_output(root, redirection, options, status):
    done = with_output(redirection, "run", root, "--rules", "images", "--jobs", "1", *options)
    assert done.returncode == status, done.stderr
    assert "No space left" in done.stderr if status else done.stderr == ""
    assert len(list(root.glob("*/v2/content/a.tif"))) == 12
    assert_valid(root / "o11")


def test_the_exit_status_still_tells_of_a_failure(root, tmp_path):
    make_object(root / "cut", {"a.bmp": broken_picture()})
    assert with_output(">&0", "run", root, "--rules", "images").returncode == 1
    junit = tmp_path / "junit.xml"
    assert with_output(">&0", "check", root, "--rules", "images", "--junit", junit).returncode == 1
    assert 'tests="14" failures="1"' in junit.read_text()


@pytest.mark.parametrize("command", ["plan", "report"])
def test_a_command_that_only_prints_stops_quietly(root, command):
    done = with_output(">&0", command, root)
    assert (done.returncode, done.stderr) == (141, "")
