"""Accounting for each part of the source that is neither sound nor picture."""

from collections import Counter

from ....verify.comparison import OTHER_PARTS, Comparison
from ..read import ffmpeg
from ..read.contents import Need, Part
from ..read.inventory import Inventory

_CHANGE_WHAT_IS_SHOWN = ("chapters", "rotation", "aperture", "colour")


def _lose(comparison: Comparison, part: Part, what: str) -> None:
    if part.lost_as:
        comparison.lost(part.lost_as, f"missing or changed: {what}")
    else:
        comparison.unaccounted(what)


class _Holdings:
    """The parts of an output, each of which stands for at most one of the source."""

    def __init__(self, output: Inventory) -> None:
        self._parts: dict[bytes, list[Part]] = {}
        for part in output.parts:
            self._parts.setdefault(part.data, []).append(part)
        self.items = Counter(item for part in output.parts for item in part.items)

    def rest(self) -> list[Part]:
        """Those that stand for none."""
        return [part for parts in self._parts.values() for part in parts]

    def take(self, wanted: Part) -> Part | None:
        """The part with the same bytes. An attached file also needs the same name, type and description."""
        candidates = self._parts.get(wanted.data, [])
        for part in candidates:
            if wanted.attachment in (None, part.attachment) or part.place:
                candidates.remove(part)
                return part
        return None


def _account_for(comparison: Comparison, part: Part, holdings: _Holdings) -> None:
    """Its tags and pictures are compared elsewhere."""
    held = holdings.take(part) if part.data else None
    if held:
        if place := held.place or (held.attachment and not part.attachment and f"the {held.name}"):
            comparison.carried(part.name, place)
        elif not part.lost_as and part.need == Need.WHOLE:
            comparison.carried(part.name, "the same place as before")
        if part.lost_as and part.need == Need.WHOLE:
            comparison.kept(part.lost_as)
    elif part.need == Need.NOTHING:
        comparison.left_out(part.name, "it is unused space, or describes the old encoding")
    elif part.need == Need.WHOLE:
        _lose(comparison, part, part.name)
    else:
        for item in Counter(part.items) - holdings.items:
            _lose(comparison, part, item.name)


def _report_added(comparison: Comparison, source: Inventory, added: list[Part]) -> None:
    """ffmpeg turns what other containers say of a 360° picture into Matroska's projection."""
    is_spherical = any(ffmpeg.side_data(each, "Spherical Mapping") for each in source.media.streams("video"))
    for part in added:
        if part.need != Need.WHOLE or part.place:
            continue
        if part.lost_as in _CHANGE_WHAT_IS_SHOWN and not (is_spherical and part.lost_as == "rotation"):
            comparison.lost(part.lost_as, f"added or changed: {part.name}")
        else:
            comparison.changed(part.lost_as or OTHER_PARTS, f"added: {part.name}")


def compare_parts(comparison: Comparison, source: Inventory, output: Inventory) -> None:
    """Each part is in the output, or has a reason not to be, or is a loss."""
    holdings = _Holdings(output)
    for part in source.parts:
        _account_for(comparison, part, holdings)
    _report_added(comparison, source, holdings.rest())
    for name, why in source.media.contents.deleted.items():
        comparison.left_out(name, why)
    if not source.media.contents.container:
        name = source.media.probe.container
        comparison.unchecked(
            "content", f"we cannot walk this container ({name}), so a part may have been missed"
        )
