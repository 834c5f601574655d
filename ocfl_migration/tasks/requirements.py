"""Holding a route's outputs to its `require`: each file, and each page or track in it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ..codes import ReasonCode
from ..errors import RefusedError, UnsupportedError, cause_of
from ..files import File
from ..kinds.catalogue import COSTLY_FACTS, MEASURES, MEASURES_WITHIN, group_of, name_of
from ..limits import Limits
from ..rules.conditions import Condition, as_in_a_rule
from ..verify.comparison import reading_output


class _Finding(NamedTuple):
    """The value of one key in one place. None if it cannot be measured there."""

    value: Any
    #: Such as "page 2"; "" for a whole file.
    place: str = ""


def hold_to_requirements(
    conditions: Sequence[Condition], outputs: Sequence[File], limits: Limits
) -> dict[str, Any]:
    """The values that were found, by key. Raises `RefusedError` for the first output that falls short."""
    values: dict[str, set[Any]] = {condition.key: set() for condition in conditions}
    for number, output in enumerate(outputs, 1):
        subject = "the output" if len(outputs) == 1 else f"output {number} of {len(outputs)}"
        try:
            with reading_output():
                findings = _measure(output, list(values), limits)
        except UnsupportedError as error:
            wanted = ", ".join(map(str, conditions))
            message = f"the rule requires {wanted}, and {subject} cannot be measured: {cause_of(error)}"
            raise _not_met(f"{message} Use another converter.") from None
        _refuse_shortfalls(conditions, findings, subject, output)
        for key, found in findings.items():
            values[key].update(finding.value for finding in found)
    return {key: _summary(found) for key, found in values.items()}


def _measure(file: File, keys: Sequence[str], limits: Limits) -> dict[str, list[_Finding]]:
    """At least one finding for each key. The file is read no more often than the keys need."""
    group = group_of(file.pronom, file.mimetype)
    known = {"size": file.path.stat().st_size, "mimetype": file.mimetype or None}
    findings = {key: [_Finding(known[key])] for key in keys if key in known}
    if len(findings) < len(keys) and group in MEASURES_WITHIN:
        places = list(MEASURES_WITHIN[group](file, limits))
        for place, facts in places:
            for key in facts.keys() & keys:
                findings.setdefault(key, []).append(_Finding(facts[key], place if len(places) > 1 else ""))
    if remaining := [key for key in keys if key not in findings]:
        whole = MEASURES[group](file, limits) if group in MEASURES else {}
        for key in remaining:
            value = COSTLY_FACTS[key](file, limits) if key in COSTLY_FACTS else whole.get(key)
            findings[key] = [_Finding(value)]
    return findings


def _shortfalls(
    conditions: Sequence[Condition], findings: Mapping[str, list[_Finding]]
) -> Iterator[tuple[Condition, _Finding]]:
    """Each condition that does not hold, with the first place where it does not."""
    for condition in conditions:
        for finding in findings[condition.key]:
            if not condition.holds({condition.key: finding.value}):
                yield condition, finding
                break


def _refuse_shortfalls(
    conditions: Sequence[Condition], findings: Mapping[str, list[_Finding]], subject: str, output: File
) -> None:
    sentences = []
    remedy = "Use a converter or options that give that, or change require."
    for condition, (value, place) in _shortfalls(conditions, findings):
        holder = f"{place} of {subject}" if place else subject
        if value is None:
            format_name = name_of(output.pronom) or "of no known format"
            found = f"that cannot be measured for {holder} ({format_name})"
            remedy = f"Use a target format that has it, or take {condition.key} out of require."
        else:
            found = f"{holder} has {condition.key} = {as_in_a_rule(value)}"
        sentences.append(f"the rule requires {condition}, and {found}.")
    if sentences:
        raise _not_met(f"{' Also, '.join(sentences)} {remedy}")


def _not_met(message: str) -> RefusedError:
    return RefusedError(message, code=ReasonCode.REQUIREMENT_NOT_MET)


def _summary(values: set[Any]) -> Any:
    """The one value. Where pages differ a list: of all the words, or of the least and the greatest number."""
    ordered = sorted(values)
    if len(ordered) == 1:
        return ordered[0]
    return ordered if isinstance(ordered[0], str) else [ordered[0], ordered[-1]]
