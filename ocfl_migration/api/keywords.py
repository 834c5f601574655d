"""Keywords that a call was once offered and does not use."""

import functools
import inspect
import warnings
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from ..text import nearest

P = ParamSpec("P")
R = TypeVar("R")

#: Release 0.1 let six calls take all of these, so programs may pass any of them to any of the six.
_ONCE_SHARED = frozenset({
    "id", "extensions", "jobs", "scratch", "limits", "message", "user", "address", "redo", "ledger", "failed",
    "executor", "single_writer", "progress",
})  # fmt: skip


def takes_shared_keywords(function: Callable[P, R]) -> Callable[P, R]:
    """Pass over those shared keywords that `function` does not name, with a warning. Any other raises."""
    named = inspect.signature(function).parameters.keys()

    @functools.wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> R:
        for keyword in sorted(keywords.keys() - named):
            if keyword not in _ONCE_SHARED:
                hint = nearest(keyword, named)
                raise TypeError(
                    f"{function.__name__}() got an unexpected keyword argument {keyword!r}. {hint}"
                )
            if keywords.pop(keyword):  # None and False were their defaults
                message = f"{function.__name__}() does not use {keyword}=. Leave it out."
                warnings.warn(message, DeprecationWarning, stacklevel=2)
        return function(*arguments, **keywords)

    return call
