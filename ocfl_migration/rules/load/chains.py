"""Finding routes for a rule that names only the target format."""

from collections.abc import Mapping
from dataclasses import replace

from ...convert.protocol import Converter
from ...kinds.catalogue import CONVERTERS, name_of
from ...kinds.pdf.formats import PDFA_LEVELS
from ..model import Step
from .steps import converter_step, entry_points, label, load_entry_point
from .table import Table


def find_chains(
    table: Table, pronoms: frozenset[str], converters: Mapping[str, Converter]
) -> list[tuple[Step, ...]]:
    """For each source format the shortest chains of known converters, up to three, that reach `to`."""
    wanted = table.formats("to")
    known: dict[str, Converter] = {
        name: load_entry_point(point) for name, point in entry_points("converters").items()
    }
    steps = []
    for name, converter in {**CONVERTERS, **known, **converters}.items():
        step = converter_step(name, converter)
        if step.sources and step.targets:
            levels = [PDFA_LEVELS[puid] for puid in step.targets & wanted if puid in PDFA_LEVELS]
            steps.append(
                replace(step, options={"level": levels[0]}) if len(levels) == 1 and step.builtin else step
            )
    chains: dict[str, tuple[Step, ...]] = {}
    for puid in sorted(pronoms):
        found: list[tuple[Step, ...]] = []
        paths: list[tuple[Step, ...]] = [(step,) for step in steps if puid in step.sources]
        for _ in range(4):
            if found := [path for path in paths if path[-1].targets & wanted]:
                break
            paths = [
                (*path, step)
                for path in paths
                for step in steps
                if path[-1].targets & step.sources and step not in path
            ]
        if not found:
            raise table.error(
                "to", f"no chain of known converters leads from {name_of(puid)} to that. Give a command."
            )
        chains |= {
            label(path): (*path[:-1], replace(path[-1], targets=path[-1].targets & wanted))
            for path in found[:3]
        }
    return sorted(chains.values(), key=len)
