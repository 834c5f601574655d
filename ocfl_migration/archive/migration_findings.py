"""What `check --verify` says of a migration: the file, its source, the cause and the remedy."""

import shlex
from collections.abc import Iterable, Iterator

from ..kinds.verdict import in_words
from ..pipeline.jobs import Failure
from ..pipeline.past_conversions import PastConversion, file_count
from ..records.succession import Successor
from ..rules.model import RuleSet
from ..store.findings import Finding, FindingCode
from ..text import brief
from ..verify.comparison import Verdict

_REDO = "`ocfl-migrate run PATH --rules RULES --redo failed`"


def findings_for(
    conversion: PastConversion,
    result: Failure | Verdict,
    led_to: list[tuple[Successor, bool]],
    rules: RuleSet,
) -> Iterator[Finding]:
    """`led_to` has the head files that come from it, each with whether it was the last step to that file."""
    for is_last in (True, False):
        for files in _belonging_together(each for each, made_it in led_to if made_it == is_last):
            subject = _subject(conversion, files, is_last)
            if isinstance(result, Verdict):
                yield from _unconfirmed(conversion, result, subject, rules)
            elif result.outcome == "refused":
                remedy = _remedy(files[0], is_last)
                yield FindingCode.WRONG_OUTPUT.error(f"{subject} is wrong: {result.reason} {remedy}")
            else:
                yield FindingCode.NOT_JUDGED.error(f"{subject} could not be judged: {result.reason}")


def outdated_findings(successors: Iterable[Successor]) -> Iterator[Finding]:
    """A warning for each output whose source has other bytes now. That takes no comparison."""
    for files in _belonging_together(each for each in successors if each.is_outdated):
        yield FindingCode.OUTDATED_OUTPUT.warning(
            f"{_names(files)} is outdated: its source {brief(files[0].source_names)} was changed after "
            f"{files[0].line.version}. Run the rules again; if none takes that source, remove the output."
        )


def _belonging_together(successors: Iterable[Successor]) -> Iterable[list[Successor]]:
    """Each file alone, but the pages or parts of one source together."""
    groups: dict[object, list[Successor]] = {}
    for successor in successors:
        line = successor.line
        key = (
            (line.version, line.rule, tuple(successor.source_names))
            if file_count(line) > 1
            else successor.name
        )
        groups.setdefault(key, []).append(successor)
    return groups.values()


def _names(files: list[Successor]) -> str:
    return files[0].name if len(files) == 1 else f"the set of {brief(file.name for file in files)}"


def _subject(conversion: PastConversion, files: list[Successor], is_last: bool) -> str:
    line = conversion.line
    sources = list(files[0].source_names) if is_last else [source.name for source in conversion.sources]
    further = f" and {len(sources) - 1:,} more" if len(sources) > 1 else ""
    made = f"made in {line.version} from {sources[0]}{further} by the rule {line.rule}"
    if is_last:
        return f"{_names(files)}, {made},"
    return f"{_names(files)} comes from {conversion.outputs[0].name}. That file, {made},"


def _remedy(file: Successor, is_last: bool) -> str:
    undo = f"`ocfl-migrate undo PATH --rule {shlex.quote(file.line.rule)} --file {shlex.quote(file.name)}`"
    if is_last:
        return (
            f"Make it again with {_REDO}. Where that is refused, take it back with {undo}, "
            "or store one made by hand with `ocfl-migrate adopt`."
        )
    return f"Take the later step back with {undo}, and make the earlier one again with {_REDO}."


def _unconfirmed(
    conversion: PastConversion, verdict: Verdict, subject: str, rules: RuleSet
) -> Iterator[Finding]:
    """A record that says `unverified` has told as much already."""
    recorded = conversion.line.details.get("verification")
    if verdict.verified or recorded == "unverified":
        return
    gaps = in_words(item for item in verdict.properties if item.status == "unchecked")
    cause = f"Unchecked: {gaps}" if gaps else "No comparison covers all of its source"
    remedy = "Keep the source, and look at the output."
    if recorded and not rules:
        remedy += " If its rule has `verify` options or checks of its own, give it with --rules."
    yield FindingCode.NOT_CONFIRMED.warning(f"{subject} cannot be confirmed. {cause}. {remedy}")
