"""Which of an object's refusals and failures still stand, from its records and from the ledger."""

from collections.abc import Sequence
from datetime import UTC, datetime

from ..archive.failures import PastFailure
from ..codes import ReasonCode
from ..records.lines import REWRITE
from ..records.model import Migration
from ..records.read import Records
from ..records.succession import Succession
from ..results import FileResult
from ..store.inventory import Inventory, is_before
from .causes import causes_of, is_refusal
from .model import OpenFailure


def open_failures(
    records: Records, succession: Succession, files: Sequence[FileResult], noted: Sequence[PastFailure]
) -> dict[str, OpenFailure]:
    """By logical path. One is overcome once its file has been migrated, adopted, corrected or removed.

    `noted` are the ledger's. They come first, since a run that stores nothing leaves no line.
    """
    history = _History(records, succession)
    found = history.from_lines() | history.from_ledger(noted)
    for file in files:
        if file.has_successor and file.path in found and not found[file.path].is_redo:
            del found[file.path]
    if all(failure.causes[0].code == ReasonCode.HELD_BACK for failure in found.values()):
        return {}  # whatever held them back has been overcome
    return found


def _from_line(line: Migration, is_redo: bool) -> OpenFailure:
    stated = line.details.get("code")
    code = stated if isinstance(stated, str) else None
    return OpenFailure(
        outcome="refused" if line.details.get("outcome") == "refused" else "failed",
        code=code,
        reason=f"in {line.version}: {line.error}",
        rule=line.rule,
        causes=causes_of(code, line.error),
        is_redo=is_redo,
    )


def _from_ledger(noted: PastFailure, is_redo: bool) -> OpenFailure:
    when = f"on {noted.since.partition('T')[0]}" if noted.since else "in an earlier run"
    return OpenFailure(
        outcome="refused" if not noted.code and is_refusal(noted.reason) else noted.outcome,
        code=noted.code,
        reason=f"{when}: {noted.reason}",
        rule=", ".join(sorted(noted.rules)),
        causes=causes_of(noted.code, noted.reason),
        is_redo=is_redo,
    )


def _moment(text: object) -> datetime | None:
    try:
        moment = datetime.fromisoformat(str(text).upper())
    except ValueError:
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _versions_from(inventory: Inventory, since: str) -> list[str]:
    """The version that was the head at that time, and the later ones. Without a time, all."""
    then, versions = _moment(since), inventory.versions
    for position in reversed(range(len(versions))):
        created = _moment(inventory.data["versions"][versions[position]].get("created"))
        if then and created and created <= then:
            return versions[position:]
    return versions


class _History:
    """Sets failures against what has happened to the object since."""

    def __init__(self, records: Records, succession: Succession) -> None:
        self._records = records
        self._inventory = records.obj.inventory
        self._succession = succession
        self._graph = succession.graph

    def from_lines(self) -> dict[str, OpenFailure]:
        """For each file, the last failure that a record states."""
        digest_of = self._inventory.digest_of
        last = {
            digest_of.get(source): line
            for line in self._records.migrations
            if line.error and not line.undoes
            for source in line.sources
        }
        if not last:
            return {}
        contents = {name: list(self._graph.digests_before_rewrites(name)) for name in self._inventory.files}
        present = {digest for digests in contents.values() for digest in digests}
        # A merge of which one part has been corrected or removed is another job now.
        distinct = {id(line): line for line in last.values()}
        whole = {
            key for key, line in distinct.items() if present.issuperset(map(digest_of.get, line.sources))
        }
        found = {}
        for name, digests in contents.items():
            for digest in reversed(digests):
                line = last.get(digest)
                if line and id(line) in whole and not self._was_migrated_after(digest, line.version):
                    found[name] = _from_line(line, is_redo=False)
        for name, successor in self._succession.successors.items():
            line = last.get(digest_of[successor.line.source])
            if line and line.rule == successor.line.rule and self._is_as_it_was_in(name, line.version):
                found.setdefault(name, _from_line(line, is_redo=True))
        return found

    def from_ledger(self, noted: Sequence[PastFailure]) -> dict[str, OpenFailure]:
        """The ledger has no digests, so the dates of the versions tell which bytes a failure was about."""
        paths = {failure.path for failure in noted}
        states: dict[str, dict[str, str]] = {}  # of those paths only
        spans = {since: _versions_from(self._inventory, since) for since in {each.since for each in noted}}
        found = {}
        for failure in sorted(noted, key=lambda failure: failure.since):
            for version in spans[failure.since]:
                if version not in states:
                    state = self._inventory.state_of(version).items()
                    states[version] = {name: key for key, names in state for name in names if name in paths}
                if digest := states[version].get(failure.path):
                    found.update(self._if_open(failure, digest, version))
                    break
        return found

    def _if_open(self, failure: PastFailure, digest: str, version: str) -> dict[str, OpenFailure]:
        """The failure was about this content, in this version."""
        name = self._succession.names.now(failure.path, version)
        if name not in self._inventory.files or digest not in self._graph.digests_before_rewrites(name):
            return {}
        successor = self._succession.successors.get(name)
        # Release 0.1 did not note a redo as one. A rule takes its own output in no other way.
        if failure.is_redo or (successor and failure.rules == {successor.line.rule}):
            return (
                {name: _from_ledger(failure, is_redo=True)} if successor and not successor.is_outdated else {}
            )
        if self._was_migrated_after(digest, version):
            return {}
        return {name: _from_ledger(failure, is_redo=False)}

    def _was_migrated_after(self, digest: str, version: str) -> bool:
        """Even if that output has gone since: the file is then to be migrated, and no longer refused."""
        conversions = (line for line in self._graph.made_from.get(digest, ()) if line.rule != REWRITE)
        return any(is_before(version, line.version) for line in conversions)

    def _is_as_it_was_in(self, name: str, version: str) -> bool:
        """Whether a successor was made before that version, and its source is still the same."""
        successor = self._succession.successors[name]
        return not successor.is_outdated and is_before(successor.line.version, version)
