"""The task that takes files along a route: convert, identify afresh, verify."""

import filecmp
import logging
import os
import re
import time
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ..codes import ReasonCode
from ..convert.protocol import Request
from ..errors import ConversionError, MigrationError, RefusedError, restated
from ..files import File
from ..kinds.catalogue import FORMATS
from ..kinds.verdict import verify
from ..limits import Limits
from ..records.lines import StoredStep
from ..records.model import IndexEntry
from ..rules.model import Route, Step
from ..store.digests import digest_content
from ..text import suffix
from ..verify.comparison import Check, Comparison, Verdict
from ..workers.child import portable, watchdog
from .folders import clear_folders, output_folder, work_folder
from .identify import Identification, identify_file
from .source import ReadableFile, safe_name
from .step_outputs import as_named, hold_to_target, right_extension, written_by

log = logging.getLogger(__name__)

_LONG_AGO = 946684800  # the year 2000: any write to a file with this time shows
_GRACE = 2  # seconds, in which a command that is past its timeout is ended with a better message


@dataclass(frozen=True, kw_only=True)
class ConversionContext:
    """What is the same for every file of an object."""

    limits: Limits
    #: The digests that the inventory needs, and the indexer's actions.
    algorithms: tuple[str, ...] = ("sha512",)
    actions: tuple[str, ...] = ()
    checks: tuple[Check, ...] = ()
    #: The rules' XPaths for references, their namespaces, and `top`, the content area.
    link_options: Mapping[str, Any] = field(default_factory=dict)


class ConversionOrder(NamedTuple):
    """What a worker is asked to do for one job."""

    route: Route
    sources: Sequence[ReadableFile]
    #: For a step that has no extension of its own.
    spare_extension: str
    #: What the paths of the finished files are to start with.
    path_prefix: str

    @property
    def has_companions(self) -> bool:
        """Whether the further sources are the rest of the first, as a memo file is of its table."""
        if len(self.sources) == 1 or any(step.merges for step in self.route.steps):
            return False
        first, *further = self.sources
        family = FORMATS.get(first.pronom)
        return family is not None and all(suffix(each.name).lower() in family.companions for each in further)


@dataclass(frozen=True, slots=True)
class OutputFile:
    """A finished file in scratch space, with all that the new version needs to know of it."""

    path: str
    extension: str
    digests: Mapping[str, str]
    identification: Identification
    #: For one of a set of parts: all that follows the stem of its name, such as "Orders.schema.json".
    ending: str = ""

    @property
    def entry(self) -> IndexEntry:
        """Its format and size."""
        return self.identification.entry

    def readable(self, name: str) -> ReadableFile:
        """This file as the input of a further task."""
        return ReadableFile(self.path, name, name, (), self.entry.pronom, self.entry.mimetype)


class Conversion(NamedTuple):
    """What a route made, and the verdict that let it pass."""

    route: str
    files: tuple[OutputFile, ...]
    verdict: Verdict
    steps: tuple[StoredStep, ...]
    #: Versions, by the name of the tool.
    tools: Mapping[str, str]
    notes: tuple[str, ...]
    #: Whether the worker took this route for the first time, and so had its tools to start.
    cold: bool
    #: For each key of the route's `require`, the value that was found.
    required: Mapping[str, Any] = {}


def convert_files(
    orders: Sequence[ConversionOrder], context: ConversionContext
) -> list[tuple[Conversion | MigrationError, float]]:
    """For each order its verified outputs or its error, and the seconds that it took.

    The orders go through each phase together, which keeps that phase's code and tables in the CPU's caches.
    """
    folders = [work_folder(number) for number in range(len(orders))]
    running = {
        number: _RouteRun(order, context, folders[number]).phases() for number, order in enumerate(orders)
    }
    results: dict[int, Conversion | MigrationError] = {}
    seconds = [0.0] * len(orders)
    while running:
        for number, phases in running.items():
            started = time.monotonic()
            try:
                next(phases)
            except StopIteration as end:
                results[number] = end.value
            except Exception as error:
                results[number] = _with_logical_paths(portable(error, f"{folders[number]}/"), orders[number])
            seconds[number] += time.monotonic() - started
        running = {number: phases for number, phases in running.items() if number not in results}
    clear_folders(folders)
    return [(results[number], seconds[number]) for number in range(len(orders))]


