"""Files that need the same remedy, as a table. A group's name shows its files in the list."""

from collections.abc import Sequence

from ..causes import Group
from ..markup import Markup, element
from .charts import classed
from .page import table_section

_LONGEST_REASON = 400  # the list of files has it whole


def group_sections(title: str, what: str, groups: Sequence[Group]) -> list[Markup]:
    """One section, or none without groups. `what` heads the first column."""
    if not groups:
        return []
    table = table_section(title, (what, "Files", "Objects", "What to do"), map(_cells, groups))
    return [classed("div", "groups", table)]


def _cells(group: Group) -> tuple[object, ...]:
    button = element("button", group.title, **{"class": "group", "value": group.cause})
    name = element("div", button, classed("div", "quiet", group.cause))
    examples = []
    for object_id, path, reason in group.examples:
        shortened = reason[:_LONGEST_REASON] + "…" * (len(reason) > _LONGEST_REASON)
        examples.append(element("p", element("strong", path), f" ({object_id}) {shortened}"))
    folded = element("details", element("summary", "For example"), *examples)
    return name, group.files, group.objects, element("div", group.what_to_do, folded)
