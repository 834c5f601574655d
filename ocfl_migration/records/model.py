"""What a stored line says, whichever program wrote it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ..text import folded
from .lines import StoredNames, StoredProperty

_EMPTY: Mapping[str, Any] = {}  # shared, since an object may have a million entries without facts

#: Go's words for trouble with the machine. siegfried reports that, and still guesses by the file's name.
_READ_FAILED = re.compile(
    "input/output error|permission denied|cannot allocate memory|too many open files"
    "|no such file or directory|stale (NFS )?file handle"
)


class IndexEntry(NamedTuple):
    """What the index knows of one file."""

    pronom: str  # "" if unidentified
    pronoms: tuple[str, ...]  # every match; for an unidentified file, what its extension suggests
    name: str  # of the format
    version: str
    mimetype: str
    size: int
    warning: str  # siegfried's
    error: str  # why identification failed
    facts: Mapping[str, Any]  # width, height, duration and codec, where indexed
    errors: Mapping[str, str] = _EMPTY  # why each action failed, siegfried among them
    unfetched: bool = False  # whether `error` is the storage's; no line is stored for such an entry

    @property
    def doubt(self) -> Literal["extension", "ambiguous", ""]:
        """Why the format is uncertain, in the words of a rule's `accept`; "" if it is certain."""
        # siegfried says this in no other way than by its warning.
        if not self.pronom or "on extension only" in self.warning or "on filename only" in self.warning:
            return "extension"
        if len(self.pronoms) > 1:
            return "ambiguous"
        return ""

    @property
    def is_misnamed(self) -> bool:
        """Whether its extension is not one of the format that has matched. Either may be the wrong one."""
        return "extension mismatch" in self.warning

    def as_format(self, puid: str) -> "IndexEntry":
        """The entry of the same file, once something other than PRONOM has settled its format."""
        return self._replace(pronom=puid, pronoms=(puid,), name="", version="", mimetype="", warning="")


def unfetched_entry(error: str) -> IndexEntry:
    """Stands in for the entry of a file that the storage did not hand out."""
    return IndexEntry("", (), "", "", "", 0, "", error, _EMPTY, unfetched=True)


def _errors(body: Mapping[str, Any], warning: str) -> Mapping[str, str]:
    errors: Mapping[str, str] = _EMPTY
    if stated := body.get("errors"):
        errors = {action: str(cause) for action, cause in stated.items() if cause}
    if warning and _READ_FAILED.search(warning):
        errors = {"siegfried": warning, **errors}
    return errors


def _facts(body: Mapping[str, Any], metadata: Mapping[str, Any]) -> Mapping[str, Any]:
    facts = {key: body[key] for key in ("width", "height", "duration") if body.get(key)}
    if isinstance(probed := metadata.get("ffprobe"), dict):
        streams = sorted(probed.get("streams") or (), key=lambda stream: stream.get("codec_type") != "video")
        if streams and not streams[0].get("disposition", {}).get("attached_pic"):
            facts["codec"] = streams[0].get("codec_name")
    return facts or _EMPTY


def _first_match(metadata: Mapping[str, Any]) -> Mapping[str, Any]:
    """siegfried's first match, with its keys spelled as we spell them."""
    matches = metadata.get("siegfried")
    if not matches or not isinstance(matches, list):
        return _EMPTY
    match: Mapping[str, Any] = matches[0]
    if match and "Warning" not in match:
        return {key.title(): value for key, value in match.items()}
    return match


def _entry(body: Mapping[str, Any]) -> IndexEntry:
    if "pronom" not in body or not "".join(body).islower():
        body = folded(body)
    metadata = body.get("metadata") or _EMPTY
    match = _first_match(metadata)
    warning = str(match.get("Warning") or "")
    pronoms = [puid for puid in body.get("pronoms") or () if puid not in ("", "UNKNOWN")]
    pronom = body.get("pronom") or (pronoms[0] if pronoms else "")
    if pronom in ("", "UNKNOWN"):
        pronom = ""
        pronoms = re.findall(r"(?:x-)?fmt/\d+", warning)
    elif not pronoms:
        pronoms = [pronom]
    name, version = match.get("Name") or "", match.get("Version") or ""
    mimetype = body.get("mimetype") or ""
    _require_text(pronom, *pronoms, name, version, mimetype)
    size = int(body.get("size") or 0)
    errors = _errors(body, warning)
    error = errors.get("siegfried", "")
    facts = _facts(body, metadata)
    return IndexEntry(pronom, tuple(pronoms), name, version, mimetype, size, warning, error, facts, errors)


