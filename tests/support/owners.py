"""Storage roots that ocfl-java and Fedora's storage layer write and judge. See `java/Owners.java`."""

import base64
import hashlib
import json
import os
import subprocess
from contextlib import contextmanager

import pytest

from tests.support.helpers import REPOSITORY, needs, started

_LDP = "http://www.w3.org/ns/ldp#"
_FEDORA = "http://fedora.info/definitions/v4/"


class OwnerError(Exception):
    """What the owner's library has thrown."""


@contextmanager
def java_process(folder):
    needs("java", "javac")
    jars = REPOSITORY / ".tools/owners"
    if not jars.is_dir():
        pytest.skip("needs ocfl-java and fcrepo-storage-ocfl: run scripts/install-tools")
    source = REPOSITORY / "tests/support/java/Owners.java"
    command = ("java", "-XX:TieredStopAtLevel=1", "-cp", f"{jars}/*", source, folder)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    with started(*command, env=os.environ | {"LC_ALL": "C.UTF-8"}, **pipes) as process:
        yield process


class JavaRoot:
    def __init__(self, process, path):
        self._process = process
        self.path = path
        path.mkdir(exist_ok=True)

    def at(self, path):
        return JavaRoot(self._process, path)

    def _ask(self, action, **request):
        request |= {"action": action, "root": str(self.path)}
        self._process.stdin.write(
            json.dumps(request, default=lambda data: base64.b64encode(data).decode()) + "\n"
        )
        self._process.stdin.flush()
        answer = json.loads(self._process.stdout.readline())
        if "error" in answer:
            raise OwnerError(answer["error"])
        return answer["result"]

    def folder_of(self, identifier):
        digest = hashlib.sha256(identifier.encode()).hexdigest()
        return self.path / digest[:3] / digest[3:6] / digest[6:9] / digest

    def write(self, identifier, files):
        """A version by ocfl-java. Returns the object's folder."""
        self._ask("write", id=identifier, files=files)
        return self.folder_of(identifier)

    def roll_back(self, identifier, version):
        self._ask("rollback", id=identifier, to=version)

    def read(self):
        """Every object's head state, once ocfl-java has validated it."""
        objects = self._ask("read").items()
        return {
            name: {path: base64.b64decode(data) for path, data in files.items()} for name, files in objects
        }

    def write_resources(self, *resources):
        """A version by Fedora. Returns the object's folder."""
        first = resources[0]["headers"]
        identifier = first.get("archivalGroupId") or first["id"]
        self._ask("fedora-write", id=identifier, resources=resources)
        return self.folder_of(identifier)

    def read_resources(self):
        """Every resource by its id after "info:fedora/", once ocfl-java and Fedora have validated all."""
        self.read()
        return {
            name.removeprefix("info:fedora/"): each["headers"]
            | each
            | {"content": base64.b64decode(each["content"])}
            for name, each in self._ask("fedora-read").items()
        }


def _resource(name, model, group, content, **headers):
    identifier = f"info:fedora/{name}"
    headers |= {"id": identifier, "parent": identifier.rpartition("/")[0], "interactionModel": model}
    if group:
        headers["archivalGroupId"] = f"info:fedora/{group}"
    return {"headers": headers} if content is None else {"headers": headers, "content": content}


def archival_group(name):
    return _resource(name, f"{_LDP}BasicContainer", None, b"", objectRoot=True, archivalGroup=True)


def container(name, group):
    return _resource(name, f"{_LDP}BasicContainer", group, b"")


def binary(name, content, group=None, triples=b"", **headers):
    """A binary and its description."""
    headers = {"mimeType": "image/bmp", "filename": "scan.bmp", "objectRoot": not group} | headers
    deleted = headers.get("deleted", False)
    return [
        _resource(name, f"{_LDP}NonRDFSource", group, content, **headers),
        _resource(
            f"{name}/fcr:metadata",
            f"{_FEDORA}repository#NonRdfSourceDescription",
            group,
            triples,
            deleted=deleted,
        ),
    ]


def acl(name, group, triples):
    return _resource(f"{name}/fcr:acl", f"{_FEDORA}webac#Acl", group, triples)
