"""Reading an inventory, and building the next."""

from contextlib import suppress

import orjson
from hypothesis import given
from hypothesis import strategies as st

from ocfl_migration import InvalidObjectError
from ocfl_migration.store.digests import digest_content
from ocfl_migration.store.inventory import Inventory
from ocfl_migration.store.version import NewVersion
from tests.support.strategies import folded, states, values


@given(states, st.sampled_from(["sha256", "sha512"]), st.booleans(), st.sampled_from(["v1", "v01", "v0001"]))
def test_new_inventories_are_valid_and_keep_the_conventions(state, algorithm, upper, first):
    from ocfl.inventory_validator import InventoryValidator
    from ocfl.validation_logger import ValidationLogger

    key = digest_content(b"0", [algorithm])[algorithm]
    key = key.upper() if upper else key
    old = {
        "id": "urn:a",
        "type": "https://ocfl.io/1.0/spec/#inventory",
        "digestAlgorithm": algorithm,
        "head": first,
        "contentDirectory": "c",
    }
    old |= {
        "manifest": {key: [f"{first}/c/0"]},
        "versions": {first: {"created": "2020-01-01T00:00:00Z", "state": {key: ["0"]}}},
    }
    version = NewVersion(Inventory(orjson.dumps(old)))
    for number, name in enumerate(sorted(state)):
        digests = digest_content(b"%d" % (number % 5), [algorithm])
        if not version.stored(digests):
            version.store(version.reserve(name), b"", digests)
        version.name_content(name, digests[algorithm])
    new, log = orjson.loads(version.inventory("2021-01-01T00:00:00Z", "m", {"name": "n"})), ValidationLogger()
    InventoryValidator(log=log).validate(new)
    assert log.messages == []
    assert all(each.isupper() == upper for each in new["manifest"])
    assert (len(new["head"]), new["versions"][first]) == (len(first), old["versions"][first])
    assert len({folded(path) for path in version.content}) == len(version.content)


@given(
    st.dictionaries(
        st.sampled_from(["id", "head", "digestAlgorithm", "manifest", "versions", "contentDirectory"]), values
    )
)
def test_a_broken_inventory_is_a_clear_error(changes):
    sound = {
        "id": "a",
        "head": "v1",
        "digestAlgorithm": "sha512",
        "manifest": {},
        "versions": {"v1": {"state": {}}},
    }
    with suppress(InvalidObjectError):
        assert isinstance(Inventory(orjson.dumps(sound | changes)).id, str)
