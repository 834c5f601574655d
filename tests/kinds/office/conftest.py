import functools

import pytest

from . import documents

_BUILDERS = {"doc": documents.minutes, "xls": documents.accounts, "ppt": documents.talk}


@functools.cache
def _pair(folder, extension):
    source = _BUILDERS[extension[:3]](folder / f"good.{extension}")
    return source, documents.verified(source)


@pytest.fixture(scope="session")
def good(tmp_path_factory):
    """Gives the source with an extension, and its verified output."""
    return functools.partial(_pair, tmp_path_factory.mktemp("office"))
