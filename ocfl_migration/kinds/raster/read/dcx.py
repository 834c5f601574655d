"""DCX: the pages of a fax, each a PCX file."""

from collections.abc import Iterator
from itertools import count, pairwise
from pathlib import Path

from ....limits import Limits
from ..frame import Frame
from ..parts import Part
from . import pcx
from .bounds import CutOffError, take
from .remainder import Span, is_padding

_OFFSET_SIZE = 4


def page_spans(data: bytes) -> list[Span]:
    """Where each page lies: from its offset in the table up to the next page of the file."""
    starts = []
    for position in count(_OFFSET_SIZE, _OFFSET_SIZE):
        start = int.from_bytes(take(data, position, _OFFSET_SIZE), "little")
        if not start:
            break
        if start >= len(data):
            raise CutOffError(len(data), start)
        starts.append(start)
        if position + _OFFSET_SIZE >= starts[0]:  # a full table has no 0 at its end
            break
    ends = dict(pairwise([*sorted(set(starts)), len(data)]))
    return [Span(start, ends[start]) for start in starts]


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """Each page, in the order of the table."""
    data = path.read_bytes()
    spans = page_spans(data)
    for number, (start, end) in enumerate(spans):
        try:
            frame = pcx.decode(data[start:end], limits)
        except CutOffError:
            raise ValueError(f"the page at byte {start:,} is cut off at byte {end:,}") from None
        if not number:
            table_end = _OFFSET_SIZE * (1 + len(spans))
            if not is_padding(unused := data[table_end : min(spans).start]):
                frame.parts.append(Part(f"bytes at offset {table_end}", unused))
        yield frame
