"""`--log-level debug`: enough for a bug report, and no secret."""

import json
import logging
import os
import sys

from ocfl_migration import load_rules, migrate
from tests.support.helpers import cli, free_port, tool
from tests.support.objects import broken_picture, make_object, picture


def test_the_log_tells_what_was_run_and_decided(tmp_path):
    sound = tool("ffmpeg", "-f", "lavfi", "-i", "sine=d=0.2", "-f", "au", "-")
    files = {"a.bmp": picture(), "cut.bmp": broken_picture(1), "a.au": sound, "new\nline.txt": b"words\n"}
    obj = make_object(tmp_path / "o", files)
    done = cli("run", obj, "--rules", "default", "--json", "--log-level", "debug", code=1)
    assert json.loads(done.stdout)["counts"]["migrated"] == 2
    for told in (
        f"Python {sys.version.split()[0]}",
        "pygfried 2",
        "'rules': ['default']",
        "converting a.bmp (fmt/116) by tiff",
        "ffmpeg exited with 0",
        "samples kept",
        "failed (unreadable)",
        "new\\nline.txt (x-fmt/111, 6 bytes): skipped (no-rule)",
        "new version: v2",
    ):
        assert told in done.stderr
    assert "PIL" not in done.stderr
    assert "findings: []" in cli("--log-level", "info", "check", obj).stderr
    assert cli("check", obj).stderr == ""


def test_the_log_holds_no_secret(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1), "b.bmp": picture(2)})
    echo = ["sh", "-c", 'echo "$@" "$LICENCE_KEY" >&2; false', "sh"]
    options = ["--password=hush1", "--licence", "hush2", "-phush", "hush3:{source}", "{destination}"]
    (tmp_path / "rules.toml").write_text(f"""
        [[rule]]
        id = "command"
        formats = ["bmp"]
        paths = ["a.*"]
        extension = "tif"
        command = {json.dumps(echo + options)}
        version_command = ["true", "hush4"]
        [[rule]]
        id = "service"
        formats = ["bmp"]
        extension = "tif"
        url = "http://me:${{WORD}}@127.0.0.1:{free_port()}/convert?key=hush5"
        headers = {{ Authorization = "Bearer hush6" }}
        retries = 0
    """)
    environment = os.environ | {"WORD": "hush7", "LICENCE_KEY": "hush8-key"}
    arguments = [
        "--rules",
        tmp_path / "rules.toml",
        "--message",
        "see https://me:hush9@example.org/?hush8-key",
    ]
    log = cli("run", obj, *arguments, "--log-level", "debug", code=1, env=environment).stderr
    assert "--password=... --licence ... ... ... '{destination}'" in log
    assert "sh exited with 1" in log
    assert "/convert gave no answer: ConnectError" in log
    assert "hush" not in log


class Faulty:
    extension = "tif"

    def convert(self, request):
        raise KeyError("a slip")


def test_a_worker_s_traceback_reaches_the_caller_s_log(tmp_path, caplog):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    rules = load_rules(
        {"id": "r", "formats": ["bmp"], "converter": "faulty"}, converters={"faulty": Faulty()}
    )
    with caplog.at_level(logging.DEBUG, "ocfl_migration"):
        migrate(obj, rules)
    assert 'raise KeyError("a slip")' in caplog.text
