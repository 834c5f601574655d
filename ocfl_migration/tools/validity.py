"""What an outside validator says of a file."""

from typing import NamedTuple


class Validity(NamedTuple):
    """The arguments of `Comparison.validated`."""

    #: With its version.
    validator: str
    #: None if it could not tell.
    passed: bool | None
    problem: str = ""
