"""Accounting for each part of the source that is neither sound nor picture."""

from collections import Counter

from ....verify.comparison import Comparison
from ..read.contents import Need, Part
from ..read.inventory import Inventory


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


def compare_parts(comparison: Comparison, source: Inventory, output: Inventory) -> None:
    """Each part is in the output, or has a reason not to be, or is a loss."""
    holdings = _Holdings(output)
    for part in source.parts:
        _account_for(comparison, part, holdings)
    for name, why in source.media.contents.deleted.items():
        comparison.left_out(name, why)
    if not source.media.contents.container:
        name = source.media.probe.container
        comparison.unchecked(
            "content", f"we cannot walk this container ({name}), so a part may have been missed"
        )
