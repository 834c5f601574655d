"""The page's two charts: files by risk and by format, before and after."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...kinds.catalogue import FORMATS, name_of
from ...risks.levels import Risks
from ...text import counted
from ..markup import Markup, element

#: Files by their PUID and their risk level.
Tally = Counter[tuple[str, str]]

_LEVELS = ("high", "moderate", "low", "unknown")
_MOST_FORMATS = 8
_LONGEST_BAR = 82  # per cent of the width, which leaves room for the number


class _BarPair(NamedTuple):
    label: str
    level: str
    before: int
    after: int


def classed(tag: str, classes: str, *children: object) -> Markup:
    """An element with a `class`, which Python does not take as a keyword."""
    return element(tag, *children, **{"class": classes})


def _chart(title: str, pairs: Sequence[_BarPair]) -> Markup:
    most = max((max(pair.before, pair.after) for pair in pairs), default=0) or 1

    def bar(level: str, when: str, count: int) -> Markup:
        width = f"width:{_LONGEST_BAR * count / most:.1f}%"
        fill = element("span", **{"class": f"fill {level} {when}", "style": width})
        return element("div", fill, f"{count:,}", **{"class": "bar", "title": f"{when}: {count:,}"})

    def bars(pair: _BarPair) -> Markup:
        both = element("div", bar(pair.level, "before", pair.before), bar(pair.level, "after", pair.after))
        return classed("div", "pair", element("div", pair.label), both)

    before, after = (classed("span", f"fill unknown {when}") for when in ("before", "after"))
    legend = classed("p", "legend", before, "before", after, "after")
    return element("figure", element("figcaption", title), legend, *map(bars, pairs))


def _totals(tally: Tally) -> tuple[Counter[str], Counter[str]]:
    """The files by PUID, and by risk level."""
    by_puid, by_level = Counter[str](), Counter[str]()
    for (puid, level), count in tally.items():
        by_puid[puid] += count
        by_level[level] += count
    return by_puid, by_level


def risk_chart(before: Tally, after: Tally) -> Markup:
    """One pair of bars for each level."""
    _, old = _totals(before)
    _, new = _totals(after)
    return _chart("Files by risk", [_BarPair(level, level, old[level], new[level]) for level in _LEVELS])


def format_chart(before: Tally, after: Tally, names: Mapping[str, str], risks: Risks) -> Markup:
    """The formats that changed most, and the rest as one. `names` are the index's, by PUID."""
    old, _ = _totals(before)
    new, _ = _totals(after)
    ranked = sorted(old | new, key=lambda puid: (-abs(old[puid] - new[puid]), -old[puid], puid))
    pairs = []
    for puid in ranked[:_MOST_FORMATS]:
        label = name_of(puid) if puid in FORMATS else names.get(puid) or risks.name(puid)
        pairs.append(_BarPair(label, risks.level(puid), old[puid], new[puid]))
    if rest := ranked[_MOST_FORMATS:]:
        old_rest, new_rest = sum(old[puid] for puid in rest), sum(new[puid] for puid in rest)
        pairs.append(_BarPair(counted(len(rest), "other format"), "unknown", old_rest, new_rest))
    return _chart("Files by format", pairs)
