"""Judging outputs against their sources. The files' formats decide how, whatever converter made them."""

import logging
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress

from ..codes import ReasonCode
from ..errors import ConversionError, MigrationError, UnavailableError, UnsupportedError, cause_of
from ..verify.comparison import Check, Comparison, Property, Verdict, reading_output
from .catalogue import COMPARERS, ESSENTIAL, VALIDATORS, group_of

log = logging.getLogger(__name__)

#: Keys of a rule's `verify` that say that the files are XML.
_XML_OPTIONS = ("xsd", "schematron", "preserve")
#: The groups for which no validator need be at hand. PRONOM itself notices that a PDF or a ZIP is cut off.
_READ_ALONE = ("raster", "audio", "video")
_LONGEST_DETAIL = 350  # in a refusal. The record of an allowed loss has it whole


def verify(comparison: Comparison, allow_loss: Collection[str], checks: Sequence[Check] = ()) -> Verdict:
    """Validate the outputs, compare them with the sources, and run the user's checks."""
    sources, outputs = _groups(comparison)
    _validate(comparison, outputs)
    _compare(comparison, sources, outputs)
    for check in checks:
        _run_check(check, comparison)
    if not comparison.properties and not comparison.confirmed:
        comparison.unchecked("content", "no comparison exists for this pair of formats")
    return verdict_of(comparison, allow_loss)


def _groups(comparison: Comparison) -> tuple[list[str], list[str]]:
    """The group of each source, and of each output."""
    sources = [group_of(file.pronom, file.mimetype) for file in comparison.sources]
    outputs = [group_of(file.pronom, file.mimetype) for file in comparison.outputs]
    if any(comparison.options.get(key) for key in _XML_OPTIONS):  # PRONOM misses XML without a declaration
        sources[0] = sources[0] or "xml"
        outputs = [group or "xml" for group in outputs]
    return sources, outputs


def _validate(comparison: Comparison, outputs: list[str]) -> None:
    """A validator reads all the outputs, so it runs only if they all are for it."""
    validate, *others = {VALIDATORS.get(group) for group in outputs}
    if validate and not others:
        validate(comparison)


def _compare(comparison: Comparison, sources: list[str], outputs: list[str]) -> None:
    comparer = next((each for each in COMPARERS if each.takes(sources, outputs)), None)
    if comparer is None:
        if not comparison.made_by_builtin:
            _read_alone(comparison, outputs)
        return
    try:
        comparer.run(comparison)
    except (UnsupportedError, UnavailableError) as error:
        comparison.unchecked("content", cause_of(error))
    if any(item.status == "unchecked" for item in comparison.properties.values()):
        comparison.confirmed = False  # "verified" speaks for every part of the source


def _read_alone(comparison: Comparison, groups: list[str]) -> None:
    """An output that nothing compares has to be readable. Comparing it with itself reads all of it."""
    for output, group in zip(comparison.outputs, groups, strict=True):
        comparer = next((each for each in COMPARERS if each.takes([group], [group])), None)
        if comparer and group in _READ_ALONE:
            alone = Comparison((output,), (output,), {}, comparison.limits, comparison.deadline)
            with suppress(UnsupportedError, UnavailableError), reading_output():
                comparer.run(alone)


def _run_check(check: Check, comparison: Comparison) -> None:
    try:
        check(comparison)
    except (MigrationError, OSError):
        raise
    except Exception as error:
        name = getattr(check, "__name__", type(check).__name__)
        log.debug("the check %s has failed", name, exc_info=True)
        message = f"the check {name} ended with {type(error).__name__}: {error}. Correct the check."
        raise ConversionError(message) from None


def verdict_of(comparison: Comparison, allow_loss: Collection[str]) -> Verdict:
    """Refuse an output that is invalid, or that lost what the rule does not allow."""
    properties = tuple(comparison.properties.values())
    allowed = {*allow_loss, *comparison.allowed}
    lost = [item for item in properties if item.status == "lost" and item.name not in allowed]
    refusals: dict[ReasonCode, str] = {}
    if lost:
        refusals[ReasonCode.WOULD_LOSE] = _would_lose(lost)
    if comparison.validity == "invalid":
        refusals[ReasonCode.INVALID_OUTPUT] = (
            f"the output is not valid by {comparison.validator}: {comparison.problem}. Check the converter."
        )
    return Verdict(
        verified=comparison.confirmed,
        validity=comparison.validity,
        validator=comparison.validator,
        properties=properties,
        refusal=" Also, ".join(refusals.values()),
        code=next(iter(refusals), None),
        readers=tuple(comparison.readers),
    )


def _would_lose(lost: list[Property]) -> str:
    """Name the losses. Suggest `allow_loss` only if all of them can sensibly be given up."""
    details = in_words(lost)
    if any(item.name in ESSENTIAL for item in lost):
        return f"it would lose {details}. Use another converter, or keep the file as it is."
    names = ", ".join(f'"{item.name}"' for item in lost)
    return f"it would lose {details}. Use another converter, or accept that with allow_loss = [{names}]."


def in_words(properties: Iterable[Property]) -> str:
    """Each property's name, with the start of what was found of it."""
    return "; ".join(f"{item.name} ({_shortened(item.detail)})" for item in properties)


def _shortened(detail: str) -> str:
    return detail if len(detail) <= _LONGEST_DETAIL else f"{detail[:_LONGEST_DETAIL]}…"
