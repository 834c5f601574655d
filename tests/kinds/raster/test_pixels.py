"""Pictures that everyday decoders misread. Each test knows the right samples, since it made the file."""

import struct
import zlib

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms

from ocfl_migration import ConversionError
from ocfl_migration.kinds.raster.read import frames
from tests.kinds.raster.builders import (
    HEIGHT,
    WIDTH,
    bmp,
    bmp_with_fields,
    box,
    chunk,
    exiftool,
    migrated,
    noise,
    pcx,
    saved,
    shown,
    with_chunk,
    written,
)
from tests.support.helpers import tool
from tests.support.verdicts import converted, found, judged


def spread(samples, largest):
    return np.rint(samples * (255 / np.array(largest)))


def test_jpeg_2000_keeps_its_samples_and_its_profile(tmp_path):
    profile = imagecodecs.cms_profile(
        "rgb",
        whitepoint=[0.3457, 0.3585, 1],
        primaries=[0.67, 0.33, 1, 0.21, 0.71, 1, 0.14, 0.08, 1],
        gamma=1.8,
    )
    plain = saved(noise(), "JPEG2000")
    image_header, codestream = plain[plain.index(b"ihdr") - 4 :][:22], plain[plain.index(b"jp2c") - 4 :]
    header = box(b"jp2h", image_header + box(b"colr", b"\2\0\0" + profile))
    output, _ = migrated(written(tmp_path / "a.jp2", plain[:32] + header + codestream))
    assert np.array_equal(shown(output), noise())
    assert tool("exiftool", "-b", "-ICC_Profile", output) == profile


def test_jpeg_2000_with_subsampled_chroma(tmp_path):
    source, orange = tmp_path / "a.jp2", "color=0xc86432:size=32x32,scale=out_range=pc,format=yuv420p"
    tool("ffmpeg", "-f", "lavfi", "-i", orange, "-frames", 1, "-c:v", "jpeg2000", "-pred", 1, source)
    assert np.abs(shown(migrated(source)[0]) - np.array([200, 100, 50])).max() <= 3


