"""Accounting for every part of a source: it is compared, carried whole, or a loss."""

from collections.abc import Container, Mapping
from typing import NamedTuple

from ....text import brief, counted
from ....verify.comparison import Comparison
from ..carried import is_held, stored_name
from ..document import Document, Part, Role


class Holdings(NamedTuple):
    """What an output has of its source's bytes."""

    #: Where it carries parts, for the record.
    place: str
    #: Those parts, by their stored names.
    carried: Mapping[str, bytes]
    #: The content of its other files.
    files: Container[bytes] = ()

    def carries(self, part: Part) -> bool:
        """Whether the part is there under its own name, unchanged."""
        return self.carried.get(stored_name(part.name)) == part.data


def _title(part: Part) -> str:
    """The names of some streams start with a control character."""
    return part.name.lstrip("\x01\x02\x03\x05\x06\t")


def _report_carried(comparison: Comparison, parts: list[Part], place: str) -> None:
    """A storage of many streams is named once."""
    storages: dict[str, list[Part]] = {}
    for part in parts:
        storages.setdefault(_title(part).partition("/")[0], []).append(part)
    for storage, members in storages.items():
        name = _title(members[0]) if len(members) == 1 else f"{storage} ({counted(len(members), 'part')})"
        comparison.carried(name, place)


def _report_macros(comparison: Comparison, source: Document, missing: list[Part]) -> None:
    if lost := [_title(part) for part in missing if part.role is Role.MACROS]:
        comparison.lost("macros", f"not carried whole: {brief(lost)}")
    elif any(part.role is Role.MACROS for part in source.parts):
        comparison.kept("macros", "carried whole; they may no longer run")


def _report_formatting(comparison: Comparison, source: Document, missing: list[Part], place: str) -> None:
    """The parts that have the content have its formatting too, and perhaps more."""
    if absent := [_title(part) for part in missing if part.role is Role.CONTENT]:
        comparison.unchecked(
            "formatting", f"it is not compared, and the output does not carry {brief(absent)}"
        )
    elif source.parts:
        comparison.changed("formatting", "laid out anew; the source's records of it are carried")
    for name in dict.fromkeys(source.inner_parts):
        if absent:
            comparison.unaccounted(f"{name}, which is neither compared nor carried")
        else:
            comparison.carried(name, place)


def account_for_parts(comparison: Comparison, source: Document, holdings: Holdings) -> None:
    """Report what became of each part, and what of them the source's reader could not tell."""
    carried, missing = [], []
    for part in source.parts:
        if holdings.carries(part):
            carried.append(part)
        elif not is_held(part, holdings.files):
            missing.append(part)
    _report_carried(comparison, carried, holdings.place)
    _report_macros(comparison, source, missing)
    _report_formatting(comparison, source, missing, holdings.place)
    for part in missing:
        if part.role is Role.UNKNOWN:
            comparison.unaccounted(_title(part))
        elif stored_name(part.name) in holdings.carried:
            comparison.unaccounted(f"{_title(part)}, whose carried copy is altered")
    for name, why in source.left_out.items():
        comparison.left_out(name, why)
    for name, why in source.unread.items():
        comparison.unchecked(name, why)
