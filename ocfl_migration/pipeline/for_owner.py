"""Asking an object's owner: whether it can hold an output, and what else the new version needs."""

from collections.abc import Iterator

from ..codes import ReasonCode
from ..owners.owner import Draft, NewFile, Owner
from ..owners.recognise import unknown_extensions
from ..tasks.conversion import OutputFile
from .arrangement import Arrangement
from .jobs import Failure
from .state_change import StateChange


def owner_objection(owner: Owner, change: StateChange) -> Failure | None:
    """Why the owner cannot hold these outputs, if so."""
    for output in change.outputs:
        if objection := owner.objection(output.name, change.sources):
            if change.fate.why_kept:
                objection = f"its original has to stay, because {change.fate.why_kept}. And {objection}"
            return Failure("refused", ReasonCode.OWNER_CANNOT_HOLD, objection)
    return None


def new_files(arrangement: Arrangement, algorithm: str) -> Iterator[NewFile]:
    """Every path that gets new bytes, as an owner is told of it."""

    def described(path: str, sources: tuple[str, ...], file: OutputFile | None, converted: bool) -> NewFile:
        assert file
        return NewFile(
            path=path,
            sources=sources,
            size=file.entry.size,
            digest=file.digests[algorithm],
            mimetype=file.entry.mimetype if converted else "",
            extension=file.extension if converted else "",
        )

    for change in arrangement.changes:
        for output in change.outputs:
            yield described(output.name, change.sources, output.file, converted=True)
    for referrer in arrangement.rewrites:
        if referrer.output is None:
            yield described(referrer.name, (referrer.old_name,), referrer.new_file, converted=False)


def owner_warnings(owner: Owner, draft: Draft | None, message: str | None) -> list[str]:
    """For an object that gets a version, or in a plan would. `message` is the caller's."""
    warnings = list(unknown_extensions(owner))
    if draft and message and draft.message != message:
        warnings.append(
            f"{owner.name} needs the version's message to be {draft.message!r}, so yours is not used."
        )
    return warnings + (draft.warnings if draft else [])
