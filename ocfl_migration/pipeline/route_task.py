"""The task that takes files along one route in a worker: convert, identify afresh, verify."""

import filecmp
import os
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..convert.protocol import Request
from ..errors import ConversionError, MigrationError, RefusedError
from ..files import File
from ..formats import FAMILIES, family_of, for_extension, name_of
from ..limits import Limits
from ..links.reference import Reference
from ..links.scan import scan, syntax_of
from ..records.lines import Entry
from ..rules.model import Route, Step
from ..store.digests import digest_content
from ..text import natural, suffix
from ..verify import Verdict, verify
from ..verify.comparison import Check, Comparison, brief
from .tasks import Described, Source, describe, safe_name
from .worker import watchdog


@dataclass(frozen=True)
class Context:
    """What is the same for every file of an object."""

    limits: Limits
    algorithms: tuple[str, ...] = ("sha512",)
    actions: tuple[str, ...] = ()
    checks: tuple[Check, ...] = ()
    #: The rules' XPaths for references, their namespaces, and `top`, the content area.
    link_options: Mapping[str, Any] = field(default_factory=dict)
    #: Whether files are about to move, so that the references in outputs matter.
    scan_outputs: bool = False


@dataclass(frozen=True, slots=True)
class Product:
    """A finished file in scratch space."""

    path: Path
    extension: str
    digests: Mapping[str, str]
    described: Described
    references: Sequence[Reference] = ()


@dataclass(frozen=True, slots=True)
class Made:
    route: str
    products: tuple[Product, ...]
    verdict: Verdict
    steps: tuple[Mapping[str, Any], ...]
    tools: Mapping[str, str]
    notes: tuple[str, ...]
    seconds: float
    #: Whether the worker took this route for the first time, and so had its tools to start.
    cold: bool


_warm: set[str] = set()


def _stamp(path: Path) -> tuple[int, ...] | None:
    try:
        status = path.lstat()
    except FileNotFoundError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _outputs(step: Step, destination: Path) -> list[Path]:
    """What a step wrote. Anything but real files with content is refused."""
    written = sorted(
        (path for path in destination.parent.rglob("*") if not path.is_dir()), key=lambda p: natural(str(p))
    )
    paths = [path for path in written if path.name.lower().endswith(destination.suffix.lower())]
    if not paths:
        raise RefusedError(
            f"{step.name} reported success but wrote no {destination.suffix} file. Check the rule's command."
        )
    if len(paths) > 1 and not step.many:
        raise RefusedError(
            f"{step.name} wrote {len(paths)} files, for several pages or frames. Set many = true to keep them all."
        )
    if any(path.is_symlink() or not path.is_file() for path in paths):
        raise RefusedError(f"{step.name} wrote a link or special file. Check the rule's command.")
    if not all(path.stat().st_size for path in paths):
        raise RefusedError(f"{step.name} wrote an empty file. Check the rule's command.")
    return paths


class _Run:
    def __init__(self, route: Route, context: Context, folder: Path) -> None:
        self.route, self.context, self.folder = route, context, folder
        self.steps: list[dict[str, Any]] = []
        self.tools: dict[str, str] = {}
        self.step_tools: dict[str, str] = {}
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self.described: dict[Path, Described] = {}
        self._calls = 0

    def call(self, step: Step, files: Sequence[File], extension: str, last: bool) -> list[File]:
        self._calls += 1
        destination = (
            self.folder / f"out{self._calls}" / f"output.{step.extension_for(files[0].pronom) or extension}"
        )
        destination.parent.mkdir()
        limits = self.context.limits
        timeout = step.timeout or limits.allowance(sum(file.path.stat().st_size for file in files))
        options = step.options if step.foreign else {**self.context.link_options, **step.options}
        request = Request(
            tuple(files),
            destination,
            options,
            time.monotonic() + timeout,
            limits,
            self.notes, self.step_tools, self.doubts,
        )
        with watchdog(timeout + 2):  # a command is ended at the timeout itself, with a better message
            step.converter.convert(request)
        outputs = []
        for path in _outputs(step, destination):
            self.described[path] = describe(path, self.context.actions if last else (), limits)
            entry = self.described[path].entry
            _hold_to_target(step, entry)
            named = for_extension(suffix(path.name))
            if named and entry.pronom not in named and (family := family_of(entry.pronom)):
                # Another of the step's target formats, as a service with a fallback may send.
                path = path.rename(path.with_suffix(f".{FAMILIES[family].extensions[0]}"))
                self.described[path] = describe(path, self.context.actions if last else (), limits)
            outputs.append(File(path, files[0].name, entry.pronom, entry.mimetype))
        return outputs

    def convert(self, files: list[File], extension: str) -> list[File]:
        for number, step in enumerate(self.route.steps, 1):
            started, self.step_tools = time.monotonic(), {}
            last = number == len(self.route.steps)
            try:
                groups = [files] if step.merges else [[file] for file in files]
                files = [output for group in groups for output in self.call(step, group, extension, last)]
            except ConversionError as error:
                raise type(error)(f"step {number}: {error}") if len(self.route.steps) > 1 else error from None
            self.tools |= self.step_tools
            record = {"converter": step.name, "format": files[0].pronom, "files": len(files)}
            self.steps.append(
                record
                | {
                    "tools": sorted(self.step_tools),
                    "seconds": round(time.monotonic() - started, 3),
                }
            )
        return files