@pytest.mark.parametrize("bits", [4, 8])
def test_run_length_rows_of_odd_width(tmp_path, bits):
    indices, colours = noise(1, largest=15)[..., 0], noise(4, shape=(1, 2**bits))[0]
    rows = b""
    for row in indices[::-1]:  # a run of two, and then literal pixels, of which the last is the row's padding
        row[1] = row[0]
        pixels = np.append(row, np.uint8(0))
        stored = pixels if bits == 8 else pixels[::2] << 4 | pixels[1::2]
        rows += bytes([2, stored[0], 0, len(pixels) - 2, *stored[bits // 4 :], 0, 0])
    data = bmp(rows + b"\0\1", bits, compression=8 // bits, palette=colours.tobytes())
    output, _ = migrated(written(tmp_path / "a.bmp", data))
    assert np.array_equal(shown(output), colours[indices][..., 2::-1])


@pytest.mark.parametrize(("widths", "header_size"), [((5, 5, 5, 1), 108), ((4, 4, 4, 4), 124)])
def test_bit_fields_with_alpha(tmp_path, widths, header_size):
    maxima = [2**width - 1 for width in widths]
    channels = np.dstack([noise(1, largest, seed) for seed, largest in enumerate(maxima)])
    source = written(tmp_path / "a.bmp", bmp_with_fields(channels, widths, header_size))
    output, _ = migrated(source)
    assert np.array_equal(shown(output, "RGBA"), spread(channels, maxima))
    opaque = written(tmp_path / "b.png", saved(shown(output), "PNG"))
    assert "alpha" in found(judged(source, opaque), "lost")


def test_a_transparency_key_below_8_bits(tmp_path):
    greys = noise(1, largest=15, shape=(6, 8))[..., 0]
    rows = np.pad(greys[:, ::2] << 4 | greys[:, 1::2], ((0, 0), (1, 0)))
    chunks = {
        b"IHDR": struct.pack(">IIB4x", 8, 6, 4),
        b"tRNS": struct.pack(">H", greys[0, 0]),
        b"IDAT": zlib.compress(rows.tobytes()),
        b"IEND": b"",
    }
    data = b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*each) for each in chunks.items())
    pixels = shown(migrated(written(tmp_path / "a.png", data))[0], "LA")
    assert np.array_equal(pixels, np.dstack([greys * 17, (greys != greys[0, 0]) * 255]))


@pytest.mark.parametrize("bits", [1, 2, 4])
def test_pcx_has_the_colours_of_its_header(tmp_path, bits):
    indices, colours = noise(1, largest=2**bits - 1)[..., 0], noise(shape=(1, 2**bits))[0]
    output, _ = migrated(written(tmp_path / "a.pcx", pcx(indices, bits, colours.tobytes())))
    assert np.array_equal(shown(output), colours[indices])


def test_colours_that_a_pcx_disowns_are_carried(tmp_path):
    data = bytearray(pcx(np.eye(8, dtype=np.uint8), 2, b"left in here"))
    data[1] = 3  # the version that has no palette
    output, verdict = migrated(written(tmp_path / "a.pcx", data))
    assert shown(output)[0, :2].tolist() == [[0, 0, 0xAA], [0, 0, 0]]
    assert "PCX header" in found(verdict, "kept")["carried parts"]
    assert b"left in here" in output.read_bytes()


def test_a_pcx_resolution_may_equal_the_size(tmp_path):
    data = pcx(noise(1, largest=1, shape=(72, 72))[..., 0], 1, b"\0\0\0\xff\xff\xff", dpi=72)
    assert exiftool(migrated(written(tmp_path / "a.pcx", data))[0], "-XResolution") == {"XResolution": 72}


def test_the_margin_of_a_gif_is_transparent(tmp_path):
    data = bytearray(saved(noise(), "GIF"))
    struct.pack_into("<HH", data, 6, WIDTH + 3, HEIGHT + 2)
    output, verdict = migrated(written(tmp_path / "a.gif", data))
    assert "the background colour" in found(verdict, "changed")["left out"]
    pixels = shown(output, "RGBA")
    assert np.array_equal(pixels[:HEIGHT, :WIDTH, :3], noise())
    assert np.array_equal(pixels[..., 3], np.pad(np.full((HEIGHT, WIDTH), 255), ((0, 2), (0, 3))))


def test_pixels_that_are_not_square(tmp_path):
    data = bytearray(saved(noise(), "GIF"))
    data[12] = 113  # twice as wide as high
    source = written(tmp_path / "a.gif", data)
    stated = exiftool(migrated(source)[0], "-XResolution", "-YResolution")
    assert stated["YResolution"] == 2 * stated["XResolution"]
    assert "aspect" in found(judged(source, written(tmp_path / "b.png", saved(noise(), "PNG"))), "lost")


def test_ten_bits_on_another_scale_are_not_called_identical(tmp_path):
    greys = noise(1, largest=1023)
    source = written(tmp_path / "a.pgm", b"P5\n9 6\n1023\n" + greys.astype(">u2").tobytes())
    output, verdict = migrated(source)
    assert found(verdict, "changed")["depth"] == "10 bits became 16 bits"
    assert found(verdict, "kept")["samples"] == "the same levels on another scale"
    assert np.array_equal(np.rint(shown(output, "I") * (1023 / 65535)), greys[..., 0])


@pytest.mark.parametrize("planarconfig", ["contig", "separate"])
def test_ycbcr_without_jpeg(tmp_path, planarconfig):
    ycbcr = np.asarray(Image.fromarray(noise()).convert("YCbCr"))
    stored = ycbcr.transpose(2, 0, 1) if planarconfig == "separate" else ycbcr
    tifffile.imwrite(
        tmp_path / "a.tif", stored, photometric="ycbcr", planarconfig=planarconfig, rowsperstrip=4
    )
    output, verdict = migrated(tmp_path / "a.tif")
    assert np.abs(shown(output).astype(int) - noise()).max() <= 3  # by way of YCbCr's 8 bits
    assert verdict.readers[:2] == ("ocfl-migration", "libtiff")


@pytest.mark.parametrize("compression", ["tiff_lzw", "jpeg"])
def test_a_cmyk_tiff_gets_a_second_opinion(tmp_path, compression):
    Image.frombytes("CMYK", (WIDTH, HEIGHT), noise(4)).save(tmp_path / "a.tif", compression=compression)
    assert np.array_equal(shown(migrated(tmp_path / "a.tif")[0], "CMYK"), shown(tmp_path / "a.tif", "CMYK"))


def test_the_profile_for_a_gamma_means_it_and_has_no_date(tmp_path):
    source = written(
        tmp_path / "a.png", with_chunk(saved(noise(), "PNG"), b"gAMA", struct.pack(">I", 100_000))
    )
    output, _ = migrated(source)
    profile = written(tmp_path / "a.icc", tool("exiftool", "-b", "-ICC_Profile", output))
    assert profile.read_bytes()[24:36] == bytes(12)
    grey = ImageCms.profileToProfile(
        Image.new("RGB", (1, 1), "#373737"), str(profile), ImageCms.createProfile("sRGB")
    )
    assert grey.getpixel((0, 0)) == (128, 128, 128)  # 55 of 255 in linear light


def test_an_invalid_planar_configuration_is_damage(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", noise())
    with tifffile.TiffFile(tmp_path / "a.tif", mode="r+") as file:
        file.pages[0].tags["PlanarConfiguration"].overwrite(7)
    with pytest.raises(ConversionError, match="PlanarConfiguration is 7") as raised:
        converted(tmp_path / "a.tif", "tiff")
    assert raised.value.code == "unreadable"


@pytest.mark.parametrize(
    "form", ["BMP", "GIF", "JPEG", "JPEG2000", "PCX", "PNG", "PPM", "SGI", "TGA", "TIFF", "WEBP"]
)
def test_a_fault_of_the_converters_decoder_is_not_verified(tmp_path, monkeypatch, form):
    """The same fault is on both sides of the comparison, so only the second decoder can show it."""
    extension = {"JPEG2000": "jp2"}.get(form, form.lower())
    source = written(tmp_path / f"a.{extension}", saved(noise(shape=(6, 8)), form))
    family = {"PPM": "pnm"}.get(form, form.lower())
    reader = frames._READERS[family]

    def misread(path, limits):
        for frame in reader.read(path, limits):
            frame.samples, frame.palette = frame.samples.copy(), None
            frame.samples[0, 0, 0] ^= 1
            yield frame

    monkeypatch.setitem(frames._READERS, family, reader._replace(read=misread))
    verdict = judged(source, converted(source, "tiff" if family == "png" else "png"))
    assert not verdict.verified
    assert "read the source differently" in found(verdict, "unchecked")["samples"]


def test_a_tga_run_that_goes_on_in_the_next_row(tmp_path):
    header = struct.pack("<2xB9xHHBB", 10, WIDTH, HEIGHT, 24, 0x20)
    runs = bytes([0x80 + 12, 1, 2, 3, 0x80 + WIDTH * HEIGHT - 14, 4, 5, 6])
    output, _ = migrated(written(tmp_path / "a.tga", header + runs + bytes(8) + b"TRUEVISION-XFILE.\0"))
    assert shown(output).tobytes() == b"\3\2\1" * 13 + b"\6\5\4" * (WIDTH * HEIGHT - 13)


def test_an_allowed_loss_of_alpha_admits_no_invisible_picture(tmp_path):
    source = written(tmp_path / "a.png", saved(noise(), "PNG"))
    output = written(tmp_path / "b.png", saved(np.dstack([noise(), noise(1) * 0]), "PNG"))
    assert "all transparent" in judged(source, output, ["alpha"]).refusal


def test_run_length_jumps(tmp_path):
    colours = noise(4, shape=(1, 256))[0]
    runs = bytes([2, 7, 0, 2, 1, 0, 1, 8, 0, 2, 1, 2, 3, 9, 0, 1])  # to the right, and then also up
    indices = np.zeros((HEIGHT, WIDTH), int)
    indices[-1, :4], indices[-3, 5:8] = (7, 7, 0, 8), 9
    output, _ = migrated(written(tmp_path / "a.bmp", bmp(runs, 8, compression=1, palette=colours.tobytes())))
    assert np.array_equal(shown(output), colours[indices][..., 2::-1])


def test_pcx_runs_across_the_pieces_in_which_they_are_decoded(tmp_path):
    samples = 255 - noise(largest=90, shape=(200, 300))
    assert np.array_equal(shown(migrated(written(tmp_path / "a.pcx", saved(samples, "PCX")))[0]), samples)
