"""What one line of each record says."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..text import folded

#: The `id` of a line that records rewritten references, not a conversion.
REWRITE = "references"


class IndexEntry(NamedTuple):
    """What the index knows of one file."""

    pronom: str  # "" if unidentified
    pronoms: tuple[str, ...]  # every match; for an unidentified file, what its extension suggests
    name: str
    version: str
    mimetype: str
    size: int
    warning: str
    error: str  # why identification failed
    facts: Mapping[str, Any]  # width, height, duration and codec, where indexed

    @property
    def doubt(self) -> str:
        """Why the format is uncertain: "extension", "ambiguous", or "" if it is not."""
        if not self.pronom or "on extension only" in self.warning or "on filename only" in self.warning:
            return "extension"
        return "ambiguous" if len(self.pronoms) > 1 else ""


_NO_FACTS: Mapping[str, Any] = {}


def _facts(body: Mapping[str, Any], metadata: Mapping[str, Any]) -> Mapping[str, Any]:
    facts = {key: body[key] for key in ("width", "height", "duration") if body.get(key)}
    if isinstance(probed := metadata.get("ffprobe"), dict):
        streams = sorted(probed.get("streams") or (), key=lambda stream: stream.get("codec_type") != "video")
        if streams and not streams[0].get("disposition", {}).get("attached_pic"):
            facts["codec"] = streams[0].get("codec_name")
    return facts or _NO_FACTS


def parse_index(line: Mapping[str, Any]) -> tuple[str, IndexEntry]:
    """The content path and its entry. Raises `ValueError` for a line of another shape."""
    try:
        if "Path" in line and "Indexer" in line:
            path, body = line["Path"], line["Indexer"]
        else:
            path, body = folded(line)["path"], folded(line)["indexer"]
        if "pronom" not in body or not "".join(body).islower():
            body = folded(body)
        metadata = body.get("metadata") or _NO_FACTS
        found = metadata.get("siegfried")
        match = found[0] if found and isinstance(found, list) else _NO_FACTS
        if match and "Warning" not in match:
            match = {key.title(): value for key, value in match.items()}
        warning = str(match.get("Warning") or "")
        pronoms = [puid for puid in body.get("pronoms") or () if puid != "UNKNOWN"]
        pronom = body.get("pronom") or (pronoms[0] if pronoms else "")
        if pronom in ("", "UNKNOWN"):
            pronom, pronoms = "", re.findall(r"(?:x-)?fmt/\d+", warning)
        entry = IndexEntry(
            pronom,
            tuple(pronoms or filter(None, [pronom])),
            match.get("Name") or "",
            match.get("Version") or "",
            body.get("mimetype") or "",
            int(body.get("size") or 0),
            warning,
            (body.get("errors") or _NO_FACTS).get("siegfried", ""),
            _facts(body, metadata),
        )
        if isinstance(path, str) and all(isinstance(text, str) for text in (pronom, *pronoms, *entry[2:5])):
            return path, entry
    except (KeyError, TypeError, AttributeError, ValueError):
        pass
    raise ValueError(
        'it must look like {"Path": "v1/content/a.bmp", "Indexer": {"pronom": "fmt/116", "size": 630}}'
    )


@dataclass(frozen=True, slots=True)
class Migration:
    """One line of a migration record. `path` and `source` are content paths."""

    version: str
    path: str
    source: str
    rule: str
    error: str = ""
    #: The whole `migration` object, keys in lower case: properties, steps, notes and so on.
    details: Mapping[str, Any] = field(default_factory=dict)

    def texts(self, key: str) -> list[str]:
        """A list of texts in `details`. Another program's key of the same name and another shape is
        ignored.
        """
        found = self.details.get(key)
        return found if isinstance(found, list) and all(isinstance(each, str) for each in found) else []

    def _tables(self, key: str, first: str, second: str) -> list[dict[str, str]]:
        found = self.details.get(key)
        try:
            return (
                found
                if isinstance(found, list) and all(each[first] + each[second] + "" for each in found)
                else []
            )
        except (KeyError, TypeError):
            return []

    @property
    def names(self) -> list[dict[str, str]]:
        """Logical paths, each with a "source" and a "target"."""
        return self._tables("names", "source", "target")

    @property
    def properties(self) -> list[dict[str, str]]:
        """Each with a "name", a "status" and maybe a "detail"."""
        return self._tables("properties", "name", "status")

    @property
    def sources(self) -> list[str]:
        return self.texts("sources") or [self.source]

    @property
    def lost(self) -> list[str]:
        return [item["name"] for item in self.properties if item["status"] == "lost"]


def parse_migration(version: str, line: Mapping[str, Any]) -> Migration:
    """Raises `ValueError` for a line of another shape."""
    try:
        if "migration" not in line or "path" not in line:
            line = folded(line)
        body = folded(line["migration"])
        values = line["path"], body["source"], body.get("id") or "", body.get("error") or ""
        "".join(values)  # all are text
        return Migration(version, *values, body)
    except (KeyError, TypeError, AttributeError):
        raise ValueError('it must look like {"path": "…", "migration": {"source": "…", "id": "…"}}') from None
