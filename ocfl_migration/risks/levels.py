"""How much at risk a format is, and how much is gained by leaving it for another."""

import logging
import os
import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import orjson

from ..errors import UsageError
from ..kinds.catalogue import FORMATS, name_of
from ..rules.load.table import Origin, Table
from ..text import counted, decode
from .nara import LEVELS, derive

log = logging.getLogger(__name__)

_SHIPPED = Path(__file__).with_name("nara.json")

#: The 22 criteria of Ferreira, Baptista and Ramalho: +1 where "true" is good for preservation, -1 where bad.
CRITERIA = {
    "market_share": 1,
    "support_level": 1,
    "is_standard": 1,
    "open_specification": 1,
    "supports_compression": 1,
    "supports_transparency": 1,
    "embedded_metadata": 1,
    "royalty_free": 1,
    "open_source": 1,
    "backwardly_compatible": 1,
    "documentation_level": 1,
    "life_time": 1,
    "transparent_decoding": 1,
    "open_source_reader": 1,
    "multiplatform_reader": 1,
    "lossy_only": -1,
    "competing_formats": -1,
    "drm_support": -1,
    "update_frequency": -1,
    "custom_extensions": -1,
    "reader_single_producer": -1,
    "single_reader": -1,
}
#: Our own judgement: NARA rates formats, not files.
PROPERTY_RISKS = {"encrypted": "high", "unreadable": "high", "fonts not embedded": "moderate"}


@dataclass(frozen=True)
class Risks:
    """What is known about formats."""

    #: Whom to credit, and the date.
    source: str
    #: By PUID: its "name", its "risk", and those of the `CRITERIA` that are known.
    formats: Mapping[str, Mapping[str, Any]]

    def name(self, puid: str) -> str:
        """Our name for a format, else NARA's, else its PUID."""
        if puid in FORMATS:
            return name_of(puid)
        return str(self.formats.get(puid, {}).get("name", puid))

    def level(self, puid: str, properties: Collection[str] = ()) -> str:
        """The highest of the format's and the properties' levels: "low", "moderate", "high" or "unknown"."""
        levels = [PROPERTY_RISKS[name] for name in properties]
        if format_level := self.formats.get(puid, {}).get("risk"):
            levels.append(format_level)
        return max(levels, key=LEVELS.index, default="unknown")

    def gain(self, source: str, target: str) -> tuple[float | None, int]:
        """From -1 to 1, over the criteria that are known for both formats; and how many those are."""
        before = self.formats.get(source, {})
        after = self.formats.get(target, {})
        known = [name for name in CRITERIA if name in before and name in after]
        if not known:
            return None, 0
        total = sum(CRITERIA[name] * (after[name] - before[name]) for name in known)
        return total / len(known), len(known)


def _read_overrides(path: Path) -> tuple[Path | None, dict[str, dict[str, Any]]]:
    """The folder with a NARA release that a TOML file names, if any, and its entries by PUID."""
    try:
        origin = Origin(str(path), decode(path.read_bytes()), path.parent)
        data = tomllib.loads(origin.text)
    except (OSError, ValueError) as error:
        raise UsageError(f"{path} cannot be read as format facts in TOML: {error}.") from None
    puids = {key.lower() for key in data if re.fullmatch(r"(?i)([a-z]+-)?fmt/\d+", key)}
    top = Table(data, origin, {"nara", *puids})
    entries = {}
    for puid in puids:
        table = Table(top.data[puid], origin, ("name", "risk", *CRITERIA), puid)
        entries[puid] = {key: table.get(key, bool if key in CRITERIA else str) for key in table.data}
        if "risk" in table:
            entries[puid]["risk"] = table.choices("risk", LEVELS)[0]
    folder = path.parent / top.get("nara", str) if "nara" in top else None
    return folder, entries


def load_risks(path: str | os.PathLike[str] | None = None) -> Risks:
    """The shipped facts; or a folder with a NARA release; or a TOML file that overrides entries."""
    folder: Path | None = None
    overrides: dict[str, dict[str, Any]] = {}
    if path is not None and os.path.isdir(path):
        folder = Path(path)
    elif path is not None:
        folder, overrides = _read_overrides(Path(path))

    shipped = orjson.loads(_SHIPPED.read_bytes())
    release = derive(folder) if folder else shipped
    formats = release["formats"]
    source = f"{release['credit']}, {release['date']}"
    if "unmatched" in release:  # a file that is cut short must not switch the alarm off for the rest
        log.warning(
            "the two CSV files in %s differ by %s, so one may be cut short. Fetch both again. "
            "Formats that they lack keep their risk of %s.",
            folder,
            counted(release["unmatched"], "format"),
            shipped["date"],
        )
        formats = shipped["formats"] | formats
        source += f", completed from {shipped['date']}"
    for puid, entry in overrides.items():
        formats[puid] = formats.get(puid, {}) | entry
    return Risks(f"{source}, with local overrides" if overrides else source, formats)
