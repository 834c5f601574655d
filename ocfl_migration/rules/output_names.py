"""What outputs are called. A name that is taken, or too like one that is, is never given."""

import itertools
import posixpath
import re
from collections.abc import Iterator, Mapping

from ..store.backends.base import is_safe
from ..store.namespace import Namespace, fit
from ..text import suffix, without_extension
from .model import Collect, Rule

_FIELD = re.compile(r"\{([^{}]*)\}")


def template_problem(template: str) -> str:
    """What is wrong with a rule's `name`, or ""."""
    if unknown := set(_FIELD.findall(template)) - {"name", "stem", "ext", "n"}:
        return f"name knows {{name}}, {{stem}}, {{ext}} and {{n}}, but not {{{unknown.pop()}}}."
    if not is_safe(template):
        return "name must stay below the source's folder: no leading slash, no . and no .. in it."
    return ""


def stem_of(name: str) -> str:
    """A logical path without its folders and its extension."""
    return posixpath.basename(without_extension(name))


def _renamed(rule: Rule, source: str) -> str:
    """What a gocfl rule's pattern makes of a logical path."""
    if rule.rename is None:
        return source
    pattern, replacement = rule.rename
    return pattern.sub(replacement, source)


def spare_extension(rule: Rule, source: str) -> str:
    """The extension for a step that has none, as a gocfl rule's pattern keeps it or works it out."""
    return suffix(_renamed(rule, source)) or "out"


def _by_pattern(rule: Rule, source: str, extension: str, content_area: str) -> str:
    name = _renamed(rule, source)
    if suffix(name).lower() != extension.lower():
        name += f".{extension}"
    return name if name.startswith(content_area) else content_area + name


def _by_template(template: str, base: str, stem: str, extension: str, number: str) -> str:
    values = {"name": base, "stem": stem, "ext": extension, "n": number or "1"}
    name = _FIELD.sub(lambda found: values[found[1]], template)
    if number and "{n}" not in template:
        return posixpath.join(posixpath.dirname(name), f"{stem_of(name)}-{number}.{extension}")
    return name


def wanted_names(
    rule: Rule, template: str | None, source: str, extension: str, number: str, content_area: str
) -> list[str]:
    """Logical paths for an output, the best first. `number` is "" unless the output is one of many."""
    folder, base = posixpath.split(source)
    stem = stem_of(source)
    if rule.collect == Collect.FOLDER:
        stem = base = posixpath.basename(folder.removeprefix(content_area.rstrip("/"))) or "merged"
    ending = f"-{number}.{extension}" if number else f".{extension}"

    if rule.rename:
        name = _by_pattern(rule, source, extension, content_area)
    elif template:
        name = posixpath.join(folder, _by_template(template, base, stem, extension, number))
    else:
        keeps_extension = suffix(source).lower() == extension.lower()
        second_stem = f"{stem}.migrated" if keeps_extension else base
        return [posixpath.join(folder, fit(each, ending)) for each in (stem, second_stem)]
    return [name if is_safe(name) else posixpath.join(folder, stem + ending)]


def wanted_part_names(
    rule: Rule, template: str | None, source: str, ending: str, content_area: str
) -> list[str]:
    """The same for one of a set of parts. It keeps its ending, even where a rule's `name` has no {ext}."""
    names = wanted_names(rule, template, source, ending, "", content_area)
    return [
        name
        if name.endswith(f".{ending}")
        else posixpath.join(posixpath.dirname(name), f"{stem_of(name)}.{ending}")
        for name in names
    ]


def _numbered(name: str, ending: str = "") -> Iterator[str]:
    """`a.tif`, `a-2.tif`, `a-3.tif` and so on, each cut to a length that a disk can hold."""
    ending = ending or suffix(name)
    dotted = f".{ending}" if ending else ""
    stem = posixpath.basename(name).removesuffix(dotted)
    folder = "/".join(fit(part, "") for part in name.split("/")[:-1])
    yield posixpath.join(folder, fit(stem, dotted))
    for number in itertools.count(2):
        yield posixpath.join(folder, fit(stem, f"-{number}{dotted}"))


def _fitted(name: str, ending: str = "") -> str:
    return next(_numbered(name, ending))


def _candidates(names: Namespace, wanted: list[str], source_folder: str, ending: str = "") -> Iterator[str]:
    """The names of `wanted`, and then the last one with ever higher numbers."""
    last = wanted[-1]
    base = posixpath.basename(last)
    if names.blocked_folder(_fitted(last)):  # a file stands where the name needs a folder
        last = posixpath.join(source_folder, base)
    while names.blocked_folder(_fitted(last)):  # even the source's folder differs from a file only in case
        last = posixpath.join(posixpath.dirname(posixpath.dirname(last)), base)
    return itertools.chain((_fitted(name, ending) for name in wanted), _numbered(last, ending))


def claim_name(names: Namespace, wanted: list[str], source_folder: str) -> str:
    """Take the first free name of `wanted`, or else the last one with a number."""
    name = next(each for each in _candidates(names, wanted, source_folder) if names.is_free(each))
    names.add(name)
    return name


def claim_part_names(names: Namespace, wanted: Mapping[str, list[str]], source_folder: str) -> list[str]:
    """Take a name for each ending, all with one stem: `a.schema.json` must not lie beside another `a.csv`."""
    longest = max(wanted, key=lambda ending: len(ending.encode()))  # a stem that fits with it fits with all
    stems = (
        name.removesuffix(longest) for name in _candidates(names, wanted[longest], source_folder, longest)
    )
    stem = next(stem for stem in stems if all(names.is_free(stem + ending) for ending in wanted))
    chosen = [stem + ending for ending in wanted]
    for name in chosen:
        names.add(name)
    return chosen
