"""The results of `plan`, `run` and `index`, printed as the objects finish."""

from argparse import Namespace
from collections import Counter
from typing import TYPE_CHECKING

from ..codes import ReasonCode
from ..reports import text
from ..reports.json import JsonStream
from ..reports.rules import missing_tool_lines
from ..results import ObjectResult, Result
from .console import Console

if TYPE_CHECKING:
    from ..risks.survey import Survey


class Listing:
    """Prints text or JSON, and keeps only what the summary needs."""

    def __init__(self, arguments: Namespace, console: Console, survey: "Survey | None" = None) -> None:
        self._console = console
        self._json = JsonStream(console.write) if arguments.json else None
        self._verbose = arguments.verbose
        self._survey = survey
        #: How many files were skipped for each reason, and how many lack each tool.
        self._skipped = Counter[str]()
        self._missing_tools = Counter[str]()
        self._owners = Counter[tuple[str, str]]()
        #: How many skipped files the set `all` would take.
        self._more_with_all = 0
        #: For a refresh: how many files were read, the changes by their status, and those "with_rule".
        self._refreshed = Counter[str]() if getattr(arguments, "refresh", False) else None

    def add(self, result: ObjectResult) -> None:
        """Print one object, if anything has happened to it. Skipped files are only counted."""
        if self._survey:
            self._survey.add(result.files)
            self._more_with_all += sum(bool(file.rule_in_all) for file in result.files)
        if self._refreshed is not None:
            self._refreshed["identified_again"] += result.identified_again
            self._refreshed.update(change.status for change in result.format_changes)
            self._refreshed["with_rule"] += sum(bool(change.rule) for change in result.format_changes)
        if self._json:
            self._json.add(result)
            return
        if result.owner_sign:
            self._owners[result.owner, result.owner_sign] += 1
        listed = []
        for file in result.files:
            if self._verbose or file.outcome != "skipped" or file.in_doubt:
                listed.append(file)
                if file.missing_tools:
                    self._missing_tools.update(file.missing_tools)
            else:
                reason = "no rule for the format" if file.code == ReasonCode.NO_RULE else file.reason
                self._skipped[reason] += 1
        if listed or result.error or result.version or result.format_changes or self._verbose:
            self._console.say(text.object_lines(result, listed))

    def close(self, result: Result) -> None:
        """Print the totals."""
        if self._json:
            survey = (
                {"formats": self._survey.rows, "more_with_all": self._more_with_all} if self._survey else {}
            )
            self._json.close(counts=result.counts, ok=result.ok, **survey)
            return
        if self._survey and self._survey.rows:
            self._console.say(["", *text.survey_lines(self._survey), ""])
        self._console.say(text.owner_lines(self._owners))
        self._console.say(missing_tool_lines(self._missing_tools))
        self._console.say(text.all_lines(self._more_with_all))
        if self._refreshed is not None:
            self._console.say(text.refresh_lines(self._refreshed))
        self._console.say(text.summary_lines(result.counts, self._skipped))
