"""Under Fedora a path has no extension, and an output takes the path of its source."""

import pytest

from ocfl_migration import check
from ocfl_migration.archive.check_results import MigrationCounts
from tests.kinds.tables import xbase_files
from tests.support.objects import TIFF, picture
from tests.support.owners import archival_group, binary
from tests.support.warm import migrate

TABLES = {"id": "t", "formats": ["dbase"], "converter": "tables"}
PNG = {"id": "PNG", "formats": ["tiff"], "converter": "png"}


@pytest.mark.slow
@pytest.mark.parametrize("strategy", ["add", "replace"])
def test_every_step_is_compared_again(root, tmp_path, strategy):
    table = xbase_files.texts(tmp_path / "t.dbf", [b"one", b"two"]).read_bytes()
    root.write_resources(
        archival_group("book"),
        *binary("book/OBJ", picture(1), "book"),
        *binary("book/photo.bmp", picture(2), "book", filename="photo"),
        *binary("book/DATA", table, "book", filename="t.dbf", mimeType="application/dbf"),
    )
    for rules in ([TIFF, TABLES], [PNG]):
        assert migrate(root.path, [rule | {"strategy": strategy} for rule in rules]).ok
    result = check(root.path, verify=True, jobs=1)
    assert result.ok, result.findings
    assert result.migrations == MigrationCounts(compared=5, passed=5)
