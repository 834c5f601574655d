"""Reading one step of a route: a named converter, a command, or a URL."""

import functools
import hashlib
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import orjson

from ...convert.command import PLACEHOLDERS, Command
from ...convert.http import Http, public
from ...convert.protocol import Converter
from ...errors import ConversionError, RuleError
from ...kinds.catalogue import CONVERTERS, puids, puids_for_extension
from ...kinds.kind import BuiltinConverter
from ...text import closest, nearest
from ...tools.programs import Tool, tool_for
from ..model import Step
from .table import Table

STEP_TYPES = ("converter", "command", "url")
_KEYS_BY_TYPE = {
    "converter": ("options",),
    "command": ("version_command",),
    "url": ("headers", "field", "form", "retries", "ca_file"),
}
_ONE_ITEM_FOR_EACH_WORD = 'command is a list, since no shell runs it: ["tool", "{source}", "{destination}"].'
STEP_KEYS = (
    *STEP_TYPES,
    *(key for keys in _KEYS_BY_TYPE.values() for key in keys),
    "extension",
    "extensions",
    "target",
    "timeout",
    "many",
    "cost",
)


@functools.cache
def entry_points(group: str) -> dict[str, Any]:
    """What other packages offer as "converters" or "checks", by name."""
    import importlib.metadata

    return {point.name: point for point in importlib.metadata.entry_points(group=f"ocfl_migration.{group}")}


def load_entry_point(point: Any) -> Any:
    """The plug-in itself. A class is called without arguments."""
    try:
        found = point.load()
        return found() if isinstance(found, type) else found
    except Exception as error:
        raise RuleError(
            f"the plug-in {point.value} does not load ({error!r}). Repair or uninstall it."
        ) from None


def converter_step(name: str, converter: Converter) -> Step:
    """A step with what the converter says about itself."""
    return Step(
        name=name,
        converter=converter,
        extension=converter.extension,
        sources=puids(*getattr(converter, "sources", ())),
        targets=puids(*getattr(converter, "targets", ())),
        extensions=getattr(converter, "extensions", {}),
        tools=_tools(getattr(converter, "tools", ())),
        optional_tools=_tools(getattr(converter, "optional_tools", ())),
        many=getattr(converter, "many", False),
        merges=getattr(converter, "merges", False),
        parts=isinstance(converter, BuiltinConverter) and converter.parts,
        tools_by_group=getattr(converter, "tools_by_group", {}),
        builtin=isinstance(converter, BuiltinConverter),
    )


def _tools(tools: Iterable[Tool | str]) -> tuple[Tool, ...]:
    return tuple(tool_for(tool) if isinstance(tool, str) else tool for tool in tools)


def compile_xml(table: Table, key: str, catalog: str | None) -> str:
    """The path of the stylesheet or schema that `key` names, once it was seen to compile."""
    from ...kinds.xml.read import compiled  # loads lxml

    path = table.file(key)
    if path is None:
        raise table.error("converter", f'xslt needs options = {{ {key} = "file.xsl" }}.')
    try:
        compiled(key, path, catalog)
    except (ConversionError, SyntaxError, OSError) as error:
        raise table.error(key, str(error)) from None
    return path


def _builtin_options(table: Table, converter: BuiltinConverter) -> dict[str, Any]:
    given = Table(table.data.get("options", {}), table.origin, converter.options, "options")
    options: dict[str, Any] = {}
    for key, allowed in converter.options.items():
        if key not in given:
            continue
        if isinstance(allowed, tuple):
            options[key] = given.choice(key, allowed, "")
        else:
            options[key] = given.get(key, allowed)
        if key in converter.option_checks and (problem := converter.option_checks[key](options[key])):
            raise given.error(key, problem)
    if "stylesheet" in converter.options:
        if "catalog" in given:
            options["catalog"] = given.file("catalog")
        options["stylesheet"] = compile_xml(given, "stylesheet", options.get("catalog"))
    return options


def _named_step(table: Table, converters: Mapping[str, Converter]) -> Step:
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
    """A step that runs a program. `version` is the command that prints the program's version."""
    _check_placeholders(table, " ".join(arguments))
    if re.search(r"\{(source|destination|outdir)", arguments[0]):
        raise table.error("command", _ONE_ITEM_FOR_EACH_WORD)
    folder = table.origin.folder
    command = Command(
        arguments=tuple(_located(word, folder) for word in arguments),
        extension=extension,
        version_command=tuple(_located(word, folder) for word in version),
    )
    program = command.arguments[0]
    return Step(
        name=os.path.basename(program),
        converter=command,
        extension=extension,
        tools=(tool_for(program),),
        merges="{sources}" in arguments,
    )


