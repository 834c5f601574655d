"""What outputs are called. A name that is taken, or too like one that is, is never given."""

from __future__ import annotations

import itertools
import posixpath
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..store.backends.base import is_safe
from ..store.namespace import Namespace, fit
from ..text import suffix

if TYPE_CHECKING:
    from .model import Rule

_FIELD = re.compile(r"\{([^{}]*)\}")


def template_problem(template: str) -> str:
    if unknown := set(_FIELD.findall(template)) - {"name", "stem", "ext", "n"}:
        return f"name knows {{name}}, {{stem}}, {{ext}} and {{n}}, but not {{{unknown.pop()}}}."
    if not is_safe(template):
        return "name must stay below the source's folder: no leading slash, no . and no .. in it."
    return ""


def stem_of(name: str) -> str:
    base = posixpath.basename(name)
    return base[: -len(suffix(name)) - 1] if suffix(name) else base


def renamed(rule: Rule, source: str) -> str:
    """What a gocfl rule's pattern makes of a logical path."""
    return rule.rename[0].sub(rule.rename[1], source) if rule.rename else source


def wanted_names(
    rule: Rule, template: str | None, source: str, extension: str, number: str, top: str
) -> list[str]:
    """Names for an output, best first. `number` is "" unless there are many; `top` is the content area."""
    folder, base = posixpath.split(source)
    stem, mark = stem_of(source), f"-{number}" if number else ""
    if rule.collect == "folder":
        stem = base = posixpath.basename(folder.removeprefix(top.rstrip("/"))) or "merged"
    if rule.rename:
        name = renamed(rule, source)
        name += "" if suffix(name).lower() == extension.lower() else f".{extension}"
        names = [name if name.startswith(top) else top + name]
    elif template:
        values = {"name": base, "stem": stem, "ext": extension, "n": number or "1"}
        name = _FIELD.sub(lambda found: values[found[1]], template)
        if number and "{n}" not in template:
            name = posixpath.join(posixpath.dirname(name), f"{stem_of(name)}{mark}.{extension}")
        names = [posixpath.join(folder, name)]
    else:
        second = f"{stem}.migrated" if suffix(source).lower() == extension.lower() else base
        return [posixpath.join(folder, fit(each, f"{mark}.{extension}")) for each in (stem, second)]
    return [name for name in names if is_safe(name)] or [posixpath.join(folder, f"{stem}{mark}.{extension}")]


def _variants(name: str) -> Iterator[str]:
    ending = f".{suffix(name)}" if suffix(name) else ""
    folder = "/".join(fit(part, "") for part in name.split("/")[:-1])
    for number in itertools.count(1):
        yield posixpath.join(folder, fit(stem_of(name), (f"-{number}" if number > 1 else "") + ending))


def take(names: Namespace, wanted: list[str], folder: str) -> str:
    """Claim the first free name of `wanted`, else a numbered one; in `folder` if a file blocks the way."""
    firsts = [next(_variants(name)) for name in wanted]
    last = (
        posixpath.join(folder, posixpath.basename(wanted[-1]))
        if names.blocked_folder(firsts[-1])
        else wanted[-1]
    )
    while names.blocked_folder(
        next(_variants(last))
    ):  # the source's own folder differs from a file only in case
        last = posixpath.join(posixpath.dirname(posixpath.dirname(last)), posixpath.basename(last))
    name = next(each for each in itertools.chain(firsts, _variants(last)) if names.is_free(each))
    names.add(name)
    return name
