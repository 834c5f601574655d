"""Release 0.1 copied invalid tags into its TIFF files. They are found without JHOVE."""

import struct
import time

import pytest

from ocfl_migration import Comparison, Limits
from ocfl_migration.kinds.verdict import verify
from tests.kinds.raster.builders import jpeg_with_exif, written
from tests.support.verdicts import converted, identified

ORIENTATION, EXIF_VERSION = struct.pack("<HHIH", 274, 3, 1, 1), struct.pack("<HHI", 36864, 7, 4)


@pytest.mark.parametrize(
    ("entry", "spoilt", "problem"),
    [
        (ORIENTATION, ORIENTATION, ""),
        (ORIENTATION, struct.pack("<HHIH", 274, 4, 1, 1), ""),
        (ORIENTATION, struct.pack("<HHIH", 274, 3, 1, 0), "its Orientation is none of the eight"),
        (EXIF_VERSION, struct.pack("<HHI", 36864, 2, 4), "exif tag 36864 has the wrong field type"),
    ],
    ids=["as written", "a longer number", "orientation", "field type"],
)
def test_invalid_tags(tmp_path, monkeypatch, entry, spoilt, problem):
    monkeypatch.setenv("OCFL_MIGRATION_JHOVE", "off")
    source = written(tmp_path / "a.jpg", jpeg_with_exif([(274, 3, b"\1\0")], [(36864, 7, b"0220")]))
    output = converted(source, "tiff")
    assert output.read_bytes().count(entry) == 1
    output.write_bytes(output.read_bytes().replace(entry, spoilt))
    files = (identified(source),), (identified(output),)
    verdict = verify(Comparison(*files, {}, Limits(), time.monotonic() + 300, made_by_builtin=True), ())
    assert verdict.validity == ("invalid" if problem else "unchecked")
    assert problem in verdict.refusal
