"""Where the registered storage layouts put an object."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from .digests import digest

#: A layout's config.json, with its keys in lower case.
LayoutConfig = Mapping[str, Any]


def object_path(layout: str, config: LayoutConfig, identifier: str) -> str | None:
    """The path below the storage root, or None for a layout that we do not know."""
    return _LAYOUTS[layout](identifier, config) if layout in _LAYOUTS else None


def _flat_direct(identifier: str, config: LayoutConfig) -> str:
    return identifier


def _hash_and_id(identifier: str, config: LayoutConfig) -> str:
    hashed = _hashed(identifier, config)
    name = re.sub(r"[^A-Za-z0-9_-]", lambda match: "%" + match[0].encode().hex("%"), identifier)
    if len(name) > 100:
        name = f"{name[:100]}-{hashed}"
    return "/".join([*_tuples(hashed, config), name])


def _hashed_n_tuple(identifier: str, config: LayoutConfig) -> str:
    hashed = _hashed(identifier, config)
    name = hashed[_width_of_tuples(config) :] if config.get("shortobjectroot") else hashed
    return "/".join([*_tuples(hashed, config), name])


def _flat_omit_prefix(identifier: str, config: LayoutConfig) -> str:
    return _without_prefix(identifier, config["delimiter"])


def _n_tuple_omit_prefix(identifier: str, config: LayoutConfig) -> str:
    name = _without_prefix(identifier, config.get("delimiter", ":"))
    pad = name.ljust if config.get("zeropadding") == "right" else name.rjust
    padded = pad(_width_of_tuples(config), "0")
    if config.get("reverseobjectroot"):
        padded = padded[::-1]
    return "/".join([*_tuples(padded, config), name])


_LAYOUTS: dict[str, Callable[[str, LayoutConfig], str]] = {
    "0002-flat-direct-storage-layout": _flat_direct,
    "0003-hash-and-id-n-tuple-storage-layout": _hash_and_id,
    "0004-hashed-n-tuple-storage-layout": _hashed_n_tuple,
    "0006-flat-omit-prefix-storage-layout": _flat_omit_prefix,
    "0007-n-tuple-omit-prefix-storage-layout": _n_tuple_omit_prefix,
}


def _hashed(identifier: str, config: LayoutConfig) -> str:
    return digest(identifier.encode(), config.get("digestalgorithm", "sha256"))


def _tuples(text: str, config: LayoutConfig) -> list[str]:
    size = config.get("tuplesize", 3)
    return [text[n * size : (n + 1) * size] for n in range(config.get("numberoftuples", 3))]


def _width_of_tuples(config: LayoutConfig) -> int:
    return int(config.get("tuplesize", 3) * config.get("numberoftuples", 3))


def _without_prefix(identifier: str, delimiter: str) -> str:
    return re.split(re.escape(delimiter), identifier, flags=re.IGNORECASE)[-1]
