"""The command, as a process."""

import json
import os
import pty
import subprocess
import termios

import pytest

from ocfl_migration import migrate
from tests.support.helpers import COMMAND, FIXTURES, cli
from tests.support.objects import TIFF, snapshot


def test_reading_commands_leave_the_archive_as_it_was(tmp_path, bitmap_root):
    migrate(bitmap_root / "rare", TIFF)
    before = snapshot(bitmap_root)
    cli("trial", bitmap_root, "--html", tmp_path / "trial.html", "--keep", tmp_path / "kept")
    cli("plan", bitmap_root)
    cli("advise")
    cli("check", bitmap_root)
    for form in ("text", "json", "csv", "premis", "html"):
        cli("report", bitmap_root, "--format", form)
    cli("report", bitmap_root, "--output", bitmap_root / "report.txt", code=2)
    cli("trial", bitmap_root, "--keep", bitmap_root / "kept", code=2)
    assert snapshot(bitmap_root) == before


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "."],
        ["run", "nowhere", "--rules", "default"],
        ["plan", "."],
        ["plan", FIXTURES / "demo", "--rules", "defualt"],
    ],
)
def test_a_wrong_call_exits_2(tmp_path, arguments):
    done = cli(*arguments, code=2, cwd=tmp_path)
    assert (done.stdout, bool(done.stderr)) == ("", True)


def test_the_progress_bar_shows_on_a_terminal_only(tmp_path):
    assert cli("plan", FIXTURES / "demo").stderr == ""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    done = subprocess.run(
        [*COMMAND, "plan", FIXTURES / "demo", "--json"], stdout=subprocess.PIPE, stderr=theirs
    )
    assert b"steps" in os.read(ours, 10_000)
    assert json.loads(done.stdout)["counts"]["planned"] == 7
