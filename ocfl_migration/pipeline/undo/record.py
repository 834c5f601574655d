"""What an undo stores: its lines, its new state, and what the owner is told."""

from collections.abc import Iterator, Mapping

from ...owners.owner import NewFile
from ...records.lines import REWRITE, MigrationBody, MigrationLine, StoredNames, StoredProperty
from ...records.model import Migration
from ...records.read import Records
from ...text import brief, suffix
from ...verify.comparison import EDITION
from ..build_version import Reversal
from ..content import logical_file
from .documents import Documents, Rewritten
from .new_state import NewState

_MOST_LISTED = 10_000  # a bag's manifest may have a million, and a line has a limit


def reversal(records: Records, rule: str, state: NewState, documents: Documents) -> Reversal:
    """For a new state without conflicts, whose documents are settled."""
    return Reversal(
        state={name: digest for name, digest in state.files.items() if name not in documents.rewritten},
        rewritten={name: (each.file, _rewrite_body(each)) for name, each in documents.rewritten.items()},
        undo_lines=_undo_lines(state, documents),
        files=list(_new_files(records, state, documents.rewritten)),
        message=f"Undo of the format migration by {rule}",
    )


def _undo_lines(state: NewState, documents: Documents) -> list[MigrationLine]:
    """One for each line that is taken back, with all the names that leave."""
    lines: dict[int, MigrationLine] = {}

    def add(line: Migration, source: str, target: str) -> None:
        if id(line) not in lines:
            body = MigrationBody(source=line.source, id=line.rule, undoes=line.version, names=[])
            if len(line.sources) > 1:
                body["sources"] = line.sources
            lines[id(line)] = MigrationLine(path=line.path, migration=body)
        lines[id(line)]["migration"]["names"].append(StoredNames(source=source, target=target))

    for conversion in reversed(state.conversions):
        original = state.originals_of(conversion)[0]
        for name, made_by in conversion.outputs.items():
            for line in made_by:
                add(line, original, name)
    for name, restored in documents.restored.items():
        for line in restored.lines:
            add(line, name, restored.needs.text.name)
    return list(lines.values())


def _rewrite_body(rewritten: Rewritten) -> MigrationBody:
    """An ordinary line of rewritten references, so that a later undo can go back along it."""
    needs, file = rewritten
    edits = (aim for aim in needs.edits if aim.link.reference.span)
    pairs = dict.fromkeys(
        (aim.link.reference.value, aim.link.spelled(needs.name, aim.target)) for aim in edits
    )
    body: MigrationBody = {
        "source": needs.text.file.content_path,
        "id": REWRITE,
        "sourceFormat": needs.text.file.pronom,
        "targetFormat": file.entry.pronom,
        "names": [{"source": needs.text.name, "target": needs.name}],
        "verification": "verified",
        "checks": EDITION,
        "validity": "unchecked",
        "properties": [
            StoredProperty(name="references", status="changed", detail="with what it states of their files"),
            StoredProperty(name="other bytes", status="kept"),
        ],
        "references": [{"from": old, "to": new} for old, new in list(pairs)[:_MOST_LISTED]],
        "notes": ["rewritten for an undo"],
    }
    if needs.additions:
        body["added"] = list(dict.fromkeys(aim.target for aim in needs.additions))[:_MOST_LISTED]
    if needs.removals:
        body["notes"].append(
            f"entries removed: {brief(dict.fromkeys(aim.link.target for aim in needs.removals))}"
        )
    return body


def _new_files(records: Records, state: NewState, rewritten: Mapping[str, Rewritten]) -> Iterator[NewFile]:
    head = records.obj.inventory.files
    came_from = {new: old for old, new in state.moved.items()}
    for name, digest in state.files.items():
        if head.get(name) == digest:
            continue
        file = (
            rewritten[name].file
            if name in rewritten
            else logical_file(records, name, records.content_path(digest))
        )
        original = state.returning.get(name)
        outputs = (
            sorted(output for conversion in state.causes[name] for output in conversion.outputs)
            if original
            else []
        )
        yield NewFile(
            path=name,
            sources=tuple(outputs) or (came_from.get(name, name),),
            size=file.entry.size,
            digest=digest.lower(),
            mimetype=file.entry.mimetype if original else "",
            extension=suffix(name) if original else "",
            restored_from=original.seen_in if original else "",
        )
