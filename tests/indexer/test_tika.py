"""The actions `tika` and `fulltext`, against a stand-in on loopback."""

import json

import pytest

from ocfl_migration import Limits
from ocfl_migration.indexer.actions import run_actions
from tests.support.servers import serving
from tests.support.tika import LOCKED, METADATA, answering, tika


@pytest.fixture
def ask(tmp_path, monkeypatch):
    def ask(server, *actions, content=b"words\n", **limits):
        monkeypatch.setenv("OCFL_MIGRATION_TIKA", server.url)
        (tmp_path / "a.txt").write_bytes(content)
        (body,) = run_actions([str(tmp_path / "a.txt")], [len(content)], actions, Limits(**limits))
        return body

    return ask


@pytest.mark.parametrize(
    ("major", "tells_version", "resources"),
    [
        (2, True, ["/tika"]),
        (3, True, ["/tika"]),
        (4, True, ["/tika/text"]),
        (3, False, ["/tika/text", "/tika"]),
        (4, False, ["/tika/text"]),
    ],
)
def test_every_version_gives_metadata_and_plain_text(ask, major, tells_version, resources):
    with serving(tika(major, tells_version)) as server:
        body = ask(server, "tika", "fulltext", content="Größe\n".encode())
    assert (body["metadata"]["tika"], body["metadata"]["fulltext"]) == ([METADATA], "Größe\n")
    assert "errors" not in body
    assert [request.path for request in server.requests] == ["/meta", "/version", *resources]


def test_a_file_that_tika_cannot_parse_has_a_lasting_error(ask):
    with serving(tika(3)) as server:
        assert ask(server, "tika", content=LOCKED)["errors"] == {"tika": "the Tika server answered HTTP 422."}
    with serving(tika(4)) as server:
        assert ask(server, "tika", "fulltext", content=LOCKED)["errors"] == {
            "tika": "Tika could not parse it: org.apache.tika.exception.EncryptedDocumentException: locked",
            "fulltext": "the Tika server answered HTTP 422.",
        }


def test_a_busy_server_is_sent_the_whole_file_again_when_it_says(ask, monkeypatch):
    pauses = []
    monkeypatch.setattr("ocfl_migration.indexer.tika.time.sleep", pauses.append)
    with serving(answering(429, Retry_After=7), answering(429), tika(4)) as server:
        body = ask(server, "tika")
    assert (body["metadata"]["tika"], pauses) == ([METADATA], [7, 2])
    assert [request.body for request in server.requests] == [b"words\n"] * 3


@pytest.mark.parametrize(("retry_after", "requests"), [(0, 4), (86400, 1)])
def test_the_wait_for_a_busy_server_ends(ask, retry_after, requests):
    with serving(answering(429, Retry_After=retry_after)) as server:
        assert ask(server, "tika")["errors"]["tika"].startswith(
            "temporary: the Tika server answered HTTP 429."
        )
    assert len(server.requests) == requests


@pytest.mark.parametrize(
    "behaviour",
    [
        answering(503, b'{"status": "OOM"}', Retry_After=5),
        answering(500),
        answering(404),
        answering(200, b"<html>Log in</html>", Content_Type="text/html"),
        lambda handler: None,
    ],
    ids=["503", "500", "404", "login page", "hangs up"],
)
def test_trouble_with_the_server_is_temporary(ask, behaviour):
    with serving(behaviour) as server:
        body = ask(server, "tika", "fulltext")
    assert [cause.partition(":")[0] for cause in body["errors"].values()] == ["temporary", "temporary"]
    assert list(body["metadata"]) == ["siegfried"]


def test_metadata_that_was_cut_short_is_asked_for_again(ask):
    partial = json.dumps(METADATA | {"tk:exception:task-deadline-reached": "true"}).encode()
    with serving(answering(200, partial)) as server:
        assert ask(server, "tika")["errors"]["tika"].startswith("temporary: the Tika server ran out of time")


def test_a_text_that_does_not_fit_a_line(ask):
    with serving(tika(3)) as server:
        body = ask(server, "tika", "fulltext", content=b"long " * 9000, line_bytes=20_000)
    assert "does not fit a line" in body["errors"]["fulltext"]
    assert list(body["metadata"]) == ["siegfried", "tika"]
