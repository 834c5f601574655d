"""The formats of `more-images`. Each output is held to the samples from which its source was built."""

import io
import struct
import zipfile

import numpy as np
import pytest
import tifffile

from ocfl_migration import ConversionError, Limits, migrate
from ocfl_migration.errors import UnsupportedError
from ocfl_migration.kinds.raster.frame import from_array
from ocfl_migration.kinds.raster.read import photocd
from ocfl_migration.kinds.raster.read.frames import frames
from tests.kinds.raster import old_builders as old
from tests.kinds.raster.builders import exiftool, migrated, noise, saved, shown, written
from tests.kinds.raster.old_builders import COLOURS, iff_chunk, pict_bitmap
from tests.support.helpers import tool
from tests.support.objects import make_object
from tests.support.verdicts import converted, found, judged

INDICES = noise(1)[..., 0]
PAGE = noise(1, largest=9, shape=(720, 576))[..., 0] == 0
MACBINARY = (b"\0\4Page".ljust(65, b"\0") + b"PNTGMPNT").ljust(128, b"\0")


@pytest.fixture(autouse=True)
def second_decoders():
    tool("convert", "-version")


def carried(path):
    with (
        tifffile.TiffFile(path) as file,
        zipfile.ZipFile(io.BytesIO(file.pages[0].tags[65300].value)) as parts,
    ):
        return {name.partition(" ")[2]: parts.read(name) for name in parts.namelist()}


def test_the_set_takes_a_file_that_pronom_misses_and_default_does_not(tmp_path):
    obj = make_object(
        tmp_path / "object", {"a.mac": old.macpaint(PAGE, MACBINARY), "b.dcx": old.dcx(noise())}
    )
    assert "migrated" not in {file.outcome for file in migrate(obj, "images", jobs=1).files}
    results = migrate(obj, "more-images", jobs=1).files
    assert [file.outputs[0].verification for file in results] == ["verified", "verified"]


def test_macpaint(tmp_path):
    output, _ = migrated(
        written(tmp_path / "a.mac", old.macpaint(PAGE).replace(bytes(8), b"\0\0\0\2" + b"\xff" * 4, 1))
    )
    assert np.array_equal(shown(output, "L") == 0, PAGE)
    assert len(carried(output)["MacPaint header"]) == 512


def test_each_page_of_a_dcx(tmp_path):
    pages = [noise(shape=(6, 10)), noise(1, shape=(4, 12))]
    output, _ = migrated(written(tmp_path / "a.dcx", old.dcx(*pages)))
    for number, page in enumerate(pages):
        assert np.array_equal(tifffile.imread(output, key=number), page.squeeze())


def test_scitex_has_full_ink_at_0(tmp_path):
    output, verdict = migrated(written(tmp_path / "a.sct", old.scitex(noise(3), mask=7)))
    assert np.array_equal(shown(output), noise(3))
    assert found(verdict, "kept")["resolution"] == "72 × 72 dpi"
    assert carried(output)["Scitex header"].startswith(b"Cover")


def cals(tmp_path):
    drawing = written(tmp_path / "a.png", saved((PAGE[:40, :50, None] * 255).astype("uint8"), "PNG"))
    return tool("convert", drawing, "-density", 300, "-monochrome", "cals:-")


def test_cals(tmp_path):
    output, verdict = migrated(written(tmp_path / "a.cal", cals(tmp_path) + b"a note"))
    assert np.array_equal(shown(output, "L") == 255, PAGE[:40, :50])
    assert found(verdict, "kept")["resolution"] == "300 × 300 dpi"
    assert carried(output)["CALS header"].startswith(b"srcdocid")
    assert carried(output)["bytes after the end"] == b"a note"


