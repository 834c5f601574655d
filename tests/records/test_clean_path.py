"""From a logical path to a content path."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ocfl_migration.records.clean_path import CleanPath
from tests.support.strategies import paths


@given(paths | st.text(min_size=1), st.booleans())
def test_clean_paths_are_harmless_and_encoded_ones_can_be_read_back(path, encode):
    mapped = CleanPath(encode=encode).map(path)
    assert not re.search(r"[\x00-\x1f*?:\[\]\"<>|]", mapped)
    assert all(part not in ("", ".", "..") and len(part.encode()) <= 127 for part in mapped.split("/"))
    if encode and not mapped.startswith("fallback/"):
        assert re.sub("=u([0-9A-F]{4})", lambda found: chr(int(found[1], 16)), mapped) == "/".join(
            filter(None, path.split("/"))
        )


@pytest.mark.parametrize(
    ("config", "path", "expected"),
    [
        ({}, "..hor_rib:lé-$id", "..hor_rib_lé-$id"),
        ({}, '~ info:fedora/-obj#ec@t-"01 ', "info_fedora/obj_ec_t-_01"),
        ({}, "/test/ ~/.../blah", "test/_../blah"),
        (
            {"numberoffallbacktuples": 2},
            " ".join(["abcdefghij" * 2] * 13),
            "fallback/0/e/0eafabb38fa7f1583d1461afe980ebdc",
        ),
        ({"encodeutf": True}, "object=u123a-01", "object=u003Du123a-01"),
        ({"encodeutf": True}, "object=u13a-01", "object=u13a-01"),
        (
            {"encodeutf": True},
            '~ info:fedora/-obj#ec@t-"01 ',
            "=u007E=u0020info=u003Afedora/-obj=u0023ec=u0040t-=u002201=u0020",
        ),
        ({"encodeutf": True}, "/test/ ~/.../blah", "test/=u0020~/=u002E../blah"),
        ({"utfencode": True}, "data/~a b[0].bmp", "data/=u007Ea=u0020b=u005B0=u005D.bmp"),
    ],
)
def test_clean_paths_match_the_registered_examples(config, path, expected):
    assert CleanPath.from_config(config).map(path) == expected
