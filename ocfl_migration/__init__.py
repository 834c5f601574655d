"""Verified file format migration inside OCFL objects. Start with `plan`, `migrate` and `check`."""

import importlib
from typing import TYPE_CHECKING, Any

from ._version import __version__ as __version__

if TYPE_CHECKING:
    from .advice.advisor import Ranking, RouteScore
    from .advice.trial_results import Attempt, RouteTrial, TrialResult
    from .api.adopting import adopt
    from .api.advising import advise, trial
    from .api.checking import check
    from .api.reporting import ReportResult, report
    from .api.running import index, migrate, plan, prepare
    from .api.tracing import History, history
    from .api.undoing import undo
    from .archive.check_results import CheckResult, MigrationCounts, ObjectCheck
    from .codes import ReasonCode
    from .convert.protocol import Converter, Request
    from .errors import (
        ConflictError,
        ConversionError,
        InvalidObjectError,
        LimitError,
        MigrationError,
        RefusedError,
        RuleError,
        StorageError,
        UnavailableError,
        UnsupportedError,
        UsageError,
    )
    from .files import File
    from .limits import Limits
    from .owners.owner import Draft, NewFile, OwnedObject, Owner
    from .pipeline.prepared import Prepared, PreparedFile
    from .records.lineage import Lineage
    from .records.model import Migration
    from .results import (
        FileResult,
        FormatChange,
        Measurement,
        ObjectResult,
        OutputResult,
        Pictures,
        Result,
    )
    from .rules.load.rule_sets import load_rules
    from .rules.model import Rule, RuleSet
    from .store.findings import Finding
    from .tools.programs import Tool
    from .verify.comparison import Check, Comparison, Property

__all__ = [
    "Attempt",
    "Check",
    "CheckResult",
    "Comparison",
    "ConflictError",
    "ConversionError",
    "Converter",
    "Draft",
    "File",
    "FileResult",
    "Finding",
    "FormatChange",
    "History",
    "InvalidObjectError",
    "LimitError",
    "Limits",
    "Lineage",
    "Measurement",
    "Migration",
    "MigrationCounts",
    "MigrationError",
    "NewFile",
    "ObjectCheck",
    "ObjectResult",
    "OutputResult",
    "OwnedObject",
    "Owner",
    "Pictures",
    "Prepared",
    "PreparedFile",
    "Property",
    "Ranking",
    "ReasonCode",
    "RefusedError",
    "ReportResult",
    "Request",
    "Result",
    "RouteScore",
    "RouteTrial",
    "Rule",
    "RuleError",
    "RuleSet",
    "StorageError",
    "Tool",
    "TrialResult",
    "UnavailableError",
    "UnsupportedError",
    "UsageError",
    "adopt",
    "advise",
    "check",
    "history",
    "index",
    "load_rules",
    "migrate",
    "plan",
    "prepare",
    "report",
    "trial",
    "undo",
]

# The imports above are made on first use, so that the command and its workers start quickly.
_EXPORTS = {
    "advice.advisor": "Ranking RouteScore",
    "advice.trial_results": "Attempt RouteTrial TrialResult",
    "api.adopting": "adopt",
    "api.advising": "advise trial",
    "api.checking": "check",
    "api.tracing": "History history",
    "api.reporting": "ReportResult report",
    "api.running": "index migrate plan prepare",
    "api.undoing": "undo",
    "archive.check_results": "CheckResult MigrationCounts ObjectCheck",
    "codes": "ReasonCode",
    "convert.protocol": "Converter Request",
    "errors": (
        "ConflictError ConversionError InvalidObjectError LimitError MigrationError RefusedError "
        "RuleError StorageError UnavailableError UnsupportedError UsageError"
    ),
    "files": "File",
    "limits": "Limits",
    "owners.owner": "Draft NewFile OwnedObject Owner",
    "pipeline.prepared": "Prepared PreparedFile",
    "records.lineage": "Lineage",
    "records.model": "Migration",
    "results": "FileResult FormatChange Measurement ObjectResult OutputResult Pictures Result",
    "rules.load.rule_sets": "load_rules",
    "rules.model": "Rule RuleSet",
    "store.findings": "Finding",
    "tools.programs": "Tool",
    "verify.comparison": "Check Comparison Property",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _EXPORTS.items():
            if name in names.split():
                return getattr(importlib.import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
