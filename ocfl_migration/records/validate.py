"""Holding an object's configs and records to the two extensions."""

import functools
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import orjson

from ..errors import InvalidObjectError, LimitError
from ..store.digests import digest_stream
from ..store.findings import Finding
from ..store.object import OcflObject
from .config import INDEXER, MIGRATION
from .model import parse_migration
from .read import Records


def _respelled(value: Any, schema: Mapping[str, Any]) -> Any:
    """Keys match in any letter case, which a JSON Schema cannot say."""
    known = schema.get("properties")
    if not known or not isinstance(value, dict):
        return value
    spelling = {} if value.keys() <= known.keys() else {key.lower(): key for key in known}
    renamed = ((spelling.get(key.lower(), key), item) for key, item in value.items())
    return {key: _respelled(item, known[key]) if key in known else item for key, item in renamed}


@functools.cache
def _validator(name: str) -> Callable[[Any], tuple[Any, str]]:
    import fastjsonschema

    schema = orjson.loads((Path(__file__).parent / f"schemas/{name}.schema.json").read_bytes())
    compiled = fastjsonschema.compile(schema)

    def validate(value: Any) -> tuple[Any, str]:
        value = _respelled(value, schema)
        try:
            compiled(value)
        except fastjsonschema.JsonSchemaValueException as error:
            return value, error.message.removeprefix("data").lstrip(". ")
        return value, ""

    return validate


def _lines(records: Records, kind: str, covered: set[str]) -> Iterator[Finding]:
    stored = records.obj.inventory.digest_of
    for version, path in records.files[kind].items():
        ours = False
        try:
            for number, raw in records.lines(path):
                line, problem = _validator(f"{kind}-line")(raw)
                if problem:
                    yield Finding("M003", f"{path}, line {number}: {problem}.")
                    continue
                if kind == "indexer":
                    named = [line["Path"]]
                    covered.update(named)
                else:
                    migration = parse_migration(version, line)
                    named = [
                        *{migration.source, *migration.sources},
                        *migration.texts("supersedes"),
                    ]
                    named += [] if migration.error else [migration.path]
                    ours |= "verification" in migration.details
                for missing in (each for each in named if each not in stored):
                    yield Finding("M004", f"{path}, line {number}: {missing} is not in the manifest.")
        except (InvalidObjectError, LimitError) as error:
            yield Finding("M008" if isinstance(error, LimitError) else "M003", str(error))
        if ours and version not in records.run_files[kind]:
            yield Finding("M010", f"the run file beside {path} is missing. Restore it from a good copy.")


def _alterations(records: Records) -> Iterator[Finding]:
    """A run file states the digests of the records that were written with it."""
    stated: set[tuple[str, str]] = set()
    for kind, runs in records.run_files.items():
        for version, path in runs.items():
            try:
                run, problem = _validator("run")(dict(records.run(kind, version)))
            except InvalidObjectError as error:
                problem = str(error)
            if problem:
                yield Finding("M003", f"{path}: {problem}.")
            else:
                stated.update(run["records"].items())
    for path, digest in sorted(stated):
        try:
            with records.obj.storage.open(path) as stream:
                if digest_stream(stream, ["sha512"])["sha512"] != digest:
                    yield Finding(
                        "M010", f"{path} was altered after it was written. Restore it from a good copy."
                    )
        except (FileNotFoundError, InvalidObjectError):
            yield Finding("M010", f"{path} was removed after it was written. Restore it from a good copy.")


def _coverage(records: Records, covered: set[str]) -> Iterator[Finding]:
    inventory = records.obj.inventory
    for path, digest in inventory.digest_of.items():
        if path not in covered and path not in records.content_paths:
            payload = any(map(records.is_payload, inventory.names_of(digest)))  # gocfl indexes nothing else
            yield Finding(
                "M005",
                f"{path} has no index line. Run `ocfl-migrate index`.",
                "error" if payload else "warning",
            )
    if not records.configs.indexer.in_content:
        for version in inventory.versions:
            if version not in records.files["indexer"]:
                yield Finding("M005", f"{version} has no indexer file. Run `ocfl-migrate index`.")


def check_records(obj: OcflObject) -> list[Finding]:
    try:
        records = Records(obj)
    except InvalidObjectError as error:
        return [Finding("M002", str(error))]
    found = [
        Finding("M002", f"extensions/{name} has no config.json, so its records cannot be found. Restore it.")
        for name in (INDEXER, MIGRATION)
        if name in obj.extensions and name in records.new_configs and obj.storage.exists(f"extensions/{name}")
    ]
    if MIGRATION in records.new_configs and records.files["migration"] and not found:
        found.append(
            Finding(
                "M002",
                f"the object has migration records, but no extensions/{MIGRATION}/config.json. Restore it.",
            )
        )
    covered: set[str] = set()
    found += [
        *_lines(records, "indexer", covered),
        *_lines(records, "migration", covered),
        *_alterations(records),
    ]
    return found if INDEXER in records.new_configs else [*found, *_coverage(records, covered)]
