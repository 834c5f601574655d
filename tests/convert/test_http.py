"""The client for conversion services, against stand-ins that misbehave."""

import ssl
import time

import pytest
import trustme

from ocfl_migration import RuleError
from tests.support.helpers import free_port, job, output_of, pixels
from tests.support.objects import files_in, make_object, picture, snapshot
from tests.support.servers import serving

PNG = picture(form="PNG", dpi=(96, 96))


def good(handler):
    handler.reply(200, PNG)


def stall(handler):
    time.sleep(3)


def cut_off(handler):
    handler.reply(200, PNG[:100], Content_Length=len(PNG))


@pytest.fixture
def convert(tmp_path, pool):
    def run(url, **more):
        obj = make_object(tmp_path / f"o{len(list(tmp_path.iterdir()))}", {"my scan.bmp": picture()})
        before = snapshot(obj)
        (file,) = job(
            obj, pool, {"id": "r", "formats": ["bmp"], "url": url, "extension": "png", **more}
        ).files
        if file.outcome == "migrated":
            assert pixels(output_of(obj, file)) == pixels(obj / "v1/content/my scan.bmp")
        else:
            assert snapshot(obj) == before
        return file

    return run


def test_raw_and_multipart(convert):
    with serving(good) as server:
        assert convert(server.url).outcome == "migrated"
        assert convert(server.url, field="files", form={"pdfa": "yes"}).outcome == "migrated"
    raw, multipart = server.requests
    assert (raw.body, raw.headers["Content-Type"]) == (picture(), "image/bmp")
    assert all(
        part in multipart.body for part in (b'name="files"; filename="source.bmp"', picture(), b'name="pdfa"')
    )


def test_retry_after_is_honoured(convert):
    moments = []

    def busy(handler):
        moments.append(time.monotonic())
        handler.reply(429, Retry_After=2)

    with serving(busy, lambda handler: (moments.append(time.monotonic()), good(handler))) as server:
        assert convert(server.url).outcome == "migrated"
    assert moments[1] - moments[0] >= 2


@pytest.mark.parametrize(
    "fault", [lambda handler: handler.reply(500, b"oops"), lambda handler: None, cut_off]
)
def test_passing_faults_are_retried_a_bounded_number_of_times(convert, fault):
    with serving(fault, good) as server:
        assert convert(server.url).outcome == "migrated"
    with serving(fault) as server:
        assert "after 2 tries" in convert(server.url, retries=1).reason
    assert len(server.requests) == 2


def test_a_stall_times_out_and_leaves_time_for_the_second_endpoint(convert):
    with serving(stall) as slow, serving(good) as second:
        assert "ReadTimeout" in convert(slow.url, timeout="500ms").reason
        assert convert([slow.url, second.url], timeout="2s").outcome == "migrated"
        assert second.url in convert([f"http://127.0.0.1:{free_port()}", second.url]).outputs[0].notes[0]


@pytest.mark.parametrize(
    ("reply", "named"),
    [
        (
            lambda handler: handler.reply(200, b"<!DOCTYPE html><p>Log in", Content_Type="image/png"),
            "HTML page",
        ),
        (lambda handler: handler.reply(200, PNG[:-40], Content_Length=None), "output is"),
        (lambda handler: handler.reply(200, picture(1, "PNG", dpi=(96, 96))), "lose samples"),
        (lambda handler: handler.reply(400, b"unknown format"), "HTTP 400 unknown format"),
        (lambda handler: handler.reply(302, Location="/elsewhere"), "HTTP 302"),
        (lambda handler: handler.reply(429, Retry_After=86400), "HTTP 429"),
    ],
)
def test_a_bad_reply_is_never_stored(convert, reply, named):
    with serving(reply) as server:
        assert named in convert(server.url).reason
    assert len(server.requests) == 1


def test_a_reply_of_unknown_length_needs_a_comparison(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"a.txt": b"words\n"})
    with serving(lambda handler: handler.reply(200, b"half", Content_Length=None)) as server:
        rule = {"id": "r", "pronoms": ["x-fmt/111"], "url": server.url, "extension": "log"}
        assert "may be cut off" in job(obj, pool, rule).files[0].reason


def test_tls_is_verified(tmp_path, convert):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    with serving(good, tls=context) as server:
        assert "CERTIFICATE_VERIFY_FAILED" in convert(server.url, retries=0).reason
        assert convert(server.url, ca_file=str(tmp_path / "ca.pem")).outcome == "migrated"


def test_secrets_reach_the_service_and_nothing_else(tmp_path, monkeypatch):
    from ocfl_migration import migrate

    obj = make_object(tmp_path / "o", {"a.bmp": picture(), "b.bmp": picture(1)})

    def telltale(handler):
        good(handler) if handler.body == picture() else handler.reply(
            403, f"{handler.path} {handler.headers}".encode()
        )

    with serving(telltale) as server:
        rule = {
            "id": "r",
            "formats": ["bmp"],
            "url": server.url + "/?key=${KEY}",
            "headers": {"X-Key": "${KEY}"},
            "extension": "png",
        }
        with pytest.raises(RuleError, match="KEY is not set"):
            migrate(obj, rule)
        monkeypatch.setenv("KEY", "s3cr3t")
        result = migrate(obj, rule, ledger=tmp_path / "ledger")
    assert (server.requests[0].path, server.requests[0].headers["X-Key"]) == ("/?key=s3cr3t", "s3cr3t")
    assert [file.outcome for file in result.files] == ["migrated", "failed"]
    assert b"s3cr3t" not in b"".join(files_in(tmp_path).values()) + repr(result).encode()
