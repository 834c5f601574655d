"""A stream of the source or of the output, as it is compared."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby, zip_longest
from typing import TypeVar

from ....verify.comparison import Comparison, reading_output
from ..read.contents import Track
from ..read.encodings import Stream
from ..read.frames import Frames
from ..read.inventory import Inventory

_Block = TypeVar("_Block")
_MOST_CHANGES_NAMED = 4


@dataclass
class Side:
    """`frames` is filled once the stream has been decoded."""

    file: Inventory
    stream: Stream
    frames: Frames = field(default_factory=Frames)

    @property
    def track(self) -> Track:
        """What the container states of the stream."""
        return self.file.media.track_of(self.stream)


def in_step(
    source: Iterator[_Block], output: Iterator[_Block], empty: _Block
) -> Iterator[tuple[_Block, _Block]]:
    """The blocks of both sides, to the end of the longer one."""

    def output_blocks() -> Iterator[_Block]:
        with reading_output():
            yield from output

    return zip_longest(source, output_blocks(), fillvalue=empty)


def runs(values: Iterable[Hashable]) -> list[Hashable]:
    """The values without their repeats."""
    return [value for value, _ in groupby(values)]


def describe(values: Iterable[Hashable]) -> str:
    """What a property is in the course of a stream."""
    changes = runs(values)
    words = ", then ".join(map(str, changes[:_MOST_CHANGES_NAMED]))
    return words + (" and so on" if len(changes) > _MOST_CHANGES_NAMED else "")


def same_throughout(comparison: Comparison, name: str, before: list[str], after: list[str]) -> bool:
    """Compare a property frame by frame, as far as both sides have frames."""
    different = [place for place, pair in enumerate(zip(before, after, strict=False)) if pair[0] != pair[1]]
    if not different:
        comparison.kept(name, describe(before))
    elif different[0]:
        comparison.lost(
            name, f"{describe(before)} became {describe(after)}, from frame {different[0] + 1:,} on"
        )
    else:
        comparison.lost(name, f"{describe(before)} became {describe(after)}")
    return not different
