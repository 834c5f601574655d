"""A proxy on loopback before the tests' S3 server, which makes it behave like other stores."""

import http.client
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, unquote, urlsplit


@dataclass
class Request:
    method: str
    url: str
    headers: dict
    body: bytes
    upstream: str

    @property
    def key(self):
        return unquote(urlsplit(self.url).path).removeprefix("/").partition("/")[2]

    @property
    def action(self):
        query = parse_qs(urlsplit(self.url).query, keep_blank_values=True)
        if "x-amz-copy-source" in self.headers:
            return "copy"
        if "uploads" in query:
            return {"POST": "begin", "GET": "list uploads"}[self.method]
        if "uploadId" in query:
            return {"PUT": "part", "POST": "complete", "DELETE": "abort", "GET": "list parts"}[self.method]
        return "list" if "list-type" in query else self.method.lower()

    def forward(self):
        """The real server's status, headers and body."""
        connection = http.client.HTTPConnection(self.upstream)
        try:
            connection.request(self.method, self.url, self.body, self.headers)
            response = connection.getresponse()
            return response.status, dict(response.getheaders()), response.read()
        finally:
            connection.close()


def error(status, code):
    return status, {}, f"<Error><Code>{code}</Code><Message>Says the proxy.</Message></Error>".encode()


@contextmanager
def proxy_for(endpoint):
    """Its `rule` sees each request, and returns the answer, or None to have it forwarded."""

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"
        disable_nagle_algorithm = True

        def handle(self):
            with suppress(ConnectionError):  # the client has stopped waiting, or is dead
                super().handle()

        def do_GET(self):
            sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            named = {name.lower(): value for name, value in self.headers.items()}
            request = Request(self.command, self.path, named, sent, urlsplit(endpoint).netloc)
            server.requests.append(request)
            status, headers, body = server.rule(request) or request.forward()
            headers.pop("Transfer-Encoding", None)
            if self.command == "HEAD":
                body = b""
            self.send_response_only(status)
            for name, value in ({"Content-Length": len(body)} | headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        do_HEAD = do_PUT = do_POST = do_DELETE = do_GET

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.rule = [], lambda request: None
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
