"""Finding routes for a rule that names only the target format."""

from collections.abc import Mapping
from dataclasses import replace

from ...convert.protocol import Converter
from ...kinds.catalogue import CONVERTERS, name_of
from ...kinds.pdf.formats import PDFA_LEVELS
from ..model import Step
from .steps import converter_step, entry_points, label, load_entry_point
from .table import Table

Chain = tuple[Step, ...]

_MOST_STEPS = 4
_MOST_CHAINS = 3  # for one source format


def find_chains(table: Table, pronoms: frozenset[str], converters: Mapping[str, Converter]) -> list[Chain]:
    """For each source format the shortest chains of known converters that reach the table's `to`."""
    wanted = table.formats("to")
    steps = _known_steps(converters, wanted)
    by_label: dict[str, Chain] = {}
    for puid in sorted(pronoms):
        chains = _shortest_chains(steps, puid, wanted)
        if not chains:
            raise table.error(
                "to", f"no chain of known converters leads from {name_of(puid)} to that. Give a command."
            )
        for *earlier, last in chains[:_MOST_CHAINS]:
            chain = (*earlier, replace(last, targets=last.targets & wanted))
            by_label[label(chain)] = chain
    return sorted(by_label.values(), key=len)


def _known_steps(converters: Mapping[str, Converter], wanted: frozenset[str]) -> list[Step]:
    """A step for each converter that says what it reads and writes."""
    plug_ins = {name: load_entry_point(point) for name, point in entry_points("converters").items()}
    steps = []
    for name, converter in {**CONVERTERS, **plug_ins, **converters}.items():
        step = converter_step(name, converter)
        levels = [PDFA_LEVELS[puid] for puid in step.targets & wanted if puid in PDFA_LEVELS]
        if step.builtin and len(levels) == 1:  # `to` names one level of PDF/A
            step = replace(step, options={"level": levels[0]})
        if step.sources and step.targets:
            steps.append(step)
    return steps


def _shortest_chains(steps: list[Step], source: str, wanted: frozenset[str]) -> list[Chain]:
    chains: list[Chain] = [(step,) for step in steps if source in step.sources]
    for _ in range(_MOST_STEPS):
        if complete := [chain for chain in chains if chain[-1].targets & wanted]:
            return complete
        longer = []
        for chain in chains:
            following = (step for step in steps if chain[-1].targets & step.sources and step not in chain)
            longer += [(*chain, step) for step in following]
        chains = longer
    return []