def test_a_cals_file_that_is_cut_off_or_turned_is_not_guessed_at(tmp_path):
    whole = cals(tmp_path)
    with pytest.raises(ConversionError, match="cut off at byte 2,100"):
        converted(written(tmp_path / "cut.cal", whole[:2100]), "tiff")
    with pytest.raises(UnsupportedError, match="turned"):
        converted(written(tmp_path / "turned.cal", whole.replace(b"000,270", b"090,270")), "tiff")


def test_cineon_keeps_its_code_values_and_says_what_they_are(tmp_path):
    codes = noise(largest=1023)
    output, _ = migrated(written(tmp_path / "a.cin", old.cineon(codes)))
    assert np.array_equal(tifffile.imread(output) >> 6, codes)
    assert "logarithmic" in exiftool(output, "-ImageDescription")["ImageDescription"]


def test_cineon_from_the_bottom_up(tmp_path):
    output, _ = migrated(written(tmp_path / "a.cin", old.cineon(noise(largest=1023), orientation=1)))
    assert exiftool(output, "-Orientation") == {"Orientation": 4}


DEEP_COLOURS = noise(largest=65535, shape=(1, 256))[0]
MASKS = (0xFF0000, 0xFF00, 0xFF)
XWDS = {
    "16-bit colours": (old.xwd(INDICES.tobytes(), 8, 3, colours=DEEP_COLOURS), DEEP_COLOURS[INDICES]),
    "big-endian": (old.xwd(noise().tobytes(), 24, 4, MASKS), noise()),
    "little-endian": (old.xwd(noise()[..., ::-1].tobytes(), 24, 4, MASKS, is_big_endian=False), noise()),
    "direct colour": (
        old.xwd(noise().tobytes(), 24, 5, MASKS, DEEP_COLOURS),
        DEEP_COLOURS[noise(), [0, 1, 2]],
    ),
}


@pytest.mark.parametrize(("data", "expected"), XWDS.values(), ids=XWDS)
def test_xwd(tmp_path, data, expected):
    output, _ = migrated(written(tmp_path / "a.xwd", data))
    assert np.array_equal(tifffile.imread(output), expected)
    assert b"Title: xterm" in output.read_bytes()


def mode(bits):
    return iff_chunk(b"CAMG", struct.pack(">I", bits))


def with_alpha(colours, is_opaque):
    return np.dstack([colours, is_opaque * 255])


DIRECT = (noise().astype(int) << [0, 8, 16]).sum(axis=2)
IFFS = {
    "5 planes": (old.iff(INDICES & 31, 5), COLOURS[INDICES & 31]),
    "packed": (old.iff(INDICES, 8, form=b"PBM "), COLOURS[INDICES]),
    "24 planes": (old.iff(DIRECT, 24), noise()),
    "half bright": (
        old.iff(INDICES & 63, 6, mode(0x80), colours=COLOURS[:32]),
        COLOURS[INDICES & 31] >> (INDICES[..., None] >> 5 & 1),
    ),
    "mask": (old.iff(INDICES & 31, 4, masking=1), with_alpha(COLOURS[INDICES & 15], INDICES >> 4 & 1)),
    "key": (old.iff(INDICES & 3, 2, masking=2), with_alpha(COLOURS[INDICES & 3], INDICES & 3 != 3)),
    "hold and modify": (
        old.iff(np.array([[0x21, 0x05, 0x1F, 0x32]]), 6, mode(0x800), colours=COLOURS[:16]),
        np.array([[[17, *COLOURS[0, 1:]], COLOURS[5], [*COLOURS[5, :2], 255], [COLOURS[5, 0], 34, 255]]]),
    ),
}


@pytest.mark.parametrize(("data", "expected"), IFFS.values(), ids=IFFS)
def test_iff(tmp_path, data, expected):
    tool("ffmpeg", "-version")
    output, _ = migrated(written(tmp_path / "a.iff", data))
    assert np.array_equal(shown(output, "RGBA")[..., : expected.shape[2]], expected)


