"""What a document says about itself, and the objects that are embedded in it."""

import re
from collections import Counter
from collections.abc import Mapping

from ....text import brief, counted
from ....verify.comparison import Comparison
from ..document import Document, EmbeddedObject, PropertyValue
from ..read.properties import Name

_NEEDS_MATH = (
    "; LibreOffice keeps equations only if its Math is installed, as by the package libreoffice-math"
)


def _comparable(name: str, value: PropertyValue | None) -> object:
    """Keywords are a list, which each format separates in its own way."""
    if name == Name.KEYWORDS and isinstance(value, str):
        return [word for word in re.split(r"\s*[,;]\s*", value) if word]
    return value


def compare_properties(
    comparison: Comparison, before: Mapping[str, PropertyValue], after: Mapping[str, PropertyValue]
) -> None:
    """Each property of the source has to have its value under its name."""
    faults = []
    for name, value in before.items():
        if name not in after:
            faults.append(f"{name} is missing")
        elif _comparable(name, value) != _comparable(name, after[name]):
            faults.append(f"{name}: '{value}' became '{after[name]}'")
    if faults:
        comparison.lost("metadata", brief(faults))
    elif before:
        comparison.kept("metadata", brief(before))


def compare_pages(comparison: Comparison, source_count: int | None, output_count: int | None) -> None:
    """Another number of pages is no loss, since each program lays out the text in its own way."""
    if not source_count or not output_count:
        return
    if source_count == output_count:
        comparison.kept("pages", str(source_count))
    else:
        comparison.changed("pages", f"the source states {source_count}; laid out anew it has {output_count}")


def _streams(embedded: EmbeddedObject) -> frozenset[tuple[str, bytes]]:
    return frozenset(embedded.items())


def compare_objects(comparison: Comparison, source: Document, output: Document) -> None:
    """An object of another program has to have the same streams. Charts and formulas are counted."""
    before, after = (Counter(map(_streams, side.objects)) for side in (source, output))
    native = _streams({})
    missing = before - after
    converted = (after - before)[native]
    if missing.total() > converted:
        detail = f"{missing.total() - converted} of {before.total()} are missing or altered"
        comparison.lost(
            "embedded objects", detail + _NEEDS_MATH * (source.has_equations and not after[native])
        )
    elif missing:
        comparison.unchecked(
            "embedded objects", f"{counted(missing.total(), 'object')} converted, and not compared"
        )
    elif before:
        comparison.kept("embedded objects", str(before.total()))
