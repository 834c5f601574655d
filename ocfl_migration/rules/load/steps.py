"""Reading one step of a route: a named converter, a command, or a URL."""

import functools
import hashlib
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import orjson

from ...convert.command import Command
from ...convert.http import Http, public
from ...convert.protocol import Converter
from ...errors import ConversionError, RuleError
from ...kinds.catalogue import CONVERTERS, puids, puids_for_extension
from ...kinds.kind import BuiltinConverter
from ...text import nearest
from ...tools.programs import tool_for
from ..model import Step
from .table import Table

STEP_TYPES = ("converter", "command", "url")
_ONLY = {
    "converter": ("options",),
    "command": ("version_command",),
    "url": ("headers", "field", "form", "retries", "ca_file"),
}
STEP_KEYS = (
    *STEP_TYPES,
    *(key for keys in _ONLY.values() for key in keys),
    "extension",
    "extensions",
    "target",
    "timeout",
    "many",
    "cost",
)


@functools.cache
def entry_points(group: str) -> dict[str, Any]:
    import importlib.metadata

    return {point.name: point for point in importlib.metadata.entry_points(group=f"ocfl_migration.{group}")}


def load_entry_point(point: Any) -> Any:
    try:
        found = point.load()
        return found() if isinstance(found, type) else found
    except Exception as error:
        raise RuleError(
            f"the plug-in {point.value} does not load ({error!r}). Mend or uninstall it."
        ) from None


def converter_step(name: str, converter: Converter) -> Step:
    return Step(
        name=name,
        converter=converter,
        extension=converter.extension,
        sources=puids(*getattr(converter, "sources", ())),
        targets=puids(*getattr(converter, "targets", ())),
        extensions=getattr(converter, "extensions", {}),
        tools=getattr(converter, "tools", ()),
        optional_tools=getattr(converter, "optional_tools", ()),
        many=getattr(converter, "many", False),
        merges=getattr(converter, "merges", False),
        tools_by_group=getattr(converter, "tools_by_group", {}),
        builtin=isinstance(converter, BuiltinConverter),
    )


def compile_xml(table: Table, kind: str, catalog: str | None) -> str:
    """The path of a stylesheet or schema that was seen to compile."""
    from ...kinds.xml.read import compiled  # loads lxml

    path = table.file(kind)
    if path is None:
        raise table.error("converter", f'xslt needs options = {{ {kind} = "file.xsl" }}.')
    try:
        compiled(kind, path, catalog)
    except (ConversionError, SyntaxError, OSError) as error:
        raise table.error(kind, str(error)) from None
    return path


def _builtin_options(table: Table, converter: BuiltinConverter) -> dict[str, Any]:
    given = Table(table.data.get("options", {}), table.origin, converter.options, "options")
    options = {
        key: given.choice(key, [str(each) for each in kind], "")
        if isinstance(kind, tuple)
        else given.get(key, kind)
        for key, kind in converter.options.items()
        if key in given
    }
    if options.get("dpi") == 0:
        raise given.error("dpi", "dpi must be above 0.")
    if "stylesheet" in converter.options:
        options |= {"catalog": given.file("catalog")} if "catalog" in given else {}
        options["stylesheet"] = compile_xml(given, "stylesheet", options.get("catalog"))
    return options


def _named(table: Table, converters: Mapping[str, Converter]) -> Step:
    name = table.get("converter", str).strip()
    converter = converters.get(name) or CONVERTERS.get(name.lower())
    if converter is None and name in entry_points("converters"):
        converter = load_entry_point(entry_points("converters")[name])
    if converter is None:
        known = [*converters, *CONVERTERS, *entry_points("converters")]
        raise table.error("converter", f"there is no converter {name!r}. {nearest(name, known)}")
    if not isinstance(getattr(converter, "extension", None), str) or not hasattr(converter, "convert"):
        raise table.error("converter", f"the converter {name!r} needs an `extension` and a `convert` method.")
    if isinstance(converter, BuiltinConverter):
        return replace(converter_step(name.lower(), converter), options=_builtin_options(table, converter))
    return replace(converter_step(name, converter), options=table.get("options", dict, {}))