def _hold_to_target(step: Step, entry: Entry) -> None:
    # An extension proves nothing, unless the target is a format that has no signature, such as CSV.
    proven = entry.doubt != "extension" or (entry.pronom and family_of(entry.pronom) in ("", "tga", "css"))
    if step.targets and not (proven and step.targets & set(entry.pronoms)):
        found = (
            f"{entry.name} {entry.version} ({entry.pronom})" if proven else "not identified by its content"
        )
        wanted = brief(dict.fromkeys(map(name_of, sorted(step.targets, key=natural))))
        raise RefusedError(
            f"the output is of the wrong format: it is {found}, not {wanted}. Check the converter and the rule's target."
        )


def _same_bytes(a: Path, b: Path) -> bool:
    filecmp.clear_cache()
    return filecmp.cmp(a, b, shallow=False)


def _references(path: Path, file: File, context: Context) -> list[Reference]:
    syntax = syntax_of(path.name, file.pronom, file.mimetype) if context.scan_outputs else ""
    found = scan(path, syntax, context.link_options, context.limits) if syntax else []
    return [reference for reference in found if not reference.value.startswith("data:")]


def _take(
    route: Route, sources: Sequence[Source], extension: str, keep: Path, context: Context, folder: Path
) -> Made:
    started, limits = time.monotonic(), context.limits
    cold, files = route.label not in _warm, []
    _warm.add(route.label)
    for number, source in enumerate(sources):
        path = folder / safe_name(f"source{number + 1:05}" if len(sources) > 1 else "source", source.name)
        source.check(path)
        os.utime(path, (946684800, 946684800))  # long ago, so that any write shows
        files.append(File(path, source.name, source.pronom, source.mimetype))
    stamps = [_stamp(file.path) for file in files]
    size = sum(file.path.stat().st_size for file in files)
    run = _Run(route, context, folder)
    outputs = run.convert(files, extension)
    for source, file, stamp in zip(sources, files, stamps, strict=True):
        if _stamp(file.path) != stamp:  # the converter worked in place: compare with the real thing
            file.path.unlink(missing_ok=True)
            source.check(file.path)
    if any(_same_bytes(file.path, output.path) for output in outputs for file in files[:1]):
        raise RefusedError("the output is a copy of its input. Check the converter, or narrow the rule.")
    total = sum(output.path.stat().st_size for output in outputs)
    if route.max_growth and total > route.max_growth * size:
        raise RefusedError(
            f"the output has grown to {total / max(size, 1):.1f} times the size, past max_growth = {route.max_growth:g}."
        )

    allowance = max(limits.allowance(size + total), *(step.timeout or 0 for step in route.steps))
    with watchdog(allowance + 2):
        options = {**context.link_options, **route.verify}
        comparison = Comparison(tuple(files), tuple(outputs), options, limits, time.monotonic() + allowance)
        verdict = verify(comparison, route.allow_loss, context.checks)
        if verdict.refusal:
            raise RefusedError(verdict.refusal)
        if run.doubts and not verdict.verified:
            raise RefusedError(f"{run.doubts[0]}, and no comparison can confirm it. Mend the converter.")
        products = []
        for number, output in enumerate(outputs):
            found, digests = (
                _references(output.path, output, context),
                digest_content(output.path, context.algorithms),
            )
            path = output.path.rename(f"{keep}-{number}.{suffix(output.path.name)}")
            ending = output.path.name.removeprefix("output.") if output.path.name.startswith("output.") else ""
            products.append(
                Product(path, ending or suffix(path.name), digests, run.described[output.path], found)
            )
    notes = tuple(dict.fromkeys(run.notes))
    return Made(
        route.label,
        tuple(products),
        verdict,
        tuple(run.steps),
        run.tools,
        notes,
        time.monotonic() - started,
        cold,
    )


def take_route(route: Route, sources: Sequence[Source], extension: str, keep: Path, context: Context) -> Made:
    """The verified outputs, in files whose names start with `keep`. `extension` is for a step that has none."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        try:
            return _take(route, sources, extension, keep, context, Path(folder))
        except MigrationError as error:
            error.args = (str(error).replace(f"{folder}/", ""),)
            raise
