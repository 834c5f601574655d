"""The JSON Schemas of the records."""

import functools
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import orjson


def by_schema(name: str, value: Any) -> tuple[Any, str]:
    """`value` with its keys spelled as in the schema of this name, and what is wrong with it, or ""."""
    import fastjsonschema  # an object without records does without it

    schema, validate = _compiled(name)
    value = _respelled(value, schema)
    try:
        validate(value)
    except fastjsonschema.JsonSchemaValueException as error:
        return value, error.message.removeprefix("data").lstrip(". ")
    return value, ""


@functools.cache
def _compiled(name: str) -> tuple[Mapping[str, Any], Callable[[Any], object]]:
    import fastjsonschema

    schema = orjson.loads((Path(__file__).parent / f"schemas/{name}.schema.json").read_bytes())
    return schema, fastjsonschema.compile(schema)


def _respelled(value: Any, schema: Mapping[str, Any]) -> Any:
    """Keys match in any letter case, which a JSON Schema cannot say."""
    known = schema.get("properties")
    if not known or not isinstance(value, dict):
        return value
    spelling = {} if value.keys() <= known.keys() else {key.lower(): key for key in known}
    renamed = ((spelling.get(key.lower(), key), item) for key, item in value.items())
    return {key: _respelled(item, known[key]) if key in known else item for key, item in renamed}
