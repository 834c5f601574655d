"""A trial keeps refused outputs, shows them, and says how to adopt them."""

import base64
import io
import os
import random
import shlex
import subprocess
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest
from lxml import html
from PIL import Image, ImageDraw

from ocfl_migration import Limits, load_rules, trial
from ocfl_migration.advice.evidence import passed_rules
from ocfl_migration.cli.arguments import parser
from ocfl_migration.reports.adopt_command import adopt_command, quoted
from ocfl_migration.reports.html.trial import write_trial_html
from ocfl_migration.reports.text import joined
from ocfl_migration.reports.trial_text import trial_lines
from ocfl_migration.risks.levels import load_risks
from ocfl_migration.tasks.differing_page import find_differing_page
from ocfl_migration.tasks.source import ReadableFile
from tests.support.helpers import COMMAND, assert_valid, copied, job, needs, python
from tests.support.objects import TIFF, make_object, picture, snapshot, state

NAME = "-it's  <b>$(odd).bmp"
OPENED = "from PIL import Image; image = Image.open(source); "


def command(identifier, code, **keys):
    return {"id": identifier, "formats": ["bmp"], "command": python(code), "extension": "tif", **keys}


RULES = [
    command("lossy", OPENED + "image.rotate(180).save(destination)", allow_loss=["resolution"]),
    command("wrong", OPENED + "image.save(destination, 'PNG')"),
    command("broken", OPENED + "image.save(destination); open(destination, 'r+b').truncate(300)"),
    command("several", OPENED + "[image.save(f'{destination[:-4]}-{n}.tif') for n in '12']"),
    command("link", "import os; os.symlink(source, destination)"),
    command("fails", "open(destination, 'w').write('half'); sys.exit(1)"),
    TIFF | {"id": "grown", "max_growth": 0.01},
    TIFF | {"id": "unmet", "require": {"mimetype": "image/png"}, "fallback": [{"converter": "png"}]},
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("a trial")


@pytest.fixture(scope="module")
def result(folder):
    obj = make_object(folder / "o", {NAME: picture()})
    before = snapshot(obj)
    found = trial(obj, RULES, keep=folder / "kept", pictures=True, jobs=1, scratch=folder / "scratch")
    assert snapshot(obj) == before
    assert not list((folder / "scratch").iterdir())
    return found


def attempt_of(result, rule):
    return next(each for each in result.attempts if each.rule == rule)


@pytest.mark.parametrize(
    ("rule", "code", "endings"),
    [
        ("lossy", "would-lose", [".refused.tif"]),
        ("wrong", "wrong-format", [".refused.png"]),
        ("broken", "broken-output", [".refused.tif"]),
        ("several", "several-outputs", ["-1.refused.tif", "-2.refused.tif"]),
        ("grown", "too-much-growth", [".refused.tif"]),
        ("unmet", "requirement-not-met", [".refused.tif"]),
    ],
)
def test_each_kind_of_refused_output_lies_beside_its_source(folder, result, rule, code, endings):
    attempt = attempt_of(result, rule)
    assert (attempt.outcome, attempt.code, attempt.measurement.succeeded) == ("refused", code, False)
    (source,) = map(Path, attempt.source_copies)
    assert source.read_bytes() == picture()
    assert source.parent.parent == folder / "kept/refused"
    for output, ending in zip(attempt.outputs, endings, strict=True):
        assert output.path == str(source).replace(".source.bmp", ending)
        assert (output.size, output.verification) == (os.path.getsize(output.path), "refused")
    assert bool(attempt.outputs[0].properties) == bool(attempt.losses_to_allow) == (code == "would-lose")


def test_a_link_and_a_failed_converter_s_leavings_are_not_kept(folder, result):
    assert attempt_of(result, "link").outputs == attempt_of(result, "fails").outputs == ()
    named = {path for each in result.attempts for path in each.source_copies}
    named |= {output.path for each in result.attempts for output in each.outputs}
    assert {str(path) for path in (folder / "kept").rglob("*") if not path.is_dir()} == named


def test_a_kept_refusal_is_no_success(result):
    assert not result.ok
    assert [(route.rule, route.route) for route in result.routes if route.passed] == [("unmet", "png")]
    assert not any(route.lost for route in result.routes)
    (rule,) = tomllib.loads(passed_rules(result, load_rules(RULES)))["rule"]
    assert (rule["converter"], rule["require"]) == ("png", {"mimetype": "image/png"})


def test_a_run_keeps_none(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    (file,) = job(obj, pool, RULES[0]).files
    assert (file.code, file.outputs) == ("would-lose", ())
    assert not [*pool.scratch.path.rglob("*.tif"), *obj.rglob("*.tif")]


def test_the_page_and_the_text_give_the_same_command(folder, result):
    stream = io.StringIO()
    write_trial_html(result, load_risks(None), stream)
    page = html.fromstring(stream.getvalue())
    cards = page.xpath("//article")
    assert [card.find("h3").text for card in cards] == [f"{NAME} "] * 6
    assert cards[0].xpath(".//tr[td/span = 'lost']/td[1]/text()") == ["samples", "resolution"]
    assert len(cards[0].xpath(".//img[starts-with(@src, 'data:image/')]")) == 3
    (line,) = page.xpath("//article/pre/text()")
    assert f"  adopt   {line}\n" in joined(trial_lines(result, 1))

    arguments = parser().parse_args(shlex.split(line)[1:])
    kept = attempt_of(result, "lossy").outputs[0].path
    assert (arguments.path, arguments.name, arguments.file) == (str(folder / "o"), NAME, kept)
    assert (arguments.id, arguments.allow_loss) == ("urn:example:o", ["samples", "resolution"])


def test_the_command_stores_the_file(tmp_path, folder, result):
    obj = copied(folder / "o", tmp_path / "o")
    attempt = attempt_of(result, "lossy")
    line = adopt_command(str(obj), attempt).replace("ocfl-migrate", shlex.join(COMMAND), 1)
    done = subprocess.run(["sh", "-c", line], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert state(obj)[NAME.replace(".bmp", ".tif")].read_bytes() == Path(attempt.outputs[0].path).read_bytes()
    assert_valid(obj)
    assert adopt_command(str(obj), replace(attempt, source_copies=())) == ""  # nothing was kept


def test_any_name_comes_through_a_shell_as_it_is():
    needs("bash")
    chance = random.Random(15)
    letters = "ab7 '\"\\$`!*?~#&;|<>(){}-=\n\t\r\x1b\x7f\x85ä日\u202e\udcff"
    names = ["".join(chance.choices(letters, k=chance.randrange(9))) for _ in range(500)]
    line = "printf '%s\\0' " + " ".join(map(quoted, names))
    assert joined([line]) == f"{line}\n"
    printed = subprocess.run(["bash", "-c", line], capture_output=True, check=True).stdout
    assert printed.split(b"\0")[:-1] == [name.encode(errors="surrogateescape") for name in names]


def sheets(path, marks):
    """A file of white pages, each with a black dot at its mark, if it has one."""
    images = [Image.new("RGB", (900, 1200), "white") for _ in marks]
    for image, mark in zip(images, marks, strict=True):
        if mark:
            ImageDraw.Draw(image).circle(mark, 3, fill="black")
    images[0].save(path, save_all=True, append_images=images[1:])
    return ReadableFile(
        str(path), path.name, path.name, (), {".tif": "fmt/353", ".pdf": "fmt/18"}[path.suffix]
    )


def darkest(url):
    return Image.open(io.BytesIO(base64.b64decode(url.partition(",")[2]))).convert("L").getextrema()[0]


@pytest.mark.parametrize("extension", ["tif", "pdf"])
def test_the_page_that_differs_is_shown_with_the_place(tmp_path, extension):
    source = sheets(tmp_path / f"a.{extension}", [None, (800, 1100), None])
    output = sheets(tmp_path / f"b.{extension}", [None, None, None])
    page = find_differing_page([source], [output], Limits())
    assert (page.page, page.pages_before, page.pages_after) == (2, 3, 3)
    assert darkest(page.detail_before) < 50 < 200 < darkest(page.detail_after)
    assert darkest(page.difference) < 150


def test_a_missing_page_is_shown_and_the_pages_of_several_files_count_on(tmp_path):
    source = sheets(tmp_path / "a.tif", [None, None, (9, 9)])
    outputs = [sheets(tmp_path / f"{number}.tif", [None]) for number in (1, 2)]
    page = find_differing_page([source], outputs, Limits())
    assert (page.page, page.pages_after, page.after, page.largest) == (3, 2, "", None)
    assert darkest(page.before) < 150


@pytest.mark.slow
def test_office_documents_are_drawn(tmp_path, pool):
    needs("soffice")
    files = []
    for name, words in (("a.rtf", "did not approve"), ("b.rtf", "did approve")):
        (tmp_path / name).write_text(rf"{{\rtf1\ansi Minutes\page The board {words}.\page End}}")
        files.append([ReadableFile(str(tmp_path / name), name, name, (), "fmt/45")])
    page = pool.call(120, find_differing_page, *files, Limits())
    assert (page.page, page.pages_before, page.pages_after) == (2, 3, 3)
