"""Holding an object's configs and records to the two extensions."""

from collections.abc import Iterable, Iterator
from typing import Any

from ..errors import InvalidObjectError, LimitError
from ..owners.recognise import Ownership
from ..packages import Convention, Package
from ..store.digests import digest_stream
from ..store.findings import Finding, FindingCode
from ..store.object import OcflObject
from .config import INDEXER, MIGRATION
from .model import parse_migration
from .read import Records
from .relocate import misplaced_folders
from .schema import by_schema

_RESTORE = "Restore it from a good copy."


def check_records(obj: OcflObject, ownership: Ownership) -> list[Finding]:
    """The findings for an object that is valid OCFL."""
    try:
        records = Records(obj, ownership)
    except InvalidObjectError as error:
        return [FindingCode.BAD_CONFIG.error(str(error))]
    lines = _LineChecker(records)
    for path in records.files["indexer"].values():
        lines.check_index(path)
    for version, path in records.files["migration"].items():
        lines.check_migrations(version, path)
    findings = [*_for_the_owner(records), *_missing_configs(records), *lines.findings, *_alterations(records)]
    if not lines.findings:
        findings += _bags_not_renewed(records)
    if INDEXER not in records.new_configs:  # an object that never had an index does not lack one
        findings += _gaps_in_index(records, lines.indexed)
    return findings


def _for_the_owner(records: Records) -> Iterator[Finding]:
    owner = records.owner
    for name in misplaced_folders(records):
        yield FindingCode.OWNER_CANNOT_READ.error(
            f"its owner is {owner.name} (sign: {records.owner_sign}), which cannot open an object with "
            f"extensions/{name}. `ocfl-migrate index` or `run` moves that folder to logs/."
        )
    if damage := owner.damage():
        yield FindingCode.OWNER_CANNOT_READ.error(f"its owner is {owner.name}, and {damage}")
    for path in records.rolled_back:
        if not path.endswith(".run.json"):
            yield FindingCode.ROLLED_BACK.warning(
                f"{path} is of a rolled-back version. It is not read; our next write sets it aside."
            )


def _bags_not_renewed(records: Records) -> Iterator[Finding]:
    """Release 0.1 put outputs into a bag, and left its manifests as they were."""
    inventory = records.obj.inventory
    manifests: dict[Package, list[str]] = {}
    for name in inventory.files:
        if "manifest-" in name and records.packages.syntax_of(name) == "bag-manifest":
            bag = Package(Convention.BAG, name[: name.rfind("/") + 1])
            manifests.setdefault(bag, []).append(name)
    if not manifests:
        return
    for line in (line for line in records.migrations if not line.undoes):
        for output in (pair["target"] for pair in line.names if pair["target"] in inventory.files):
            for bag in manifests.keys() & records.packages.holding(output):
                before = inventory.state_of(inventory.versions[inventory.versions.index(line.version) - 1])
                is_as_before = output in before.get(inventory.files[output], ())  # as after an undo
                is_new_payload = bag.holds_as_payload(output) and not is_as_before
                if is_new_payload and all(inventory.files[name] in before for name in manifests[bag]):
                    del manifests[bag]
                    yield FindingCode.BAG_NOT_RENEWED.error(
                        f"{bag} is invalid: its manifests are older than {output}, which {line.version} has "
                        "added. Renew them with the program that made the bag."
                    )


def _missing_configs(records: Records) -> list[Finding]:
    obj = records.obj
    messages = [
        f"{home}/{name} has no config.json, so its records cannot be found."
        for name in (INDEXER, MIGRATION)
        for home in obj.homes_of(name)
        if name in records.new_configs and obj.storage.exists(f"{home}/{name}")
    ]
    if not messages and MIGRATION in records.new_configs and records.files["migration"]:
        messages = [f"the object has migration records, but no {records.home}/{MIGRATION}/config.json."]
    return [FindingCode.BAD_CONFIG.error(f"{message} Restore it.") for message in messages]


