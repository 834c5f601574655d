"""The two stored lines."""

from contextlib import suppress

from hypothesis import given
from hypothesis import strategies as st

from ocfl_migration.records.model import parse_index, parse_migration
from tests.support.strategies import KEYS, values


@given(st.dictionaries(st.sampled_from(KEYS), values))
def test_any_line_is_read_or_named_as_wrong(body):
    with suppress(ValueError):
        assert parse_index({"Path": "p", "Indexer": body})[1].doubt in ("", "extension", "ambiguous")
    with suppress(ValueError):
        line = parse_migration("v2", {"path": "p", "migration": {"source": "s"} | body})
        assert isinstance(line.lost, list)
        assert all(isinstance(pair["target"], str) for pair in line.names)
