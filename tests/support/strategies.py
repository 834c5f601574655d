"""Awkward names and JSON values, for the seeded property tests."""

import unicodedata

from hypothesis import strategies as st

PIECES = [
    "a",
    "A",
    "é",
    "e\u0301",
    ".",
    ".bmp",
    ".tif",
    ".TIF",
    "-2",
    " ",
    "~",
    "%20",
    "[",
    "#",
    "?",
    "=u0020",
    ":",
    "ß",
    "x" * 250,
]
segments = (
    st.lists(st.sampled_from(PIECES), min_size=1, max_size=3)
    .map("".join)
    .filter(lambda name: name not in (".", ".."))
)
paths = st.lists(segments, min_size=1, max_size=3).map("/".join)
states = st.sets(paths, min_size=1, max_size=8).filter(
    lambda names: not any(b.startswith(a + "/") for a in names for b in names)
)
KEYS = [
    "Path",
    "Indexer",
    "path",
    "migration",
    "source",
    "id",
    "pronom",
    "pronoms",
    "metadata",
    "siegfried",
    "size",
    "errors",
    "properties",
    "names",
]
scalars = (
    st.none()
    | st.booleans()
    | st.integers(-5, 5)
    | st.text(max_size=5)
    | st.sampled_from(["fmt/11", "tiff", "v1"])
)
values = st.recursive(
    scalars,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(KEYS), inner, max_size=4),
    max_leaves=10,
)


def folded(name):
    return unicodedata.normalize("NFC", name).casefold()
