"""Drawing a seeded sample across formats, sizes and objects, from a stream, in bounded memory."""

import hashlib
import itertools
from collections import Counter
from collections.abc import Iterable
from typing import Generic, TypeVar

T = TypeVar("T")
#: A PUID and a size class. Each class is four times as large as the one before.
Stratum = tuple[str, int]


def stratum_of(pronom: str, size: int) -> Stratum:
    return pronom, size.bit_length() // 2


class Sample(Generic[T]):
    """The result depends on the seed and the files alone, not on the order in which objects arrive."""

    def __init__(self, size: int, seed: int) -> None:
        self._size, self._seed = size, seed
        self._best: dict[Stratum, list[tuple[int, bytes, T]]] = {}

    def _lot(self, *names: object) -> bytes:
        return hashlib.sha256(repr((self._seed, *names)).encode()).digest()

    def add_object(self, identifier: str, files: Iterable[tuple[str, Stratum, T]]) -> None:
        turn: Counter[Stratum] = Counter()  # an object's second file comes after every object's first
        for name, stratum, item in sorted(files, key=lambda file: self._lot(identifier, file[0])):
            turn[stratum] += 1
            if turn[stratum] <= self._size:
                self._best.setdefault(stratum, []).append((turn[stratum], self._lot(identifier, name), item))
        for stratum in turn:
            self._best[stratum] = sorted(self._best[stratum], key=lambda entry: entry[:2])[: self._size]

    def drawn(self) -> list[T]:
        """The formats take turns, and within each format its size classes do."""

        def in_turn(queues: Iterable[list[T]]) -> list[T]:
            return [item for row in itertools.zip_longest(*queues) for item in row if item is not None]

        by_format: dict[str, list[list[T]]] = {}
        for stratum in sorted(self._best, key=self._lot):
            by_format.setdefault(stratum[0], []).append([entry[2] for entry in self._best[stratum]])
        return in_turn(map(in_turn, by_format.values()))[: self._size]