def _check_placeholders(table: Table, command: str) -> None:
    if "{destination}" not in command and "{outdir}" not in command:
        raise table.error("command", "the command has nowhere to write. Put {destination} or {outdir} in it.")
    if "{source" in command:  # any other braces may then be the program's own
        return
    for word in re.findall(r"(?<!\$)\{([A-Za-z]{4,12})\}", command):
        if word not in PLACEHOLDERS and closest(word, PLACEHOLDERS):
            raise table.error("command", f"{{{word}}} is no placeholder. {nearest(word, PLACEHOLDERS)}")


def _located(word: str, folder: Path) -> str:
    """The command runs in scratch space, so a file beside the rule file gets its full path."""
    path = os.path.abspath(folder / word)
    looks_like_a_path = "." in word or "/" in word
    return path if looks_like_a_path and not os.path.isabs(word) and os.path.isfile(path) else word


def _service_step(table: Table, extension: str) -> Step:
    urls = table.texts("url")
    for url in urls or ("",):
        if not re.match(r"https?://[^/\s]|\$\{\w+\}", url):
            raise table.error("url", "a url must start with http:// or https://.")
        # A password may hold a slash. What follows the colon is then no port.
        if re.match(r"https?://[^/]*:[^/$]*@|https?://[^/:\[$]*:(?!\d*([/?#]|$))[^$]*@", url):
            raise table.error(
                "url",
                "a password does not belong in a rule file. Write ${NAME} to read it from the environment.",
            )
    converter = Http(
        urls=urls,
        extension=extension,
        headers=table.text_table("headers"),
        form_field=table.get("field", str),
        form=table.text_table("form"),
        retries=table.get("retries", int, 3),
        ca_file=table.file("ca_file"),
    )
    if converter.form and not converter.form_field:
        raise table.error("form", 'form goes with a multipart request. Add field = "files".')
    return Step(
        name=public(urls[0]), converter=converter, extension=extension, variables=tuple(converter.variables)
    )


def parse_step(table: Table, converters: Mapping[str, Converter], timeout: float | None) -> Step:
    """The step that a table states. `timeout` is the route's, for a step that has none of its own."""
    step_type = _step_type(table)
    extension = _extension(table, required=step_type != "converter")
    if step_type == "converter":
        step = _named_step(table, converters)
    elif step_type == "url":
        step = _service_step(table, extension)
    elif isinstance(table.data["command"], str):
        raise table.error("command", _ONE_ITEM_FOR_EACH_WORD)
    else:
        step = command_step(table, table.texts("command"), extension, table.texts("version_command"))

    by_group = table.text_table("extensions")
    if not all(re.fullmatch("[A-Za-z0-9]{1,16}", each) for each in by_group.values()):
        raise table.error("extensions", 'extensions must look like { sheet = "ods" }.')
    if extension:
        step = replace(step, extension=extension, extensions=by_group)
    implied = frozenset().union(*map(puids_for_extension, (step.extension, *by_group.values())))
    return replace(
        step,
        targets=table.formats("target") or step.targets or implied,
        timeout=table.duration("timeout") or timeout,
        many=table.get("many", bool, step.many),
        cost=table.get("cost", float, 0.0),
    )


def _step_type(table: Table) -> str:
    chosen = table.one_of(STEP_TYPES)
    for step_type, keys in _KEYS_BY_TYPE.items():
        for key in keys:
            if key in table and step_type != chosen:
                raise table.error(key, f"{key} goes only with {step_type}. Remove it.")
    return chosen


def _extension(table: Table, required: bool) -> str:
    extension: str = table.get("extension", str, "").strip().removeprefix(".")
    if (extension or required) and not re.fullmatch(r"[A-Za-z0-9_+-]{1,16}(\.[A-Za-z0-9]{1,8})?", extension):
        raise table.error(
            "extension", 'the output needs an extension of letters and digits, such as extension = "tif".'
        )
    return extension


def label(steps: Sequence[Step]) -> str:
    """A route's name in records and in the ledger. Routes that differ in any setting differ in it."""
    return " > ".join(map(_step_label, steps))


def _step_label(step: Step) -> str:
    converter = step.converter
    words = [step.name]
    if isinstance(converter, Command | Http) and step.extension:
        words.append(f"to {step.extension}")
    settings = getattr(converter, "arguments", None) or getattr(converter, "form", None) or step.options
    if settings:
        digest = hashlib.sha256(orjson.dumps(settings, default=str)).hexdigest()
        words.append(f"({digest[:6]})")
    return " ".join(words)
