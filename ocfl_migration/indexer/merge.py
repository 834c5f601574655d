"""A line that supersedes another has to repeat all that is still true, because only the last is read."""

from collections.abc import Collection, Mapping
from typing import Any, cast

from ..records.lines import IndexBody
from ..text import folded
from .failures import may_pass

_MEASURES = ("checksum", "width", "height", "duration")


def merged_body(stored: Mapping[str, Any], new: IndexBody, actions: Collection[str]) -> IndexBody:
    """The new format, with all else that the stored body has, whichever program wrote that.

    The bytes are the same, so an action's stored result stands. A new one counts only where there was none.
    `actions` are those that were run for `new`.
    """
    keys = {*IndexBody.__annotations__}
    old = {key: value for key, value in folded(stored).items() if key in keys and value}
    body: dict[str, Any] = {key: value for key, value in stored.items() if key.lower() not in keys}
    body |= new
    body |= {key: old[key] for key in _MEASURES if key in old}

    old_errors = _of_other_actions(old.get("errors"))
    old_results = _of_other_actions(old.get("metadata"))
    settled = old_results.keys() - old_errors.keys()
    # What an action that failed has left behind gives way to a new result.
    body["metadata"] = old_results | new["metadata"] | {action: old_results[action] for action in settled}
    errors = {action: cause for action, cause in old_errors.items() if action not in actions}
    for action, cause in new.get("errors", {}).items():
        if action not in settled:  # a failure that may pass says less than the old one
            errors[action] = old_errors.get(action, cause) if may_pass(cause) else cause
    body.pop("errors", None)
    if errors:
        body["errors"] = errors

    if old_results:
        further = [each for each in _texts(old.get("mimetypes")) if each not in _mimetypes_of_format(old)]
        body["mimetypes"] = list(dict.fromkeys([*new["mimetypes"], *further]))
        body["mimetype"] = new["mimetype"] or "".join(further[:1])
    if _has_own_type(old) and not _has_own_type(new):
        body |= {key: old.get(key, "") for key in ("type", "subtype")}
    return cast(IndexBody, body)


def _of_other_actions(by_action: object) -> dict[str, Any]:
    if not isinstance(by_action, Mapping):
        return {}
    return {action: value for action, value in by_action.items() if action.lower() != "siegfried"}


def _texts(values: object) -> list[str]:
    return [each for each in values if isinstance(each, str)] if isinstance(values, list) else []


def _mimetypes_of_format(body: Mapping[str, Any]) -> set[str]:
    """Those that came with the old answer, and go with it."""
    matches = body["metadata"].get("siegfried")
    tables = (
        (folded(match) for match in matches if isinstance(match, dict)) if isinstance(matches, list) else ()
    )
    return {mimetype for table in tables for mimetype in str(table.get("mime")).split(", ")}


def _has_own_type(body: Mapping[str, Any]) -> bool:
    """Whether an action has set `type` and `subtype`, which else are the halves of the media type."""
    return bool(body.get("type")) and f"{body['type']}/{body.get('subtype', '')}" != body.get("mimetype")
