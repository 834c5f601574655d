import pytest

from tests.support.owners import JavaRoot, java_process


@pytest.fixture(scope="session")
def java(tmp_path_factory):
    with java_process(tmp_path_factory.mktemp("java")) as process:
        yield process


@pytest.fixture
def root(java, tmp_path):
    return JavaRoot(java, tmp_path / "root")