def test_what_else_an_iff_holds(tmp_path):
    tool("ffmpeg", "-version")
    chunks = iff_chunk(b"AUTH", b"Sachs") + iff_chunk(b"CRNG", b"\0\0\x0a\0\0\1\2\7")
    source = written(tmp_path / "a.iff", old.iff(INDICES, 8, chunks))
    output, verdict = migrated(source)
    assert found(verdict, "kept")["aspect"] == "1.1"
    assert carried(output)["IFF chunk CRNG"].endswith(b"\2\7")
    bare = written(tmp_path / "b.png", saved(COLOURS[INDICES], "PNG"))
    assert set(found(judged(source, bare), "lost")) == {"aspect", "comments", "other parts"}


PICTS = {
    "RGB": ([pict_bitmap(noise())], noise()),
    "bands": ([pict_bitmap(noise(1)[:4]), pict_bitmap(noise(1)[4:], top=4)], COLOURS[INDICES]),
    "margin": (
        [pict_bitmap(noise()[:4])],
        np.concatenate([with_alpha(noise()[:4], np.ones((4, 9))), np.full((2, 9, 4), (255, 255, 255, 0))]),
    ),
    "QuickTime": ([old.pict_jpeg(saved(noise(), "JPEG"))], shown(io.BytesIO(saved(noise(), "JPEG")))),
}


@pytest.mark.parametrize(("opcodes", "expected"), PICTS.values(), ids=PICTS)
def test_pict(tmp_path, opcodes, expected):
    output, verdict = migrated(written(tmp_path / "a.pct", old.pict(*opcodes, dpi=300)))
    assert np.array_equal(shown(output, "RGBA")[..., : expected.shape[2]], expected)
    assert found(verdict, "kept")["resolution"] == "300 × 300 dpi"


def test_a_picts_comments_and_hidden_pixels_are_carried(tmp_path):
    comment, bitmap = b"\0\xa1\0\x64\0\4note", pict_bitmap(noise(shape=(8, 9)))
    output = converted(written(tmp_path / "a.pct", old.pict(comment, bitmap)), "tiff")
    assert np.array_equal(shown(output), noise(shape=(8, 9))[:6])
    assert carried(output)["PICT comments"] == comment
    assert bitmap[2:].startswith(carried(output)["PICT bitmap"])


UNSUPPORTED = {
    "text.pct": (old.pict(pict_bitmap(noise()), b"\0\x28\0\0\0\0\1A"), r"text \(opcode 0028\) at byte 8\d\d"),
    "line.pct": (old.pict(b"\0\x20" + bytes(8), pict_bitmap(noise())), "lines or shapes"),
    "eps.pct": (old.pict(b"\0\xa1\0\xc0\0\2%!", pict_bitmap(noise())), "PostScript"),
    "tint.pct": (old.pict(b"\0\x1a\xff\xff\0\0\0\0", pict_bitmap(noise())), "opcode 001A"),
    "xor.pct": (old.pict(pict_bitmap(noise(), mode=2)), "blended"),
    "covered.pct": (old.pict(pict_bitmap(noise()), pict_bitmap(noise(seed=1))), "cover each other"),
    "empty.pct": (old.pict(), "draws nothing"),
    "rows.iff": (old.iff(INDICES, 8, iff_chunk(b"PCHG", b"\1\2")), "PCHG"),
    "music.iff": (iff_chunk(b"FORM", b"SMUS" + iff_chunk(b"SHDR", bytes(4))), "SMUS"),
}


@pytest.mark.parametrize("name", UNSUPPORTED)
def test_what_pixels_cannot_show_is_never_dropped(tmp_path, name):
    data, cause = UNSUPPORTED[name]
    source = written(tmp_path / name, data)
    with pytest.raises(UnsupportedError, match=cause):
        converted(source, "tiff")
    assert not judged(source, written(tmp_path / "b.png", saved(noise(), "PNG"))).verified


