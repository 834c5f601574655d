"""What a plan says on a machine that lacks tools, and whether a run bears it out."""

import json
import os

from tests.support.helpers import cli, tool
from tests.support.objects import make_object, picture

RTF = rb"{\rtf1\ansi Words.}"
POSTSCRIPT = b"%!PS-Adobe-3.0\n%%Pages: 1\n%%Page: 1 1\n72 72 moveto 99 99 lineto stroke showpage\n%%EOF\n"


def test_a_plan_names_the_files_that_lack_a_tool(tmp_path):
    files = {"a.mp3": tool("ffmpeg", "-f", "lavfi", "-i", "sine=d=1", "-f", "mp3", "-"), "a.rtf": RTF}
    files |= {"a.bmp": picture(), "a.ps": POSTSCRIPT, "a.pdf": picture(form="PDF")}
    obj = make_object(tmp_path / "o", files)
    bare = os.environ | {"PATH": str(tmp_path), "OCFL_MIGRATION_VERAPDF": ""}

    def files_of(*arguments, code=0):
        (result,) = json.loads(cli(*arguments, "--json", env=bare, code=code).stdout)["objects"]
        return {file["path"]: file for file in result["files"]}

    planned = files_of("plan", obj)
    assert {
        path: (file["outcome"], file["code"], file["missing_tools"]) for path, file in planned.items()
    } == {
        "a.bmp": ("planned", None, []),
        "a.mp3": ("planned", "tool-missing", ["ffmpeg", "ffprobe"]),
        "a.pdf": ("planned", None, ["verapdf", "gs"]),
        "a.ps": ("planned", "tool-missing", ["gs"]),
        "a.rtf": ("planned", "tool-missing", ["soffice"]),
    }
    text = cli("plan", obj, env=bare).stdout
    assert "a.mp3: to a.wav by wav; will fail without ffmpeg and ffprobe" in text
    assert "may fail without verapdf and gs" in text
    assert "2  gs is not installed. Install it with: apt-get install ghostscript" in text

    done = files_of("run", obj, "--rules", "default", code=1)
    assert [path for path, file in done.items() if file["code"] == "tool-missing"] == [
        "a.mp3",
        "a.ps",
        "a.rtf",
    ]
