"""What an archive holds, by format."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from ..results import FileResult
from .levels import Risks

_ORDER = ("high", "moderate", "unknown", "low")


def format_name(file: FileResult, risks: Risks) -> str:
    """The index's name for a file's format. Another program's index may have none, and NARA may."""
    if file.format != file.pronom:
        return file.format
    return risks.name(file.pronom) or "unidentified"


@dataclass
class FormatRow:
    """The files of one format."""

    pronom: str
    format: str
    risk: str
    files: int = 0
    bytes: int = 0
    objects: int = 0
    #: Files that no rule selects, and files that have a migration.
    no_rule: int = 0
    migrated: int = 0
    property_risks: Counter[str] = field(default_factory=Counter)


class Survey:
    """Counts files by format, one object at a time."""

    def __init__(self, risks: Risks) -> None:
        self.risks = risks
        self._rows: dict[str, FormatRow] = {}

    def add(self, files: Iterable[FileResult]) -> None:
        """The files of one object."""
        seen = set()
        for file in files:
            if file.pronom not in self._rows:
                name = format_name(file, self.risks)
                self._rows[file.pronom] = FormatRow(file.pronom, name, self.risks.level(file.pronom))
            row = self._rows[file.pronom]
            row.files += 1
            row.bytes += file.size
            row.objects += file.pronom not in seen
            row.no_rule += not file.rule and file.outcome != "failed"  # which may yet have one
            row.migrated += file.has_successor
            row.property_risks.update(file.risks)
            seen.add(file.pronom)

    @property
    def rows(self) -> list[FormatRow]:
        """The highest risk first."""
        return sorted(self._rows.values(), key=lambda row: (_ORDER.index(row.risk), -row.files, row.pronom))
