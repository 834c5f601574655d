"""The task that judges stored outputs against their sources, as the run that made them did."""

import filecmp
import mimetypes
import os
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ..codes import ReasonCode
from ..errors import MigrationError, RefusedError, UnavailableError, UnsupportedError, cause_of
from ..files import File
from ..kinds.catalogue import FORMATS, group_of, name_of, puids_for_extension
from ..kinds.verdict import in_words, verdict_of, verify
from ..records.model import IndexEntry
from ..rules.conditions import Condition
from ..text import brief, natural, suffix
from ..verify.comparison import Comparison, Verdict
from ..workers.child import portable, watchdog
from .conversion import ConversionContext
from .identify import identify_file
from .judge import GRACE
from .old_references import restore_references
from .recognise import possible_families, recognise
from .requirements import hold_to_requirements
from .source import ReadableFile, safe_name

_ALL_FORMATS = frozenset(puid for family in FORMATS.families.values() for puid in family.versions)


class StoredOutput(NamedTuple):
    """One output, with what its line says of it."""

    file: ReadableFile
    #: What to call its copy. The names of a set of parts say which of them belong together.
    copy_name: str
    #: The PUID that the run found, which is "" for an unidentified file. None if the line does not say.
    recorded_format: str | None
    #: The references in it that were rewritten once it had passed, as (old, new).
    rewritten: Sequence[tuple[str, str]] = ()


class ComparisonOrder(NamedTuple):
    """What a worker is asked to do for one earlier conversion."""

    #: One without a `pronom` is identified here.
    sources: Sequence[ReadableFile]
    outputs: Sequence[StoredOutput]
    allow_loss: frozenset[str]
    #: The route's `verify` and `require`, if its rule is known.
    options: dict[str, Any]
    require: Sequence[Condition]
    made_by_builtin: bool
    #: The longest of the route's own timeouts, or 0.
    timeout: float
    #: The record's words for what the run could not compare. A tool that it lacked too is not missed now.
    unchecked_before: str


@dataclass
class _WatchedComparison(Comparison):
    """A run goes on without a missing reader, and stores `unverified`. Here that must not hide a loss."""

    missing_tools: list[UnavailableError] = field(default_factory=list)

    def unchecked(self, name: str, detail: str) -> None:
        super().unchecked(name, detail)
        if isinstance(error := sys.exception(), UnavailableError):
            self.missing_tools.append(error)


def compare_stored(order: ComparisonOrder, context: ConversionContext) -> Verdict | MigrationError:
    """The verdict on outputs that pass, or else the error. The content's digests are checked."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            return _judge(order, context, Path(folder))
        except Exception as error:
            return portable(error, f"{folder}/")


def _judge(order: ComparisonOrder, context: ConversionContext, folder: Path) -> Verdict:
    names = _source_names(order.sources)
    sources = [_source(file, folder / name, context) for file, name in zip(order.sources, names, strict=True)]
    outputs = [_output(output, folder, sources[0], context) for output in order.outputs]
    size = sum(os.path.getsize(file.path) for file in (*sources, *outputs))
    seconds = max(context.limits.allowance(size), order.timeout)
    options = {**context.link_options, **order.options}
    comparison = _WatchedComparison(
        tuple(sources), tuple(outputs), options, context.limits, time.monotonic() + seconds
    )
    comparison.made_by_builtin = order.made_by_builtin
    is_xml = order.options or group_of(sources[0].pronom, sources[0].mimetype) == "xml"
    with watchdog(seconds + GRACE):
        hold_to_requirements(order.require, outputs, context.limits)
        if is_xml:
            verdict = _verify_xml(comparison, order, context)
        else:
            verdict = verify(comparison, order.allow_loss, context.checks)
    if verdict.refusal:
        raise RefusedError(_faults(comparison, order.allow_loss), code=verdict.code)
    for error in comparison.missing_tools:
        if cause_of(error) not in order.unchecked_before:
            raise error
    return verdict


def _verify_xml(comparison: Comparison, order: ComparisonOrder, context: ConversionContext) -> Verdict:
    source = comparison.sources[0].path
    for stored, output in zip(order.outputs, comparison.outputs, strict=True):
        if stored.rewritten:
            restore_references(output.path, source, stored.rewritten, comparison.options, context.limits)
    try:
        return verify(comparison, order.allow_loss, context.checks)
    except RefusedError as error:
        # A run refuses an output whose DTD it lacks. But the rule that made this one may have had that DTD.
        cause = error.__context__
        while cause and not isinstance(cause, UnsupportedError):
            cause = cause.__context__
        if not isinstance(cause, UnsupportedError):
            raise
        comparison.unchecked("content", cause_of(cause))
        return verdict_of(comparison, order.allow_loss)


def _faults(comparison: Comparison, allow_loss: frozenset[str]) -> str:
    """A verdict's refusal speaks of an output that is yet to be stored, and has the remedies for that."""
    allowed = allow_loss | comparison.allowed
    properties = comparison.properties.values()
    losses = in_words(item for item in properties if item.status == "lost" and item.name not in allowed)
    faults = [f"it has lost {losses}"] if losses else []
    if comparison.validity == "invalid":
        faults.append(f"it is not valid by {comparison.validator}: {comparison.problem}")
    gaps = in_words(item for item in properties if item.status == "unchecked")
    return f"{', and '.join(faults)}." + (f" Unchecked: {gaps}." if gaps else "")


