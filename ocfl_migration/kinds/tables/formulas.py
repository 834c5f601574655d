"""Text that a spreadsheet would run, if it met it in a CSV file."""

import re

_FORMULA = re.compile(r"\s*[=+\-@]")
#: A sign by itself and a negative number start as a formula does, but there is nothing to run.
_HARMLESS = re.compile(r"\s*(?:[=+\-@]|-[0-9]+(?:\.[0-9]+)?)\s*")


def is_formula(text: str) -> bool:
    """Whether a spreadsheet would take this text for a formula."""
    return bool(_FORMULA.match(text)) and not _HARMLESS.fullmatch(text)
