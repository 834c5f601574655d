"""The extension configs that decide where records go. They can name no command and no URL."""

from __future__ import annotations

import functools
import logging
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import orjson

from ..errors import InvalidObjectError, UsageError
from ..store.backends.base import is_safe
from ..store.inventory import Inventory
from ..store.namespace import Namespace
from ..store.object import OcflObject
from ..text import decode, folded, nearest
from .clean_path import CleanPath

INDEXER, MIGRATION, SUBPATH = "NNNN-indexer", "NNNN-migration", "NNNN-content-subpath"
LAYOUTS = ("0011-direct-clean-path-layout", "NNNN-direct-clean-path-layout")
KNOWN = (INDEXER, MIGRATION, SUBPATH, *LAYOUTS)
ACTIONS = ("siegfried", "ffprobe", "identify", "tika", "fulltext", "xml")
SUFFIXES = {"none": "", "gzip": ".gz", "brotli": ".br"}


@dataclass(frozen=True)
class RecordPlace:
    """Where one extension keeps its records."""

    extension: str  # "indexer" or "migration"
    in_content: bool
    folder: str  # below the content directory if `in_content`, else below the object
    compress: str

    def record(self, version: str, compress: str | None = None) -> str:
        return self._below(f"{self.extension}_{version}.jsonl{SUFFIXES[compress or self.compress]}")

    def run(self, version: str) -> str:
        return self._below(f"{self.extension}_{version}.run.json")

    def _below(self, name: str) -> str:
        return f"{self.folder}/{name}" if self.folder else name


@dataclass(frozen=True)
class Configs:
    indexer: RecordPlace
    migration: RecordPlace
    actions: tuple[str, ...]
    areas: Mapping[str, str]
    layout: CleanPath | None


def _choice(config: Mapping[str, Any], key: str, choices: Any, default: str | None = None) -> str:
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
    storage = _choice(config, "storageType", ("area", "path", "extension"))
    place = _folder("storageName", config.get("storagename") or "")
    if storage == "area":
        if areas and place not in areas:
            raise ValueError(f"{SUBPATH} defines no area {place!r}. {nearest(place, areas)}")
        parts = [areas.get(place, "")]
    else:
        parts = [areas.get("content", "") if storage == "path" else f"extensions/{name}", place]
    compress = _choice(config, "compress", SUFFIXES, "none")
    return RecordPlace(
        name.removeprefix("NNNN-"), storage != "extension", "/".join(filter(None, parts)), compress
    )


def _parse_one(name: str, data: bytes) -> dict[str, Any]:
    config = orjson.loads(decode(data))
    if not isinstance(config, dict):
        raise ValueError("it must hold one JSON object")
    config = folded(config)
    if str(config.get("extensionname")).strip().lower() != name.lower():
        raise ValueError(f'"extensionName" must be "{name}"')
    return config


@functools.lru_cache(maxsize=64)  # the objects of a root mostly share their configs
def parse(files: tuple[tuple[str, bytes], ...]) -> Configs:
    """Read configs by extension name. Those of the indexer and the migration must be among them."""
    name, configs = "", {}
    try:
        for name, data in files:
            configs[name] = _parse_one(name, data)
        name = SUBPATH
        stated = configs.get(name, {}).get("subpath") or {}
        if not isinstance(stated, dict) or not all(isinstance(area, dict) for area in stated.values()):
            raise ValueError('subPath must look like {"content": {"path": "data"}}')
        areas = {key: _folder("path", folded(area).get("path") or "") for key, area in stated.items()}
        name = next((each for each in LAYOUTS if each in configs), "")
        layout = CleanPath.from_config(configs[name]) if name else None
        name = MIGRATION
        migration = _place(name, configs[name], areas)
        name = INDEXER
        listed = configs[name].get("actions") or []
        if not isinstance(listed, list):
            raise ValueError('actions must be a list, such as ["siegfried"]')
        actions = tuple(_choice({"actions": action}, "actions", ACTIONS) for action in listed)
        return Configs(_place(name, configs[name], areas), migration, actions, areas, layout)
    except ValueError as error:
        raise InvalidObjectError(
            f"extensions/{name}/config.json: {str(error).rstrip('.')}. Correct it."
        ) from None


