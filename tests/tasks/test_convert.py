"""Commands that fail, hang or misbehave."""

from ocfl_migration import migrate
from tests.support.helpers import by_path, job, python, running
from tests.support.objects import make_object, picture


def test_stderr_is_in_the_reason_and_a_timeout_ends_the_whole_group(tmp_path):
    obj = make_object(tmp_path / "o", {"loud.bmp": picture(1), "slow.bmp": picture(2)})
    base = {"pronoms": ["fmt/116"], "extension": "tif"}
    loud = base | {"id": "loud", "paths": ["loud*"], "command": python("sys.exit('no licence')")}
    slow = base | {
        "id": "slow",
        "timeout": "500ms",
        "command": ["sh", "-c", "sleep 987.61 & sleep 987.61", "{destination}"],
    }
    files = by_path(migrate(obj, [loud, slow]))
    assert "exited with 1: no licence" in files["loud.bmp"].reason
    assert "timed out" in files["slow.bmp"].reason
    assert not running("sleep 987.61")


def test_a_command_that_changes_its_source_is_compared_with_the_original(tmp_path, pool):
    """Its output is a true copy of the source as it has left it, so only the original shows the loss."""
    code = """
from PIL import Image
image = Image.open(source).copy()
image.putpixel((3, 3), tuple(255 - value for value in image.getpixel((3, 3))))
image.save(source, dpi=image.info["dpi"])
image.save(destination, dpi=image.info["dpi"])
"""
    rule = {"id": "r", "formats": ["bmp"], "command": python(code), "extension": "tif"}
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    (file,) = job(obj, pool, rule).files
    assert (file.outcome, file.code) == ("refused", "would-lose")
    assert "it would lose samples (1 of 192 pixels differ)" in file.reason
    assert (obj / "v1/content/a.bmp").read_bytes() == picture()
