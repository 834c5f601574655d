"""The task that finds the page or frame on which a refused output differs most, and draws it."""

import logging
import math
import os
import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import MigrationError
from ..files import File
from ..kinds.catalogue import PAGE_DRAWERS, group_of
from ..limits import Limits
from ..results import Pictures
from ..workers.child import watchdog
from ..workers.pool import WorkerPool
from .pictures import data_url, distances, in_red
from .source import ReadableFile, under_safe_names

log = logging.getLogger(__name__)

#: In pixels. Pages are compared at a size at which one changed digit shows, and are shown smaller.
_COMPARED_SIDE = 1600
_SHOWN_SIDE = 560
_DETAIL_WIDTH, _DETAIL_HEIGHT = 400, 200
_LETTER, _LINE = 8, 24
#: Of 255. Smoothing and compression move many pixels a little, and a change of content a few by this much.
_STRONG = 96
_SEARCH_SECONDS = 30


@dataclass(frozen=True)
class DifferingPage(Pictures):
    """The pictures of one page or frame. `largest` is None if only one side could be drawn."""

    #: Its number, and how many were drawn of the sources and of the outputs.
    page: int = 1
    pages_before: int = 0
    pages_after: int = 0
    #: False if there was no time for the later pages.
    is_of_all_pages: bool = True
    #: A place that differs strongly, enlarged; "" where the whole pictures show as much.
    detail_before: str = ""
    detail_after: str = ""


class _Pair(NamedTuple):
    """One page of either side as a Pillow image, or None where that side has none."""

    number: int
    old: Any
    new: Any
    moved: Any

    @property
    def weight(self) -> tuple[float, int]:
        """How much it differs. A page that one side lacks yields only to one that differs strongly."""
        if self.moved is None:
            return 0.5, 0
        counts = self.moved.histogram()
        return sum(counts[_STRONG:]), sum(value * count for value, count in enumerate(counts))


def _pages(files: Sequence[File], limits: Limits) -> Generator[Any, None, None]:
    """Up to the first that cannot be drawn: a refused output may well be broken."""
    try:
        for file in files:
            if draw_pages := PAGE_DRAWERS.get(group_of(file.pronom)):
                yield from draw_pages(file, _COMPARED_SIDE, limits)
    except MigrationError as error:
        log.debug("%s cannot be drawn: %s", files[0].name, error)


def _pairs(before: Sequence[File], after: Sequence[File], limits: Limits) -> Generator[_Pair, None, None]:
    with closing(_pages(before, limits)) as olds, closing(_pages(after, limits)) as news:
        for number, (old, new) in enumerate(zip_longest(olds, news), 1):
            yield _Pair(number, old, new, distances(old, new) if old and new else None)


def _shrunk(moved: Any, factor: int) -> Any:
    """An array with the largest value of each square, so that a single pixel still shows."""
    import numpy as np

    values = np.asarray(moved)
    values = np.pad(values, [(0, -length % factor) for length in values.shape])
    return values.reshape(values.shape[0] // factor, factor, -1, factor).max(axis=(1, 3))


def _first_strong_place(moved: Any) -> tuple[int, int]:
    """Its x and y. The first in reading order, since all the text after a lost word has moved too."""
    import numpy as np

    means = np.asarray(moved.convert("F").reduce(_LETTER))
    is_strong = means >= means.max() / 2
    row = int(is_strong.any(axis=1).argmax())
    column = int(is_strong[row : row + _LINE // _LETTER].any(axis=0).argmax())
    return column * _LETTER, row * _LETTER


def _details(pair: _Pair) -> tuple[str, str]:
    """The same part of both pictures, around a strong difference."""
    x, y = _first_strong_place(pair.moved)
    width, height = pair.old.size
    left = max(0, min(x - _DETAIL_WIDTH // 2, width - _DETAIL_WIDTH))
    top = max(0, min(y - _DETAIL_HEIGHT // 2, height - _DETAIL_HEIGHT))
    box = (left, top, min(left + _DETAIL_WIDTH, width), min(top + _DETAIL_HEIGHT, height))
    return data_url(pair.old.crop(box)), data_url(pair.new.resize(pair.old.size).crop(box))


def _shown(image: Any) -> str:
    """A small picture is enlarged first, or JPEG would blur the very pixels that are in question."""
    from PIL import Image

    if image is None:
        return ""
    factor = max(1, _SHOWN_SIDE // max(image.size))
    image = image.resize((image.width * factor, image.height * factor), Image.Resampling.NEAREST)
    image.thumbnail((_SHOWN_SIDE, _SHOWN_SIDE))
    return data_url(image)


def _drawn(pair: _Pair) -> DifferingPage:
    from PIL import Image

    page = DifferingPage(_shown(pair.old), _shown(pair.new), "", None, pair.number)
    if pair.moved is None:
        return page
    factor = math.ceil(max(pair.moved.size) / _SHOWN_SIDE)
    moved = _shrunk(pair.moved, factor)
    page = replace(page, difference=_shown(in_red(Image.fromarray(moved))), largest=int(moved.max()))
    if page.largest and factor > 1:
        before, after = _details(pair)
        page = replace(page, detail_before=before, detail_after=after)
    return page


def _search(pairs: Iterator[_Pair]) -> DifferingPage | None:
    """Of pages that differ equally, the first."""
    deadline = time.monotonic() + _SEARCH_SECONDS
    best, olds, news, is_of_all_pages = None, 0, 0, True
    for pair in pairs:
        if best and time.monotonic() > deadline:
            is_of_all_pages = False
            break
        olds += pair.old is not None
        news += pair.new is not None
        if best is None or pair.weight > best.weight:
            best = pair
    if best is None:
        return None
    return replace(_drawn(best), pages_before=olds, pages_after=news, is_of_all_pages=is_of_all_pages)


def _allowance(files: Sequence[ReadableFile], limits: Limits) -> float:
    return _SEARCH_SECONDS + 2 * limits.allowance(sum(os.path.getsize(file.path) for file in files))


def find_differing_page(
    sources: Sequence[ReadableFile], outputs: Sequence[ReadableFile], limits: Limits
) -> DifferingPage | None:
    """The task itself. The pages of several files count on, as those of a merge do."""
    both = [*sources, *outputs]
    with watchdog(_allowance(both, limits)), under_safe_names(both, always=True) as paths:
        # One name for all, since a field in a document may print it.
        files = [
            File(Path(path), sources[0].name, each.pronom) for path, each in zip(paths, both, strict=True)
        ]
        with closing(_pairs(files[: len(sources)], files[len(sources) :], limits)) as pairs:
            return _search(pairs)


def differing_page_of(
    sources: Sequence[ReadableFile], outputs: Sequence[ReadableFile], pool: WorkerPool, limits: Limits
) -> DifferingPage | None:
    """Have a worker draw it. None where there is nothing to draw, or drawing fails: a trial goes on."""
    if not any(group_of(file.pronom) in PAGE_DRAWERS for file in (sources[0], outputs[0])):
        return None
    patience = 2 * _allowance([*sources, *outputs], limits)
    try:
        return pool.call(patience, find_differing_page, sources, outputs, limits)
    except MigrationError as error:
        log.debug("%s and its refused output cannot be drawn: %s", sources[0].name, error)
        return None
