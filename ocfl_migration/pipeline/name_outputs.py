"""Giving every output its logical path."""

import posixpath
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ..owners.owner import Owner
from ..records.succession import Successor
from ..rules.model import Output, Route, Strategy
from ..rules.output_names import (
    claim_name,
    claim_part_names,
    spare_extension,
    wanted_names,
    wanted_part_names,
)
from ..store.namespace import Namespace
from ..tasks.conversion import Conversion
from ..text import suffix
from .inherit_names import inherited_name, match_outputs
from .jobs import Job, JobResult
from .originals import at_fixed_paths, fate_of, name_without_version
from .state_change import NamedOutput, StateChange

_NO_HEIR = "the owner has given it that name, and no new output takes its place"


@dataclass(frozen=True, kw_only=True)
class OutputNamer:
    """Names the outputs of all of an object's jobs: of failed ones too, so that a failure moves no name."""

    jobs: Sequence[Job]
    results: Mapping[Job, JobResult]
    #: The logical paths that are in use, and those that the new records need.
    taken: Collection[str]
    #: The name of the new version.
    version: str
    content_area: str
    owner: Owner

    def state_changes(self, must_stay: Mapping[str, str]) -> list[StateChange]:
        """`must_stay` has the names that references need where they are, with the reasons."""
        changes = [self._unnamed_change(job, source, must_stay) for job in self.jobs for source in job.names]
        outputs = (output for change in changes for output in change.outputs)
        first_wishes = Namespace(output.wanted[0] for output in outputs if not output.replaces)
        names = Namespace(self.taken)
        for change in changes:
            if self.owner.keeps_paths:
                _take_over_paths(change)
            contested = {each for each in change.outputs if _is_contested(each, change, first_wishes)}
            stems = _earlier_stems(change)
            for output in change.outputs:
                gives_way = bool(contested) and not contested.isdisjoint(change.parts_with(output))
                fitting = self._fitting_names(change, output, gives_way, stems)
                output.has_owners_name = _is_the_owners(change, output, fitting[0])
                output.wanted = fitting
            _claim_names(change, names)
        return changes

    def _unnamed_change(self, job: Job, source: str, must_stay: Mapping[str, str]) -> StateChange:
        result = self.results.get(job) or JobResult()
        verified = all(conversion.verdict.verified for conversion in result.conversions)
        outputs: list[NamedOutput] = []
        for number, output in enumerate(job.rule.outputs):
            if result.conversions and not result.error:
                outputs += self._converted_outputs(job, source, output, result.conversions[number])
            else:
                outputs.append(self._expected_output(job, source, output))
        earlier = job.earlier_outputs.get(source, [])
        heirs = match_outputs(earlier, [each.as_heir() for each in outputs]) if earlier else {}
        if without_heir := [
            each.name for each in earlier if each.name not in heirs and not each.has_our_name
        ]:
            must_stay = {**must_stay, **dict.fromkeys(without_heir, _NO_HEIR)}
        fate = fate_of(job, source, verified=verified, must_stay=must_stay)
        outputs = _under_earlier_names(
            outputs, earlier, {name: heirs[name] for name in fate.leaving if name in heirs}
        )
        if self.owner.keeps_paths:
            fate = at_fixed_paths(
                job, fate, replaced=[each.replaces for each in outputs], owner=self.owner.name
            )
        return StateChange(job, source, fate, outputs)

    def _converted_outputs(
        self, job: Job, source: str, output: Output, conversion: Conversion
    ) -> Iterator[NamedOutput]:
        route = next(route for route in output.routes if route.label == conversion.route)
        many = _is_numbered(route) or len(conversion.files) > 1
        digits = max(4, len(str(len(conversion.files))))
        for count, file in enumerate(conversion.files, 1):
            if file.ending:
                wanted = wanted_part_names(job.rule, output.name, source, file.ending, self.content_area)
            else:
                number = f"{count:0{digits}}" if many else ""
                wanted = wanted_names(
                    job.rule, output.name, source, file.extension, number, self.content_area
                )
            yield NamedOutput(wanted, is_one_of_many=many, number=count, conversion=conversion, file=file)

    def _expected_output(self, job: Job, source: str, output: Output) -> NamedOutput:
        """What the first route would make; of many files, the first."""
        route = output.routes_for(job.pronom)[0]
        extension = route.steps[-1].extension_for(job.pronom) or spare_extension(job.rule, job.names[0])
        number = "0001" if _is_numbered(route) else ""
        wanted = wanted_names(job.rule, output.name, source, extension, number, self.content_area)
        return NamedOutput(wanted, is_one_of_many=route.many)

    def _fitting_names(
        self, change: StateChange, output: NamedOutput, gives_way: bool, earlier_stems: Counter[str]
    ) -> list[str]:
        """The names that an output wants, once its strategy and the other outputs are considered."""
        wanted = output.wanted
        if output.earlier:
            return [inherited_name(output.earlier, suffix(wanted[0]))]
        if output.ending and earlier_stems:
            return [f"{earlier_stems.most_common(1)[0][0]}.{output.ending}"]
        if change.job.is_redo:  # the source may have left its folder long ago
            folder = posixpath.dirname(change.sources[0])
            return [posixpath.join(folder, posixpath.basename(name)) for name in wanted]
        if change.job.rule.strategy == Strategy.FOLDER and not change.fate.why_kept:
            return [_name_in_folder(change, wanted[0], self.version)]
        return wanted[-1:] if gives_way else wanted


