"""Resolving a reference, and spelling it anew."""

import posixpath

from hypothesis import given

from ocfl_migration.links.reference import Reference
from ocfl_migration.links.resolve import Resolver
from tests.support.strategies import paths


@given(paths, paths, paths, paths)
def test_a_rewritten_reference_resolves(referrer, old, moved, new):
    from urllib.parse import quote

    written = quote(posixpath.relpath(f"/{old}", posixpath.dirname(f"/{referrer}")))
    for link in Resolver({old}).links(Reference(written), referrer) or [None]:
        again = Resolver({new}).links(Reference(link.spelled(moved, new)), moved)
        assert [each.target for each in again] == [new]
