"""Giving every output its logical path, and saying which names leave the state."""

import posixpath
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ..rules.output_names import claim_name, stem_of, wanted_names
from ..store.namespace import Namespace, fit
from ..tasks.convert import Conversion, OutputFile
from ..text import suffix
from .jobs import Job, JobResult
from .run_jobs import spare_extension


@dataclass(eq=False)
class NamedOutput:
    """One output under one name. In a plan it has not been made yet."""

    name: str
    output: int  # which of the rule's outputs
    single: bool
    made: Conversion | None = None
    product: OutputFile | None = None
    #: References in it that were rewritten, as (old, new).
    rewritten: list[tuple[str, str]] = field(default_factory=list)


@dataclass(eq=False)
class StateChange:
    """What happens to the state for one source name of a job."""

    job: Job
    source: str
    targets: list[NamedOutput] = field(default_factory=list)
    leaving: list[str] = field(default_factory=list)
    moved: str = ""  # where `folder` puts the original
    kept: str = ""  # why something stays that the strategy would have taken away

    def successors(self) -> dict[str, str]:
        """For each name that leaves, where references to it should lead; "" if no one file stands for it."""
        first = self.targets[0].name if self.targets[0].single else ""
        if self.job.earlier_outputs:
            paired = len(self.leaving) == len(self.targets)
            return {old: self.targets[n].name if paired else "" for n, old in enumerate(self.leaving)}
        alone = len(self.job.sources) == 1 or self.job.rule.collect == "references"
        return {old: (first or self.moved) if old == self.source and alone else "" for old in self.leaving}


def _wishes(job: Job, source: str, done: JobResult | None, top: str) -> list[tuple[NamedOutput, list[str]]]:
    wishes = []
    for index, output in enumerate(job.rule.outputs):
        made = done.conversions[index] if done and not done.error else None
        route = output.routes_for(job.pronom)[0]
        products: Sequence[OutputFile | None] = made.files if made else [None]
        many = len(products) > 1 or next(
            (r.many for r in output.routes if made and r.label == made.route), route.many
        )
        for number, product in enumerate(products, 1):
            extension = (
                product.extension
                if product
                else route.steps[-1].extension_for(job.pronom) or spare_extension(job)
            )
            mark = f"{number:0{max(4, len(str(len(products))))}}" if many else ""
            names = wanted_names(job.rule, output.name, source, extension, mark, top)
            wishes.append((NamedOutput("", index, not many, made, product), names))
    return wishes


def _in_folder(placement: StateChange, wanted: str, version: str) -> str:
    """`d/a.bmp` becomes a folder with the original, and with `v2.<new name>` for what is made of it."""
    folder, base = posixpath.split(placement.source)
    earlier = re.fullmatch(r"(?s)v\d+\.(.+)", base) if placement.source in placement.job.derived else None
    if earlier:
        name = earlier[1] if placement.job.rule.rename else posixpath.basename(wanted).partition(".")[2]
        return posixpath.join(folder, f"{version}.{name}")
    if posixpath.basename(folder) != base:
        folder = placement.source
        placement.leaving, placement.moved = [folder], f"{folder}/{base}"
    return f"{folder}/{version}.{posixpath.basename(wanted)}"


def _decide(placement: StateChange, done: JobResult | None, keep: Mapping[str, str]) -> None:
    job, rule = placement.job, placement.job.rule
    going = job.earlier_outputs.get(placement.source) or []
    if not job.earlier_outputs and rule.strategy == "replace":
        going = [placement.source, *(member.name for member in job.sources[1:])]
    unverified = done and any(not made.verdict.verified for made in done.conversions)
    if going and unverified and not rule.replace_unverified and rule.strategy == "replace":
        going, placement.kept = (
            [],
            "the output is unverified, and the rule does not say replace_unverified = true",
        )
    asked = going or ([placement.source] if rule.strategy == "folder" else [])
    placement.kept = placement.kept or next((keep[name] for name in asked if name in keep), "")
    placement.leaving = [name for name in going if name not in keep]


def place(
    jobs: Sequence[Job],
    results: Mapping[Job, JobResult],
    taken: Iterable[str],
    keep: Mapping[str, str],
    version: str,
    top: str,
) -> list[StateChange]:
    """Name the outputs of all jobs, failed ones too, so that one failure does not change another's name.

    `keep` has the names that must stay where they are, with the reasons.
    """
    names = Namespace(taken)
    planned = [
        (StateChange(job, name), _wishes(job, name, results.get(job), top))
        for job in jobs
        for name in job.names
    ]
    contest = Namespace(wanted[0] for _, wishes in planned for _, wanted in wishes)
    for placement, wishes in planned:
        job, source = placement.job, placement.source
        _decide(placement, results.get(job), keep)
        earlier = job.earlier_outputs.get(source, [])
        choices = []
        for number, (_, wanted) in enumerate(wishes):
            if len(earlier) == len(wishes):  # a redo keeps the names, as far as the extension allows
                old, ending = earlier[number], suffix(wanted[0])
                same = suffix(old).lower() == ending.lower()
                wanted = [
                    old if same else posixpath.join(posixpath.dirname(old), fit(stem_of(old), f".{ending}"))
                ]
            elif earlier:
                wanted = [
                    posixpath.join(posixpath.dirname(earlier[0]), posixpath.basename(name)) for name in wanted
                ]
            elif job.rule.strategy == "folder" and not placement.kept:
                wanted = [_in_folder(placement, wanted[0], version)]
            elif contest.count(wanted[0]) > 1 and wanted[0] != source:  # a.bmp and a.gif: neither gets a.tif
                wanted = wanted[-1:]
            choices.append(wanted)
        own = placement.leaving if earlier else [name for name in placement.leaving[:1] if name == source]
        for name in own:  # only its own outputs may take over a name
            names.discard(name)
        if placement.moved:
            names.add(placement.moved)
        for (placed, _), wanted in zip(wishes, choices, strict=True):
            placed.name = claim_name(names, wanted, posixpath.dirname(source))
            placement.targets.append(placed)
        for name in own:
            names.add(name)
    return [placement for placement, _ in planned]
