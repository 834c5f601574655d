"""Verified file format migration inside OCFL objects."""

import importlib
from typing import TYPE_CHECKING, Any

from ._version import __version__ as __version__

if TYPE_CHECKING:
    from .advice.advisor import advise
    from .advice.trial import trial
    from .api import check, history, index, migrate, plan, prepare
    from .convert.protocol import Converter, Request
    from .errors import (
        ConflictError,
        ConversionError,
        InvalidObjectError,
        LimitError,
        MigrationError,
        RuleError,
        StorageError,
        UsageError,
    )
    from .limits import Limits
    from .results import FileResult, ObjectResult, Result
    from .rules.load.rule_sets import load_rules
    from .rules.model import RuleSet
    from .verify.comparison import Comparison

__all__ = [
    "Comparison",
    "ConflictError",
    "ConversionError",
    "Converter",
    "FileResult",
    "InvalidObjectError",
    "LimitError",
    "Limits",
    "MigrationError",
    "ObjectResult",
    "Request",
    "Result",
    "RuleError",
    "RuleSet",
    "StorageError",
    "UsageError",
    "advise",
    "check",
    "history",
    "index",
    "load_rules",
    "migrate",
    "plan",
    "prepare",
    "trial",
]

# Names are imported on first use, so that the command and its workers start quickly.
_HOMES = {
    "advise": "advice.advisor",
    "trial": "advice.trial",
    "Converter": "convert.protocol",
    "Request": "convert.protocol",
    "Limits": "limits",
    "load_rules": "rules.load.rule_sets",
    "RuleSet": "rules.model",
    "Comparison": "verify.comparison",
    **dict.fromkeys(("FileResult", "ObjectResult", "Result"), "results"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = "errors" if name.endswith("Error") else _HOMES.get(name, "api")
        return getattr(importlib.import_module(f"{__name__}.{home}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
