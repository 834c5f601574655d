"""Comparing the outputs of earlier runs with their sources again, by today's checks. It only reads."""

import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from ..codes import ReasonCode
from ..errors import InvalidObjectError, MigrationError
from ..kinds.verdict import in_words
from ..records.read import Records
from ..records.succession import Succession, Successor
from ..rules.model import RuleSet
from ..tasks.source import not_fetched
from ..tasks.verify_again import compare_stored
from ..verify.comparison import Verdict
from .comparison_orders import comparison_order
from .content import LogicalFile
from .jobs import Failure
from .past_conversions import PastConversion, PastConversions, PastFile
from .run_jobs import JobRunner

#: What is said of an output. Any other error is about its source or the machine.
_OUTPUT_IS_WRONG = (
    ReasonCode.WOULD_LOSE,
    ReasonCode.INVALID_OUTPUT,
    ReasonCode.BROKEN_OUTPUT,
    ReasonCode.NO_OUTPUT,
    ReasonCode.WRONG_FORMAT,
    ReasonCode.COPY_OF_SOURCE,
    ReasonCode.REQUIREMENT_NOT_MET,
)


def verify_again(
    runner: JobRunner,
    records: Records,
    succession: Succession,
    successors: Iterable[Successor],
    rules: RuleSet,
) -> dict[str, Failure | Verdict]:
    """By each successor's logical path, the worst that is found on the way from its originals to it.

    A `Failure` with the outcome "refused" says that the output is wrong; one with "failed", that it could
    not be judged. Raises `InvalidObjectError` if some content does not have its digest.
    """
    past = PastConversions(records, succession)
    chains = {successor.name: past.leading_to(successor.name) for successor in successors}
    conversions = list(dict.fromkeys(each for chain in chains.values() for each in chain))
    found = dict(Verifier(runner, records, rules).judge(conversions))
    for result in found.values():
        if isinstance(result, Failure) and result.code == ReasonCode.INVALID_OBJECT:
            raise InvalidObjectError(result.reason)
    return {name: _worst(chain, found) for name, chain in chains.items()}


def outputs_to_redo(
    runner: JobRunner,
    records: Records,
    succession: Succession,
    successors: Collection[Successor],
    rules: RuleSet,
) -> dict[str, Failure]:
    """Those that fail, and those that pass only by a loss that the rules allow and their record does not."""
    judged = verify_again(runner, records, succession, successors, rules)
    allowed = {loss for rule in rules for route in rule.routes for loss in route.allow_loss}
    failures = {}
    for successor in successors:
        result = judged[successor.name]
        if isinstance(result, Failure):
            failures[successor.name] = result
            continue
        unrecorded = allowed.difference(successor.line.allowed_losses)
        if lost := [item for item in result.properties if item.status == "lost" and item.name in unrecorded]:
            reason = f"it has lost {in_words(lost)}, and its record does not say so."
            failures[successor.name] = Failure("refused", ReasonCode.WOULD_LOSE, reason)
    return failures


def _worst(
    chain: Sequence[PastConversion], found: dict[PastConversion, Failure | Verdict]
) -> Failure | Verdict:
    for outcome in ("refused", "failed"):
        for conversion in reversed(chain):
            result = found[conversion]
            if isinstance(result, Failure) and result.outcome == outcome:
                if conversion is chain[-1]:
                    return result
                step = (
                    f"in an earlier step, from {conversion.sources[0].name} to {conversion.outputs[0].name}"
                )
                return result._replace(reason=f"{step}: {result.reason}")
    verdicts = [verdict for conversion in chain if isinstance(verdict := found[conversion], Verdict)]
    return replace(verdicts[-1], verified=all(verdict.verified for verdict in verdicts))


@dataclass(frozen=True)
class Verifier:
    """Has the workers judge one object's earlier conversions."""

    runner: JobRunner
    records: Records
    rules: RuleSet

    def judge(
        self, conversions: Sequence[PastConversion]
    ) -> Iterator[tuple[PastConversion, Failure | Verdict]]:
        """Each conversion with its result, in order. A `Verdict` is one that has passed."""
        self.runner.pool.progress(len(conversions), 0)
        return zip(conversions, self.runner.pool.map(self._judge, conversions), strict=True)

    def _judge(self, conversion: PastConversion) -> Failure | Verdict:
        merged = [_as_merged(source) for source in conversion.sources]
        result = self._compare(conversion, merged)
        if isinstance(result, Failure) and result.outcome == "refused" and merged != list(conversion.sources):
            # No line says whether a merge took a file as it was, or what the same run had made of it.
            as_they_were = self._compare(conversion, conversion.sources)
            result = as_they_were if isinstance(as_they_were, Verdict) else result
        self.runner.pool.progress(0, 1)
        return result

    def _compare(self, conversion: PastConversion, sources: Sequence[PastFile]) -> Failure | Verdict:
        runner = self.runner
        files = [LogicalFile(file.name, file.content_path) for file in (*sources, *conversion.outputs)]
        try:
            with runner.content.open(files) as opened:
                order = comparison_order(conversion, opened, self.records, self.rules)
                size = sum(os.path.getsize(file.path) for file in opened)
                # Each file is identified, and may be recognised, before all are compared.
                patience = runner.context.limits.allowance(size) * (2 * len(files) + 1) + order.timeout
                answer = runner.pool.call(patience, compare_stored, order, runner.packed_context)
        except MigrationError as error:
            answer = error
        except OSError as error:
            answer = not_fetched(error)
        return _result_of(answer)


def _as_merged(source: PastFile) -> PastFile:
    return source._replace(content_path=source.line.path) if source.line else source


def _result_of(answer: Verdict | MigrationError) -> Failure | Verdict:
    if isinstance(answer, Verdict):
        return answer
    if answer.code in _OUTPUT_IS_WRONG:
        return Failure("refused", answer.code, str(answer).removesuffix(" Check the converter."))
    return Failure("failed", answer.code, str(answer))
