"""What a step has written, before anything is compared: real files, of the right format."""

import os
import stat
from pathlib import Path

from ..codes import ReasonCode
from ..errors import RefusedError
from ..formats import FAMILIES, family_of, for_extension, name_of
from ..records.model import IndexEntry
from ..rules.model import Step
from ..text import brief, natural, suffix


def written_by(step: Step, destination: Path) -> list[Path]:
    """The files with the wanted extension in the destination's folder, in natural order."""
    found = (os.path.join(folder, name) for folder, _, names in os.walk(destination.parent) for name in names)
    paths = [path for path in found if path.lower().endswith(destination.suffix.lower())]
    if not paths:
        raise RefusedError(
            f"{step.name} reported success but wrote no {destination.suffix} file. Check the rule's command.",
            code=ReasonCode.NO_OUTPUT,
        )
    if len(paths) > 1 and not step.many:
        raise RefusedError(
            f"{step.name} wrote {len(paths)} files, for several pages or frames. "
            "Set many = true to keep them all.",
            code=ReasonCode.SEVERAL_OUTPUTS,
        )
    statuses = [os.lstat(path) for path in paths]
    if not all(stat.S_ISREG(status.st_mode) for status in statuses):
        raise RefusedError(
            f"{step.name} wrote a link or special file. Check the rule's command.", code=ReasonCode.NO_OUTPUT
        )
    if not all(status.st_size for status in statuses):
        raise RefusedError(
            f"{step.name} wrote an empty file. Check the rule's command.", code=ReasonCode.NO_OUTPUT
        )
    return list(map(Path, sorted(paths, key=natural) if len(paths) > 1 else paths))


def hold_to_target(step: Step, entry: IndexEntry) -> None:
    # An extension proves nothing, unless the target is a format that has no signature, such as CSV.
    proven = entry.doubt != "extension" or (entry.pronom and family_of(entry.pronom) in ("", "css"))
    if step.targets and (not proven or step.targets.isdisjoint(entry.pronoms)):
        found = (
            f"{entry.name} {entry.version} ({entry.pronom})" if proven else "not identified by its content"
        )
        wanted = brief(dict.fromkeys(map(name_of, sorted(step.targets, key=natural))))
        raise RefusedError(
            f"the output is of the wrong format: it is {found}, not {wanted}. "
            "Check the converter and the rule's target.",
            code=ReasonCode.WRONG_FORMAT,
        )


def right_extension(path: Path, entry: IndexEntry) -> str:
    """For a file in another of the step's target formats than its name says, as a service may send; else
    "".
    """
    named, family = for_extension(suffix(path.name)), family_of(entry.pronom)
    return FAMILIES[family].extensions[0] if named and family and entry.pronom not in named else ""