def command_step(table: Table, arguments: Sequence[str], extension: str, version: Sequence[str] = ()) -> Step:
    joined = " ".join(arguments)
    if "{destination}" not in joined and "{outdir}" not in joined:
        raise table.error("command", "the command has nowhere to write. Put {destination} or {outdir} in it.")
    for word in re.findall(r"(?<!\$)\{([A-Za-z]{4,12})\}", joined):
        hint = nearest(word, ("source", "sources", "destination", "outdir"))
        if (
            word not in ("source", "sources", "destination", "outdir")
            and hint.startswith("Did")
            and "{source" not in joined
        ):
            raise table.error("command", f"{{{word}}} is no placeholder. {hint}")

    def located(words: Sequence[str]) -> tuple[str, ...]:
        """The command runs in scratch space, so files beside the rule file get their full path."""
        paths = (os.path.abspath(table.origin.folder / word) for word in words)
        return tuple(
            path if re.search("[./]", word) and not os.path.isabs(word) and os.path.isfile(path) else word
            for word, path in zip(words, paths, strict=True)
        )

    command = Command(located(arguments), extension, located(version))
    program = command.arguments[0]
    return Step(
        name=os.path.basename(program),
        converter=command,
        extension=extension,
        tools=(tool_for(program),),
        merges="{sources}" in arguments,
    )


def _remote(table: Table, extension: str) -> Step:
    urls = table.texts("url")
    for url in urls or ("",):
        if not re.match(r"https?://[^/\s]|\$\{\w+\}", url):
            raise table.error("url", "a url must start with http:// or https://.")
        if re.match(r"https?://[^/]*:[^/$]*@", url):
            raise table.error(
                "url",
                "a password does not belong in a rule file. Write ${NAME} to read it from the environment.",
            )
    converter = Http(
        urls,
        extension,
        table.text_table("headers"),
        table.get("field", str),
        table.text_table("form"),
        table.get("retries", int, 3),
        table.file("ca_file"),
    )
    if converter.form and not converter.form_field:
        raise table.error("form", 'form goes with a multipart request. Add field = "files".')
    return Step(
        name=public(urls[0]), converter=converter, extension=extension, variables=tuple(converter.variables)
    )


def parse_step(table: Table, converters: Mapping[str, Converter], timeout: float | None) -> Step:
    kinds = [kind for kind in STEP_TYPES if kind in table]
    if len(kinds) != 1:
        raise table.error("".join(kinds[-1:]), "give exactly one of converter, command and url.")
    for kind, keys in _ONLY.items():
        if kind not in kinds and (stray := [key for key in keys if key in table]):
            raise table.error(stray[0], f"{stray[0]} goes only with {kind}. Remove it.")
    extension = table.get("extension", str, "").strip().removeprefix(".")
    if not re.fullmatch(r"[A-Za-z0-9_+-]{1,16}(\.[A-Za-z0-9]{1,8})?", extension) and (
        extension or "converter" not in table
    ):
        raise table.error(
            "extension", 'the output needs an extension of letters and digits, such as extension = "tif".'
        )
    if "converter" in table:
        step = _named(table, converters)
    elif "url" in table:
        step = _remote(table, extension)
    elif isinstance(table.data["command"], str):
        raise table.error(
            "command", 'command is a list, since no shell runs it: ["tool", "{source}", "{destination}"].'
        )
    else:
        step = command_step(table, table.texts("command"), extension, table.texts("version_command"))
    by_kind = table.text_table("extensions")
    if not all(re.fullmatch("[A-Za-z0-9]{1,16}", each) for each in by_kind.values()):
        raise table.error("extensions", 'extensions must look like { sheet = "ods" }.')
    if extension:
        step = replace(step, extension=extension, extensions=by_kind)
    known = frozenset().union(*map(puids_for_extension, (step.extension, *by_kind.values())))
    return replace(
        step,
        targets=table.formats("target") or step.targets or known,
        timeout=table.duration("timeout") or timeout,
        many=table.get("many", bool, step.many),
        cost=table.get("cost", float, 0.0),
    )


def label(steps: Sequence[Step]) -> str:
    """A route's name in records and in the ledger. Routes that differ in any setting differ in it."""

    def one(step: Step) -> str:
        converter: Any = step.converter
        settings = getattr(converter, "arguments", None) or getattr(converter, "form", None) or step.options
        mark = hashlib.sha256(orjson.dumps(settings, default=str)).hexdigest()[:6] if settings else ""
        ending = f" to {step.extension}" if isinstance(converter, Command | Http) and step.extension else ""
        return f"{step.name}{ending}" + (f" ({mark})" if mark else "")

    return " > ".join(map(one, steps))
