"""Whether the end of a route may be stored: its size, what its rule requires, and the comparison."""

import filecmp
import logging
import os
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..codes import ReasonCode
from ..errors import RefusedError
from ..files import File
from ..kinds.verdict import verify
from ..rules.model import Route
from ..verify.comparison import Comparison, Verdict
from ..workers.child import watchdog
from .conversion import ConversionContext
from .requirements import hold_to_requirements

log = logging.getLogger(__name__)

GRACE = 2  # seconds, in which a command that is past its timeout is ended with a better message
_NOT_COMPARED = Verdict(verified=False, validity="unchecked", validator="", properties=())


@dataclass
class Judge:
    """Judges the outputs of one route. What it has found stays here, also after a refusal."""

    route: Route
    context: ConversionContext
    verdict: Verdict = _NOT_COMPARED
    #: For each key of the route's `require`, the value that was found.
    required: Mapping[str, Any] = field(default_factory=dict)

    def pass_or_refuse(self, sources: Sequence[File], outputs: Sequence[File], doubts: Sequence[str]) -> None:
        """Raise `RefusedError` unless the outputs may be stored. `doubts` are the converters' own.

        The comparison comes last, so that "would lose" is said only where accepting the loss would help.
        """
        route, limits = self.route, self.context.limits
        source_sizes = [os.path.getsize(source.path) for source in sources]
        output_sizes = [os.path.getsize(output.path) for output in outputs]
        for output, size in zip(outputs, output_sizes, strict=True):
            if size == source_sizes[0]:
                _refuse_a_copy(sources[0], output)
        _refuse_growth(route, sum(source_sizes), sum(output_sizes))

        timeouts = (step.timeout or 0 for step in route.steps)
        seconds = max(limits.allowance(sum(source_sizes) + sum(output_sizes)), *timeouts)
        if route.require:
            with watchdog(seconds + GRACE):
                self.required = hold_to_requirements(route.require, outputs, limits)
        self.verdict = self._compare(sources, outputs, seconds)
        if self.verdict.refusal:
            raise RefusedError(self.verdict.refusal, code=self.verdict.code)
        if doubts and not self.verdict.verified:
            message = f"{doubts[0]}, and no comparison can confirm it. Check the converter."
            raise RefusedError(message, code=ReasonCode.UNCONFIRMED)

    def _compare(self, sources: Sequence[File], outputs: Sequence[File], seconds: float) -> Verdict:
        options = {**self.context.link_options, **self.route.verify}
        deadline = time.monotonic() + seconds
        comparison = Comparison(tuple(sources), tuple(outputs), options, self.context.limits, deadline)
        comparison.made_by_builtin = all(step.builtin for step in self.route.steps)
        log.debug("comparing %s with its output (%s)", sources[0].name, outputs[0].pronom)
        with watchdog(seconds + GRACE):
            return verify(comparison, self.route.allow_loss, self.context.checks)


def _refuse_a_copy(source: File, output: File) -> None:
    filecmp.clear_cache()  # it remembers by path, size and time, which the next file may share
    if filecmp.cmp(source.path, output.path, shallow=False):
        message = "the output is a copy of its input. Check the converter, or narrow the rule."
        raise RefusedError(message, code=ReasonCode.COPY_OF_SOURCE)


def _refuse_growth(route: Route, source_bytes: int, output_bytes: int) -> None:
    if route.max_growth and output_bytes > route.max_growth * source_bytes:
        growth = output_bytes / max(source_bytes, 1)
        message = (
            f"the output has grown to {growth:.3g} times the size, past max_growth = {route.max_growth:g}."
        )
        raise RefusedError(message, code=ReasonCode.TOO_MUCH_GROWTH)
