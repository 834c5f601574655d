"""What a validation finds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """One problem. Codes that start with E or W are OCFL's; those with M are ours."""

    code: str
    message: str
    severity: str = "error"

    def __str__(self) -> str:
        return f"[{self.code}] {self.message}"