def _dump(config: Mapping[str, Any]) -> bytes:
    return orjson.dumps(config, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)


def _default(name: str, folder: str = "metadata") -> bytes:
    config: dict[str, Any] = {"extensionName": name, "storageType": "path", "storageName": folder}
    if name == INDEXER:
        config |= {"storageType": "extension", "actions": ["siegfried"]}
    return _dump(config | {"compress": "none"})


def _default_migration(inventory: Inventory, files: Mapping[str, bytes]) -> bytes:
    """The default config, with a folder in which no file of the user's could be taken for a record."""
    names = Namespace(inventory.files)
    for number in range(1, 1000):
        data = _default(MIGRATION, "metadata" if number == 1 else f"metadata-{number}")
        place = parse(tuple({**files, MIGRATION: data}.items())).migration
        stored = (f"{version}/{inventory.content_directory}/" for version in inventory.versions)
        if not any(  # a record with its run file is ours, from before the config was lost
            folder + place.record(version, compress) in inventory.digest_of
            and folder + place.run(version) not in inventory.digest_of
            for folder, version in zip(stored, inventory.versions, strict=True)
            for compress in SUFFIXES
        ) and names.is_free(place.record(f"v{len(inventory.versions) + 1}")):
            break
    return data


def _small(size: int) -> None:
    if size > 1 << 20:
        raise InvalidObjectError(f"an extension's config.json has {size:,} bytes. Restore the real one.")


def read_configs(obj: OcflObject, offered: Mapping[str, bytes]) -> tuple[Configs, dict[str, bytes]]:
    """The configs in force, and those among them that the object does not have yet, by extension name."""
    files = {}
    for name in KNOWN:
        if name in obj.extensions:
            try:
                files[name] = obj.storage.read(f"extensions/{name}/config.json", _small)
            except FileNotFoundError:
                continue
    has_layout = any(name in files for name in LAYOUTS)
    has_records = False  # among the content, where new areas would move them
    if SUBPATH in offered:
        spare = {
            name: _default(INDEXER).replace(INDEXER.encode(), name.encode()) for name in (INDEXER, MIGRATION)
        }
        own = parse(tuple((spare | files).items()))
        has_records = own.indexer.in_content or own.migration.in_content
    new = {
        name: data
        for name, data in offered.items()
        if name not in files
        and not (has_layout and name in LAYOUTS)
        and not (has_records and name == SUBPATH)
    }
    if INDEXER not in files and INDEXER not in new:
        new[INDEXER] = _default(INDEXER)
    if MIGRATION not in files and MIGRATION not in new:
        new[MIGRATION] = _default_migration(obj.inventory, files | new)
    return parse(tuple((files | new).items())), new


def _normalised(name: str, data: bytes) -> bytes:
    """The config as gocfl needs it: UTF-8, values in lower case, `compress` stated."""
    config = orjson.loads(decode(data))
    result = {"extensionName": name} | {k: v for k, v in config.items() if k.lower() != "extensionname"}
    if name in (INDEXER, MIGRATION):
        for key, value in result.items():
            if key.lower() in ("storagetype", "compress"):
                result[key] = str(value or "none").strip().lower()
            elif key.lower() == "actions":
                result[key] = [action.strip().lower() for action in value or ()]
        if "compress" not in folded(result):
            result["compress"] = "none"
    return _dump(result)


def load_offered(directory: str | os.PathLike[str]) -> dict[str, bytes]:
    """The configs in `directory`/NAME/config.json, checked, for objects that have none."""
    paths = {path.parent.name: path for path in sorted(Path(directory).glob("*/config.json"))}
    for name in sorted(paths.keys() - set(KNOWN)):
        logging.getLogger(__name__).warning("%s is not an extension that we write; left out", paths[name])
    try:
        files = {name: paths[name].read_bytes() for name in KNOWN if name in paths}
        if not files:
            raise UsageError(f"{directory} holds no {MIGRATION}/config.json or {INDEXER}/config.json.")
        parse(tuple(({INDEXER: _default(INDEXER), MIGRATION: _default(MIGRATION)} | files).items()))
    except (InvalidObjectError, OSError) as error:
        raise UsageError(re.sub("^extensions", lambda _: os.fspath(directory), str(error))) from None
    return {name: _normalised(name, data) for name, data in files.items()}