def _is_numbered(route: Route) -> bool:
    """Pages get numbers; parts have their endings."""
    return route.many and not route.steps[-1].parts


def _is_the_owners(change: StateChange, output: NamedOutput, name: str) -> bool:
    """Whether an output is to have a name, or lie in a folder, that the owner gave to an earlier one."""
    if output.earlier:
        return not output.earlier.has_our_name and name not in output.wanted
    earlier = change.job.earlier_outputs.get(change.source, ())
    return change.job.is_redo and not any(each.has_our_name for each in earlier)


def _is_contested(output: NamedOutput, change: StateChange, first_wishes: Namespace) -> bool:
    """Of a.bmp and a.gif, neither gets a.tif."""
    return first_wishes.count(output.wanted[0]) > 1 and output.wanted[0] != change.source


def _under_earlier_names(
    outputs: list[NamedOutput], earlier: Sequence[Successor], heirs: Mapping[str, int]
) -> list[NamedOutput]:
    """An output is stored under each name that the earlier one has: the owner may have copied that."""
    by_heir: dict[int, list[Successor]] = {}
    # Our own name goes first, since references to a source that leaves are led there.
    for each in sorted(earlier, key=lambda each: each.has_our_name, reverse=True):
        if each.name in heirs:
            by_heir.setdefault(heirs[each.name], []).append(each)
    named = []
    for number, output in enumerate(outputs):
        named += [replace(output, earlier=each, rewritten=[]) for each in by_heir.get(number, ())] or [output]
    return named


def _take_over_paths(change: StateChange) -> None:
    """Under an owner that keeps its paths, whatever their extensions are."""
    for output in change.outputs:
        if output.replaces:
            output.name = output.replaces
        elif change.source in change.fate.leaving and not change.job.is_redo:
            output.name = change.source


def _earlier_stems(change: StateChange) -> Counter[str]:
    """The paths that the earlier parts have in front of their endings."""
    parts = (output for output in change.outputs if output.ending)
    return Counter(
        part.replaces.removesuffix(f".{part.ending}")
        for part in parts
        if part.replaces.endswith(f".{part.ending}")
    )


def _name_in_folder(change: StateChange, wanted: str, version: str) -> str:
    """Beside the original, with the version in front: `d/a.bmp/v2.a.tif`."""
    folder = posixpath.dirname(change.fate.moved_to or change.source)
    base = posixpath.basename(wanted)
    if earlier_base := name_without_version(change.job, change.source):
        # An output of an output has one version in front, not two. gocfl keeps even its extension.
        base = earlier_base if change.job.rule.rename else base.partition(".")[2]
    return posixpath.join(folder, f"{version}.{base}")


def _claim_names(change: StateChange, names: Namespace) -> None:
    """Only its own outputs may take over a name that leaves, so that name is free just for this moment."""
    own = {change.source, *change.job.earlier_names(change.source)}
    own_names = [name for name in change.fate.leaving if name in own]
    for name in own_names:
        names.discard(name)
    if change.fate.moved_to:
        names.add(change.fate.moved_to)
    folder = posixpath.dirname(change.source)
    for output in change.outputs:
        if not output.name and output.wanted[0] == output.replaces:  # even if it is much like another name
            output.name = output.replaces
        if output.name:
            names.add(output.name)
    for output in change.outputs:
        if output.name:
            continue
        if not output.ending or output.replaces:
            output.name = claim_name(names, output.wanted, folder)
        else:
            parts = change.parts_with(output)
            claimed = claim_part_names(names, {part.ending: part.wanted for part in parts}, folder)
            for part, name in zip(parts, claimed, strict=True):
                part.name = name
    for name in own_names:
        names.add(name)
