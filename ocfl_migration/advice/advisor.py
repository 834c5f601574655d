"""Ranking routes as Ferreira, Baptista and Ramalho do: average, invert costs, scale, weight, sum."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ..errors import UsageError
from ..kinds.catalogue import CONVERTERS, puids
from ..results import Measurement
from ..risks.levels import Risks
from ..rules.model import RuleSet
from ..text import nearest

#: +1 where more is better, -1 for a cost.
CRITERIA = {
    "availability": 1,
    "stability": 1,
    "throughput": 1,
    "cost": -1,
    "size": -1,
    "files": -1,
    "kept": 1,
    "gain": 1,
}


@dataclass(frozen=True)
class RouteScore:
    """`averages` and `scaled` lack the criteria that are unknown. An untried route has no score."""

    route: str
    measurements: int = 0
    score: float | None = None
    target: str = ""
    averages: Mapping[str, float] = field(default_factory=dict)
    scaled: Mapping[str, float] = field(default_factory=dict)
    #: How many of the 22 format criteria `gain` rests on.
    known_criteria: int = 0


@dataclass(frozen=True)
class Ranking:
    """The routes for one format, by the weights that were used."""

    pronom: str
    format: str
    weights: Mapping[str, float]
    routes: tuple[RouteScore, ...]  # the best first, the untried last


def _readings(each: Measurement, risks: Risks) -> dict[str, float | None]:
    found: dict[str, float | None] = {"availability": each.available, "cost": each.cost}
    if each.available:
        found["stability"] = each.succeeded
    if each.succeeded:
        found |= {"throughput": each.source_bytes / max(each.seconds, 1e-6), "files": each.output_files}
        found |= {"size": each.output_bytes / max(each.source_bytes, 1), "kept": each.kept_share}
        found["gain"] = risks.gain(each.source_format, each.target_format)[0]
    return found


def full_weights(weights: Mapping[str, float] | None) -> dict[str, float]:
    """Every criterion weighs 1 unless the user says otherwise."""
    for name, weight in (weights or {}).items():
        if name not in CRITERIA:
            raise UsageError(f"there is no criterion {name!r}. {nearest(name, CRITERIA)}")
        if not 0 <= weight < math.inf:
            raise UsageError(f"the weight of {name} must be a number from 0 up.")
    return dict.fromkeys(CRITERIA, 1.0) | dict(weights or {})


def rank(measurements: Iterable[Measurement], weights: Mapping[str, float], risks: Risks) -> list[RouteScore]:
    """Scores run from 0 to 1. A criterion that is unknown for a route earns it nothing."""
    sums: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    formats: dict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
    for each in measurements:
        formats[each.route][each.source_format, each.target_format] += each.succeeded
        for name, value in _readings(each, risks).items():
            if value is not None:
                sums[each.route][name] += value
                counts[each.route][name] += 1
    averages = {
        route: {name: total / counts[route][name] for name, total in totals.items()}
        for route, totals in sums.items()
    }
    scores = []
    for route, own in averages.items():
        scaled = {}
        for name, value in own.items():
            every = [CRITERIA[name] * other[name] for other in averages.values() if name in other]
            low, high = min(every), max(every)
            scaled[name] = (
                1.0
                if math.isclose(low, high, abs_tol=1e-12)
                else (CRITERIA[name] * value - low) / (high - low)
            )
        score = sum(weights[name] * value for name, value in scaled.items()) / (sum(weights.values()) or 1)
        source, target = formats[route].most_common(1)[0][0]
        scores.append(
            RouteScore(
                route,
                counts[route]["availability"],
                score,
                target,
                own,
                scaled,
                risks.gain(source, target)[1],
            )
        )
    return sorted(scores, key=lambda each: (-(each.score or 0), each.route))


def ranking_for(
    puid: str, measurements: Iterable[Measurement], rules: RuleSet, weights: Mapping[str, float], risks: Risks
) -> Ranking:
    """The measured routes for a format by their scores, and then those that we know and nobody has tried."""
    scores = rank(measurements, weights, risks)
    known = [
        route.label for rule in rules if puid in rule.pronoms for route in rule.routes if route.reads(puid)
    ]
    for name, converter in CONVERTERS.items():
        if converter.targets and not converter.merges and puid in puids(*converter.sources):
            known.append(name)
    measured = {score.route for score in scores}
    untried = [RouteScore(label) for label in dict.fromkeys(known) if label not in measured]
    return Ranking(puid, risks.name(puid), weights, (*scores, *untried))
