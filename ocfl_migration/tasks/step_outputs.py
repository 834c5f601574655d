"""What a step has written, before anything is compared: real files, of the right format."""

import mimetypes
import os
import stat
from pathlib import Path

from ..codes import ReasonCode
from ..errors import RefusedError
from ..kinds.catalogue import FORMATS, name_of, puids_for_extension
from ..records.model import IndexEntry
from ..rules.model import Step
from ..text import brief, natural, suffix


def written_by(step: Step, destination: Path) -> list[Path]:
    """The files with the wanted extension in the destination's folder, or all parts, in natural order."""
    found = (os.path.join(folder, name) for folder, _, names in os.walk(destination.parent) for name in names)
    if step.parts:
        paths = [path for path in found if os.path.basename(path).startswith(f"{destination.stem}.")]
    else:
        paths = [path for path in found if path.lower().endswith(destination.suffix.lower())]
    if not paths:
        raise RefusedError(
            f"{step.name} reported success but wrote no {destination.suffix} file. Check the rule's command.",
            code=ReasonCode.NO_OUTPUT,
        )
    if len(paths) > 1 and not step.many and not step.parts:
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


def all_written(folder: Path) -> list[Path]:
    """Whatever a converter has left in its folder, but for links, special files and empty ones."""
    found = (os.path.join(parent, name) for parent, _, names in os.walk(folder) for name in names)
    statuses = ((path, os.lstat(path)) for path in sorted(found, key=natural))
    return [Path(path) for path, status in statuses if stat.S_ISREG(status.st_mode) and status.st_size]


def as_named(step: Step, path: Path, entry: IndexEntry) -> IndexEntry:
    """A part whose format has no signature is what its extension says, if only its content has misled PRONOM.

    One cell of HTML makes PRONOM take a CSV file for a web page. The comparison reads all of it as CSV.
    """
    if not step.parts or not step.targets.isdisjoint(entry.pronoms):
        return entry
    for puid in step.targets:
        family = FORMATS.get(puid)
        if family and not family.has_signature and suffix(path.name) in family.extensions:
            mimetype = mimetypes.guess_type(path.name)[0] or ""
            return entry.as_format(puid)._replace(name=family.title, mimetype=mimetype)
    return entry


def hold_to_target(step: Step, entry: IndexEntry) -> None:
    """Refuse an output that was not identified as one of the step's target formats."""
    if not step.targets:
        return
    # An extension proves nothing, unless the format has no signature, as CSV has none.
    family = FORMATS.get(entry.pronom)
    extension_is_enough = bool(entry.pronom) and (family is None or not family.has_signature)
    proven = entry.doubt != "extension" or extension_is_enough
    if proven and not step.targets.isdisjoint(entry.pronoms):
        return
    found = "cut short or of no known format"
    if proven and entry.pronom:
        found = f"{entry.name} {entry.version} ({entry.pronom})"
    wanted = brief(dict.fromkeys(map(name_of, sorted(step.targets, key=natural))))
    raise RefusedError(
        f"the output is of the wrong format: it is {found}, and should be {wanted}. "
        "Check the converter and the rule's target.",
        code=ReasonCode.WRONG_FORMAT,
    )


def right_extension(path: Path, entry: IndexEntry) -> str:
    """The extension that an output should have in place of its own, or "" if its own is right.

    A service may send any of the step's target formats, whatever we called the file.
    """
    by_its_name = puids_for_extension(suffix(path.name))
    family = FORMATS.get(entry.pronom)
    if by_its_name and family and entry.pronom not in by_its_name:
        return family.extensions[0]
    return ""