def _source_names(sources: Sequence[ReadableFile]) -> list[str]:
    """Companions get their file's stem, by which a reader finds them. Pages cannot share one."""
    if len({suffix(source.name).lower() for source in sources}) == len(sources):
        return [safe_name("source", source.name) for source in sources]
    return [safe_name(f"source{number}", source.name) for number, source in enumerate(sources, 1)]


def _source(stored: ReadableFile, path: Path, context: ConversionContext) -> File:
    """A copy, since a reader may be an outside program, with the format that it is taken for."""
    stored.copy_to(path)
    entry = identify_file(path, (), context.limits).entry
    if stored.pronom:
        return File(
            path, stored.name, stored.pronom, entry.mimetype if stored.pronom in entry.pronoms else ""
        )
    if families := possible_families(entry, stored.name, _ALL_FORMATS):
        copy = ReadableFile(str(path), stored.content_path, stored.name)
        if puid := recognise(copy, families, context.limits):
            return File(path, stored.name, puid, "")
    known = (puid for puid in entry.pronoms if entry.pronom and puid in FORMATS)
    return File(path, stored.name, next(known, entry.pronom), entry.mimetype)


def _output(stored: StoredOutput, folder: Path, source: File, context: ConversionContext) -> File:
    """A copy with its format. Raises `RefusedError` for one that is not worth comparing."""
    path = folder / stored.copy_name
    stored.file.copy_to(path)
    if not os.path.getsize(path):
        raise RefusedError("it is empty.", code=ReasonCode.NO_OUTPUT)
    filecmp.clear_cache()  # it remembers by path, size and time, which the next file may share
    if filecmp.cmp(source.path, path, shallow=False):
        raise RefusedError("it is a mere copy of its source.", code=ReasonCode.COPY_OF_SOURCE)
    entry = _as_recorded(identify_file(path, (), context.limits).entry, stored.recorded_format)
    if entry.pronom != stored.recorded_format:  # else the run has held this very answer to the rule's target
        _hold_to_its_name(entry, suffix(path.name), stored.recorded_format)
    return File(path, source.name, entry.pronom, entry.mimetype)


def _as_recorded(entry: IndexEntry, recorded: str | None) -> IndexEntry:
    """A format without a signature is what the run took it for: one cell of HTML misleads PRONOM on CSV."""
    family = FORMATS.get(recorded or "")
    if recorded and family and not family.has_signature and entry.pronom != recorded:
        mimetype = mimetypes.guess_type(f"output.{family.extensions[0]}")[0] or ""
        return entry.as_format(recorded)._replace(mimetype=mimetype)
    return entry


def _hold_to_its_name(entry: IndexEntry, extension: str, recorded: str | None) -> None:
    family = FORMATS.get(entry.pronom)
    extension_is_enough = bool(entry.pronom) and (family is None or not family.has_signature)
    if entry.doubt == "extension" and not extension_is_enough:
        if recorded == "":
            return  # its rule asked for no format
        raise RefusedError("it is cut short or of no known format.", code=ReasonCode.WRONG_FORMAT)
    wanted = puids_for_extension(extension)
    if wanted and wanted.isdisjoint(entry.pronoms):
        names = brief(dict.fromkeys(map(name_of, sorted(wanted, key=natural))))
        message = f"it is of the wrong format: {entry.name} ({entry.pronom}), where its name says {names}."
        raise RefusedError(message, code=ReasonCode.WRONG_FORMAT)
