"""How much at risk a format is, and how much is gained by leaving it for another."""

import os
import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import orjson

from ..errors import UsageError
from ..kinds.catalogue import name_of
from ..rules.load.table import Origin, Table
from ..text import decode
from .nara import LEVELS, derive

#: The 22 criteria of Ferreira, Baptista and Ramalho: +1 where "true" is good for preservation, -1 where bad.
CRITERIA = {
    **dict.fromkeys(("market_share", "support_level", "is_standard", "open_specification"), 1),
    **dict.fromkeys(
        ("supports_compression", "supports_transparency", "embedded_metadata", "royalty_free"), 1
    ),
    **dict.fromkeys(("open_source", "backwardly_compatible", "documentation_level", "life_time"), 1),
    **dict.fromkeys(("transparent_decoding", "open_source_reader", "multiplatform_reader"), 1),
    **dict.fromkeys(("lossy_only", "competing_formats", "drm_support", "update_frequency"), -1),
    **dict.fromkeys(("custom_extensions", "reader_single_producer", "single_reader"), -1),
}
#: Our own judgement: NARA rates formats, not files.
PROPERTY_RISKS = {"encrypted": "high", "unreadable": "high", "fonts not embedded": "moderate"}


@dataclass(frozen=True)
class Risks:
    source: str
    formats: Mapping[str, Mapping[str, Any]]

    def name(self, puid: str) -> str:
        return self.formats.get(puid, {}).get("name", puid) if name_of(puid) == puid else name_of(puid)

    def level(self, puid: str, properties: Collection[str] = ()) -> str:
        """ "low", "moderate", "high" or "unknown": the highest of the format's and the properties' levels."""
        levels = [self.formats.get(puid, {}).get("risk"), *(PROPERTY_RISKS[name] for name in properties)]
        return max(filter(None, levels), key=LEVELS.index, default="unknown")

    def gain(self, source: str, target: str) -> tuple[float | None, int]:
        """From -1 to 1, over the criteria that are known for both formats; and how many those are."""
        before, after = self.formats.get(source, {}), self.formats.get(target, {})
        known = [
            sign * (after[name] - before[name])
            for name, sign in CRITERIA.items()
            if name in before and name in after
        ]
        return (sum(known) / len(known) if known else None), len(known)


def _overrides(path: Path) -> tuple[Path | None, dict[str, dict[str, Any]]]:
    try:
        origin = Origin(str(path), decode(path.read_bytes()), path.parent)
        data = tomllib.loads(origin.text)
    except (OSError, ValueError) as error:
        raise UsageError(f"{path} cannot be read as format facts in TOML: {error}.") from None
    top = Table(
        data, origin, {"nara", *(key.lower() for key in data if re.fullmatch(r"(?i)([a-z]+-)?fmt/\d+", key))}
    )
    entries = {}
    for puid in top.data.keys() - {"nara"}:
        table = Table(top.data[puid], origin, ("name", "risk", *CRITERIA), puid)
        kinds = {"name": str, "risk": str}
        entries[puid] = {key: table.get(key, kinds.get(key, bool)) for key in table.data}
        entries[puid] |= {"risk": table.choices("risk", LEVELS)[0]} if "risk" in table else {}
    return (path.parent / top.get("nara", str) if "nara" in top else None), entries


def load_risks(path: str | os.PathLike[str] | None = None) -> Risks:
    """The shipped facts; or a folder with a NARA release; or a TOML file that overrides entries."""
    folder, overrides = (
        (None, {}) if path is None else (Path(path), {}) if os.path.isdir(path) else _overrides(Path(path))
    )
    data = derive(folder) if folder else orjson.loads(Path(__file__).with_name("nara.json").read_bytes())
    formats = data["formats"] | {
        puid: data["formats"].get(puid, {}) | entry for puid, entry in overrides.items()
    }
    return Risks(
        f"{data['credit']}, {data['date']}" + (", with local overrides" if overrides else ""), formats
    )
