"""Facts about formats, derived from the US National Archives' Digital Preservation Framework (CC0)."""

import csv
import io
import itertools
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


Row = dict[str, str]

_ID = "nara format id"
_MATRIX_COLUMNS = {_ID, "format name", "risk level"}
_PLAN_COLUMNS = {_ID, "pronom url"}
#: A spreadsheet saves CSV with the list separator of its language, and "Unicode text" with tabs.
_DELIMITERS = ",;\t"
_REMEDY = "Use both CSV files of one release of the framework, as they were published."


def derive(folder: Path) -> dict[str, Any]:
    """The facts by PUID, from a folder with the labelled risk matrix and the action plans.

    Files that rate no format are an error: without risk levels, `check --risk` would pass everything.
    If only one of the files has some formats, "unmatched" counts those.
    """
    matrix_path = _newest(folder, "*Risk_Matrix*Labeled*.csv")
    plans_path = _newest(folder, "*PreservationActionPlan*.csv")
    ratings = {row[_ID]: row for row in _read_rows(matrix_path, _MATRIX_COLUMNS)}
    plans = _read_rows(plans_path, _PLAN_COLUMNS)

    # The matrix has the ratings, and only the plans have the PUIDs.
    by_puid: dict[str, list[Row]] = {}
    for plan in plans:
        if plan[_ID] in ratings:
            for puid in re.findall(r"(?:x-)?fmt/\d+", plan["pronom url"]):
                by_puid.setdefault(puid, []).append(ratings[plan[_ID]])
    if not by_puid:
        raise UsageError(f"{matrix_path} rates no format that has a PRONOM URL in {plans_path}. {_REMEDY}")

    formats = {puid: _entry(by_puid[puid], matrix_path) for puid in sorted(by_puid)}
    date = re.search(r"(\d{4})(\d\d)(\d\d)", matrix_path.name)
    release = {"credit": CREDIT, "date": "-".join(date.groups()) if date else "undated", "formats": formats}
    if unmatched := ratings.keys() ^ {plan[_ID] for plan in plans}:
        return release | {"unmatched": len(unmatched)}
    return release


def _newest(folder: Path, pattern: str) -> Path:
    """The names end in the date of their release."""
    paths = sorted(folder.glob(pattern))
    if not paths:
        raise UsageError(f"{folder} holds no {pattern}. {_REMEDY}")
    return paths[-1]


def _read_rows(path: Path, columns: set[str]) -> list[Row]:
    """The rows of one file, by column name. Raises `UsageError` if it has none."""
    try:
        text = decode(path.read_bytes())
        tables = (_rows_below_header(text, delimiter, columns) for delimiter in _DELIMITERS)
        rows = next((table for table in tables if table is not None), None)
    except (ValueError, OSError, csv.Error) as error:
        raise UsageError(f"{path} cannot be read: {error}.") from None
    if not text.strip():
        raise UsageError(f"{path} is empty. {_REMEDY}")
    if rows is None:
        raise UsageError(f"{path} has no header with the columns {', '.join(sorted(columns))}. {_REMEDY}")
    if not rows:
        raise UsageError(f"{path} has a header, but no rows. {_REMEDY}")
    return rows


def _rows_below_header(text: str, delimiter: str, columns: set[str]) -> list[Row] | None:
    """None if no line has these columns. A title, or Excel's `sep=;`, may stand above the one that has."""
    lines = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    for cells in itertools.islice(lines, 20):
        # A question's heading is its number, a colon and its text.
        header = [" ".join(cell.partition(":")[0].lower().split()) for cell in cells]
        if columns <= set(header):
            break
    else:
        return None
    rows = []
    for cells in lines:
        row = dict(itertools.zip_longest(header, (cell.strip() for cell in cells), fillvalue=""))
        if row[_ID]:
            rows.append(row)
    return rows


def _entry(ratings: list[Row], path: Path) -> dict[str, Any]:
    """Where several rows share a PUID, the highest risk counts, and only the facts that they agree on."""
    first, *others = (_facts(row) for row in ratings)
    agreed = {name: value for name, value in first.items() if all(each.get(name) == value for each in others)}
    risk = max((_level(row, path) for row in ratings), key=LEVELS.index)
    return {"name": ratings[0]["format name"], "risk": risk, **agreed}


def _facts(rating: Row) -> dict[str, bool]:
    facts = {}
    for criterion, question, meanings in _QUESTIONS:
        answer = rating.get(question, "").lower()
        if answer in meanings:
            facts[criterion] = meanings[answer]
    return facts


def _level(rating: Row, path: Path) -> str:
    level = rating["risk level"].lower().removesuffix("risk").strip()
    if level not in LEVELS:
        raise UsageError(
            f"{path} gives {rating[_ID]} the risk level {rating['risk level']!r}. "
            "Write Low Risk, Moderate Risk or High Risk."
        )
    return level
