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


def _readings(attempt: Measurement, risks: Risks) -> dict[str, float]:
    """The criteria that one attempt says something about."""
    readings: dict[str, float | None] = {"availability": attempt.available, "cost": attempt.cost}
    if attempt.available:
        readings["stability"] = attempt.succeeded
    if attempt.succeeded:
        readings["throughput"] = attempt.source_bytes / max(attempt.seconds, 1e-6)
        readings["files"] = attempt.output_files
        readings["size"] = attempt.output_bytes / max(attempt.source_bytes, 1)
        readings["kept"] = attempt.kept_share
        readings["gain"], _ = risks.gain(attempt.source_format, attempt.target_format)
    return {criterion: value for criterion, value in readings.items() if value is not None}


class _Tally:
    """The sums over one route's attempts. A ledger can hold millions, so they are not kept."""

    def __init__(self) -> None:
        self.attempts = 0
        #: By the source's and the output's format.
        self.successes = Counter[tuple[str, str]]()
        self._sums: dict[str, float] = defaultdict(float)
        self._counts = Counter[str]()

    def add(self, attempt: Measurement, risks: Risks) -> None:
        self.attempts += 1
        self.successes[attempt.source_format, attempt.target_format] += attempt.succeeded
        for criterion, value in _readings(attempt, risks).items():
            self._sums[criterion] += value
            self._counts[criterion] += 1

    def averages(self) -> dict[str, float]:
        return {criterion: total / self._counts[criterion] for criterion, total in self._sums.items()}


def _scaled(criterion: str, average: float, rivals: Iterable[Mapping[str, float]]) -> float:
    """From 0 for the worst of all the routes' averages to 1 for the best."""
    sign = CRITERIA[criterion]
    values = [sign * averages[criterion] for averages in rivals if criterion in averages]
    worst, best = min(values), max(values)
    if math.isclose(worst, best, abs_tol=1e-12):
        return 1.0
    return (sign * average - worst) / (best - worst)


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
    tallies: dict[str, _Tally] = defaultdict(_Tally)
    for attempt in measurements:
        tallies[attempt.route].add(attempt, risks)
    averages = {route: tally.averages() for route, tally in tallies.items()}
    total_weight = sum(weights.values()) or 1
    scores = []
    for route, tally in tallies.items():
        scaled = {name: _scaled(name, value, averages.values()) for name, value in averages[route].items()}
        (source, target), _ = tally.successes.most_common(1)[0]
        _, known_criteria = risks.gain(source, target)
        scores.append(
            RouteScore(
                route=route,
                measurements=tally.attempts,
                score=sum(weights[name] * value for name, value in scaled.items()) / total_weight,
                target=target,
                averages=averages[route],
                scaled=scaled,
                known_criteria=known_criteria,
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
