"""What a report advises: for each code of a refusal or a failure, and for outputs in doubt."""

from typing import NamedTuple

from ..codes import ReasonCode as Code
from ..kinds.catalogue import ESSENTIAL


class Advice(NamedTuple):
    """What a report says of a group of files."""

    title: str
    remedy: str


_CHECK_CONVERTER = "Check the rule's converter, or use another."
_ADOPT = "make the file by hand and store it with “ocfl-migrate adopt”"

ADVICE: dict[str, Advice] = {
    Code.WOULD_LOSE: Advice("Would lose a part of the source", f"Use another converter, or {_ADOPT}."),
    Code.INVALID_OUTPUT: Advice("The output is not valid", f"Use another converter, or {_ADOPT}."),
    Code.BROKEN_OUTPUT: Advice("The output cannot be read", _CHECK_CONVERTER),
    Code.NO_OUTPUT: Advice("The converter wrote nothing", _CHECK_CONVERTER),
    Code.SEVERAL_OUTPUTS: Advice("The converter wrote several files", "Set many = true to keep them all."),
    Code.WRONG_FORMAT: Advice(
        "The output is of another format", "Check the converter and the rule's target."
    ),
    Code.COPY_OF_SOURCE: Advice(
        "The output is a copy of the source", "Check the converter, or narrow the rule."
    ),
    Code.TOO_MUCH_GROWTH: Advice("The output is too large", "Raise the rule's max_growth."),
    Code.REQUIREMENT_NOT_MET: Advice(
        "The output is not as the rule requires",
        "Use a converter that meets the rule's require, or change that.",
    ),
    Code.UNCONFIRMED: Advice("The output may be cut off", "Check the service that made it."),
    Code.NEEDS_PASSWORD: Advice("Locked by a password", "Add a copy without the password."),
    Code.TARGET_CANNOT_HOLD: Advice(
        "The target format cannot hold it", f"Do as the reason says, choose another target, or {_ADOPT}."
    ),
    Code.PAST_LIMIT: Advice("Past a limit", "If the size is expected, raise that limit with --limit."),
    Code.HELD_BACK: Advice(
        "Linked with a file that was not migrated", "Deal with that file. Linked files move together."
    ),
    Code.DANGLING_REFERENCE: Advice(
        "A reference would lead nowhere", "Correct the reference that the reason names, or the rule's name."
    ),
    Code.OWNER_CANNOT_HOLD: Advice(
        "The object's owner has no place for the output", "Choose a strategy that the owner allows."
    ),
    Code.WOULD_BREAK_PACKAGE: Advice(
        "It would break its package", "Repair the package, or exclude its files from the rule."
    ),
    Code.PART_MISSING: Advice(
        "A part of the merge is missing", "Deal with the file that the reason names, or exclude it."
    ),
    Code.CONVERTER_REFUSED: Advice("The converter turned it down", f"Use another converter, or {_ADOPT}."),
    Code.CHANGED_SINCE: Advice("Changed since it was migrated", "Settle the conflict that the reason names."),
    Code.IDENTIFICATION_FAILED: Advice(
        "Could not be identified", "Run again. If that fails too, look at the file."
    ),
    Code.UNREADABLE: Advice("The source seems damaged", f"Look for an undamaged copy, or {_ADOPT}."),
    Code.UNSUPPORTED: Advice("No reader for this variant", f"Write a rule with a command, or {_ADOPT}."),
    Code.TOOL_MISSING: Advice("A program is not installed", "Install it. “ocfl-migrate rules” says how."),
    Code.SERVICE_UNAVAILABLE: Advice("A service did not answer", "Check the service, and run again."),
    Code.TIMED_OUT: Advice("It took too long", "Raise the rule's timeout."),
    Code.CRASHED: Advice("The process died", "Look at the file, and at free memory."),
    Code.CONVERTER_FAILED: Advice(
        "The converter reported an error", "Read its message in the reason. Correct the rule, or use another."
    ),
    Code.SCRATCH_FULL: Advice(
        "The scratch space was full", "Free some, or name another place with --scratch."
    ),
    Code.STORAGE_FAILED: Advice(
        "The storage did not hand it out", "Run again once the storage works, or the file is restored."
    ),
    Code.UNEXPECTED: Advice("A fault of ocfl-migration", "Please report it, with the debug log."),
}
_OTHER = Advice("Another cause", "Read each file's reason.")

#: What may be the matter with an output, the worst first.
CONCERNS = {
    "wrong": Advice("Wrong by today's checks", "“ocfl-migrate run --redo failed” makes them again."),
    "outdated": Advice(
        "Outdated: the source was corrected since",
        "“ocfl-migrate run” converts the corrected source, and the new output takes this one's place.",
    ),
    "not judged": Advice("Could not be compared again", "Deal with each file's reason, and verify again."),
    "older checks": Advice(
        "Judged by an older edition of the checks",
        "“ocfl-migrate check --verify” tells which of them are wrong.",
    ),
}


def advice_for(code: str, lost: str) -> Advice:
    """`lost` is the property within would-lose, or "". A later release may have written another code."""
    if not lost:
        return ADVICE.get(code, _OTHER)
    if lost in ESSENTIAL:
        return Advice(f"Would lose {lost}", ADVICE[code].remedy)
    remedy = f'If that can be given up, add "{lost}" to the rule\'s allow_loss. Else use another converter'
    return Advice(f"Would lose {lost}", f"{remedy}, or {_ADOPT}.")
