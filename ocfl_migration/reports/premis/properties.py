"""Significant properties: what an output's comparison has found, and what its rule has required."""

from collections.abc import Iterator

from ...records.lines import StoredProperty
from ...records.model import Migration
from ..markup import Markup, element
from ..rows import required_by


def allowed_by(line: Migration) -> str:
    """Who has done without what this line's output has lost."""
    return line.judgement.get("user") or f"rule {line.rule}"


def finding(item: StoredProperty, line: Migration | None = None) -> str:
    """Such as "kept: 16 × 12". With `line`, a loss says who allowed it."""
    words = f"{item['status']}: {item['detail']}" if item.get("detail") else item["status"]
    if line and item["status"] == "lost":
        return f"{words}; allowed by {allowed_by(line)}"
    return words


def significant_properties(line: Migration) -> Iterator[Markup]:
    """For the output of a line."""
    for item in line.properties:
        yield _property(item["name"], finding(item, line))
    for key, value in required_by(line).items():
        stated = str(value).lower() if isinstance(value, bool) else value
        yield _property(key, f"required, and found: {stated}")


def _property(name: str, value: str) -> Markup:
    return element(
        "significantProperties",
        element("significantPropertiesType", name),
        element("significantPropertiesValue", value),
    )
