"""From an earlier conversion's lines, and its rule if that is at hand, to the order for a worker."""

import posixpath
import re
from collections.abc import Sequence
from itertools import takewhile

from ..codes import ReasonCode
from ..errors import MigrationError
from ..kinds.catalogue import CONVERTERS, FORMATS
from ..records.model import Migration
from ..records.read import Records
from ..rules.model import Route, RuleSet
from ..tasks.source import ReadableFile
from ..tasks.verify_again import ComparisonOrder, StoredOutput
from ..text import suffix
from .past_conversions import PastConversion, PastFile, last_step

_NOT_WHOLE = "its record does not tell which files belong to it, or in which order. Make it again."
#: In a route's label: a converter's name and the digest of its options. A command has "to tif" as well.
_STEP_LABEL = re.compile(r"(\S+)(?: \([0-9a-f]+\))?")
#: Properties that edition 1 of the checks reported under another's name, by that name.
_SPLIT_OFF = {"metadata": "file properties", "channels": "channel layout"}


def comparison_order(
    conversion: PastConversion, opened: Sequence[ReadableFile], records: Records, rules: RuleSet
) -> ComparisonOrder:
    """`opened` has the sources, and then the outputs."""
    if not conversion.is_whole:
        raise MigrationError(_NOT_WHOLE, code=ReasonCode.PART_MISSING)
    line = conversion.line
    count = len(conversion.sources)
    first, *members = opened[:count]
    source_format = _text(line, "sourceformat") or ""
    name = _with_extension(first.name, source_format, conversion.sources[0], records)
    outputs = _stored_outputs(conversion, opened[count:], records)
    route = _route_of(line, suffix(outputs[0].copy_name), rules)
    return ComparisonOrder(
        sources=[first._replace(name=name, pronom=source_format), *members],
        outputs=outputs,
        allow_loss=_allowed_losses(line) | (route.allow_loss if route else frozenset()),
        options=dict(route.verify) if route else {},
        require=route.require if route else (),
        made_by_builtin=_is_made_by_builtin(line),
        timeout=max(step.timeout or 0 for step in route.steps) if route else 0,
        unchecked_before=" ".join(
            str(item.get("detail", "")) for item in line.properties if item["status"] == "unchecked"
        ),
    )


def _text(line: Migration, key: str) -> str | None:
    value = line.details.get(key)
    return value if isinstance(value, str) else None


def _allowed_losses(line: Migration) -> frozenset[str]:
    allowed = frozenset(line.allowed_losses)
    if line.checks == 1:
        return allowed | {_SPLIT_OFF[name] for name in allowed & _SPLIT_OFF.keys()}
    return allowed


def _route_of(line: Migration, extension: str, rules: RuleSet) -> Route | None:
    """The route that made a line's output. Its rule may have been renamed since, or its command edited."""
    label, puid = _text(line, "route"), _text(line, "sourceformat") or ""
    own = [route for rule in rules if rule.id == line.rule for route in rule.routes]
    others = [route for rule in rules if puid in rule.pronoms for route in rule.routes]
    same_label = (route for route in (*own, *others) if route.label == label)
    same_extension = (route for route in own if route.steps[-1].extension_for(puid) in (extension, ""))
    return next(same_label, None) or next(same_extension, None)


def _is_made_by_builtin(line: Migration) -> bool:
    steps = map(_STEP_LABEL.fullmatch, (_text(line, "route") or "").split(" > "))
    return all(step and step[1] in CONVERTERS for step in steps)


def _with_extension(name: str, puid: str, file: PastFile, records: Records) -> str:
    """Under an owner that keeps its paths, a name tells only of the bytes that lie there now."""
    family = FORMATS.get(puid)
    if not family or not records.owner.keeps_paths or suffix(name).lower() in family.extensions:
        return name
    inventory = records.obj.inventory
    if file.line is None and inventory.files.get(file.name) == inventory.digest_of[file.content_path]:
        return name  # a source that is still in its place
    return f"{name}.{family.extensions[0]}"


def _stored_outputs(
    conversion: PastConversion, opened: Sequence[ReadableFile], records: Records
) -> list[StoredOutput]:
    converter = CONVERTERS.get(str(last_step(conversion.line).get("converter")))
    are_parts = bool(converter and converter.parts)
    outputs = []
    for file, readable in zip(conversion.outputs, opened, strict=True):
        assert file.line
        puid = _text(file.line, "targetformat")
        # What an owner calls a part need not have all of its ending.
        name = _with_extension(file.name if are_parts else readable.name, puid or "", file, records)
        outputs.append(StoredOutput(readable, posixpath.basename(name), puid, _rewritten(file.line)))
    names = [output.copy_name for output in outputs]
    if all(file.ending for file in conversion.outputs):
        copy_names = [f"output.{file.ending}" for file in conversion.outputs]
    elif are_parts:
        copy_names = _part_names(names)
    else:
        copy_names = _page_names(names)
    return [output._replace(copy_name=name) for output, name in zip(outputs, copy_names, strict=True)]


def _page_names(names: list[str]) -> list[str]:
    stems = [f"output{number}" for number in range(1, len(names) + 1)] if len(names) > 1 else ["output"]
    return [f"{stem}.{suffix(name) or 'out'}" for stem, name in zip(stems, names, strict=True)]


def _part_names(names: list[str]) -> list[str]:
    """`output` in place of the stem that all have. Two endings stay, as `.schema.json` needs them."""
    pieces = [name.split(".") for name in names]
    if len({each[0] for each in pieces}) > 1 or len(set(names)) < len(names):
        raise MigrationError(_NOT_WHOLE, code=ReasonCode.PART_MISSING)
    columns = zip(*(each[:-2] for each in pieces), strict=False)
    stem = list(takewhile(lambda column: len(set(column)) == 1, columns))
    return [".".join(["output", *each[len(stem) :]]) for each in pieces]


def _rewritten(line: Migration) -> list[tuple[str, str]]:
    references = line.details.get("references")
    if not isinstance(references, list):
        return []
    pairs = ((each.get("from"), each.get("to")) for each in references if isinstance(each, dict))
    return [(old, new) for old, new in pairs if isinstance(old, str) and isinstance(new, str)]
