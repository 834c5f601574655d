"""Commits made without the pipeline, and runs that act as another machine or another user."""

import hashlib
import os
import pickle
import sys
from contextlib import contextmanager

from ocfl_migration.store.inventory import Inventory
from ocfl_migration.store.version import NewVersion, Update

RECORD = "extensions/NNNN-migration/record.jsonl"
OUTPUT = "v2/content/scans/new.txt"


def next_version(obj, sources=(), text=b"new", record=RECORD):
    """An update with one content file, made from `sources`, and one file outside the version."""
    old = Inventory((obj / "inventory.json").read_bytes())
    version, digest = NewVersion(old), hashlib.sha512(text).hexdigest()
    path = version.reserve("scans/new.txt")
    version.store(path, text, {"sha512": digest})
    version.name_content("scans/new.txt", digest)
    user = {"name": "Tester", "address": "mailto:tester@example.org"}
    inventory = version.inventory("2025-01-01T00:00:00Z", "A test", user)
    return Update(
        old.digest,
        "sha512",
        {record: text},
        version.name,
        inventory,
        version.content,
        made_from={path: sources},
    )


def program(code, host=None, flock=True):
    """The command for Python code. It can have another host name, and flocks that nobody else feels."""
    lines = ["import fcntl, os, signal, socket, sys"]
    if host:
        lines.append(f"socket.gethostname = lambda: {host!r}")
    if not flock:
        lines.append("fcntl.flock = lambda *_: None")
    return [sys.executable, "-c", "\n".join([*lines, code])]


@contextmanager
def umask(mask):
    before = os.umask(mask)
    try:
        yield
    finally:
        os.umask(before)


def as_plain_user(folder, action, user=4321, groups=()):
    """What `action` returns or raises in `folder`, in a process without root's rights.

    Root becomes `user`, in a group of the same number and in `groups`. Anyone else stays who they are.
    """
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            os.chdir(folder)  # the folders above may be closed to that user
            if os.geteuid() == 0:
                os.setgroups(groups)
                os.setgid(user)
                os.setuid(user)
            outcome = action()
        except BaseException as error:
            outcome = error
        try:
            os.write(writing, pickle.dumps(outcome))
        finally:
            os._exit(0)
    os.close(writing)
    with open(reading, "rb") as pipe:
        outcome = pickle.load(pipe)
    os.waitpid(child, 0)
    if isinstance(outcome, BaseException):
        raise outcome
    return outcome
