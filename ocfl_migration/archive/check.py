"""`check`: OCFL, then the extensions, then what the caller's policy asks. It only reads."""

import logging
from collections.abc import Callable, Collection, Generator, Iterator, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass

from ..errors import LimitError, MigrationError
from ..limits import Limits
from ..owners.recognise import Ownership
from ..store.backends.base import Storage
from ..store.digests import Expected, digest_stream, mismatch
from ..store.findings import Finding, FindingCode, ViolationError
from ..store.object import INTERRUPTED, OcflObject, list_homes, pending_homes
from ..store.root import RootEntry, is_root, layout_of, root_findings, top_entries
from ..tasks.source import is_archived, not_fetched
from ..workers.futures import in_parallel
from .check_results import MigrationCounts, ObjectCheck

log = logging.getLogger(__name__)

#: The digests that each content path has to have.
ExpectedDigests = Mapping[str, Collection[Expected]]
#: Judges a sound object by rules and risks.
Policy = Callable[[Storage], list[Finding]]
#: Compares an object's migrations with their sources again.
Verify = Callable[[Storage], tuple[list[Finding], MigrationCounts | None]]


@dataclass(frozen=True, kw_only=True)
class Checker:
    """The options of one call of `check`."""

    limits: Limits
    ownership: Ownership
    jobs: int
    digests: bool
    strict: bool
    policy: Policy | None
    verify: Verify | None = None

    def run(self, target: Storage, entries: Iterator[RootEntry]) -> Generator[ObjectCheck, None, None]:
        """The storage root itself first, if the target is one; then its entries as they finish."""
        positions = None
        if is_root(listing := top_entries(target)):
            yield self._judged("", target.url, root_findings(target, listing))
            positions = _Positions(target)
        hashers, threads = ThreadPoolExecutor(self.jobs), ThreadPoolExecutor(self.jobs)
        try:
            for checked in in_parallel(
                threads, lambda entry: self._check(entry, hashers), entries, 2 * self.jobs
            ):
                misplaced = positions.findings(checked) if positions and checked.id else []
                findings = [*checked.findings, *misplaced]
                yield self._judged(checked.id, checked.location, findings, checked.migrations)
        finally:
            hashers.shutdown(wait=False, cancel_futures=True)
            threads.shutdown(wait=False, cancel_futures=True)

    def _judged(
        self,
        object_id: str,
        location: str,
        findings: list[Finding],
        migrations: MigrationCounts | None = None,
    ) -> ObjectCheck:
        fails = any(self.strict or finding.severity == "error" for finding in findings)
        log.info("%s: checked, findings: %s", location, [finding.code for finding in findings])
        return ObjectCheck(object_id, location, tuple(findings), ok=not fails, migrations=migrations)

    def _check(self, entry: RootEntry, hashers: Executor) -> ObjectCheck:
        if entry.problem:
            return self._judged("", entry.storage.url, [entry.problem])
        try:
            object_id, findings = self._check_object(entry.storage, hashers)
        except (OSError, MigrationError) as error:
            object_id, findings = "", [_finding_for(error)]
        migrations = None
        if self.verify:  # whatever else is wrong: one damaged file is no reason to trust the others
            found, migrations = self.verify(entry.storage)
            findings += found
        return self._judged(object_id, entry.storage.url, findings, migrations)

    def _check_object(self, storage: Storage, hashers: Executor) -> tuple[str, list[Finding]]:
        """The object's id, if it can be read, and its findings."""
        obj, expected = None, {}
        with suppress(MigrationError, AttributeError, TypeError):  # the validator says what is wrong
            obj = OcflObject(storage, self.limits)
            expected = obj.inventory.expected()
        hashing = self._start_hashing(hashers, storage, expected)
        # Imported here, so that the hashing goes on while ocfl-py loads.
        from ..records.validate import check_records
        from ..store.validate import validate

        findings, earlier_digests = validate(storage, self.limits)
        further = {path: digests - set(expected.get(path, ())) for path, digests in earlier_digests.items()}
        hashing += self._start_hashing(
            hashers, storage, {path: each for path, each in further.items() if each}
        )

        is_valid_ocfl = not any(finding.severity == "error" for finding in findings)
        if pending_homes(storage, list_homes(storage)):
            findings.insert(0, FindingCode.COMMIT_INTERRUPTED.error(INTERRUPTED))
        elif is_valid_ocfl and obj:
            findings += check_records(obj, self.ownership)
        elif is_valid_ocfl:
            findings.append(Finding("E033", "inventory.json is not JSON in UTF-8 that can be read."))
        for future in hashing:
            findings += future.result()

        error_codes = {finding.code for finding in findings if finding.severity == "error"}
        # A plan makes up for a missing index, and does without an archived file.
        if self.policy and error_codes <= {FindingCode.NOT_INDEXED, FindingCode.STORAGE_FAILED}:
            findings += self.policy(storage)
        return (obj.inventory.id if obj else ""), findings

    def _start_hashing(
        self, hashers: Executor, storage: Storage, files: ExpectedDigests
    ) -> list[Future[list[Finding]]]:
        paths = list(files) if self.digests else []
        size = max(1, len(paths) // (16 * self.jobs))
        shares = (paths[start : start + size] for start in range(0, len(paths), size))
        return [
            hashers.submit(_wrong_digests, storage, {path: files[path] for path in share}) for share in shares
        ]


def _finding_for(error: OSError | MigrationError) -> Finding:
    if isinstance(error, ViolationError):
        return error.finding
    if isinstance(error, LimitError):
        return FindingCode.PAST_LIMIT.error(str(error))
    return FindingCode.STORAGE_FAILED.error(str(error))


def _wrong_digests(storage: Storage, files: ExpectedDigests) -> list[Finding]:
    found = []
    for path, expected in files.items():
        try:
            with storage.open(path) as stream:
                actual = digest_stream(stream, {item.algorithm for item in expected})
        except (FileNotFoundError, NotADirectoryError, MigrationError):
            continue  # the validator reports what is missing, or is a link
        except OSError as error:
            if is_archived(error):  # it may well be sound
                found.append(FindingCode.STORAGE_FAILED.error(f"{path} is unchecked: {not_fetched(error)}"))
            else:
                found.append(Finding("E092", f"{path} cannot be read: {error}"))
            continue
        wrong = (item for item in expected if actual[item.algorithm] != item.digest)
        found += [Finding(item.code, mismatch(path, item, actual[item.algorithm])) for item in wrong]
    return found


class _Positions:
    """Holds each object to the place that its root's layout gives it."""

    def __init__(self, root: Storage) -> None:
        self._root = root
        self._locate = layout_of(root)
        self._seen_ids: set[str] = set()  # only under a layout that we do not know

    def findings(self, checked: ObjectCheck) -> list[Finding]:
        if path := self._locate(checked.id):
            if self._root.child(path).url == checked.location:
                return []
            return [Finding("E083", f"the root's layout puts this id at {path}. Move the object there.")]
        if checked.id in self._seen_ids:
            return [Finding("E083", "another object has the same id. Keep one of them.")]
        self._seen_ids.add(checked.id)
        return []
