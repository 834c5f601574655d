"""A failure is written into a version that can never be changed, so it must not hold a secret."""

import base64

import pytest

from ocfl_migration import RuleError, load_rules, migrate
from tests.support.objects import TIFF, files_in, lines, make_object, picture
from tests.support.servers import serving

RULE = {"id": "r", "formats": ["pcx"], "extension": "tif"}


def stored_error(tmp_path, rule):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(), "b.pcx": picture(1, "PCX")})
    migrate(obj, [TIFF, RULE | rule], ledger=tmp_path / "ledger")
    assert b"hush" not in b"".join(files_in(tmp_path).values())
    (error,) = (line["migration"]["error"] for line in lines(obj) if "error" in line["migration"])
    return error


def test_a_command_that_repeats_its_secrets(tmp_path, monkeypatch):
    monkeypatch.setenv("MY_PASSWORD", "hush1")
    echo = ["sh", "-c", 'echo "no: $MY_PASSWORD $@" >&2; false', "sh"]
    command = [*echo, "--password=hush2", "--licence-key", "hush3", "-compress", "deflate", "{destination}"]
    said = "no: ${MY_PASSWORD} --password=... --licence-key ... -compress deflate"
    assert said in stored_error(tmp_path, {"command": command})


def test_a_service_that_repeats_its_secrets(tmp_path, monkeypatch):
    monkeypatch.setenv("WORD", "hush/1#")
    with serving(lambda handler: handler.reply(400, str(handler.headers).encode())) as server:
        url = server.url.replace("//", "//me:${WORD}@")
        error = stored_error(tmp_path, {"url": url, "headers": {"X-Api-Key": "Bearer hush2"}})
    assert server.requests[0].headers["Authorization"] == "Basic " + base64.b64encode(b"me:hush/1#").decode()
    assert "Basic …" in error
    assert "Bearer …" in error


def test_a_variable_that_makes_no_url(tmp_path, monkeypatch):
    monkeypatch.setenv("SERVICE", "http://127.0.0.1:hush/1@127.0.0.1/")
    assert "${SERVICE} is no URL" in stored_error(tmp_path, {"url": "${SERVICE}"})


@pytest.mark.parametrize(
    "route",
    [
        {"url": "http://me:hush@127.0.0.1/"},
        {"url": "http://me:hush/1@127.0.0.1/"},
        {"command": ["tool --password hush {source} {destination}"]},
    ],
)
def test_a_slip_that_would_give_a_password_away_is_a_mistake_in_the_rule(route):
    with pytest.raises(RuleError) as caught:
        load_rules(RULE | route)
    assert "hush" not in str(caught.value)


@pytest.mark.parametrize(
    "url", ["http://127.0.0.1:8321/a@b", "http://[::1]:8321/a@b", "http://me:${WORD}@127.0.0.1/"]
)
def test_other_urls_with_an_at_sign_load(url):
    assert len(load_rules(RULE | {"url": url})) == 1
