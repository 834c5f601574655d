"""What JHOVE's verdict on a TIFF comes to."""

import pytest
import tifffile

from tests.kinds.raster.builders import noise
from tests.support.helpers import jhove
from tests.support.verdicts import converted, judged

NEWER_CODES = {2048: 7844, 2050: 1168, 2051: 8914, 2056: 7059, 3072: 3857, 3074: 3856, 4096: 7837, 4098: 1170}


@pytest.mark.parametrize(
    ("keys", "validity"),
    [(NEWER_CODES, "valid"), ({3072: 1023}, "invalid"), ({1025: 9, 3072: 3857}, "invalid")],
    ids=["newer codes", "a reserved code", "another fault"],
)
def test_a_geotiff_may_have_codes_that_are_newer_than_jhove(tmp_path, monkeypatch, keys, validity):
    monkeypatch.setenv("OCFL_MIGRATION_JHOVE", jhove())
    entries = sorted(({1024: 1} | keys).items())
    numbers = (1, 1, 0, len(entries), *(number for key, code in entries for number in (key, 0, 1, code)))
    source = tmp_path / "a.tif"
    tifffile.imwrite(source, noise(), metadata=None, extratags=[(34735, "H", len(numbers), numbers)])
    assert judged(source, converted(source, "tiff")).validity == validity
