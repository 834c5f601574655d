"""Sound files in rare variants, files that PRONOM misses, and where a damaged one is said to be damaged."""

import io
import struct
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from ocfl_migration import Comparison, ConversionError, File, Limits, Request, migrate
from ocfl_migration.kinds.catalogue import CONVERTERS
from ocfl_migration.kinds.raster import FORMATS, KIND
from ocfl_migration.kinds.verdict import verify
from tests.kinds.raster import old_builders as old
from tests.kinds.raster.builders import bmp, bmp_with_fields, migrated, noise, pcx, saved, shown, written
from tests.support.objects import make_object
from tests.support.verdicts import converted, found, judged

BLACK_AND_WHITE = b"\xff\xff\xff\0\0\0\0\0"
RGBA = noise(4)
FOUR_MASKS = (0xFF, 0xFF00, 0xFF0000, 0xFF000000)


def fax_codes(is_black):
    with Image.open(io.BytesIO(data := saved(is_black, "TIFF", compression="group3"))) as image:
        (start,), (size,) = image.tag_v2[273], image.tag_v2[279]
    return data[start : start + size]


def verified_as(path, puid):
    """As the pipeline does once our reader has confirmed the format."""
    source, output = File(path, path.name, puid), File(path.with_suffix(".tif"), "a.tif", "fmt/353")
    deadline = time.monotonic() + 60
    CONVERTERS["tiff"].convert(Request((source,), output.path, {}, deadline, Limits()))
    verdict = verify(Comparison((source,), (output,), {}, Limits(), deadline), ())
    assert (verdict.refusal, verdict.verified) == ("", True), verdict
    return output.path


def test_a_bitmap_that_pronom_misses_migrates_by_a_released_set(tmp_path):
    data = bmp(RGBA.tobytes(), 32, compression=3, masks=FOUR_MASKS, header_size=56)
    (result,) = migrate(make_object(tmp_path / "object", {"a.bmp": data}), "images", jobs=1).files
    assert result.outputs[0].verification == "verified"


BITMAPS = {
    "fax": (
        bmp(fax_codes(RGBA[::-1, :, 0] > 99), 1, 3, (), BLACK_AND_WHITE, 64),
        (RGBA[..., :1] <= 99) * 255,
    ),
    "PNG": (bmp(saved(noise(), "PNG"), 0, compression=5, header_size=124), noise()),
    "JPEG": (bmp(saved(noise(), "JPEG"), 0, 4, header_size=124), shown(io.BytesIO(saved(noise(), "JPEG")))),
    "four masks": (bmp(RGBA[::-1].tobytes(), 32, compression=6, masks=FOUR_MASKS), RGBA),
    "2 bits": (
        bmp(b"\x1b\x1b\0\0" * 6, 2, palette=old.COLOURS[:4, [2, 1, 0, 0]].tobytes()),
        old.COLOURS[None, np.r_[:9] % 4],
    ),
}


@pytest.mark.parametrize(("data", "expected"), BITMAPS.values(), ids=BITMAPS)
def test_rare_bitmaps(tmp_path, data, expected):
    source = written(tmp_path / "a.bmp", data)
    output = verified_as(source, recognised(source)["bmp"])
    assert (shown(output, "RGBA")[..., : expected.shape[2]] == expected).all()


def test_a_jpeg_that_states_its_height_last(tmp_path):
    usual = saved(noise(), "JPEG")
    height = usual.index(b"\xff\xc0") + 5
    late = usual[:height] + bytes(2) + usual[height + 2 : -2] + b"\xff\xdc\0\4\0\6" + usual[-2:]
    output, _ = migrated(written(tmp_path / "a.jpg", late))
    assert np.array_equal(shown(output), shown(io.BytesIO(usual)))


@pytest.mark.parametrize(
    ("palette", "is_late", "colours", "is_verified"),
    [
        ("100000 e00000", False, "0000aa 55ffff ff55ff ffffff", False),
        ("100000 c00000", False, "0000aa 00aaaa aa00aa aaaaaa", True),
        ("131313 a4ff67", True, "0000aa 55ff55 ff5555 ffff55", True),
        ("3e3e3e f00000", True, "00aaaa 00aaaa aa00aa aaaaaa", False),
        ("010203 04ff06 070809 0a0b0c", True, "010203 04ff06 070809 0a0b0c", False),
    ],
)
def test_a_cga_screen_is_verified_only_if_its_colours_are_beyond_doubt(
    tmp_path, palette, is_late, colours, is_verified
):
    data = bytearray(pcx(np.tile(np.arange(4, dtype=np.uint8), (200, 80)), 2, bytes.fromhex(palette)))
    data[68] = is_late
    source = written(tmp_path / "a.pcx", data)
    output = converted(source, "tiff")
    assert shown(output)[0, :4].tobytes() == bytes.fromhex(colours)
    verdict = judged(source, output)
    assert (verdict.refusal, verdict.verified) == ("", is_verified)
    assert "PCX header" in found(verdict, "kept")["carried parts"]


