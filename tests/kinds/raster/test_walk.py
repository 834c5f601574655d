"""A file that is cut or altered gives one of our errors, or an output that is judged."""

import time
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocfl_migration import Comparison, File, Limits, MigrationError, Request
from ocfl_migration.kinds.catalogue import CONVERTERS
from ocfl_migration.kinds.raster.compare import compare
from tests.kinds.raster import old_builders as old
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
OLD_SOURCES = {
    "x-fmt/348": old.dcx(noise(), noise(1)),
    "fmt/338": old.iff(noise(1, 15)[..., 0], 4, old.iff_chunk(b"CAMG", b"\0\0\x08\0"), masking=2),
    "fmt/341": old.pict(old.pict_bitmap(noise()[:3]), old.pict_bitmap(noise()[3:], top=3))[512:],
    "fmt/401": old.xwd(noise(1, 3).tobytes(), 8, 3, colours=old.COLOURS[:4]),
    "fmt/2051": old.cineon(noise()),
    "x-fmt/146": old.scitex(noise(4)),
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


@pytest.mark.parametrize("puid", OLD_SOURCES)
def test_only_our_own_errors_from_the_older_formats(tmp_path, puid):
    """Without the comparison, which would start a program each time."""
    whole = OLD_SOURCES[puid]
    source = File(tmp_path / "source", "source", puid)
    position = st.sampled_from([index for index in range(len(whole)) if any(whole[index : index + 4])])

    @settings(max_examples=60)
    @given(st.dictionaries(position, st.integers(0, 255), max_size=3), st.none() | position)
    def convert(changes, length):
        source.path.write_bytes(bytes(changes.get(index, byte) for index, byte in enumerate(whole[:length])))
        with suppress(MigrationError):
            CONVERTERS["tiff"].convert(
                Request((source,), tmp_path / "output", {}, time.monotonic() + 60, LIMITS)
            )

    convert()
