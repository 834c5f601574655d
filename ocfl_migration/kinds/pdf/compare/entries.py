"""Reporting the entries of a dictionary that differ, each under the property that it belongs to."""

from collections.abc import Collection, Mapping

import pikepdf

from ....verify.comparison import OTHER_PARTS, Comparison
from ..read import is_dictionary
from .matcher import Matcher

#: The actions of a link or a bookmark that are no scripts.
_NAVIGATION = (pikepdf.Name.GoTo, pikepdf.Name.URI)


def is_script(key: str, value: object) -> bool:
    """Whether an entry holds JavaScript, a chain of actions, or an action that starts by itself."""
    if key in ("/AA", "/JavaScript", "/PresSteps", "/AlternatePresentations"):
        return True
    if key not in ("/A", "/OpenAction") or not is_dictionary(value):
        return False
    if "/JS" in value or "/Next" in value:
        return True
    return key == "/OpenAction" and value.get("/S") != pikepdf.Name.GoTo


def compare_entries(
    comparison: Comparison,
    matcher: Matcher,
    before: object,
    after: object,
    *,
    owner: object,
    name: str = OTHER_PARTS,
    names: Mapping[str, str] | None = None,
    skip: Collection[str] = (),
) -> None:
    """Compare all the entries of two dictionaries, but for those to `skip`.

    Args:
        owner: What the dictionary is. It is turned into text for a message.
        name: The property that an entry belongs to, unless `names` has another for its key.
    """
    source_entries = matcher.source.entries(before)
    output_entries = matcher.output.entries(after)
    differing = matcher.differing_keys(before, after, skip)
    for key in differing:
        one, other = source_entries.get(key), output_entries.get(key)
        how = "missing" if other is None else "added" if one is None else "altered"
        detail = f"{how}: {key} of {owner}"
        if is_script(key, one) or is_script(key, other):
            comparison.lost("scripts", detail)
        if not _is_only_a_script(matcher, key, one, other):
            comparison.lost((names or {}).get(key, name), detail)
    for key, value in source_entries.items():
        if key in skip or key in differing:
            continue
        if is_script(key, value):
            comparison.kept("scripts")
        elif names and key in names:
            comparison.kept(names[key])


def _is_only_a_script(matcher: Matcher, key: str, before: object, after: object) -> bool:
    """Whether nothing but a script differs. An action that leads somewhere has to go on leading there."""
    if not is_script(key, before) and not is_script(key, after):
        return False
    if key == "/A" and matcher.source.entries(before).get("/S") in _NAVIGATION:
        return not matcher.differing_keys(before, after, skip=("/Next",))
    return True
