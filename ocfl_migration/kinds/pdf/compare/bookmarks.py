"""A PDF's outline."""

from collections.abc import Iterator
from typing import NamedTuple

import pikepdf

from ....verify.comparison import Comparison
from ..read import is_dictionary, subdictionary, text_of
from .document import Document
from .entries import compare_entries
from .matcher import Matcher

_OUTLINE_STRUCTURE = ("/Parent", "/First", "/Last", "/Next", "/Prev", "/Count")


class _Bookmark(NamedTuple):
    level: int
    is_open: bool
    dictionary: pikepdf.Object


def bookmarks(document: Document) -> Iterator[_Bookmark]:
    """The outline, from top to bottom."""
    seen = set()  # the outline of a damaged file can run in a circle
    stack = [(subdictionary(document.pdf.Root, "/Outlines").get("/First"), 1)]
    while stack:
        bookmark, level = stack.pop()
        if not is_dictionary(bookmark) or (bookmark.is_indirect and bookmark.objgen in seen):
            continue
        seen.add(bookmark.objgen)
        is_closed = text_of(bookmark.get("/Count")).startswith("-")
        yield _Bookmark(level, "/First" in bookmark and not is_closed, bookmark)
        stack.append((bookmark.get("/Next"), level))
        stack.append((bookmark.get("/First"), level + 1))


def compare_bookmarks(comparison: Comparison, matcher: Matcher) -> None:
    """Compare the outlines, bookmark by bookmark."""
    before, after = list(bookmarks(matcher.source)), list(bookmarks(matcher.output))
    if (before or after) and not comparison.same("bookmarks", len(before), len(after)):
        return
    roots = (subdictionary(side.pdf.Root, "/Outlines") for side in matcher.sides)
    skip = ("/Type", *_OUTLINE_STRUCTURE)
    compare_entries(comparison, matcher, *roots, owner="the outline", name="bookmarks", skip=skip)
    for one, other in zip(before, after, strict=True):
        owner = f"the bookmark {text_of(one.dictionary.get('/Title'))!r}"
        if (one.level, one.is_open) != (other.level, other.is_open):
            comparison.lost("bookmarks", f"{owner} is on another level, or folded otherwise")
        compare_entries(
            comparison, matcher, one.dictionary, other.dictionary, owner=owner, name="bookmarks", skip=skip
        )
