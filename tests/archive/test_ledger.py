"""What a run remembers outside the archive."""

from ocfl_migration import migrate
from tests.support.objects import TIFF, add_version, broken_picture, make_object, picture


def test_the_ledger_lets_a_rerun_take_or_skip_the_failures(tmp_path):
    obj, ledger = make_object(tmp_path / "o", {"cut.bmp": broken_picture()}), tmp_path / "ledger.sqlite"
    migrate(obj, TIFF, ledger=ledger)
    add_version(obj, {"new.bmp": picture(1)})

    def outcomes(**options):
        return {
            file.path: file.outcome
            for file in migrate(obj, TIFF, ledger=ledger, **options).files
            if file.path.endswith("bmp")
        }

    assert outcomes(failed="only") == {"cut.bmp": "failed", "new.bmp": "skipped"}
    assert outcomes(failed="skip") == {"cut.bmp": "skipped", "new.bmp": "migrated"}
    assert outcomes(failed="skip")["cut.bmp"] == "skipped"
    ledger.unlink()
    assert outcomes(failed="skip")["cut.bmp"] == "failed"
