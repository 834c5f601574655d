"""Facts about formats, derived from the US National Archives' Digital Preservation Framework (CC0)."""

import csv
import io
import re
from pathlib import Path
from typing import Any

from ..errors import UsageError
from ..text import decode

LEVELS = ("low", "moderate", "high")
CREDIT = "US National Archives and Records Administration, Digital Preservation Framework (CC0)"

#: For each criterion that the risk matrix answers: its question, and what the answers tell. An answer
#: that is not listed tells nothing: a format that needs no compression may still support it.
_BOTH = {"yes": True, "no": False}
_QUESTIONS = (
    ("market_share", "2.1", _BOTH),
    ("support_level", "2.2", _BOTH),
    ("is_standard", "1.3", _BOTH),
    ("is_standard", "1.2", {"no": False}),
    ("open_specification", "1.2", _BOTH),
    ("supports_compression", "3.3", {"yes": True}),
    ("lossy_only", "3.3", {"no": False}),
    ("lossy_only", "3.4", {"no": False}),
    ("embedded_metadata", "4.2", _BOTH),
    ("royalty_free", "7.1", {"no": True}),
    ("open_source", "6.2", _BOTH),
    ("drm_support", "8.3", _BOTH),
    ("transparent_decoding", "3.1", _BOTH),
    ("open_source_reader", "6.2", _BOTH),
    ("multiplatform_reader", "6.4", _BOTH),
)


def _table(folder: Path, pattern: str) -> tuple[Path, list[dict[str, str]]]:
    paths = sorted(folder.glob(pattern))
    if not paths:
        raise UsageError(
            f"{folder} holds no {pattern}. Put both CSV files of one release of the framework there."
        )
    try:
        rows = csv.DictReader(io.StringIO(decode(paths[-1].read_bytes())), restval="", restkey="")
        return paths[-1], [
            {key.partition(":")[0].strip().lower(): str(value).strip() for key, value in row.items()}
            for row in rows
        ]
    except (ValueError, OSError, csv.Error) as error:
        raise UsageError(f"{paths[-1]} cannot be read: {error}.") from None


def _entry(rows: list[dict[str, str]]) -> dict[str, Any]:
    """Where several rows share a PUID, the highest risk counts, and only the facts that they agree on."""
    stated = [
        {
            name: meaning[row[number].lower()]
            for name, number, meaning in _QUESTIONS
            if row.get(number, "").lower() in meaning
        }
        for row in rows
    ]
    facts = {
        name: value for name, value in stated[0].items() if all(each.get(name) == value for each in stated)
    }
    risk = max((row["risk level"].lower().removesuffix(" risk") for row in rows), key=LEVELS.index)
    return {"name": rows[0]["format name"], "risk": risk, **facts}


def derive(folder: Path) -> dict[str, Any]:
    """The facts by PUID, from a folder with the labelled risk matrix and the action plans."""
    matrix_path, matrix = _table(folder, "*Risk_Matrix*Labeled*.csv")
    _, plans = _table(folder, "*PreservationActionPlan*.csv")
    try:
        by_id = {row["nara format id"]: row for row in matrix}
        rows: dict[str, list[dict[str, str]]] = {}
        for plan in plans:
            for puid in (
                re.findall(r"(?:x-)?fmt/\d+", plan["pronom url"]) if plan["nara format id"] in by_id else ()
            ):
                rows.setdefault(puid, []).append(by_id[plan["nara format id"]])
        formats = {puid: _entry(rows[puid]) for puid in sorted(rows)}
    except (KeyError, ValueError) as error:
        raise UsageError(
            f"the CSV files in {folder} lack the column or risk level {error}. Use them as published."
        ) from None
    date = re.search(r"(\d{4})(\d\d)(\d\d)", matrix_path.name)
    return {"credit": CREDIT, "date": "-".join(date.groups()) if date else "undated", "formats": formats}
