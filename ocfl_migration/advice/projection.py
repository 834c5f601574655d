"""From a sample's measurements to the whole run."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ..results import Measurement
from .sample import Stratum, stratum_of


class Population(NamedTuple):
    files: Counter[Stratum]
    bytes: Counter[Stratum]

    def add(self, pronom: str, size: int) -> None:
        self.files[stratum_of(pronom, size)] += 1
        self.bytes[stratum_of(pronom, size)] += size


def project(population: Population, measurements: Sequence[Measurement]) -> tuple[float | None, int | None]:
    """Seconds and output bytes. A stratum that was not sampled borrows from the nearest that was."""
    sampled: dict[Stratum, list[Measurement]] = {}
    for each in measurements:
        sampled.setdefault(stratum_of(each.source_format, each.source_bytes), []).append(each)
    if not sampled:
        return None, None
    seconds = size = 0.0
    for stratum, files in population.files.items():
        near = sampled[min(sampled, key=lambda other: (other[0] != stratum[0], abs(other[1] - stratum[1])))]
        scale = population.bytes[stratum] / max(1, sum(each.source_bytes for each in near))
        # Larger files take longer in proportion; smaller ones are not assumed to be quicker.
        seconds += sum(each.seconds for each in near) * max(
            files / len(near), 0 if stratum in sampled else scale
        )
        size += sum(each.output_bytes for each in near) * scale
    return seconds, round(size)
