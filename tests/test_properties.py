"""Seeded property tests for the code that parses or maps names."""

import io
import posixpath
import re
import unicodedata
from contextlib import suppress

import orjson
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ocfl_migration import InvalidObjectError, Limits, RuleError, load_rules
from ocfl_migration.links.reference import Names, Reference
from ocfl_migration.records.clean_path import CleanPath
from ocfl_migration.records.jsonl import RecordFile, read_lines
from ocfl_migration.records.model import parse_index, parse_migration
from ocfl_migration.rules.load.routes import OUTPUT_KEYS
from ocfl_migration.rules.load.rule_sets import RULE_KEYS
from ocfl_migration.rules.output_names import take, wanted_names
from ocfl_migration.store.digests import digest_content
from ocfl_migration.store.inventory import Inventory
from ocfl_migration.store.namespace import Namespace
from ocfl_migration.store.version import NewVersion
from tests.objects import TIFF

PIECES = [
    "a",
    "A",
    "é",
    "e\u0301",
    ".",
    ".bmp",
    ".tif",
    ".TIF",
    "-2",
    " ",
    "~",
    "%20",
    "[",
    "#",
    "?",
    "=u0020",
    ":",
    "ß",
    "x" * 250,
]
segments = (
    st.lists(st.sampled_from(PIECES), min_size=1, max_size=3)
    .map("".join)
    .filter(lambda name: name not in (".", ".."))
)
paths = st.lists(segments, min_size=1, max_size=3).map("/".join)
states = st.sets(paths, min_size=1, max_size=8).filter(
    lambda names: not any(b.startswith(a + "/") for a in names for b in names)
)
KEYS = [
    "Path",
    "Indexer",
    "path",
    "migration",
    "source",
    "id",
    "pronom",
    "pronoms",
    "metadata",
    "siegfried",
    "size",
    "errors",
    "properties",
    "names",
]
scalars = (
    st.none()
    | st.booleans()
    | st.integers(-5, 5)
    | st.text(max_size=5)
    | st.sampled_from(["fmt/11", "tiff", "v1"])
)
values = st.recursive(
    scalars,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(KEYS), inner, max_size=4),
    max_leaves=10,
)
RULE = load_rules(TIFF).rules[0]


def folded(name):
    return unicodedata.normalize("NFC", name).casefold()


@given(states, st.sampled_from([None, "{stem}.{ext}", "new/{name}", "{stem}/{n}.{ext}"]))
def test_target_names_never_clash(state, template):
    names, taken = Namespace(state), [folded(name) for name in state]
    for source in sorted(state):
        name = take(names, wanted_names(RULE, template, source, "tif", "", ""), posixpath.dirname(source))
        assert not any(
            f"{folded(name)}/".startswith(f"{other}/") or other.startswith(f"{folded(name)}/")
            for other in taken
        )
        assert len(posixpath.basename(name).encode()) <= 255
        assert not {"", ".", ".."} & set(name.split("/"))
        taken.append(folded(name))


@given(paths | st.text(min_size=1), st.booleans())
def test_clean_paths_are_harmless_and_encoded_ones_can_be_read_back(path, encode):
    mapped = CleanPath(encode=encode).map(path)
    assert not re.search(r"[\x00-\x1f*?:\[\]\"<>|]", mapped)
    assert all(part not in ("", ".", "..") and len(part.encode()) <= 127 for part in mapped.split("/"))
    if encode and not mapped.startswith("fallback/"):
        assert re.sub("=u([0-9A-F]{4})", lambda found: chr(int(found[1], 16)), mapped) == "/".join(
            filter(None, path.split("/"))
        )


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


@pytest.mark.parametrize(("compress", "ending"), [("none", ""), ("gzip", ".gz"), ("brotli", ".br")])
@given(written=st.lists(st.dictionaries(st.text(), st.text()), max_size=5), cut=st.integers(1, 9))
def test_records_round_trip_and_a_cut_one_is_an_error(compress, ending, written, cut):
    file = RecordFile(compress, None)
    for line in written:
        file.add(orjson.dumps(line))
    data = file.finish()
    assert [line for _, line in read_lines(io.BytesIO(data), f"r{ending}", Limits())] == written
    if ending and len(data) > cut:
        with pytest.raises(InvalidObjectError):
            list(read_lines(io.BytesIO(data[:-cut]), f"r{ending}", Limits()))


@pytest.mark.parametrize(("compress", "ending"), [("none", ""), ("gzip", ".gz"), ("brotli", ".br")])
def test_a_large_record_goes_through_a_scratch_file(tmp_path, compress, ending):
    file = RecordFile(compress, lambda: tmp_path / "spill")
    written = [digest_content(b"%d" % number, ["sha512"]) for number in range(40_000)]
    for line in written:
        file.add(orjson.dumps(line))
    with open(file.finish(), "rb") as stream:
        assert [line for _, line in read_lines(stream, f"r{ending}", Limits())] == written


@given(st.dictionaries(st.sampled_from(KEYS), values))
def test_any_line_is_read_or_named_as_wrong(body):
    with suppress(ValueError):
        assert parse_index({"Path": "p", "Indexer": body})[1].doubt in ("", "extension", "ambiguous")
    with suppress(ValueError):
        line = parse_migration("v2", {"path": "p", "migration": {"source": "s"} | body})
        assert isinstance(line.lost, list)
        assert all(isinstance(pair["target"], str) for pair in line.names)


@given(st.dictionaries(st.sampled_from([*RULE_KEYS, *OUTPUT_KEYS, "output"]), values, min_size=1, max_size=2))
def test_any_rule_loads_or_is_a_rule_error(changes):
    with suppress(RuleError):
        assert len(load_rules(TIFF | changes)) == 1


@given(paths, paths, paths, paths)
def test_a_rewritten_reference_resolves(referrer, old, moved, new):
    from urllib.parse import quote

    written = quote(posixpath.relpath(f"/{old}", posixpath.dirname(f"/{referrer}")))
    for link in Names({old}).links(Reference(written), referrer) or [None]:
        again = Names({new}).links(Reference(link.spelled(moved, new)), moved)
        assert [each.target for each in again] == [new]
