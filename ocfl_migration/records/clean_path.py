"""0011-direct-clean-path-layout: from a logical path to a harmless content path."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..store.digests import ALGORITHMS, digest

_SPACE = "\t-\r \x85\xa0\u1680\u2000-\u200f\u2028\u2029\u202f\u205f\u3000"
_MARKS = "\x00-\x1f\x7f" + re.escape("*?:[]\"<>|(){}&'!;#@")
_KEYS = {
    "encodeutf": "encode",
    "utfencode": "encode",  # gocfl's spelling
    "maxpathsegmentlen": "longest_segment",
    "maxfilenamelen": "longest_segment",  # in the draft NNNN-direct-clean-path-layout
    "maxpathnamelen": "longest_path",
    "replacementstring": "replacement",
    "whitespacereplacementstring": "space",
    "fallbackdigestalgorithm": "algorithm",
    "fallbackfolder": "folder",
    "numberoffallbacktuples": "tuples",
    "fallbacksubfolders": "tuples",
    "fallbacktuplesize": "tuple_size",
}


@dataclass(frozen=True)
class CleanPath:
    """The layout with its settings. The defaults are those of its specification."""

    encode: bool = False
    longest_segment: int = 127
    longest_path: int = 32000
    replacement: str = "_"
    space: str = " "
    algorithm: str = "md5"
    folder: str = "fallback"
    tuples: int = 0
    tuple_size: int = 1

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> "CleanPath":
        """Keys are in lower case. Go writes an unset value as 0 or "", which means the default."""
        values = {}
        for key, name in _KEYS.items():
            value, default = config.get(key), getattr(cls, name)
            if value is not None and (type(value) is not type(default) or (type(value) is int and value < 0)):
                raise ValueError(f"{key} must be a value like {default!r}, not {value!r}")
            if value or (value == "" and name in ("replacement", "space")):
                values[name] = value
        layout = cls(**values)
        if layout.algorithm not in ALGORITHMS:
            raise ValueError(f"fallbackDigestAlgorithm {layout.algorithm!r} is no OCFL digest algorithm")
        return layout

    def _segment(self, part: str) -> str:
        if self.encode:
            pattern = rf"=(?=u[0-9a-fA-F]{{4}})|[{_SPACE}{_MARKS}]|^~|^\.(?=\.*\Z)"
            return re.sub(pattern, lambda found: f"=u{ord(found[0]):04X}", part)
        part = re.sub(f"[{_SPACE}]", lambda _: self.space, part)
        part = re.sub(f"[{_MARKS}]", lambda _: self.replacement, part).lstrip(" -~").rstrip(" ")
        return re.sub(r"^\.(?=\.*\Z)", lambda _: self.replacement, part)

    def map(self, path: str) -> str:
        """The content path for a logical path."""
        parts = [part for part in map(self._segment, path.split("/")) if part]
        cleaned = "/".join(parts)
        # Bytes, not characters: they are what a file system counts.
        longest = max((len(part.encode()) for part in parts), default=0)
        if parts and longest <= self.longest_segment and len(cleaned.encode()) <= self.longest_path:
            return cleaned
        return self._fallback(path)

    def _fallback(self, path: str) -> str:
        """For a path that is too long: its digest, cut into folders and segments."""
        hashed = digest(path.encode(), self.algorithm)
        size = self.tuple_size
        folders = [hashed[n * size : (n + 1) * size] for n in range(min(self.tuples, len(hashed)))]
        step = self.longest_segment
        segments = [hashed[start : start + step] for start in range(0, len(hashed), step)]
        return "/".join([self.folder, *folders, *segments])
