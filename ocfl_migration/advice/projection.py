"""From a sample's measurements to the whole run."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ..results import Measurement
from .sample import Stratum, stratum_of


class Population:
    """How many files and bytes a route could take, in each stratum."""

    def __init__(self) -> None:
        self.files: Counter[Stratum] = Counter()
        self.bytes: Counter[Stratum] = Counter()

    def add(self, pronom: str, size: int) -> None:
        """Count one file."""
        stratum = stratum_of(pronom, size)
        self.files[stratum] += 1
        self.bytes[stratum] += size


def _nearest(stratum: Stratum, sampled: Iterable[Stratum]) -> Stratum:
    """Of the same format if there is one, and then of the closest size."""
    pronom, size_class = stratum
    return min(sampled, key=lambda other: (other[0] != pronom, abs(other[1] - size_class)))


def project(population: Population, measurements: Sequence[Measurement]) -> tuple[float | None, int | None]:
    """Seconds and output bytes. A stratum that was not sampled borrows from the nearest that was."""
    sampled: dict[Stratum, list[Measurement]] = {}
    for each in measurements:
        sampled.setdefault(stratum_of(each.source_format, each.source_bytes), []).append(each)
    if not sampled:
        return None, None
    seconds = size = 0.0
    for stratum, files in population.files.items():
        near = sampled[_nearest(stratum, sampled)]
        by_files = files / len(near)
        by_bytes = population.bytes[stratum] / max(1, sum(each.source_bytes for each in near))
        # Larger files than the sampled ones take longer in proportion; smaller ones are not taken as quicker.
        time_scale = by_files if stratum in sampled else max(by_files, by_bytes)
        seconds += sum(each.seconds for each in near) * time_scale
        size += sum(each.output_bytes for each in near) * by_bytes
    return seconds, round(size)
