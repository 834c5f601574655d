"""`check`: OCFL, then the extensions, then what the caller's policy asks. It only reads."""

from __future__ import annotations

from collections.abc import Callable, Collection, Generator, Iterator, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass

from ..errors import LimitError, MigrationError
from ..limits import Limits
from ..results import ObjectCheck
from ..store.backends.base import EntryType, Storage
from ..store.digests import Expected, digest_stream, mismatch
from ..store.findings import Finding
from ..store.object import INTERRUPTED, OcflObject, is_pending
from ..store.root import RootEntry, is_root, layout_of, root_findings
from ..workers.futures import in_parallel


def _wrong_digests(storage: Storage, files: Mapping[str, Collection[Expected]]) -> list[Finding]:
    found = []
    for path, expected in files.items():
        try:
            with storage.open(path) as stream:
                actual = digest_stream(stream, {item.algorithm for item in expected})
        except (FileNotFoundError, NotADirectoryError, MigrationError):
            continue  # the validator reports what is missing, or is a link
        except OSError as error:
            found.append(Finding("E092", f"{path} cannot be read: {error}"))
            continue
        wrong = (item for item in expected if actual[item.algorithm] != item.digest)
        found += [Finding(item.code, mismatch(path, item, actual[item.algorithm])) for item in wrong]
    return found


@dataclass
class Checker:
    limits: Limits
    jobs: int
    digests: bool
    strict: bool
    #: Judges a sound object's plan, for the options that need one.
    policy: Callable[[Storage], list[Finding]] | None = None

    def _hash(
        self, hashers: Executor, storage: Storage, files: Mapping[str, Collection[Expected]]
    ) -> list[Future[list[Finding]]]:
        paths = list(files) if self.digests else []
        size = max(1, len(paths) // (16 * self.jobs))
        shares = (
            {path: files[path] for path in paths[start : start + size]}
            for start in range(0, len(paths), size)
        )
        return [hashers.submit(_wrong_digests, storage, share) for share in shares]

    def _findings(self, storage: Storage, hashers: Executor) -> tuple[str, list[Finding]]:
        obj, expected = None, {}
        with suppress(MigrationError, AttributeError, TypeError):  # the validator says what is wrong
            obj = OcflObject(storage, self.limits)
            expected = obj.inventory.expected()
        hashing = self._hash(hashers, storage, expected)  # goes on while ocfl-py is imported
        from ..records.validate import check_records
        from ..store.validate import validate

        findings, earlier = validate(storage, self.limits)
        further = {
            path: more for path, digests in earlier.items() if (more := digests - set(expected.get(path, ())))
        }
        hashing += self._hash(hashers, storage, further)
        sound = not any(finding.severity == "error" for finding in findings)
        if is_pending(storage, storage.entries_or_none("extensions")):
            findings.insert(0, Finding("M001", INTERRUPTED))
        elif sound and obj:
            findings += check_records(obj)
        elif sound:
            findings.append(Finding("E033", "inventory.json is not JSON in UTF-8 that can be read."))
        findings += [finding for future in hashing for finding in future.result()]
        if self.policy and not any(
            finding.severity == "error" and finding.code != "M005" for finding in findings
        ):
            findings += self.policy(storage)
        return obj.inventory.id if obj else "", findings

    def _checked(self, identifier: str, location: str, findings: list[Finding]) -> ObjectCheck:
        ok = not any(self.strict or finding.severity == "error" for finding in findings)
        return ObjectCheck(identifier, location, tuple(findings), ok)

    def _place(self, place: RootEntry, hashers: Executor) -> ObjectCheck:
        identifier, findings = "", [Finding(place.code.replace("IO", "M009"), f"this is {place.problem}")]
        if not place.code:
            try:
                identifier, findings = self._findings(place.storage, hashers)
            except (OSError, MigrationError) as error:
                code = (
                    "M008" if isinstance(error, LimitError) else "E090" if "[E090]" in str(error) else "M009"
                )
                findings = [Finding(code, str(error).removeprefix("[E090] "))]
        return self._checked(identifier, place.storage.url, findings)

    def run(
        self, target: Storage, entries: Mapping[str, EntryType], places: Iterator[RootEntry]
    ) -> Generator[ObjectCheck, None, None]:
        root = is_root(entries)
        if root:
            yield self._checked("", target.url, root_findings(target, entries))
        locate, seen = layout_of(target) if root else None, set[str]()
        hashers, threads = ThreadPoolExecutor(self.jobs), ThreadPoolExecutor(self.jobs)
        try:
            for checked in in_parallel(
                threads, lambda place: self._place(place, hashers), places, 2 * self.jobs
            ):
                misplaced = []
                if locate and checked.id:
                    path = locate(checked.id)
                    if path and target.child(path).url != checked.location:
                        misplaced = [
                            Finding(
                                "E083", f"the root's layout puts this id at {path}. Move the object there."
                            )
                        ]
                    elif not path and checked.id in seen:
                        misplaced = [Finding("E083", "another object has the same id. Keep one of them.")]
                    seen.update(() if path else [checked.id])
                yield self._checked(checked.id, checked.location, [*checked.findings, *misplaced])
        finally:
            hashers.shutdown(wait=False, cancel_futures=True)
            threads.shutdown(wait=False, cancel_futures=True)
