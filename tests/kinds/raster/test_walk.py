"""A file that is cut or altered gives one of our errors, or an output that is judged."""

import time
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocfl_migration import Comparison, File, Limits, MigrationError, Request
from ocfl_migration.kinds.catalogue import CONVERTERS
from ocfl_migration.kinds.raster.compare import compare
from tests.kinds.raster.builders import jpeg_with_maker_note, layer, noise, psd, saved, written
from tests.kinds.raster.test_parts import PLAIN, WITH_A_PART
from tests.support.verdicts import identified

LIMITS = Limits(pixels=100_000)
SOURCES = {name: data for name, (data, _) in WITH_A_PART.items() if not name.startswith("trailer")}
SOURCES |= {f"plain.{extension}": PLAIN[extension] for extension in ("pcx", "ppm", "ras", "sgi", "tif")}
SOURCES |= {
    "exif.jpg": jpeg_with_maker_note(),
    "layer.psd": psd(noise(), layers=[layer(noise())]),
    "runs.tga": saved(noise(), "TGA", compression="tga_rle"),
}
TARGETS = {"tiff": "fmt/353", "png": "fmt/13"}


@pytest.mark.parametrize("name", SOURCES)
def test_only_our_own_errors(tmp_path, name):
    whole = SOURCES[name]
    source = identified(written(tmp_path / name, whole))
    position = st.integers(0, len(whole) - 1)

    @settings(max_examples=40)
    @given(
        st.dictionaries(position, st.integers(0, 255), max_size=3),
        st.none() | position,
        st.sampled_from([*TARGETS]),
    )
    def convert_and_compare(changes, length, converter):
        source.path.write_bytes(bytes(changes.get(index, byte) for index, byte in enumerate(whole[:length])))
        output = File(tmp_path / "output", "output", TARGETS[converter])
        deadline = time.monotonic() + 60
        with suppress(MigrationError):
            CONVERTERS[converter].convert(Request((source,), output.path, {}, deadline, LIMITS))
            comparison = Comparison((source,), (output,), {}, LIMITS, deadline)
            compare(comparison)
            assert comparison.properties["size"].status == "kept"

    convert_and_compare()
