"""One validity for all the outputs of a conversion."""

from collections.abc import Callable
from pathlib import Path

from ..tools.validity import Validity
from .comparison import Comparison


def validate_each(comparison: Comparison, validate: Callable[[Path, float], Validity | None]) -> None:
    """The outputs are valid only if each is. `validate` gives None where it has no validator."""
    validities = [validate(output.path, comparison.timeout) for output in comparison.outputs]
    for validity in filter(None, validities):
        comparison.validated(*validity)
    if any(validity is None or validity.passed is None for validity in validities):
        comparison.validated("", None)
