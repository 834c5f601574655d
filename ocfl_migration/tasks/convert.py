"""The task that takes files along a route: convert, identify afresh, verify."""

import logging
import os
import re
import time
from collections.abc import Generator, Sequence
from pathlib import Path

from ..convert.protocol import Request
from ..errors import ConversionError, LimitError, MigrationError, RefusedError, restated
from ..files import File
from ..records.lines import StoredStep
from ..rules.model import Step
from ..store.digests import digest_content
from ..text import suffix
from ..workers.child import portable, watchdog
from .conversion import Conversion, ConversionContext, ConversionOrder, OutputFile, OutputRefusedError
from .folders import clear_folders, output_folder, work_folder
from .identify import Identification, identify_file
from .judge import GRACE, Judge
from .source import safe_name
from .step_outputs import all_written, as_named, hold_to_target, right_extension, written_by

log = logging.getLogger(__name__)

_LONG_AGO = 946684800  # the year 2000: any write to a file with this time shows


def convert_files(
    orders: Sequence[ConversionOrder], context: ConversionContext
) -> list[tuple[Conversion | MigrationError, float]]:
    """For each order its verified outputs or its error, and the seconds that it took.

    The orders go through each phase together, which keeps that phase's code and tables in the CPU's caches.
    """
    folders = [work_folder(number) for number in range(len(orders))]
    runs = [_RouteRun(order, context, folder) for order, folder in zip(orders, folders, strict=True)]
    running = {number: run.phases() for number, run in enumerate(runs)}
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
    if context.keeps_refused:
        for number, result in results.items():
            if isinstance(result, RefusedError | LimitError):
                results[number] = runs[number].with_refused_files(result)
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
        self.judge = Judge(order.route, context)
        self.steps: list[StoredStep] = []
        self.tools: dict[str, str] = {}
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self.identifications: dict[Path, Identification] = {}
        self.calls = 0
        #: What the latest step has written.
        self.written: list[Path] = []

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
        self.judge.pass_or_refuse(copies, outputs, self.doubts)
        return Conversion(
            route=self.route.label,
            files=tuple(self._finish(number, output) for number, output in enumerate(outputs)),
            verdict=self.judge.verdict,
            steps=tuple(self.steps),
            tools=self.tools,
            notes=tuple(dict.fromkeys(self.notes)),
            cold=cold,
            required=self.judge.required,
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
            self.written = []
            try:
                takes_all = step.merges or (number == 1 and self.order.has_companions)
                inputs = [files] if takes_all else [[file] for file in files]
                for each in inputs:
                    self._call_converter(step, each, tools)
                seconds = round(time.monotonic() - started, 3)
                yield
                is_last = number == len(steps)
                files = [self._identify(step, place, is_last) for place in range(len(self.written))]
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

    def _call_converter(self, step: Step, files: Sequence[File], tools: dict[str, str]) -> None:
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
        with watchdog(timeout + GRACE):
            step.converter.convert(request)
        try:
            self.written += written_by(step, destination)
        except RefusedError:
            self.written += all_written(destination.parent)
            raise

    def _identify(self, step: Step, place: int, is_last: bool) -> File:
        """The file at this place in `written`, which is renamed if its extension is wrong."""
        path = self.written[place]
        actions = self.context.actions if is_last else ()  # only what is stored gets an index line
        identification = identify_file(path, actions, self.context.limits)
        identification = identification._replace(entry=as_named(step, path, identification.entry))
        hold_to_target(step, identification.entry)
        if extension := right_extension(path, identification.entry):
            path = self.written[place] = path.rename(path.with_suffix(f".{extension}"))
            identification = identify_file(path, actions, self.context.limits)
        self.identifications[path] = identification
        entry = identification.entry
        return File(path, self.order.sources[0].name, entry.pronom, entry.mimetype)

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

    def with_refused_files(self, refusal: MigrationError) -> MigrationError:
        """The refusal with what was written, moved out of the work folder; or as it is, if nothing was."""
        try:
            files = [self._set_aside(number, path) for number, path in enumerate(self.written)]
        except (MigrationError, OSError) as error:  # the refusal is what counts
            log.debug("the refused output of %s cannot be kept: %s", self.order.sources[0].name, error)
            return refusal
        if not files:
            return refusal
        with_files = OutputRefusedError(str(refusal), code=refusal.code)
        with_files.files = tuple(files)
        with_files.verdict = self.judge.verdict
        return with_files

    def _set_aside(self, number: int, path: Path) -> OutputFile:
        """A file of the wrong format gets the extension of its own, so that a viewer opens it."""
        identification = self.identifications.get(path) or identify_file(path, (), self.context.limits)
        extension = right_extension(path, identification.entry) or suffix(path.name) or "out"
        aside = f"{self.order.path_prefix}-{number}.{extension}"
        os.rename(path, aside)
        return OutputFile(aside, extension, {}, identification)