_routes_taken: set[str] = set()  # by this worker


def _copy_name(order: ConversionOrder, number: int) -> str:
    """Companions get their file's stem, by which a program finds them."""
    is_numbered = len(order.sources) > 1 and not order.has_companions
    stem = f"source{number + 1:05}" if is_numbered else "source"
    return safe_name(stem, order.sources[number].name)


def _with_logical_paths(error: MigrationError, order: ConversionOrder) -> MigrationError:
    """The error of a merge has to say which of its many sources is at fault."""
    if len(order.sources) == 1:
        return error
    names = {_copy_name(order, number): source.name for number, source in enumerate(order.sources)}
    message = re.sub(r"source\d{5,}(\.[\w+-]+)?", lambda match: names.get(match[0], match[0]), str(error))
    return restated(error, message)


def _stamp(path: Path) -> tuple[int, ...]:
    """What changes when a file is written to, replaced or removed."""
    try:
        status = os.lstat(path)
    except FileNotFoundError:
        return ()
    return status.st_size, status.st_ino, status.st_mtime_ns, status.st_ctime_ns


class _RouteRun:
    """One order, in a folder of its own. Each `yield` ends a phase."""

    def __init__(self, order: ConversionOrder, context: ConversionContext, folder: Path) -> None:
        self.order = order
        self.route = order.route
        self.context = context
        self.folder = folder
        self.steps: list[StoredStep] = []
        self.tools: dict[str, str] = {}
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self.identifications: dict[Path, Identification] = {}
        self.calls = 0

    def phases(self) -> Generator[None, None, Conversion]:
        cold = self.route.label not in _routes_taken
        _routes_taken.add(self.route.label)
        copies = self._copy_sources()
        stamps = [_stamp(copy.path) for copy in copies]
        outputs = yield from self._run_steps(copies)
        for source, copy, stamp in zip(self.order.sources, copies, stamps, strict=True):
            if _stamp(copy.path) != stamp:  # the converter worked in place: compare with the real thing
                copy.path.unlink(missing_ok=True)
                source.copy_to(copy.path)
        verdict = self._judge(copies, outputs)
        return Conversion(
            route=self.route.label,
            files=tuple(self._finish(number, output) for number, output in enumerate(outputs)),
            verdict=verdict,
            steps=tuple(self.steps),
            tools=self.tools,
            notes=tuple(dict.fromkeys(self.notes)),
            cold=cold,
        )

    def _copy_sources(self) -> list[File]:
        """No converter ever sees a file of the archive, or its name."""
        copies = []
        for number, source in enumerate(self.order.sources):
            path = self.folder / _copy_name(self.order, number)
            source.copy_to(path)
            os.utime(path, (_LONG_AGO, _LONG_AGO))
            copies.append(File(path, source.name, source.pronom, source.mimetype))
        return copies

    def _run_steps(self, files: list[File]) -> Generator[None, None, list[File]]:
        """Each step takes the outputs of the one before."""
        steps = self.route.steps
        for number, step in enumerate(steps, 1):
            started = time.monotonic()
            tools: dict[str, str] = {}
            try:
                takes_all = step.merges or (number == 1 and self.order.has_companions)
                inputs = [files] if takes_all else [[file] for file in files]
                paths = [path for each in inputs for path in self._call_converter(step, each, tools)]
                seconds = round(time.monotonic() - started, 3)
                yield
                files = [self._identify(step, path, is_last=number == len(steps)) for path in paths]
                yield
            except ConversionError as error:
                if len(steps) > 1:
                    raise restated(error, f"step {number}: {error}") from error
                raise
            self.tools |= tools
            self.steps.append(
                StoredStep(
                    converter=step.name,
                    format=files[0].pronom,
                    files=len(files),
                    tools=sorted(tools),
                    seconds=seconds,
                )
            )
        return files

    def _call_converter(self, step: Step, files: Sequence[File], tools: dict[str, str]) -> list[Path]:
        self.calls += 1
        extension = step.extension_for(files[0].pronom) or self.order.spare_extension
        destination = output_folder(self.folder, self.calls) / f"output.{extension}"
        limits = self.context.limits
        timeout = step.timeout or limits.allowance(sum(os.path.getsize(file.path) for file in files))
        request = Request(
            sources=tuple(files),
            destination=destination,
            options={**self.context.link_options, **step.options} if step.builtin else step.options,
            deadline=time.monotonic() + timeout,
            limits=limits,
            notes=self.notes,
            tools=tools,
            doubts=self.doubts,
        )
        log.debug("converting %s (%s) by %s", files[0].name, files[0].pronom, step.name)
        with watchdog(timeout + _GRACE):
            step.converter.convert(request)
        return written_by(step, destination)

    def _identify(self, step: Step, path: Path, is_last: bool) -> File:
        actions = self.context.actions if is_last else ()  # only what is stored gets an index line
        identification = identify_file(path, actions, self.context.limits)
        identification = identification._replace(entry=as_named(step, path, identification.entry))
        hold_to_target(step, identification.entry)
        if extension := right_extension(path, identification.entry):
            path = path.rename(path.with_suffix(f".{extension}"))
            identification = identify_file(path, actions, self.context.limits)
        self.identifications[path] = identification
        entry = identification.entry
        return File(path, self.order.sources[0].name, entry.pronom, entry.mimetype)

    def _judge(self, sources: list[File], outputs: list[File]) -> Verdict:
        """Raise `RefusedError` unless the outputs may be stored."""
        route, limits = self.route, self.context.limits
        source_sizes = [os.path.getsize(source.path) for source in sources]
        output_sizes = [self.identifications[output.path].entry.size for output in outputs]
        for output, size in zip(outputs, output_sizes, strict=True):
            if size == source_sizes[0]:
                _refuse_a_copy(sources[0], output)
        _refuse_growth(route, sum(source_sizes), sum(output_sizes))

        timeouts = (step.timeout or 0 for step in route.steps)
        seconds = max(limits.allowance(sum(source_sizes) + sum(output_sizes)), *timeouts)
        options = {**self.context.link_options, **route.verify}
        comparison = Comparison(tuple(sources), tuple(outputs), options, limits, time.monotonic() + seconds)
        comparison.made_by_builtin = all(step.builtin for step in route.steps)
        log.debug("comparing %s with its output (%s)", sources[0].name, outputs[0].pronom)
        with watchdog(seconds + _GRACE):
            verdict = verify(comparison, route.allow_loss, self.context.checks)
        if verdict.refusal:
            raise RefusedError(verdict.refusal, code=verdict.code)
        if self.doubts and not verdict.verified:
            message = f"{self.doubts[0]}, and no comparison can confirm it. Check the converter."
            raise RefusedError(message, code=ReasonCode.UNCONFIRMED)
        return verdict

    def _finish(self, number: int, output: File) -> OutputFile:
        """Move an output that has passed out of the work folder."""
        name = output.path.name
        digests = digest_content(output.path, self.context.algorithms)
        path = f"{self.order.path_prefix}-{number}.{suffix(name)}"
        os.rename(output.path, path)
        extension = suffix(name)
        ending = ""
        if self.route.steps[-1].parts:
            ending = name.removeprefix("output.")
        elif name.startswith("output.") and name.count(".") == 2:  # a rule's extension such as tar.gz
            extension = name.removeprefix("output.")
        return OutputFile(path, extension, digests, self.identifications[output.path], ending)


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
