"""The configs that an object gets if it lacks them: the caller's, or our defaults. Its own always win."""

import logging
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import orjson

from ..errors import InvalidObjectError, UsageError
from ..store.inventory import Inventory
from ..store.namespace import Namespace
from ..store.object import OcflObject
from ..text import decode, folded, nearest
from .config import (
    ACTIONS,
    INDEXER,
    KNOWN,
    LAYOUTS,
    MIGRATION,
    SUBPATH,
    SUFFIXES,
    Configs,
    RecordPlace,
    parse_configs,
)

log = logging.getLogger(__name__)

#: One folder for each set that `extensions` takes by name.
CONFIG_SETS = Path(__file__).with_name("config_sets")


def read_configs(
    obj: OcflObject, offered: Mapping[str, bytes], is_allowed: Callable[[RecordPlace], bool]
) -> tuple[Configs, dict[str, bytes]]:
    """The configs in force, and those among them that the object does not have yet, by extension name.

    `is_allowed` says whether a place among the content may take records.
    """
    own = _own_configs(obj)
    new = {name: data for name, data in offered.items() if _can_be_added(name, own)}
    if INDEXER not in own | new:
        new[INDEXER] = _default(INDEXER, "extension")
    if MIGRATION not in own | new:
        new[MIGRATION] = _default_migration(obj.inventory, own | new, is_allowed)
    folder = "logs" if obj.has_our_folders_in_logs else "extensions"
    return parse_configs(own | new, folder), new


def _own_configs(obj: OcflObject) -> dict[str, bytes]:
    files = {}
    for name in KNOWN:
        for home in obj.homes_of(name):
            try:
                files[name] = obj.storage.read(f"{home}/{name}/config.json", _require_small)
                break
            except FileNotFoundError:
                continue
    return files


def _require_small(size: int) -> None:
    if size > 1 << 20:
        raise InvalidObjectError(f"an extension's config.json has {size:,} bytes. Restore the real one.")


def _can_be_added(name: str, own: Mapping[str, bytes]) -> bool:
    if name in own:
        return False
    if name in LAYOUTS:  # one layout under two names
        return not any(layout in own for layout in LAYOUTS)
    if name == SUBPATH:  # new areas would move the place of records that lie among the content
        outside_content = {
            each: _dump({"extensionName": each, "storageType": "extension"}) for each in (INDEXER, MIGRATION)
        }
        configs = parse_configs({**outside_content, **own})
        return not (configs.indexer.in_content or configs.migration.in_content)
    return True


def _dump(config: Mapping[str, Any]) -> bytes:
    return orjson.dumps(config, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)


def _default(name: str, storage_type: str, folder: str = "metadata") -> bytes:
    config: dict[str, Any] = {"extensionName": name, "storageType": storage_type, "storageName": folder}
    if name == INDEXER:
        config["actions"] = ["siegfried"]
    return _dump(config | {"compress": "none"})


def _default_migration(
    inventory: Inventory, others: Mapping[str, bytes], is_allowed: Callable[[RecordPlace], bool]
) -> bytes:
    """Content if that can be, so that the inventory vouches for the records; but never among the payload."""
    outside = _default(MIGRATION, "extension")
    areas = parse_configs({**others, MIGRATION: outside}).areas
    if "metadata" in areas:
        candidates = iter([_default(MIGRATION, "area")])
    elif areas.get("content"):  # a path would lie in that area
        return outside
    else:
        folders = ("metadata" if number == 1 else f"metadata-{number}" for number in range(1, 1000))
        candidates = (_default(MIGRATION, "path", folder) for folder in folders)
    names = Namespace(inventory.files)
    next_version = f"v{len(inventory.versions) + 1}"
    for config in candidates:
        place = parse_configs({**others, MIGRATION: config}).migration
        if not is_allowed(place):
            break
        # No file of the user's may be taken for a record, or stand in the way of one.
        if not _holds_a_lookalike(inventory, place) and names.is_free(place.record(next_version)):
            return config
    return outside


def _holds_a_lookalike(inventory: Inventory, place: RecordPlace) -> bool:
    """Whether a user's file is named like a record. One with its run file is ours, and lost its config."""
    for version in inventory.versions:
        content = f"{version}/{inventory.content_directory}/"
        records = (content + place.record(version, compress) for compress in SUFFIXES)
        has_record = any(path in inventory.digest_of for path in records)
        if has_record and content + place.run(version) not in inventory.digest_of:
            return True
    return False


def load_offered(extensions: str | os.PathLike[str]) -> dict[str, bytes]:
    """The configs of a shipped set, or those in a folder as NAME/config.json; checked, by extension name."""
    folder = _folder_of(extensions)
    paths = {path.parent.name: path for path in sorted(folder.glob("*/config.json"))}
    for name in sorted(paths.keys() - set(KNOWN)):
        log.warning("%s is not an extension that we write; left out", paths[name])
    try:
        files = {name: paths[name].read_bytes() for name in KNOWN if name in paths}
        defaults = {name: _default(name, "extension") for name in (INDEXER, MIGRATION)}
        configs = parse_configs(defaults | files, str(folder))
    except (InvalidObjectError, OSError) as error:
        raise UsageError(str(error)) from None
    for action in configs.actions:  # an object's own config may name any; here it is likely a slip
        if action not in ACTIONS:
            raise UsageError(f"{paths[INDEXER]}: actions cannot be {action!r}. {nearest(action, ACTIONS)}")
    return {name: normalised(name, data) for name, data in files.items()}


def _folder_of(extensions: str | os.PathLike[str]) -> Path:
    """A folder with configs comes before the set of its name. Any other, such as a `content`, does not."""
    if any(os.path.exists(Path(extensions, name, "config.json")) for name in KNOWN):
        return Path(extensions)
    given = os.fspath(extensions)
    shipped = os.listdir(CONFIG_SETS)
    if given in shipped:
        return CONFIG_SETS / given
    raise UsageError(
        f"{given} holds no {MIGRATION}/config.json or {INDEXER}/config.json, and is no shipped set. "
        + nearest(given, shipped)
    )


def normalised(name: str, data: bytes) -> bytes:
    """The config as gocfl needs it: UTF-8, values in lower case, `compress` stated."""
    config: dict[str, Any] = {"extensionName": name}
    for key, value in orjson.loads(decode(data)).items():
        if key.lower() != "extensionname":
            config[key] = value
    if name in (INDEXER, MIGRATION):
        for key, value in config.items():
            if key.lower() in ("storagetype", "compress"):
                config[key] = str(value or "none").strip().lower()
            elif key.lower() == "actions":
                config[key] = [action.strip().lower() for action in value or ()]
        if "compress" not in folded(config):
            config["compress"] = "none"
    return _dump(config)
