"""One outcome, with its reason, for each file of the head state that an undo concerns."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from ...records.lines import REWRITE
from ...records.read import Records
from ...records.succession import Succession
from ...results import FileResult, Outcome, OutputResult
from ...text import brief
from ..content import logical_file
from ..jobs import Failure
from .conversions import PastConversion
from .documents import Documents
from .needs import Needs
from .new_state import NewState


def refusals(records: Records, refused: Mapping[PastConversion, Failure]) -> Iterator[FileResult]:
    """For every file that stays of a conversion."""
    for conversion, failure in refused.items():
        for name in conversion.head_names:
            result = _result(records, name, failure.outcome, failure.reason, conversion.line.rule)
            yield replace(result, code=failure.code)


def successes(
    records: Records, state: NewState, documents: Documents, outcome: Outcome
) -> Iterator[FileResult]:
    """`outcome` is "undone", or in a preview "planned"."""
    successors = Succession(records).successors
    for conversion in state.conversions:
        originals = state.originals_of(conversion)
        back = [name for name in originals if conversion in state.causes.get(name, ())]
        parts = []
        if back:
            parts.append(f"back to {brief(back)}")
        if len(back) < len(originals):
            parts.append(f"taken out, which leaves {brief(name for name in originals if name not in back)}")
        if any(successors[name].is_outdated for name in conversion.outputs if name in successors):
            parts.append("it was outdated, so only earlier versions have what it shows")
        if rewritten := [name for name in back if name in documents.rewritten or name in documents.restored]:
            parts.append(f"the references in {brief(rewritten)} lead to the files as they are now")
        outputs = tuple(map(OutputResult, back))
        for name in conversion.outputs:
            result = _result(records, name, outcome, "; ".join(parts), conversion.line.rule)
            yield replace(result, outputs=outputs)

    reasons = {
        each.needs: f"back to its bytes of {each.earlier.version}" for each in documents.restored.values()
    }
    reasons |= {each.needs: _how_rewritten(each.needs) for each in documents.rewritten.values()}
    for needs, reason in reasons.items():
        if needs.name not in state.returning:
            yield _result(records, needs.text.name, outcome, reason, REWRITE)


def _how_rewritten(needs: Needs) -> str:
    changes = {
        "references rewritten": [aim.target for aim in needs.edits],
        "entries added": [aim.target for aim in needs.additions],
        "entries removed": [aim.link.target for aim in needs.removals],
    }
    return "; ".join(f"{what}: {brief(dict.fromkeys(names))}" for what, names in changes.items() if names)


def _result(records: Records, name: str, outcome: Outcome, reason: str, rule: str) -> FileResult:
    file = logical_file(records, name, records.content_path(records.obj.inventory.files[name]))
    return FileResult(name, outcome, reason, rule, pronom=file.pronom, format=file.entry.name, size=file.size)
