"""The manual's examples run, and print what it shows.

In a page, `sh` and `console` blocks run in order, and `python` blocks each on a fresh demo archive. A block
whose first line names a file is saved as that. `shell` blocks need a machine, a server or files of their own.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ocfl_migration import load_rules, migrate
from tests.support.helpers import FIXTURES, REPOSITORY, assert_valid, cli, copied, needs
from tests.support.objects import TIFF, broken_picture, make_object, picture, state
from tests.support.pages import PAGES, blocks, file_name, text_of

WITH_EXAMPLES = [
    pytest.param(page, id=page.stem, marks=[pytest.mark.slow] * (page.stem == "cookbook"))
    for page in PAGES
    if page.stem != "CONTRIBUTING" and {"sh", "console", "python", "toml"} & dict(blocks(page)).keys()
]


def run(command, folder):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, command[-1] + done.stdout + done.stderr
    return done.stdout


def assert_shows(shown, printed):
    """Objects finish in any order. `…` is any text; alone on its line, it is any further lines."""
    left = [" ".join(line.split()) for line in printed.splitlines()]
    for line in shown.splitlines():
        if line != "…":
            pattern = ".*".join(map(re.escape, " ".join(line.split()).split("…")))
            matching = [each for each in left if re.fullmatch(pattern, each)]
            assert matching, f"{line!r} is not in:\n{printed}"
            left.remove(matching[0])
    assert bool(left) == ("…" in shown.splitlines()), left


@pytest.mark.parametrize("page", WITH_EXAMPLES)
def test_examples(tmp_path, page):
    if page.stem == "cookbook":
        needs("convert", "soffice", "verapdf")
    if page.stem == "walkthrough":
        needs("verapdf", "gs")  # else `plan` says that they are missing
    copied(FIXTURES, tmp_path / "fixtures")
    for number, (language, text) in enumerate(blocks(page)):
        if name := file_name(text):
            (tmp_path / name).write_text(text, "utf-8")
            if "[[rule]]" in text:
                assert len(load_rules(tmp_path / name)) == text.count("[[rule]]")
        elif language == "python":
            run(
                [sys.executable, "-c", text], copied(FIXTURES / "demo", tmp_path / f"{number}/archive").parent
            )
        elif language == "sh":
            run(["sh", "-ec", text], tmp_path)
        elif language == "console":
            for command, shown in re.findall(r"(?m)^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", text):
                assert_shows(shown, run(["sh", "-ec", command], tmp_path))


@pytest.mark.parametrize("configs", ["default", "content", "compact", "gocfl"])
def test_records_can_be_read_without_our_package(tmp_path, configs):
    obj = make_object(tmp_path / "o", {"ä b.bmp": picture(), "cut.bmp": broken_picture(1)})
    migrate(obj, TIFF, extensions=configs)
    (program,) = (text for _, text in blocks("docs/records.md") if file_name(text))
    without_us = "import sys; sys.modules['ocfl_migration'] = None\n"
    failure, success = sorted(
        run([sys.executable, "-c", without_us + program, str(obj)], tmp_path).splitlines()
    )
    assert failure.startswith("v1/content/cut.bmp was not migrated: ")
    source, output = re.fullmatch("(.*) -> (.*) by TIFF#01", success).groups()
    assert (obj / source).read_bytes() == picture()
    assert (obj / output).read_bytes() == state(obj)["ä b.tif"].read_bytes()


def test_a_new_kind_is_a_folder_and_one_line(tmp_path):
    shutil.copytree(REPOSITORY / "ocfl_migration", tmp_path / "ocfl_migration")
    (tmp_path / "ocfl_migration/kinds/subtitles").mkdir()
    for _, text in blocks("CONTRIBUTING.md"):
        (tmp_path / file_name(text)).write_text(text, "utf-8")
    with open(tmp_path / "ocfl_migration/kinds/__init__.py", "a") as kinds:
        kinds.write("from . import subtitles; KINDS += (subtitles.KIND,)\n")

    cues = b"1\n00:00:01,000 --> 00:00:02,000\nAhoy, 1,000 ships\n\n2\n00:00:03,000 --> 00:00:04,000\nBye\n"
    # The example's converter takes this line for a time, and its comparison has to notice.
    obj = make_object(tmp_path / "o", {"a.srt": cues, "lap.srt": cues + b"A lap in 01:02,345\n"})
    printed = cli("run", obj, "--rules", "subtitles", cwd=tmp_path, code=1).stdout
    assert "migrated  a.srt: to a.vtt\n" in printed
    assert "refused   lap.srt: it would lose lines" in printed
    assert (
        state(obj)["a.vtt"].read_text().startswith("WEBVTT\n\n1\n00:00:01.000 --> 00:00:02.000\nAhoy, 1,000")
    )
    assert_valid(obj)


def test_links_resolve():
    for page in PAGES:
        prose = re.sub(r"(?ms)^```.*?^```", "", text_of(page))
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
            goal = page.parent / path if path else page
            assert goal.exists(), (page, path)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", text_of(goal))
                anchors = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
                assert anchor in anchors, (page, anchor)
