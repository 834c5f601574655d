"""A stand-in for Tika's server, with the resources that the source of versions 3 and 4 has."""

import json

METADATA = {"Content-Type": "text/plain; charset=UTF-8", "dc:title": "Log"}
LOCKED = b"locked\n"


def tika(major, tells_version=True):
    """A behaviour for `serving`. It cannot parse `LOCKED`."""

    def answer(handler):
        request = handler.command, handler.path, handler.headers["Accept"]
        plain = {"Content_Type": "text/plain;charset=UTF-8"}
        if request == ("GET", "/version", "text/plain") and tells_version:
            handler.reply(200, f"Apache Tika {major}.0.0".encode(), **plain)
        elif request == ("PUT", "/tika/text", "text/plain") and major < 4:
            handler.reply(406)  # there it has only JSON
        elif handler.body == LOCKED and handler.path == "/meta" and major >= 4:
            trace = "org.apache.tika.exception.EncryptedDocumentException: locked\n\tat Parser.parse"
            handler.reply(200, json.dumps(METADATA | {"tk:exception:container-exception": trace}).encode())
        elif handler.body == LOCKED:
            handler.reply(422)
        elif request == ("PUT", "/meta", "application/json"):
            handler.reply(200, json.dumps(METADATA).encode())
        elif request == ("PUT", "/tika", "text/plain") and major >= 4:
            handler.reply(200, b"# Markdown\n\n" + handler.body, **plain)
        elif request in (("PUT", "/tika", "text/plain"), ("PUT", "/tika/text", "text/plain")):
            handler.reply(200, handler.body, **plain)
        else:
            handler.reply(404)

    return answer


def answering(status, body=b"", **headers):
    """A behaviour that gives every request the same answer."""
    return lambda handler: handler.reply(status, body, **headers)
