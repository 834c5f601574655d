"""All that a rule or a check is, in a form that is the same in every process: settings, files and code."""

import dataclasses
import functools
import inspect
import os
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from enum import Enum
from pathlib import PurePath
from types import CodeType, FunctionType
from urllib.parse import unquote

from ..convert.command import Command
from ..kinds.kind import BuiltinConverter
from ..rules.model import Rule
from .installation import file_digest

_OUR_PACKAGE = __name__.partition(".")[0]
_DEEPEST = 3  # instances within a plug-in's instance, which may hold a whole library's state
_PLAIN = (str, bytes, int, float, type(None), PurePath, Enum, re.Pattern)
#: Where a rule was read, and its table as written. Neither changes what it does.
_NO_SETTINGS = ("origin", "spec")
#: How a stylesheet, a schema or a catalogue names another.
_INCLUDED = re.compile(rb"""\b(?:(?:href|schemaLocation|uri|catalog)\s*=|document\()\s*["']([^"'#]+)""")
_LONGEST_XML = 16 << 20  # bytes that are searched for those


def described(value: object, within: tuple[object, ...] = ()) -> object:
    """Any value as nested lists of texts. Pickles and `repr` would not do: they hold addresses.

    `within` are the values that it was found in.
    """
    if isinstance(value, _PLAIN):
        return repr(value)
    if isinstance(value, BuiltinConverter):  # our version stands for its code
        return value.name
    if any(value is each for each in within) or sum(map(_is_a_plug_ins, within)) > _DEEPEST:
        return ""
    within = (*within, value)
    if isinstance(value, Mapping):
        return sorted(str([described(part, within) for part in pair]) for pair in value.items())
    if isinstance(value, set | frozenset):
        return sorted(str(described(each, within)) for each in value)
    parts = value if isinstance(value, list | tuple) else _parts(value)
    return [described(each, within) for each in parts]


def _package(cls: type) -> str:
    return cls.__module__.partition(".")[0]


def _is_a_plug_ins(value: object) -> bool:
    return _package(type(value)) not in ("builtins", _OUR_PACKAGE)


def _parts(value: object) -> list[object]:
    """What decides how a function, a class or an instance behaves."""
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if inspect.ismethod(value):
        return [value.__func__, value.__self__]
    if inspect.isfunction(value):
        defaults = [value.__defaults__, value.__kwdefaults__]
        return [_source(value.__module__), value.__code__, defaults, list(_enclosed(value))]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, type):
        return [_class_parts(each) for each in value.__mro__]
    if isinstance(value, Rule):
        settings = (field.name for field in dataclasses.fields(value) if field.name not in _NO_SETTINGS)
        return [getattr(value, name) for name in settings]
    if dataclasses.is_dataclass(value):
        return [type(value), *(getattr(value, field.name, None) for field in dataclasses.fields(value))]
    if hasattr(value, "__dict__") and _package(type(value)) not in sys.stdlib_module_names:
        return [type(value), vars(value)]
    return [type(value), re.sub("0x[0-9a-f]+", "", repr(value))]


def _enclosed(function: FunctionType) -> Iterator[object]:
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # the variable has no value yet
            yield cell.cell_contents


def _class_parts(cls: type) -> list[object]:
    if _package(cls) in sys.stdlib_module_names or _package(cls) == _OUR_PACKAGE:
        return [cls.__qualname__]
    members = {name: each for name, each in vars(cls).items() if not name.startswith("_") or callable(each)}
    return [cls.__qualname__, _source(cls.__module__), members]


def _source(module: str) -> str:
    """The digest of a module's file. A function may call any other in it."""
    path = getattr(sys.modules.get(module), "__file__", None)
    return file_digest(path) if path else ""


def named_files(rule: Rule) -> dict[str, str]:
    """The digests of the scripts, stylesheets, schemas and profiles that a rule names, and that those do."""
    digests: dict[str, str] = {}
    waiting = [path for text in _texts_of(rule) for path in _paths_in(text)]
    while waiting:
        path = os.path.normpath(waiting.pop())
        # A command's log changes with every conversion.
        if path not in digests and os.path.isfile(path) and not path.endswith(".log"):
            digests[path] = file_digest(path)
            waiting += _included_by(path)
    return digests


def _texts_of(rule: Rule) -> Iterator[str]:
    for route in rule.routes:
        yield from _texts_in(route.verify)
        for step in route.steps:
            yield from _texts_in(step.options)
            if isinstance(step.converter, Command):
                yield from step.converter.arguments


def _texts_in(value: object) -> Iterator[str]:
    if isinstance(value, str | PurePath):
        yield str(value)
    elif isinstance(value, Mapping | list | tuple):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from _texts_in(each)


def _paths_in(text: str) -> list[str]:
    """The text itself, and what follows an option's name, as in `--profile=/a.icc` or `@/arguments`."""
    after_a_name = re.match(r"(?:[-\w]*[=:]|@)(/.*)", text)
    if after_a_name:
        return [after_a_name[1]]
    return [text] if "/" in text or "." in text else []


def _included_by(path: str) -> list[str]:
    try:
        with open(path, "rb") as stream:
            start = stream.read(64)
            if not start.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"<"):
                return []
            text = start + stream.read(_LONGEST_XML)
    except OSError:
        return []
    references = (unquote(os.fsdecode(found)).removeprefix("file://") for found in _INCLUDED.findall(text))
    return [os.path.join(os.path.dirname(path), reference) for reference in references]