def _require_text(*values: Any) -> None:
    """Raise `TypeError` unless all are text. Joining them is the quickest test, and every line has it."""
    "".join(values)


def parse_index(line: Mapping[str, Any]) -> tuple[str, IndexEntry]:
    """The content path and its entry. Raises `ValueError` for a line of another shape."""
    try:
        if "Path" in line and "Indexer" in line:
            path, body = line["Path"], line["Indexer"]
        else:
            path, body = folded(line)["path"], folded(line)["indexer"]
        _require_text(path)
        return path, _entry(body)
    except (KeyError, TypeError, AttributeError, ValueError):
        example = '{"Path": "v1/content/a.bmp", "Indexer": {"pronom": "fmt/116", "size": 630}}'
        raise ValueError(f"it must look like {example}") from None


@dataclass(frozen=True, slots=True)
class Migration:
    """One line of a migration record: one output made from one source, one failure, or one undo."""

    #: The version whose record has the line.
    version: str
    #: The content paths of the output and of its source.
    path: str
    source: str
    rule: str
    error: str = ""
    #: The whole `migration` object, keys in lower case: properties, steps, notes and so on.
    details: Mapping[str, Any] = field(default_factory=dict)

    def texts(self, key: str) -> list[str]:
        """A list of texts in `details`; empty if another program uses the key for something else."""
        found = self.details.get(key)
        if isinstance(found, list) and all(isinstance(each, str) for each in found):
            return found
        return []

    def _tables(self, key: str, first: str, second: str) -> list[Any]:
        """A list of objects in `details` that each have two given texts; empty if it is anything else."""
        found = self.details.get(key)
        if not isinstance(found, list):
            return []
        try:
            for table in found:
                _require_text(table[first], table[second])
        except (KeyError, TypeError):
            return []
        return found

    @property
    def names(self) -> list[StoredNames]:
        """Logical paths, each with a "source" and a "target"."""
        return self._tables("names", "source", "target")

    @property
    def properties(self) -> list[StoredProperty]:
        """Each with a "name", a "status" and maybe a "detail"."""
        return self._tables("properties", "name", "status")

    @property
    def sources(self) -> list[str]:
        """The content paths of all the sources, which are several for a merged file."""
        return self.texts("sources") or [self.source]

    @property
    def recognised_format(self) -> str:
        """The PUID of the source if our own reader has confirmed it in PRONOM's place; else ""."""
        puid = self.details.get("sourceformat")
        return puid if isinstance(puid, str) and self.details.get("sourceformatbyreader") is True else ""

    @property
    def checks(self) -> int | None:
        """The edition of the checks that judged the output; None if the line has no verdict of ours."""
        stated = self.details.get("checks")
        if type(stated) is int:
            return stated
        return 1 if "verification" in self.details else None  # release 0.1 stated none

    @property
    def lost(self) -> list[str]:
        """The names of the properties that were lost, as the rule allowed."""
        return [item["name"] for item in self.properties if item["status"] == "lost"]

    @property
    def allowed_losses(self) -> list[str]:
        """The names of the properties that its rule, or the person who adopted it, did without."""
        return list(dict.fromkeys((*self.texts("allowloss"), *self.lost)))

    @property
    def judgement(self) -> Mapping[str, str]:
        """For an adopted file: the "user", an "address", the "file" that was given, and maybe a "note"."""
        found = self.details.get("judgement")
        if isinstance(found, dict) and all(isinstance(each, str) for each in found.values()):
            return found
        return {}

    @property
    def undoes(self) -> str:
        """For an undo: the version of the migration that it takes back. Else ""."""
        version = self.details.get("undoes")
        return version if isinstance(version, str) else ""


def parse_migration(version: str, line: Mapping[str, Any]) -> Migration:
    """Raises `ValueError` for a line of another shape."""
    try:
        if "migration" not in line or "path" not in line:
            line = folded(line)
        body = folded(line["migration"])
        path, source = line["path"], body["source"]
        rule, error = body.get("id") or "", body.get("error") or ""
        _require_text(path, source, rule, error)
        return Migration(version, path, source, rule, error, body)
    except (KeyError, TypeError, AttributeError):
        raise ValueError('it must look like {"path": "…", "migration": {"source": "…", "id": "…"}}') from None