WHOLE = [
    ("bmp", "fmt/116", saved(noise(), "BMP")),
    ("bmp", "fmt/117", bmp_with_fields(noise(4, 15), (4, 4, 4, 4), header_size=56)),
    ("bmp", "fmt/118", bmp_with_fields(noise(4, 15), (4, 4, 4, 4))),
    ("gif", "fmt/3", saved(noise(), "GIF")),
    ("jpeg", "fmt/43", saved(noise(), "JPEG")),
    ("png", "fmt/11", saved(noise(), "PNG")),
    ("pcx", "fmt/90", saved(noise(), "PCX")),
    ("pnm", "fmt/407", b"P2\n# a comment\n2 1\n9\n3\n4\n"),
    ("pnm", "fmt/408", saved(noise(), "PPM")),
    ("sgi", "x-fmt/140", saved(noise(), "SGI")),
    ("tga", "fmt/402", saved(noise(), "TGA")),
    ("tga", "x-fmt/367", saved(noise(), "TGA")[:-26]),
    ("macpaint", "x-fmt/161", old.macpaint(np.eye(720, 576, dtype=bool))),
    ("pict", "fmt/341", old.pict(old.pict_bitmap(noise()))[512:]),
    ("scitex", "x-fmt/146", old.scitex(noise(4))),
]


def recognised(path):
    return {name: puid for name, family in FORMATS.families.items() if (puid := KIND.recognise(path, family))}


@pytest.mark.parametrize(("family", "puid", "data"), WHOLE, ids=[puid for _, puid, _ in WHOLE])
def test_only_a_whole_file_is_recognised_and_only_as_its_own_family(tmp_path, family, puid, data):
    assert recognised(written(tmp_path / "a", data)) == {family: puid}
    assert not recognised(written(tmp_path / "a", data[: len(data) * 2 // 3]))


@pytest.mark.parametrize(
    "data", [b"", bytes(120_000), b"BMW sales\n" * 99, b"P1 is the first paragraph.\n"], ids=len
)
def test_text_and_zeros_are_no_pictures(tmp_path, data):
    assert not recognised(written(tmp_path / "a", data))


def test_nor_is_noise_after_a_signature(tmp_path):
    @settings(max_examples=40)
    @given(st.sampled_from(WHOLE), st.integers(0, 4), st.integers(0, 999))
    def recognise(whole, length, seed):
        data = whole[2][:length] + np.random.default_rng(seed).bytes(60_000)
        assert not recognised(written(tmp_path / "a", data))

    recognise()


PNG = saved(noise(), "PNG")
DAMAGED = {
    "a.png": (PNG[:50] + bytes([PNG[50] ^ 1]) + PNG[51:], "IDAT at byte 33 "),
    "a.ppm": (saved(noise(), "PPM")[:-9], "cut off at byte 164, in a part that starts at byte 11"),
    "a.pcx": (saved(noise(), "PCX")[:200], "cut off at byte 200"),
    "a.tif": (saved(noise(), "TIFF")[:-9], "cut off at byte 293, in a part that starts at byte 140"),
    "a.dcx": (old.dcx(noise(), noise())[:-9], "picture 2 of the image .* page at byte 4,4"),
    "a.iff": (old.iff(noise(1)[..., 0], 8)[:-9], "cut off at byte 9.., in a part that starts at byte 824"),
    "a.cin": (old.cineon(noise())[:4] + struct.pack(">I", 9) + old.cineon(noise())[8:], "at byte 4 "),
}


@pytest.mark.parametrize("name", DAMAGED)
def test_damage_is_reported_with_its_place(tmp_path, name):
    data, place = DAMAGED[name]
    with pytest.raises(ConversionError, match=place) as raised:
        converted(written(tmp_path / name, data), "tiff")
    assert raised.value.code == "unreadable"
