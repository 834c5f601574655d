"""The page for `report`."""

from typing import IO

from ...risks.survey import FormatRow
from ...text import byte_size, counted
from ..model import ArchiveReport
from .charts import classed
from .groups import group_sections
from .page import Page, error_sections, table_section

_TILES = ("migrated", "with a loss", "unverified", "refused", "failed", "to migrate", "outdated")
#: Another file of the head state stands for these.
_NOT_AFTER = ("original kept", "outdated")
_HEAD = ("Format", "PUID", "Risk", "Files", "Size", "Objects", "Migrated", "No rule", "Property risks")


def _cells(row: FormatRow) -> tuple[object, ...]:
    risk = classed("span", f"risk {row.risk}", row.risk)
    counts = row.files, byte_size(row.bytes), row.objects, row.migrated, row.no_rule
    property_risks = ", ".join(f"{count:,} {name}" for name, count in row.property_risks.items())
    return row.format, row.pronom, risk, *counts, property_risks


def write_html(archive: ArchiveReport, stream: IO[str]) -> None:
    """Charts, the formats that are held, and every file."""
    page = Page(archive.survey.risks)
    objects = 0
    for report in archive:
        objects += 1
        page.before.update(report.originals)
        page.after.update((row.pronom, row.risk) for row in report.rows if row.status not in _NOT_AFTER)
        for row in report.rows:
            page.add(row)
    formats = table_section("Formats held", _HEAD, map(_cells, archive.survey.rows))
    name = archive.location.rstrip("/").rpartition("/")[2]
    subtitle = (
        f"{name}: {counted(objects, 'object')}, {counted(len(page.rows), 'file')}. "
        "“Before” counts the originals; “after” counts their migrations in their place."
    )
    tiles = (*_TILES, "wrong") if archive.statuses["wrong"] else _TILES  # without `verify`, nobody knows
    to_do = [
        *group_sections("Outputs that need attention", "Matter", archive.concerns),
        *group_sections("Refusals and failures, by cause", "Cause", archive.causes),
    ]
    sections = [*error_sections(archive.errors), formats]
    page.write(stream, "Format migration report", subtitle, tiles, sections, above_files=to_do)
