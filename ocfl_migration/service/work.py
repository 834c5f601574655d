"""What the service does with an uploaded file: the pipeline's own tasks, on its own workers."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

from ..codes import ReasonCode
from ..errors import RefusedError
from ..files import File
from ..kinds.verdict import verify
from ..limits import Limits
from ..pipeline.settings import Settings
from ..records.model import IndexEntry
from ..rules.model import Rule
from ..rules.output_names import spare_extension
from ..tasks.conversion import Conversion, ConversionContext, ConversionOrder
from ..tasks.convert import convert_files
from ..tasks.identify import Identification, identify_file
from ..tasks.recognise import possible_families, recognise
from ..tasks.source import ReadableFile
from ..verify.comparison import Check, Comparison, Verdict
from ..workers.child import watchdog
from ..workers.pool import WorkerPool, packed


def is_offered(rule: Rule) -> bool:
    """One request carries one file each way."""
    return not rule.collect and len(rule.outputs) == 1 and not any(route.many for route in rule.routes)


def compare_files(
    source: File, output: File, checks: tuple[Check, ...], limits: Limits, seconds: float
) -> Verdict:
    """A worker's task."""
    with watchdog(seconds + 2):
        return verify(Comparison((source,), (output,), {}, limits, time.monotonic() + seconds), (), checks)


@dataclass
class Service:
    """The rules on offer, and the workers that run them."""

    settings: Settings
    pool: WorkerPool

    def _allowance(self, path: Path) -> float:
        return self.settings.limits.allowance(os.path.getsize(path))

    def identify(self, path: Path) -> Identification:
        """The format of an upload."""
        return self.pool.call(self._allowance(path), identify_file, path, (), self.settings.limits)

    def _file(self, path: Path) -> File:
        entry = self.identify(path).entry
        return File(path, path.name, entry.pronom, entry.mimetype)

    def compare(self, source: Path, output: Path) -> Verdict:
        """The verdict on an output, with no loss allowed."""
        seconds = self._allowance(source) + self._allowance(output)
        arguments = (
            self._file(source),
            self._file(output),
            packed(self.settings.rules.checks),
            self.settings.limits,
            seconds,
        )
        return self.pool.call(seconds + 5, compare_files, *arguments)

    def _format_for(self, rule: Rule, path: Path, entry: IndexEntry) -> str:
        """The PUID as which the rule takes an upload, by PRONOM or else by our own reader; or ""."""
        if (pronom := rule.format_of(entry)) and (not entry.doubt or entry.doubt in rule.accept):
            return pronom
        if families := possible_families(entry, path.name, rule.pronoms):
            source = ReadableFile(str(path), path.name, path.name)
            pronom = self.pool.call(
                2 * self._allowance(path), recognise, source, families, self.settings.limits
            )
            return pronom if pronom in rule.pronoms else ""
        return ""

    def convert(self, rule: Rule, path: Path) -> Conversion:
        """An upload by the first of the rule's routes that verifies. Raises the first route's error."""
        entry = self.identify(path).entry
        if not (pronom := self._format_for(rule, path, entry)):
            raise RefusedError(
                f"rule {rule.id} does not take this file, which is "
                f"{entry.pronom or 'unidentified'}. See /services.",
                code=ReasonCode.NO_RULE,
            )
        sources = [ReadableFile(str(path), path.name, path.name, (), pronom, entry.mimetype)]
        context = ConversionContext(limits=self.settings.limits, checks=self.settings.rules.checks)
        extension = spare_extension(rule, path.name)
        errors = []
        for route in rule.outputs[0].routes_for(pronom):
            order = ConversionOrder(packed(route), sources, extension, str(path.with_name("output")))
            patience = route.patience(self.settings.limits, entry.size)
            ((conversion, _),) = self.pool.call(patience, convert_files, [order], packed(context))
            if isinstance(conversion, Conversion):
                return conversion
            errors.append(conversion)
        raise errors[0]
