"""What a validation finds."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from ..errors import InvalidObjectError


@dataclass(frozen=True)
class Finding:
    """One problem that `check` found. Codes that start with E or W are OCFL's; those with M are ours."""

    code: str
    message: str
    severity: Literal["error", "warning"] = "error"

    def __str__(self) -> str:
        return f"[{self.code}] {self.message}"


class FindingCode(StrEnum):
    """Our own codes, for what the OCFL specification does not cover."""

    COMMIT_INTERRUPTED = "M001"
    BAD_CONFIG = "M002"
    BAD_RECORD = "M003"
    PATH_NOT_IN_MANIFEST = "M004"
    NOT_INDEXED = "M005"
    NOT_MIGRATED = "M006"
    AT_RISK = "M007"
    PAST_LIMIT = "M008"
    STORAGE_FAILED = "M009"
    RECORD_ALTERED = "M010"
    OWNER_CANNOT_READ = "M011"
    ROLLED_BACK = "M012"
    BAG_NOT_RENEWED = "M013"
    WRONG_OUTPUT = "M014"
    NOT_JUDGED = "M015"
    NOT_CONFIRMED = "M016"
    OUTDATED_OUTPUT = "M017"

    def error(self, message: str) -> Finding:
        """A finding with this code that fails the check."""
        return Finding(self.value, message)

    def warning(self, message: str) -> Finding:
        """A finding with this code that fails only a strict check."""
        return Finding(self.value, message, "warning")


class ViolationError(InvalidObjectError):
    """A breach of the OCFL specification that was met while reading. `check` reports its `finding`."""

    def __init__(self, finding: Finding) -> None:
        super().__init__(finding)
        self.finding = finding
