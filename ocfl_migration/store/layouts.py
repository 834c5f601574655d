"""Where the registered storage layouts put an object."""

import re
from collections.abc import Mapping
from typing import Any

from .digests import digest


def _tuples(text: str, config: Mapping[str, Any]) -> tuple[list[str], int]:
    size, count = config.get("tuplesize", 3), config.get("numberoftuples", 3)
    return [text[n * size : (n + 1) * size] for n in range(count)], size * count


def _without_prefix(identifier: str, delimiter: str) -> str:
    return re.split(re.escape(delimiter), identifier, flags=re.IGNORECASE)[-1]


def object_path(layout: str, config: Mapping[str, Any], identifier: str) -> str | None:
    """The path below the storage root, or None for a layout we do not know. Config keys are lower case."""
    if layout == "0002-flat-direct-storage-layout":
        return identifier
    if layout == "0006-flat-omit-prefix-storage-layout":
        return _without_prefix(identifier, config["delimiter"])
    if layout == "0007-n-tuple-omit-prefix-storage-layout":
        name = _without_prefix(identifier, config.get("delimiter", ":"))
        width = _tuples("", config)[1]
        padded = name.ljust(width, "0") if config.get("zeropadding") == "right" else name.rjust(width, "0")
        return "/".join(
            [*_tuples(padded[::-1] if config.get("reverseobjectroot") else padded, config)[0], name]
        )
    if layout not in ("0003-hash-and-id-n-tuple-storage-layout", "0004-hashed-n-tuple-storage-layout"):
        return None
    hashed = digest(identifier.encode(), config.get("digestalgorithm", "sha256"))
    folders, used = _tuples(hashed, config)
    if layout.startswith("0004"):
        return "/".join([*folders, hashed[used:] if config.get("shortobjectroot") else hashed])
    name = re.sub(r"[^A-Za-z0-9_-]", lambda found: "%" + found[0].encode().hex("%"), identifier)
    return "/".join([*folders, f"{name[:100]}-{hashed}" if len(name) > 100 else name])
