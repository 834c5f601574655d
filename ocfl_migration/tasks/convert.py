"""The task that takes files along a route in a worker: convert, identify afresh, verify."""

import filecmp
import functools
import os
import shutil
import tempfile
import time
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ..codes import ReasonCode
from ..convert.protocol import Request
from ..errors import ConversionError, MigrationError, RefusedError, restated
from ..files import File
from ..kinds.catalogue import group_of
from ..kinds.verdict import verify
from ..limits import Limits
from ..links.reference import Reference
from ..links.scan import scan, syntax_of
from ..records.lines import StoredStep
from ..rules.model import Route, Step
from ..store.digests import digest_content
from ..text import suffix
from ..verify.comparison import Check, Comparison, Verdict
from ..workers.child import portable, watchdog
from .identify import Identification, identify_file
from .source import ReadableFile, safe_name
from .step_outputs import hold_to_target, right_extension, written_by


@dataclass(frozen=True)
class ConversionContext:
    """What is the same for every file of an object."""

    limits: Limits
    algorithms: tuple[str, ...] = ("sha512",)
    actions: tuple[str, ...] = ()
    checks: tuple[Check, ...] = ()
    #: The rules' XPaths for references, their namespaces, and `top`, the content area.
    link_options: Mapping[str, Any] = field(default_factory=dict)
    #: Whether files are about to move, so that the references in outputs matter.
    scan_outputs: bool = False


class ConversionOrder(NamedTuple):
    route: Route
    sources: Sequence[ReadableFile]
    extension: str  # for a step that has none of its own
    keep: str  # what the paths of the finished files start with


@dataclass(frozen=True, slots=True)
class OutputFile:
    """A finished file in scratch space."""

    path: str
    extension: str
    digests: Mapping[str, str]
    identification: Identification
    references: Sequence[Reference] = ()


class Conversion(NamedTuple):
    route: str
    products: tuple[OutputFile, ...]
    verdict: Verdict
    steps: tuple[StoredStep, ...]
    tools: Mapping[str, str]
    notes: tuple[str, ...]
    #: Whether the worker took this route for the first time, and so had its tools to start.
    cold: bool


_warm: set[str] = set()


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        status = os.lstat(path)
    except FileNotFoundError:
        return ()
    return status.st_size, status.st_ino, status.st_mtime_ns, status.st_ctime_ns


