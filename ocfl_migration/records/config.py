"""The extension configs that decide where records go. They can name no command and no URL."""

from __future__ import annotations

import functools
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import orjson

from ..errors import InvalidObjectError
from ..store.backends.base import is_safe
from ..text import decode, folded, nearest
from .clean_path import CleanPath

INDEXER, MIGRATION, SUBPATH = "NNNN-indexer", "NNNN-migration", "NNNN-content-subpath"
LAYOUTS = ("0011-direct-clean-path-layout", "NNNN-direct-clean-path-layout")
KNOWN = (INDEXER, MIGRATION, SUBPATH, *LAYOUTS)
ACTIONS = ("siegfried", "ffprobe", "identify", "tika", "fulltext", "xml", "checksum", "json")
SUFFIXES = {"none": "", "gzip": ".gz", "brotli": ".br"}


@dataclass(frozen=True)
class RecordPlace:
    """Where one extension keeps its records."""

    extension: str  # "indexer" or "migration"
    in_content: bool
    folder: str  # below the content directory if `in_content`, else below the object
    compress: str

    def record(self, version: str, compress: str | None = None) -> str:
        """The path of a version's lines."""
        return self._below(f"{self.extension}_{version}.jsonl{SUFFIXES[compress or self.compress]}")

    def run(self, version: str) -> str:
        """The path of the file with what those lines have in common."""
        return self._below(f"{self.extension}_{version}.run.json")

    def at_home(self, home: str) -> RecordPlace:
        """The same place below "extensions" or "logs". For one in the content, its stand-in there."""
        inside = f"NNNN-{self.extension}/metadata" if self.in_content else self.folder.partition("/")[2]
        return RecordPlace(self.extension, False, f"{home}/{inside}", self.compress)

    def _below(self, name: str) -> str:
        return f"{self.folder}/{name}" if self.folder else name


@dataclass(frozen=True)
class Configs:
    """What an object's extension configs say."""

    indexer: RecordPlace
    migration: RecordPlace
    #: The indexer's, which may include some that are not among `ACTIONS`.
    actions: tuple[str, ...]
    #: The folder of each area of the content, by the area's name.
    areas: Mapping[str, str]
    #: How logical paths become content paths, if not unchanged.
    layout: CleanPath | None


def _choice(config: Mapping[str, Any], key: str, choices: Collection[str], default: str | None = None) -> str:
    value = config.get(key.lower()) or default
    if value is None:
        raise ValueError(f"{key} is missing. Set it to one of: {', '.join(choices)}")
    if not isinstance(value, str) or value.strip().lower() not in choices:
        raise ValueError(f"{key} cannot be {value!r}. {nearest(str(value), choices)}")
    return value.strip().lower()


def _folder(key: str, value: Any) -> str:
    folder = value.rstrip("/") if isinstance(value, str) else None
    if folder is None or (folder not in ("", ".") and not is_safe(folder)):
        raise ValueError(f"{key} must be a folder inside the object, not {value!r}")
    return "" if folder == "." else folder


def _place(name: str, config: Mapping[str, Any], areas: Mapping[str, str]) -> RecordPlace:
    storage_type = _choice(config, "storageType", ("area", "path", "extension"))
    storage_name = _folder("storageName", config.get("storagename") or "")
    if storage_type == "area":
        if areas and storage_name not in areas:
            raise ValueError(f"{SUBPATH} defines no area {storage_name!r}. {nearest(storage_name, areas)}")
        parts = [areas.get(storage_name, "")]
    elif storage_type == "path":
        parts = [areas.get("content", ""), storage_name]
    else:
        parts = [f"extensions/{name}", storage_name]
    return RecordPlace(
        extension=name.removeprefix("NNNN-"),
        in_content=storage_type != "extension",
        folder="/".join(filter(None, parts)),
        compress=_choice(config, "compress", SUFFIXES, "none"),
    )


def _areas(config: Mapping[str, Any]) -> dict[str, str]:
    stated = config.get("subpath") or {}
    if not isinstance(stated, dict) or not all(isinstance(area, dict) for area in stated.values()):
        raise ValueError('subPath must look like {"content": {"path": "data"}}')
    return {name: _folder("path", folded(area).get("path") or "") for name, area in stated.items()}


def _actions(config: Mapping[str, Any]) -> tuple[str, ...]:
    listed = config.get("actions") or []
    if not isinstance(listed, list) or not all(isinstance(action, str) for action in listed):
        raise ValueError('actions must be a list, such as ["siegfried"]')
    return tuple(action.strip().lower() for action in listed)


def _parse_one(name: str, data: bytes) -> dict[str, Any]:
    config = orjson.loads(decode(data))
    if not isinstance(config, dict):
        raise ValueError("it must hold one JSON object")
    config = folded(config)
    if str(config.get("extensionname")).strip().lower() != name.lower():
        raise ValueError(f'"extensionName" must be "{name}"')
    return config


def parse_configs(files: Mapping[str, bytes], folder: str = "extensions") -> Configs:
    """Read configs by extension name. Those of the indexer and the migration must be among them.

    `folder` is where they lie, for messages.
    """
    return _parse_cached(tuple(files.items()), folder)


@functools.lru_cache(maxsize=64)  # the objects of a root mostly share their configs
def _parse_cached(files: tuple[tuple[str, bytes], ...], folder: str) -> Configs:
    @contextmanager
    def reading(name: str) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            cause = str(error).rstrip(".")
            raise InvalidObjectError(f"{folder}/{name}/config.json: {cause}. Correct it.") from None

    configs = {}
    for name, data in files:
        with reading(name):
            configs[name] = _parse_one(name, data)
    with reading(SUBPATH):
        areas = _areas(configs.get(SUBPATH, {}))
    layout = None
    if layout_name := next((name for name in LAYOUTS if name in configs), None):
        with reading(layout_name):
            layout = CleanPath.from_config(configs[layout_name])
    with reading(MIGRATION):
        migration = _place(MIGRATION, configs[MIGRATION], areas)
    with reading(INDEXER):
        actions = _actions(configs[INDEXER])
        indexer = _place(INDEXER, configs[INDEXER], areas)
    return Configs(indexer, migration, actions, areas, layout)
