"""Whether one sequence is in another, in order, in one pass."""

from collections.abc import Iterable
from typing import TypeVar

Item = TypeVar("Item")


def first_out_of_order(wanted: Iterable[Item], found: Iterable[Item]) -> Item | None:
    """The first of `wanted` that does not follow the others in `found`, which may have more in between."""
    rest = iter(found)
    for item in wanted:
        if item not in rest:  # this uses up `rest` as far as the item
            return item
    return None
