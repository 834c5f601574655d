"""A real `serve` process."""

import os
import socket
import subprocess
from contextlib import ExitStack, contextmanager

import httpx
import pytest

from ocfl_migration import RuleError, load_rules, migrate
from tests.support.helpers import COMMAND, cli, needs, shared, wait_for
from tests.support.objects import broken_picture, lines, make_object, picture, state


@contextmanager
def served(*arguments, **environment):
    command = [*COMMAND, "serve", "--port", "0", "--jobs", "1", *arguments]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=os.environ | environment
    ) as process:
        try:
            yield process.stdout.readline().split()[-1]
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def url():
    with served("--rules", "images", "--rules", "office", "--max-upload", "100000") as address:
        yield address


def test_a_migration_through_the_service_equals_the_local_one(tmp_path, url):
    files = {"a.bmp": picture(), "cut.bmp": broken_picture(1)}
    local, remote = (make_object(tmp_path / name, files) for name in ("local", "remote"))
    migrate(local, "images")
    result = migrate(remote, url)
    assert state(remote)["a.tif"].read_bytes() == state(local)["a.tif"].read_bytes()
    assert result.files[0].outputs[0].verification == "verified"
    assert "cut off" in result.files[1].reason
    assert "tifffile" in lines(remote)[0]["migration"]["steps"][0]["tools"]


def test_local_and_remote_steps_mix(tmp_path, url):
    steps = [{"url": f"{url}/convert/Images%2301", "extension": "tif"}, {"converter": "png"}]
    assert migrate(
        make_object(tmp_path / "o", {"a.bmp": picture()}), {"id": "r", "formats": ["bmp"], "steps": steps}
    ).ok


def test_listed_rules_get_the_right_extension(tmp_path, url):
    needs("soffice")
    files = {
        "a.xls": shared("data/corpus/office-examples/Old Access/Reviews.xls").read_bytes(),
        "b.gif": shared("data/traps/animated.gif").read_bytes(),
    }
    result = migrate(make_object(tmp_path / "o", files), url)
    assert [output.path for file in result.files for output in file.outputs] == ["a.ods", "b.png"]


def test_identify_list_compare_and_openapi(url):
    assert httpx.post(f"{url}/identify?name=a.bmp", content=picture()).json()["pronom"] == "fmt/116"
    first = httpx.get(f"{url}/services").json()["services"][0]
    assert ("fmt/116" in first["sources"], "fmt/353" in first["targets"], first["cost"]) == (True, True, 0)

    def compare(seed):
        return httpx.post(
            f"{url}/compare",
            files={
                "source": ("../a.bmp", picture()),
                "output": ("b.png", picture(seed, "PNG", dpi=(96, 96))),
            },
        ).json()

    assert (compare(0)["verified"], compare(0)["refusal"]) == (True, "")
    assert "lose samples" in compare(1)["refusal"]
    assert set(httpx.get(f"{url}/openapi.json").json()["paths"]) == {
        "/services",
        "/identify",
        "/convert/{rule}",
        "/compare",
    }


def test_only_its_own_rules_for_their_own_formats(url):
    assert httpx.post(f"{url}/convert/tiff", content=picture()).status_code == 404
    assert httpx.post(f"{url}/convert/Images%2301", content=b"words").status_code == 422


def test_upload_size_and_web_pages(url):
    assert httpx.post(f"{url}/identify", content=bytes(100_001)).status_code == 413
    assert httpx.post(f"{url}/identify", content=iter([bytes(60_000)] * 2)).status_code == 413
    assert httpx.get(f"{url}/services", headers={"Host": "archive.example"}).status_code == 403


def test_concurrent_work_is_bounded(url):
    with ExitStack() as stack:
        for _ in range(4):
            connection = stack.enter_context(
                socket.create_connection(("127.0.0.1", int(url.rpartition(":")[2])))
            )
            connection.sendall(b"POST /identify HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n")
        assert wait_for(lambda: httpx.post(f"{url}/identify", content=b"x").headers.get("Retry-After")) == "2"
    assert wait_for(lambda: httpx.post(f"{url}/identify", content=b"x").status_code == 200)


def test_the_token(tmp_path, monkeypatch):
    assert "needs a token" in cli("serve", "--host", "0.0.0.0", "--port", "0", code=2).stderr
    with served("--rules", "images", OCFL_MIGRATION_TOKEN="right") as address:
        monkeypatch.setenv("OCFL_MIGRATION_TOKEN", "wrong")
        with pytest.raises(RuleError, match="401"):
            load_rules(address)
        monkeypatch.setenv("OCFL_MIGRATION_TOKEN", "right")
        assert migrate(make_object(tmp_path / "o", {"a.bmp": picture()}), address).counts["migrated"] == 1