class _Run:
    """One order. Its methods pause between converting, identifying and verifying."""

    def __init__(self, order: ConversionOrder, context: ConversionContext, folder: Path) -> None:
        self.order, self.route, self.context, self.folder = order, order.route, context, folder
        self.steps: list[StoredStep] = []
        self.tools: dict[str, str] = {}
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self.identification: dict[Path, Identification] = {}
        self._calls = 0

    def _call(self, step: Step, files: Sequence[File], tools: dict[str, str]) -> list[Path]:
        self._calls += 1
        extension = step.extension_for(files[0].pronom) or self.order.extension
        destination = self.folder / f"out{self._calls}/output.{extension}"
        if self._calls > 1:
            destination.parent.mkdir()
        limits = self.context.limits
        timeout = step.timeout or limits.allowance(sum(os.path.getsize(file.path) for file in files))
        options = {**self.context.link_options, **step.options} if step.builtin else step.options
        deadline = time.monotonic() + timeout
        request = Request(
            tuple(files), destination, options, deadline, limits, self.notes, tools, self.doubts
        )
        with watchdog(timeout + 2):  # a command is ended at the timeout itself, with a better message
            step.converter.convert(request)
        return written_by(step, destination)

    def _identified(self, step: Step, path: Path, last: bool) -> File:
        actions = self.context.actions if last else ()
        found = identify_file(path, actions, self.context.limits)
        hold_to_target(step, found.entry)
        if extension := right_extension(path, found.entry):
            path = path.rename(path.with_suffix(f".{extension}"))
            found = identify_file(path, actions, self.context.limits)
        self.identification[path] = found
        return File(path, self.order.sources[0].name, found.entry.pronom, found.entry.mimetype)

    def _convert(self, files: list[File]) -> Generator[None, None, list[File]]:
        for number, step in enumerate(self.route.steps, 1):
            started, tools = time.monotonic(), dict[str, str]()
            try:
                groups = [files] if step.merges else [[file] for file in files]
                paths = [path for group in groups for path in self._call(step, group, tools)]
                seconds = round(time.monotonic() - started, 3)
                yield
                files = [self._identified(step, path, number == len(self.route.steps)) for path in paths]
                yield
            except ConversionError as error:
                if len(self.route.steps) > 1:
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

    def _judge(self, files: list[File], outputs: list[File], size: int) -> Verdict:
        route, limits = self.route, self.context.limits
        sizes = [self.identification[output.path].entry.size for output in outputs]
        first = os.path.getsize(files[0].path)
        filecmp.clear_cache()
        if any(
            n == first and filecmp.cmp(files[0].path, out.path, False)
            for n, out in zip(sizes, outputs, strict=True)
        ):
            raise RefusedError(
                "the output is a copy of its input. Check the converter, or narrow the rule.",
                code=ReasonCode.COPY_OF_SOURCE,
            )
        if route.max_growth and sum(sizes) > route.max_growth * size:
            raise RefusedError(
                f"the output has grown to {sum(sizes) / max(size, 1):.1f} times the size, past "
                f"max_growth = {route.max_growth:g}.",
                code=ReasonCode.TOO_MUCH_GROWTH,
            )
        allowance = max(limits.allowance(size + sum(sizes)), *(step.timeout or 0 for step in route.steps))
        options = {**self.context.link_options, **route.verify}
        comparison = Comparison(tuple(files), tuple(outputs), options, limits, time.monotonic() + allowance)
        with watchdog(allowance + 2):
            verdict = verify(comparison, route.allow_loss, self.context.checks)
        if verdict.refusal:
            raise RefusedError(verdict.refusal, code=verdict.code)
        if self.doubts and not verdict.verified:
            raise RefusedError(
                f"{self.doubts[0]}, and no comparison can confirm it. Mend the converter.",
                code=ReasonCode.UNCONFIRMED,
            )
        return verdict

    def _product(self, number: int, output: File) -> OutputFile:
        context, name = self.context, output.path.name
        syntax = syntax_of(name, group_of(output.pronom, output.mimetype)) if context.scan_outputs else ""
        found = scan(output.path, syntax, context.link_options, context.limits) if syntax else []
        references = tuple(each for each in found if not each.value.startswith("data:"))
        digests, path = (
            digest_content(output.path, context.algorithms),
            f"{self.order.keep}-{number}.{suffix(name)}",
        )
        os.rename(output.path, path)
        extension = (
            name.removeprefix("output.")
            if name.count(".") == 2 and name.startswith("output.")
            else suffix(name)
        )
        return OutputFile(path, extension, digests, self.identification[output.path], references)

    def phases(self) -> Generator[None, None, Conversion]:
        sources, files, cold = self.order.sources, [], self.route.label not in _warm
        _warm.add(self.route.label)
        for number, source in enumerate(sources, 1):
            path = self.folder / safe_name(
                f"source{number:05}" if len(sources) > 1 else "source", source.name
            )
            source.check(path)
            os.utime(path, (946684800, 946684800))  # long ago, so that any write shows
            files.append(File(path, source.name, source.pronom, source.mimetype))
        stamps = [_stamp(file.path) for file in files]
        outputs = yield from self._convert(files)
        for source, file, stamp in zip(sources, files, stamps, strict=True):
            if _stamp(file.path) != stamp:  # the converter worked in place: compare with the real thing
                file.path.unlink(missing_ok=True)
                source.check(file.path)
        verdict = self._judge(files, outputs, sum(stamp[0] for stamp in stamps))
        products = tuple(self._product(number, output) for number, output in enumerate(outputs))
        notes = tuple(dict.fromkeys(self.notes))
        return Conversion(self.route.label, products, verdict, tuple(self.steps), self.tools, notes, cold)


@functools.cache
def _folder(place: int) -> Path:
    """Used for one file after another: making and removing folders costs more than a small image does."""
    folder = Path(tempfile.mkdtemp())
    (folder / "out1").mkdir()
    return folder


def _empty(folder: str, spared: str = "") -> None:
    for entry in list(os.scandir(folder)):
        if not entry.is_dir(follow_symlinks=False):
            os.unlink(entry.path)
        elif entry.name != spared:
            shutil.rmtree(entry.path)


def convert_files(
    orders: Sequence[ConversionOrder], context: ConversionContext
) -> list[tuple[Conversion | MigrationError, float]]:
    """For each order its verified outputs or its error, and the seconds that it took.

    The orders go through each phase together, which keeps that phase's code and tables in the CPU's caches.
    """
    folders = [_folder(place) for place in range(len(orders))]
    running = {n: _Run(order, context, folders[n]).phases() for n, order in enumerate(orders)}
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
                results[number] = portable(error, f"{folders[number]}/")
            seconds[number] += time.monotonic() - started
        running = {number: phases for number, phases in running.items() if number not in results}
    for folder in folders:
        try:
            _empty(str(folder), "out1")
            _empty(f"{folder}/out1")
        except OSError:  # whatever a command did there, the next file starts in a clean folder
            _folder.cache_clear()
    return [(results[number], seconds[number]) for number in range(len(orders))]
