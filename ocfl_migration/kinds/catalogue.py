"""What all the media kinds declare, put together."""

import functools

from ..formats import Formats
from ..verify.comparison import OTHER_PARTS
from . import KINDS

FORMATS = Formats(*(family for kind in KINDS for family in kind.formats.families.values()))
FAMILIES = FORMATS.families
GROUPS = frozenset(family.group for family in FAMILIES.values())
CONVERTERS = {converter.name: converter for kind in KINDS for converter in kind.converters}
COMPARERS = tuple(comparer for kind in KINDS for comparer in kind.comparers)
VALIDATORS = {group: validate for kind in KINDS for group, validate in kind.validators.items()}
PROPERTIES = frozenset(name for kind in KINDS for name in (*kind.properties, OTHER_PARTS))
ESSENTIAL = frozenset(name for kind in KINDS for name in kind.essential)
RULE_SETS = {name: path for kind in KINDS for name, path in kind.rule_sets.items()}
RECOGNISERS = {name: kind.recognise for kind in KINDS if kind.recognise for name in kind.formats.families}
FACTS = {key: value_type for kind in KINDS for key, value_type in kind.facts.items()}
FACT_VALUES = {key: values for kind in KINDS for key, values in kind.fact_values.items()}
MEASURES = {group: measure for kind in KINDS for group, measure in kind.measures.items()}
MEASURES_WITHIN = {group: measure for kind in KINDS for group, measure in kind.measures_within.items()}
COSTLY_FACTS = {key: measure for kind in KINDS for key, measure in kind.costly_facts.items()}
PREVIEWS = {group: preview for kind in KINDS for group, preview in kind.previews.items()}
PAGE_DRAWERS = {group: draw for kind in KINDS for group, draw in kind.page_drawers.items()}


@functools.cache
def group_of(puid: str, mimetype: str = "") -> str:
    """The group that decides how a file is compared, or "". The media type counts for an unknown PUID."""
    if group := FORMATS.group_of(puid):
        return group
    for kind in KINDS:
        if group := kind.group_by_mimetype(mimetype):
            return group
    return ""


def name_of(puid: str) -> str:
    """A format's name and version for people, or the PUID itself if no family has it."""
    family = FORMATS.get(puid)
    if family is None:
        return puid
    return f"{family.title} {family.versions[puid]}".strip()


def puids(*names: str) -> frozenset[str]:
    """The PUIDs of these families and groups. A PUID stands for itself.

    Where a family and a group share a name, as "pdf" does, the family is meant.
    """
    found = {name for name in names if "/" in name}
    groups = {name for name in names if name not in FAMILIES}
    for family in FAMILIES.values():
        if family.name in names or family.group in groups:
            found.update(family.versions)
    return frozenset(found)


@functools.cache
def puids_for_extension(extension: str) -> frozenset[str]:
    """What a file with this extension has to be. Empty if the extension decides nothing."""
    deciding = (family for family in FAMILIES.values() if family.extension_decides)
    return puids(*(family.name for family in deciding if extension.lower() in family.extensions))