def photo(**options):
    chromas = (noise(1, 40, seed, (256, 384))[..., 0] + middle - 20 for seed, middle in ((1, 156), (2, 137)))
    return old.photocd(noise(1, shape=(512, 768))[..., 0], *chromas, **options)


def test_photo_cd_has_kodaks_colours_and_keeps_its_highlights(tmp_path):
    luma = np.tile(np.arange(768) // 3, (512, 1))
    source = written(
        tmp_path / "a.pcd", old.photocd(luma, np.full((256, 384), 160), np.full((256, 384), 130))
    )
    samples = tifffile.imread(migrated(source)[0])
    is_below_knee = samples < 204 * 257
    assert np.abs(samples / 257 - shown(source))[is_below_knee].max() < 2  # Pillow's tables are rounded
    assert (np.diff(samples[0, 30::3, 0].astype(int)) > 0).all()


@pytest.mark.parametrize(("doublings", "turns", "orientation"), [(1, 1, 8), (0, 3, 6)])
def test_photo_cd_at_its_highest_resolution(tmp_path, doublings, turns, orientation):
    """To be verified, each sample has to be as ImageMagick decodes it."""
    output, _ = migrated(written(tmp_path / "a.pcd", photo(doublings=doublings, turns=turns)))
    tags = exiftool(output, "-ImageWidth", "-Orientation")
    assert tags == {"ImageWidth": 768 << doublings, "Orientation": orientation}


def test_photo_cd_at_16_times_the_base(tmp_path, monkeypatch):
    """Debian 12's ImageMagick cannot decode this, so it is held to the sums at the even samples."""
    monkeypatch.setattr(photocd, "from_photo_ycc", lambda samples: from_array(samples, bits=8))
    flat = np.full((256, 384), 100)
    source = written(tmp_path / "a.pcd", old.photocd(np.full((512, 768), 99), flat, flat, doublings=2))
    samples = next(frames(source, "fmt/211", Limits())).samples[::2, ::2]
    luma = 99 + old.differences(1536, 1024) + old.differences(3072, 2048)[::2, ::2]
    chromas = [100 + old.differences(1536, 1024, plane) for plane in (2, 3)]
    assert np.array_equal(samples, np.dstack([luma.clip(0, 255), *chromas]))


def test_photo_cd_rows_may_be_padded(tmp_path):
    sources = [written(tmp_path / f"a{bit}.pcd", photo(doublings=1, padding=bit)) for bit in ("", "0", "1")]
    assert len({next(frames(source, "fmt/211", Limits())).samples.tobytes() for source in sources}) == 1


@pytest.mark.parametrize(("column", "is_verified"), [(3, True), (4, False)])
def test_only_a_corner_of_a_photo_cd_has_no_second_opinion(tmp_path, monkeypatch, column, is_verified):
    source = written(tmp_path / "a.pcd", photo())

    def misread(stored):
        luma, *chromas = base_planes(stored)
        return np.where(((0, column) == np.indices(luma.shape).T).all(axis=2).T, ~luma, luma), *chromas

    base_planes = photocd._base_planes
    monkeypatch.setattr(photocd, "_base_planes", misread)
    assert judged(source, converted(source, "tiff", compression="none")).verified == is_verified


def test_a_photo_cd_without_its_residuals_does_not_pass_at_a_lower_resolution(tmp_path):
    with pytest.raises(
        ConversionError, match="cut off at byte 900,000, in a part that starts at byte 796,672"
    ):
        converted(written(tmp_path / "a.pcd", photo(doublings=1)[:900_000]), "tiff")


def test_without_the_second_decoder_the_record_says_how_to_get_it(tmp_path, monkeypatch):
    source = written(tmp_path / "a.cin", old.cineon(noise(largest=1023)))
    monkeypatch.setenv("PATH", str(tmp_path))
    verdict = judged(source, converted(source, "tiff"))
    assert (verdict.refusal, verdict.verified) == ("", False)
    assert "install imagemagick" in found(verdict, "unchecked")["samples"]
