"""The two stored lines."""

import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ocfl_migration.records.lines import IndexBody, IndexLine, MigrationBody, MigrationLine, RunFile
from ocfl_migration.records.model import parse_index, parse_migration
from tests.support.helpers import REPOSITORY
from tests.support.strategies import KEYS, values


@given(st.dictionaries(st.sampled_from(KEYS), values))
def test_any_line_is_read_or_named_as_wrong(body):
    with suppress(ValueError):
        assert parse_index({"Path": "p", "Indexer": body})[1].doubt in ("", "extension", "ambiguous")
    with suppress(ValueError):
        line = parse_migration("v2", {"path": "p", "migration": {"source": "s"} | body})
        assert isinstance(line.lost, list)
        assert all(isinstance(pair["target"], str) for pair in line.names)


@pytest.mark.parametrize(
    ("schema", "key", "stored"),
    [
        ("indexer-line", None, IndexLine),
        ("indexer-line", "Indexer", IndexBody),
        ("migration-line", None, MigrationLine),
        ("migration-line", "migration", MigrationBody),
        ("run", None, RunFile),
    ],
)
def test_the_named_types_have_the_keys_of_the_schemas(schema, key, stored):
    described = json.loads((REPOSITORY / f"spec/{schema}.schema.json").read_text())["properties"]
    if key:
        described = described[key]["properties"]
    assert set(stored.__annotations__) == set(described)
