"""Drawing a seeded sample across formats, sizes and objects, from a stream, in bounded memory."""

import hashlib
import itertools
from collections import Counter
from collections.abc import Iterable
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")
#: A PUID and a size class. Each class is four times as large as the one before.
Stratum = tuple[str, int]


def stratum_of(pronom: str, size: int) -> Stratum:
    """The stratum of a file."""
    return pronom, size.bit_length() // 2


class _Ticket(NamedTuple, Generic[T]):
    #: An object's second file of a stratum comes after every object's first.
    turn: int
    lot: bytes
    item: T


class Sample(Generic[T]):
    """The result depends on the seed and the files alone, not on the order in which objects arrive."""

    def __init__(self, size: int, seed: int) -> None:
        self._size = size
        self._seed = seed
        self._tickets: dict[Stratum, list[_Ticket[T]]] = {}

    def _lot(self, *names: object) -> bytes:
        return hashlib.sha256(repr((self._seed, *names)).encode()).digest()

    def add_object(self, identifier: str, files: Iterable[tuple[str, Stratum, T]]) -> None:
        """Let one object's files take part: each with its logical path, its stratum, and what to return."""
        turns: Counter[Stratum] = Counter()
        for name, stratum, item in sorted(files, key=lambda file: self._lot(identifier, file[0])):
            turns[stratum] += 1
            if turns[stratum] <= self._size:
                ticket = _Ticket(turns[stratum], self._lot(identifier, name), item)
                self._tickets.setdefault(stratum, []).append(ticket)
        for stratum in turns:
            self._tickets[stratum].sort(key=lambda ticket: (ticket.turn, ticket.lot))
            del self._tickets[stratum][self._size :]

    def drawn(self) -> list[T]:
        """The formats take turns, and within each format its size classes do."""
        by_format: dict[str, list[list[T]]] = {}
        for stratum in sorted(self._tickets, key=self._lot):
            pronom, _ = stratum
            by_format.setdefault(pronom, []).append([each.item for each in self._tickets[stratum]])
        return _in_turn(map(_in_turn, by_format.values()))[: self._size]


def _in_turn(queues: Iterable[list[T]]) -> list[T]:
    """The first of each queue, then the second of each, and so on."""
    return [item for row in itertools.zip_longest(*queues) for item in row if item is not None]
