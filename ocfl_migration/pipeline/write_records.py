"""Putting a version's records and run files in their places: among its content, or outside the inventory."""

from collections.abc import Mapping

import orjson

from .._version import __version__
from ..errors import InvalidObjectError
from ..records.config import RecordPlace
from ..records.jsonl import RecordFile
from ..records.lines import RunFile
from ..records.read import Records
from ..store.backends.base import Content
from ..store.digests import digest, digest_content
from ..store.namespace import Namespace
from ..store.version import NewVersion
from ..text import now
from .settings import Settings


def record_names(records: Records) -> list[str]:
    """The logical paths that the next version's records need. Raises if a file stands in their way."""
    version = records.obj.inventory.next_version()
    places = (place for place in (records.configs.indexer, records.configs.migration) if place.in_content)
    names = [name for place in places for name in (place.record(version), place.run(version))]
    if not names:
        return []
    taken = Namespace(records.obj.inventory.files)
    for name in names:
        if not taken.is_free(name):
            raise InvalidObjectError(
                f"the object's config puts a record at {name}, but a file is in the way. Rename that file."
            )
    return names


class RecordWriter:
    """For one `Update`. `signatures` are siegfried's versions."""

    def __init__(self, records: Records, settings: Settings, signatures: Mapping[str, str]) -> None:
        self.created = now()
        #: The records that lie outside the inventory, by their path below the object.
        self.outside_records: dict[str, Content] = {}
        self._records = records
        self._settings = settings
        self._inventory = records.obj.inventory
        self._version: NewVersion | None = None
        #: The run files that lie outside the inventory, by their path. They wait for its digest.
        self._outside_runs: dict[str, RunFile] = {}
        #: The content path of each record that is stored as content, by its logical path.
        self._record_paths: dict[str, str] = {}
        #: Of the records written so far, by their path below the object.
        self._record_digests: dict[str, str] = {}
        self._run = RunFile(
            format=1,
            created=self.created,
            software={"name": "ocfl-migration", "version": __version__},
            agent=dict(settings.user),
            identification=dict(signatures),
        )

    def reserve_in(self, version: NewVersion) -> None:
        """Take the content paths that the records need in a new version."""
        self._version = version
        self._record_paths = {name: version.reserve(name) for name in record_names(self._records)}
        if any(path != f"{version.folder}/{name}" for name, path in self._record_paths.items()):
            raise InvalidObjectError("the configs' storageName is too long for a path. Shorten it.")

    def write(self, place: RecordPlace, version: str, record: RecordFile, more: RunFile) -> str:
        """Write a record, and the run file that states its digest. Returns its path below the object."""
        content = record.finish()
        path = self._put(place, place.record(version), content)
        self._record_digests[path] = digest_content(content, ["sha512"])["sha512"]
        if version in self._records.run_files[place.extension]:
            return path  # a run file is never replaced, even if its record was lost
        covered = {path: self._record_digests[path]}
        if place.extension == "migration":  # which by default is content, so the inventory vouches for all
            covered = self._record_digests
        run: RunFile = {**self._run, "version": version, **more, "records": covered}
        if place.in_content:
            self._put(place, place.run(version), _encoded(run))
        else:
            self._outside_runs[place.run(version)] = run
        return path

    def _put(self, place: RecordPlace, name: str, content: Content) -> str:
        """Returns the path below the object.

        A record is stored under its own name even if its bytes are there already, because gocfl does not go
        through the manifest.
        """
        if not place.in_content:
            self.outside_records[name] = content
            return name
        assert self._version
        digests = digest_content(content, self._inventory.algorithms)
        self._version.store(self._record_paths[name], content, digests)
        self._version.name_content(name, digests[self._inventory.algorithm])
        return self._record_paths[name]

    def outside_run_files(self, new_inventory: bytes) -> dict[str, bytes]:
        """Each names the inventory of its version, so that it is not believed of another after a rollback."""
        algorithm = self._inventory.algorithm
        files = {}
        for path, run in self._outside_runs.items():
            if run["version"] in self._inventory.data["versions"]:
                stated = self._records.obj.inventory_digest(run["version"])
            elif self._settings.caller_commits:
                stated = {}
            else:
                stated = {algorithm: digest(new_inventory, algorithm)}
            files[path] = _encoded({**run, "inventory": stated} if stated else run)
        return files


def _encoded(run: RunFile) -> bytes:
    return orjson.dumps(run, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)