class _LineChecker:
    """Holds each line to its schema, and the paths in it to the manifest."""

    def __init__(self, records: Records) -> None:
        self.findings: list[Finding] = []
        #: The content paths that have an index line.
        self.indexed: set[str] = set()
        self._records = records

    def check_index(self, record: str) -> None:
        for number, line in self._sound_lines(record, "indexer-line"):
            self.indexed.add(line["Path"])
            self._require_in_manifest(record, number, [line["Path"]])

    def check_migrations(self, version: str, record: str) -> None:
        is_ours = False
        for number, line in self._sound_lines(record, "migration-line"):
            migration = parse_migration(version, line)
            paths = [*{migration.source, *migration.sources}, *migration.texts("supersedes")]
            if not migration.error:
                paths.append(migration.path)
            self._require_in_manifest(record, number, paths)
            is_ours |= "verification" in migration.details
        if is_ours and version not in self._records.run_files["migration"]:
            message = f"the run file beside {record} is missing. {_RESTORE}"
            self.findings.append(FindingCode.RECORD_ALTERED.error(message))

    def _sound_lines(self, record: str, schema: str) -> Iterator[tuple[int, Any]]:
        """The lines that fit the schema, with their numbers. Each of the others is a finding."""
        try:
            for number, stored in self._records.lines(record):
                line, problem = by_schema(schema, stored)
                if problem:
                    self.findings.append(FindingCode.BAD_RECORD.error(f"{record}, line {number}: {problem}."))
                else:
                    yield number, line
        except InvalidObjectError as error:
            self.findings.append(FindingCode.BAD_RECORD.error(str(error)))
        except LimitError as error:
            self.findings.append(FindingCode.PAST_LIMIT.error(str(error)))

    def _require_in_manifest(self, record: str, number: int, paths: Iterable[str]) -> None:
        for path in paths:
            if path not in self._records.obj.inventory.digest_of:
                message = f"{record}, line {number}: {path} is not in the manifest."
                self.findings.append(FindingCode.PATH_NOT_IN_MANIFEST.error(message))


def _alterations(records: Records) -> Iterator[Finding]:
    """A run file states the digests of the records that were written with it."""
    stated: set[tuple[str, str]] = set()
    for extension, run_files in records.run_files.items():
        for version, path in run_files.items():
            try:
                run, problem = by_schema("run", dict(records.run(extension, version)))
            except InvalidObjectError as error:
                problem = str(error)
            if problem:
                yield FindingCode.BAD_RECORD.error(f"{path}: {problem}.")
            else:
                stated.update(run["records"].items())
    for stated_path, digest in sorted(stated):
        path = _where_it_is(records, stated_path)
        try:
            with records.obj.storage.open(path) as stream:
                actual = digest_stream(stream, ["sha512"])["sha512"]
        except (FileNotFoundError, InvalidObjectError):
            yield FindingCode.RECORD_ALTERED.error(f"{path} was removed after it was written. {_RESTORE}")
            continue
        if actual != digest:
            yield FindingCode.RECORD_ALTERED.error(f"{path} was altered after it was written. {_RESTORE}")


def _where_it_is(records: Records, path: str) -> str:
    """A run file names a record by the path that it had then, and it may have been moved to logs/ since."""
    if path.startswith("extensions/"):
        moved = f"logs/{path.removeprefix('extensions/')}"
        if any(moved in files.values() for files in records.files.values()):
            return moved
    return path


def _gaps_in_index(records: Records, indexed: set[str]) -> Iterator[Finding]:
    inventory = records.obj.inventory
    # Under such an owner a run stores no index for its own sake, so the owner's versions leave gaps.
    gap = FindingCode.NOT_INDEXED.warning if records.home == "logs" else FindingCode.NOT_INDEXED.error
    for path, digest in inventory.digest_of.items():
        if path in indexed or path in records.content_paths:
            continue
        message = f"{path} has no index line. Run `ocfl-migrate index`."
        if any(map(records.is_in_content_area, inventory.names_of(digest))):
            yield gap(message)
        else:  # gocfl indexes nothing outside the content area
            yield FindingCode.NOT_INDEXED.warning(message)
    if not records.configs.indexer.in_content:
        for version in inventory.versions:
            if version not in records.files["indexer"]:
                yield gap(f"{version} has no indexer file. Run `ocfl-migrate index`.")
