"""Telling the records of versions that an owner has rolled back.

A rollback removes version directories, and nothing else. Records outside the inventory stay behind, and the
next version of that name has other files.
"""

from collections.abc import Iterator
from typing import Any, Protocol

from ..errors import InvalidObjectError
from ..store.digests import digest_stream
from ..store.inventory import version_number
from ..store.object import OcflObject
from ..text import folded
from .lines import RunFile


class FoundRecords(Protocol):
    """`read.Records`, while it has found only the files outside the inventory."""

    obj: OcflObject
    files: dict[str, dict[str, str]]
    run_files: dict[str, dict[str, str]]

    def run(self, extension: str, version: str) -> RunFile: ...

    def lines(self, path: str) -> Iterator[tuple[int, dict[str, Any]]]: ...


def replaced_versions(records: FoundRecords, extension: str) -> list[str]:
    """The versions whose record was written for a version of that name that is no more.

    Every commit of ours first sets such records aside. So the newest one that fits vouches for the rest.
    """
    inventory = records.obj.inventory
    replaced = []
    for version in sorted(records.run_files[extension], key=version_number, reverse=True):
        if version == inventory.versions[0]:  # it cannot be rolled back
            break
        if version not in inventory.data["versions"]:
            replaced.append(version)
            continue
        try:
            fits = _fits_inventory(records.obj, version, records.run(extension, version))
            if fits:
                break
            if fits is False or _names_missing_content(records, extension, version):
                replaced.append(version)
        except InvalidObjectError:  # a broken record is reported when it is read
            continue
    return replaced


def _fits_inventory(obj: OcflObject, version: str, run: RunFile) -> bool | None:
    """Whether the run file was written for this very version. None if that cannot be told from it."""
    inventory = obj.inventory
    stated = run.get("inventory")
    if not stated:  # release 0.1 named no digest, but gave its own versions the run's time and user
        block = inventory.data["versions"][version]
        is_of_this_run = (run.get("created"), run.get("agent")) == (block.get("created"), block.get("user"))
        return True if is_of_this_run else None
    if version == inventory.head and stated == {inventory.algorithm: inventory.digest}:
        return True
    actual = obj.inventory_digest(version)
    return actual == stated if actual else None


def _names_missing_content(records: FoundRecords, extension: str, version: str) -> bool:
    """Whether a record that is as it was written speaks of a file that its version does not have."""
    path = records.files[extension].get(version)
    if path is None:
        return False
    stored = records.obj.inventory.digest_of
    lines = (folded(line) for _, line in records.lines(path))
    if all(str(line.get("path")) in stored or _is_a_failure(line) for line in lines):
        return False
    with records.obj.storage.open(path) as stream:
        digest = digest_stream(stream, ["sha512"])["sha512"]
    return digest in str(records.run(extension, version).get("records"))


def _is_a_failure(line: dict[str, Any]) -> bool:
    """Nothing is stored at the path of such a line."""
    body = line.get("migration")
    return isinstance(body, dict) and bool(body.get("error"))
