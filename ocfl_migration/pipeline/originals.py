"""The fate of an original. This is the only place that takes a name out of the head state."""

import posixpath
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..records.names import in_its_folder, lies_in_its_folder
from ..rules.model import Strategy
from ..text import brief
from .jobs import Job

_UNVERIFIED = "the output is unverified, and the rule does not say replace_unverified = true"


class Fate(NamedTuple):
    """What a job does to the names that are there already. Earlier versions keep them whatever it says."""

    #: The names that leave the head state.
    leaving: tuple[str, ...] = ()
    #: Under the strategy `folder`: the original's new name.
    moved_to: str = ""
    #: Why a name stays that the strategy would have taken away.
    why_kept: str = ""
    #: Beside the fate of an original: why an earlier output of it stays that would have been superseded.
    why_earlier_kept: str = ""


def fate_of(job: Job, source: str, *, verified: bool, must_stay: Mapping[str, str]) -> Fate:
    """Decide for one of a job's source names, and for the earlier outputs of that source.

    Args:
        verified: Whether every output of the job was compared with its source.
        must_stay: The names that are needed where they are, as by a reference, each with the reason.
    """
    of_earlier = _remove(job.earlier_names(source), must_stay)
    if job.is_redo:  # under any strategy it is the earlier outputs that give way, never the original
        return Fate(why_kept=_UNVERIFIED) if _is_too_unsure(job, verified) else of_earlier
    fate = _fate_of_original(job, source, verified, must_stay)
    return fate._replace(leaving=fate.leaving + of_earlier.leaving, why_earlier_kept=of_earlier.why_kept)


def _is_too_unsure(job: Job, verified: bool) -> bool:
    return job.rule.strategy == Strategy.REPLACE and not verified and not job.rule.replace_unverified


def _fate_of_original(job: Job, source: str, verified: bool, must_stay: Mapping[str, str]) -> Fate:
    strategy = job.rule.strategy
    if _is_too_unsure(job, verified):
        return Fate(why_kept=_UNVERIFIED)
    if job.companions and strategy != Strategy.ADD:
        return _with_companions(job, source, verified, must_stay)
    if strategy == Strategy.REPLACE:
        return _remove([source, *job.merged_names], must_stay)
    if strategy == Strategy.FOLDER:
        return _move_into_folder(job, source, must_stay)
    return Fate()


def at_fixed_paths(job: Job, fate: Fate, *, replaced: Sequence[str], owner: str) -> Fate:
    """Under an owner that keeps its paths, a file leaves only if one output can take over its path.

    `replaced` has, for each output, the earlier one whose path it takes over, or "".
    """
    why = f"under {owner} a file can give way only to one output of its own, by replace"
    earlier = set(job.superseded_names)
    giving_way = tuple(name for name in fate.leaving if name in earlier and name in replaced)
    if len(giving_way) < len(earlier.intersection(fate.leaving)):
        fate = fate._replace(why_kept=why) if job.is_redo else fate._replace(why_earlier_kept=why)
    originals = tuple(name for name in fate.leaving if name not in earlier)
    if originals and (fate.moved_to or len(job.sources) > 1 or list(replaced) != [""]):
        return fate._replace(leaving=giving_way, moved_to="", why_kept=why)
    return fate._replace(leaving=originals + giving_way)


def _with_companions(job: Job, source: str, verified: bool, must_stay: Mapping[str, str]) -> Fate:
    """A file is of no use without its companions, nor they without it. So all leave, or all stay."""
    together = f"it belongs with {brief(job.companions)}"
    if job.rule.strategy == Strategy.FOLDER:
        return Fate(why_kept=f"{together}, and a folder of its own would part them")
    if job.shares_companions:
        return Fate(why_kept=f"{together}, which another file needs too")
    if not verified:  # a command or service may never have opened them
        return Fate(why_kept=f"{together}, and no comparison has found that in the output")
    fate = _remove([source, *job.companions], must_stay)
    return Fate(why_kept=fate.why_kept) if fate.why_kept else fate


def _remove(names: list[str], must_stay: Mapping[str, str]) -> Fate:
    leaving = tuple(name for name in names if name not in must_stay)
    reasons = (must_stay[name] for name in names if name in must_stay)
    return Fate(leaving, why_kept=next(reasons, ""))


def _move_into_folder(job: Job, source: str, must_stay: Mapping[str, str]) -> Fate:
    """`d/a.bmp` becomes a folder, with the original in it as `d/a.bmp/a.bmp`."""
    if source in must_stay:
        return Fate(why_kept=must_stay[source])
    is_there_already = lies_in_its_folder(source) or name_without_version(job, source)
    if is_there_already:
        return Fate()
    return Fate(leaving=(source,), moved_to=in_its_folder(source))


def name_without_version(job: Job, source: str) -> str:
    """`a.tif` for a source `d/a.bmp/v2.a.tif` that the strategy `folder` has made; "" for any other."""
    found = re.fullmatch(r"(?s)v\d+\.(.+)", posixpath.basename(source))
    return found[1] if found and source in job.derived else ""
