"""Every part of a source is carried or named, and can be got out again."""

import re
import subprocess
import sys

import olefile
import pytest

from tests.support.helpers import REPOSITORY
from tests.support.verdicts import found, judged

from .documents import by_libreoffice_alone, edited, losses, members, repacked, rtf, verified, with_streams

SECRET = b"A part that nobody knows"


def without(output, path, word):
    """A copy of a package without the members that have a word in their name."""
    listed = edited(output, path, f'<manifest:file-entry [^>]*full-path="[^"]*{word}[^>]*>', "")
    return repacked(listed, {name: data for name, data in members(listed).items() if word not in name})


def assert_carried_or_named(source, folder, word):
    output = verified(source)
    assert word in found(judged(source, output), "kept")["carried parts"]
    (name,) = (name for name, data in members(output).items() if data == SECRET)
    assert word in losses(source, without(output, folder / "spoilt", name))["other parts"]


@pytest.mark.parametrize("extension", ["doc", "xls", "ppt"])
def test_an_unknown_stream(good, tmp_path, extension):
    source = with_streams(good(extension)[0], tmp_path / f"a.{extension}", {"Register": SECRET})
    assert_carried_or_named(source, tmp_path, "Register")


@pytest.mark.parametrize("side", [0, 1], ids=["OOXML", "OpenDocument"])
def test_an_unknown_member(good, tmp_path, side):
    package = good("docx")[side]
    contents = {name: data for name, data in members(package).items() if not name.startswith("Carried")}
    if manifest := contents.get("META-INF/manifest.xml"):
        entry = b'<manifest:file-entry manifest:full-path="register.bin" manifest:media-type=""/>'
        contents["META-INF/manifest.xml"] = manifest.replace(b"</manifest:m", entry + b"</manifest:m")
    source = repacked(tmp_path / f"a{package.suffix}", contents | {"register.bin": SECRET})
    assert_carried_or_named(source, tmp_path, "register")


def test_bytes_after_a_container(good, tmp_path):
    (tmp_path / "a.doc").write_bytes(good("doc")[0].read_bytes() + SECRET)
    assert_carried_or_named(tmp_path / "a.doc", tmp_path, "bytes after the end")


def test_an_unknown_destination_of_rtf(tmp_path):
    source = rtf(tmp_path / "a.rtf", r"{\*\register entry 41}Text\par")
    assert r"\register in Carried/" in found(judged(source, verified(source)), "kept")["carried parts"]
    assert r"\register" in losses(source, by_libreoffice_alone(source, "text", "odt"))["other parts"]


def test_macros_are_carried_or_lost(good, tmp_path):
    source = with_streams(good("doc")[0], tmp_path / "a.doc", {"Macros": {"VBA": {"Module1": SECRET}}})
    output = verified(source)
    assert members(output)["Carried/Macros%2FVBA%2FModule1.bin"] == SECRET
    assert set(losses(source, without(output, tmp_path / "spoilt", "Module1"))) == {"macros"}


def test_an_altered_copy_is_a_loss(good, tmp_path):
    source, output = good("doc")
    contents = members(output)
    contents["Carried/1Table.bin"] += b"\0"
    assert "1Table" in losses(source, repacked(tmp_path / "a.odt", contents))["other parts"]


def test_an_output_without_the_formatting_is_unverified(good, tmp_path):
    source, output = good("doc")
    verdict = judged(source, without(output, tmp_path / "a", "Carried"))
    assert (verdict.refusal, verdict.verified, set(found(verdict, "unchecked"))) == (
        "",
        False,
        {"formatting"},
    )


def test_the_tables_of_an_earlier_save_are_left_out(good, tmp_path):
    source = with_streams(good("doc")[0], tmp_path / "a.doc", {"0Table": SECRET})
    output = verified(source)
    assert SECRET not in members(output).values()
    assert "0Table" in found(judged(source, output), "changed")["left out"]


def test_the_recipe_gets_the_parts_out(good, tmp_path):
    source, output = good("xls")
    (script,) = re.findall(
        "```python\n(.*?)```", (REPOSITORY / "spec/carried/office.md").read_text(), re.DOTALL
    )
    printed = subprocess.run(
        [sys.executable, "-c", script, output], cwd=tmp_path, capture_output=True, check=True
    )
    assert b"'\\x05SummaryInformation'" in printed.stdout
    with olefile.OleFileIO(source) as container:
        assert (tmp_path / "Carried/Workbook.bin").read_bytes() == container.openstream("Workbook").read()
