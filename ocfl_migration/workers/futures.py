"""Work on a stream of items with a bounded number in flight."""

import queue
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import closing
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")


def bounded(
    submit: Callable[[T], "Future[R] | R"], items: Iterable[T], window: int
) -> Generator[tuple[T, "Future[R] | R"], None, None]:
    """Each item with its finished future, as they finish, with at most `window` in flight.

    `submit` may answer at once, with a result in place of a future.
    """
    finished: queue.SimpleQueue[Future[R]] = queue.SimpleQueue()
    flying: dict[Future[R], T] = {}
    try:
        for item in items:
            future = submit(item)
            if isinstance(future, Future):
                flying[future] = item
                future.add_done_callback(finished.put)
            else:
                yield item, future
            while len(flying) >= window or not finished.empty():
                future = finished.get()
                yield flying.pop(future), future
        while flying:
            future = finished.get()
            yield flying.pop(future), future
    finally:
        for future in flying:
            future.cancel()


def in_parallel(
    threads: Executor, function: Callable[[T], R], items: Iterable[T], window: int
) -> Iterator[R]:
    """`function` of each item, in the order in which they finish."""

    def submit(item: T) -> Future[R] | R:
        return threads.submit(function, item)

    with closing(bounded(submit, items, window)) as results:
        for _, future in results:
            yield future.result() if isinstance(future, Future) else future
