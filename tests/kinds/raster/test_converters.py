"""Every raster family, written by ImageMagick and judged by it and by ExifTool."""

import hashlib
import struct

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms, PngImagePlugin

from ocfl_migration import Limits, Request
from ocfl_migration.files import File
from ocfl_migration.kinds.raster.convert import tiff
from tests.support.helpers import job, output_of, pixels, python, statuses, tool
from tests.support.objects import make_object, picture

NOISE = ["-seed", "1", "-size", "21x13", "xc:", "+noise", "Random"]
ALPHA = ["(", "-size", "21x13", "gradient:", ")", "-alpha", "off", "-compose", "CopyOpacity", "-composite"]
GREY, EIGHT = ["-colorspace", "Gray"], ["-depth", "8"]
VARIANTS = {
    "rgb.bmp": [],
    "alpha.bmp": ALPHA,
    "palette.bmp": ["-colors", "200", "-compress", "RLE"],
    "mono.bmp": ["-monochrome"],
    "grey.gif": GREY,
    "rgb.tga": EIGHT,
    "alpha.tga": [*ALPHA, *EIGHT, "-compress", "RLE"],
    "rgb.pcx": ["-resize", "32x32!", *EIGHT],
    "palette.pcx": ["-colors", "100", *EIGHT],
    "deep.ppm": [],
    "ascii.ppm": ["-compress", "none", *EIGHT],
    "deep.pgm": GREY,
    "mono.pbm": ["-monochrome"],
    "ascii.pbm": ["-monochrome", "-compress", "none"],
    "alpha.pam": ALPHA,
    "rgb.psd": EIGHT,
    "deep.psd": ["-compress", "RLE"],
    "rgb.sgi": EIGHT,
    "deep.sgi": [],
    "rgb.sun": ["-resize", "22x13!", *EIGHT],
    "grey.jpg": GREY,
    "progressive.jpg": ["-interlace", "Plane"],
    "deep.jp2": ["-resize", "64x64!"],
    "alpha.webp": [*ALPHA, "-define", "webp:lossless=true"],
    "deep-alpha.png": ALPHA,
    "deep-grey-alpha.png": [*GREY, *ALPHA],
    "two-bit.png": [*GREY, "-depth", "2"],
    "fax.tif": ["-monochrome", "-compress", "Group4"],
    "planar.tif": ["-interlace", "Plane", "-endian", "MSB", "-define", "tiff:endian=msb"],
    "jpeg.tif": [*EIGHT, "-compress", "JPEG"],
    "palette.tif": [*EIGHT, "-colors", "12", "-type", "Palette"],
    "four-bit.tif": [*GREY, "-depth", "4"],
}


@pytest.fixture
def convert(tmp_path, pool):
    def run(path, route, limits=None, **more):
        obj = make_object(tmp_path / f"o{len(list(tmp_path.iterdir()))}", {path.name: path.read_bytes()})
        rule = {"id": "r", "formats": ["raster"], "accept": ["extension"], **more}
        (file,) = job(
            obj, pool, rule | (route if isinstance(route, dict) else {"converter": route}), limits=limits
        ).files
        return file, output_of(obj, file) if file.outputs else None

    return run


@pytest.mark.parametrize("converter", ["tiff", "png"])
@pytest.mark.parametrize("name", VARIANTS)
def test_every_sample_is_kept(tmp_path, convert, name, converter):
    source = tmp_path / name
    tool("convert", *NOISE, *VARIANTS[name], source)
    file, output = convert(source, converter)
    assert output, file.reason
    assert pixels(output, 16) == pixels(f"{source}[0]", 16)


@pytest.mark.parametrize("converter", ["tiff", "png"])
def test_exif_gps_xmp_iptc_and_comment_are_carried_over(tmp_path, convert, converter):
    source = tmp_path / "a.jpg"
    source.write_bytes(picture(form="JPEG"))
    tags = {
        "EXIF:DateTimeOriginal": "1999:01:02 03:04:05",
        "EXIF:FNumber": "2.8",
        "GPS:GPSAltitude": "12.5",
        "EXIF:Artist": "Zoë",
    }
    tags |= {
        "XMP:Title": "Häfen",
        "IPTC:Keywords": "harbour",
        "EXIF:InteropIndex": "R98",
        "EXIF:ImageDescription": "Quay",
    }
    tool(
        "exiftool",
        "-overwrite_original",
        "-Comment=From the album",
        *(f"-{key}={value}" for key, value in tags.items()),
        source,
    )
    file, output = convert(source, converter)
    assert {statuses(file)[name] for name in ("exif", "xmp", "iptc", "comments")} == {"kept"}
    assert tool("exiftool", "-n", "-s3", *(f"-{key}" for key in tags), output).decode().splitlines() == list(
        tags.values()
    )
    assert b"From the album" in tool("exiftool", output)
    stripped = convert(
        source, {"command": ["convert", "{source}", "-strip", "{destination}"], "extension": "png"}
    )[0]
    assert all(name in stripped.reason for name in ("exif", "xmp", "iptc", "comments"))


def test_pages_of_different_kinds_and_float_samples(tmp_path, convert):
    pages = [
        np.linspace(-1, 2, 600, dtype=np.float32).reshape(20, 30),
        np.arange(192, dtype=np.uint8).reshape(8, 8, 3),
    ]
    with tifffile.TiffWriter(tmp_path / "a.tif") as writer:
        for page in pages:
            writer.write(page, metadata=None)
    _, output = convert(tmp_path / "a.tif", "tiff")
    with Image.open(output) as image:
        for number, page in enumerate(pages):
            image.seek(number)
            assert np.array_equal(np.asarray(image), page)
    assert "floating-point" in convert(tmp_path / "a.tif", "png")[0].reason


def test_bigtiff_with_pages_and_exif(tmp_path, monkeypatch):
    monkeypatch.setattr(tiff, "LARGEST_CLASSIC", 100)
    tool("convert", *NOISE, "(", "+clone", "-negate", ")", tmp_path / "a.tif")
    tool("exiftool", "-EXIF:FNumber=2.8", tmp_path / "a.tif")
    tiff.convert(
        Request(
            (File(tmp_path / "a.tif", "a.tif", "fmt/353"),),
            tmp_path / "b.tif",
            {"compression": "lzw"},
            0,
            Limits(),
        )
    )
    assert tool("exiftool", "-s3", "-FileType", "-FNumber", tmp_path / "b.tif").split() == [b"BTF", b"2.8"]
    assert pixels(tmp_path / "b.tif", 16) == pixels(tmp_path / "a.tif", 16)


def test_what_pillow_passes_over(tmp_path, convert):
    clear = Image.new("RGBA", (4, 4), (9, 8, 7, 100))
    clear.save(tmp_path / "a.bmp")  # 32 bits without a bit mask
    assert pixels(convert(tmp_path / "a.bmp", "tiff")[1]) == hashlib.sha256(clear.tobytes()).digest()

    (tmp_path / "a.gif").write_bytes(picture(form="GIF"))
    (tmp_path / "p.icc").write_bytes(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    tool("exiftool", "-XMP:Title=Quay", f"-ICC_Profile<={tmp_path}/p.icc", tmp_path / "a.gif")
    output = convert(tmp_path / "a.gif", "tiff")[1]
    assert (
        tool("exiftool", "-b", "-XMP:Title", "-ICC_Profile", output)
        == b"Quay" + (tmp_path / "p.icc").read_bytes()
    )

    body = picture(form="TGA")[:-26]
    area = struct.pack("<H41s452s", 495, b"Harbour master", b"")
    (tmp_path / "a.tga").write_bytes(body + area + struct.pack("<II", len(body), 0) + b"TRUEVISION-XFILE.\0")
    assert b"Harbour master" in tool("exiftool", convert(tmp_path / "a.tga", "png")[1])

    tool(
        "convert",
        *NOISE,
        "-fill",
        "red",
        "-draw",
        "point 1,1",
        "-transparent",
        "red",
        "PNG48:" + str(tmp_path / "a.png"),
    )
    assert b"tRNS" in (tmp_path / "a.png").read_bytes()
    assert pixels(convert(tmp_path / "a.png", "tiff")[1], 16) == pixels(tmp_path / "a.png", 16)


def test_png_gamma_becomes_a_profile(tmp_path, convert):
    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"gAMA", struct.pack(">I", 100000))
    (tmp_path / "a.png").write_bytes(picture(form="PNG", pnginfo=chunks))
    file, output = convert(tmp_path / "a.png", "tiff")
    assert statuses(file)["colour profile"] == "changed"
    assert b"RGB" in tool("exiftool", "-ICC_Profile:ColorSpaceData", output)


def test_photoshop_layers_are_a_loss_in_a_png(tmp_path, convert):
    tool(
        "convert",
        *NOISE,
        *EIGHT,
        "(",
        "+clone",
        "-negate",
        ")",
        "(",
        "+clone",
        "-flip",
        ")",
        tmp_path / "a.psd",
    )
    assert "lose layers" in convert(tmp_path / "a.psd", "png")[0].reason


def test_dropped_alpha_and_a_turned_picture_are_losses(tmp_path, convert):
    tool("convert", *NOISE, *ALPHA, *EIGHT, tmp_path / "a.png")
    flat = {"command": ["convert", "{source}", "-alpha", "off", "{destination}"], "extension": "tif"}
    assert "lose alpha" in convert(tmp_path / "a.png", flat)[0].reason
    (tmp_path / "b.jpg").write_bytes(picture(form="JPEG"))
    tool("exiftool", "-n", "-Orientation=3", tmp_path / "b.jpg")
    forgetful = {
        "command": python(
            "from PIL import Image; Image.open(source).convert('RGB').save(destination, exif=b'')"
        ),
        "extension": "png",
    }
    assert "lose samples" in convert(tmp_path / "b.jpg", forgetful)[0].reason


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.tif", "a.ppm", "a.sgi", "a.psd", "a.jp2", "a.gif"])
def test_a_cut_off_file_is_never_migrated(tmp_path, convert, name):
    tool("convert", *NOISE, "-resize", "90x90!", tmp_path / name)
    data = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(data[: len(data) * 4 // 5])
    file, _ = convert(tmp_path / name, "tiff")
    assert (file.outcome, file.code) == ("failed", "unreadable"), file.reason


def test_limits_name_their_setting(tmp_path, convert):
    bomb = bytearray(picture())
    struct.pack_into("<ii", bomb, 18, 60_000, 60_000)
    (tmp_path / "a.bmp").write_bytes(bomb)
    assert "--limit pixels=N" in convert(tmp_path / "a.bmp", "tiff")[0].reason
    tool("convert", *NOISE, "(", "+clone", ")", tmp_path / "a.tif")
    assert "--limit pages=N" in convert(tmp_path / "a.tif", "tiff", Limits(pages=1))[0].reason


@pytest.mark.slow
def test_a_15000_pixel_scan_is_ordinary(tmp_path, convert, monkeypatch):
    Image.linear_gradient("L").resize((15_000, 15_000), Image.Resampling.NEAREST).save(
        tmp_path / "a.png", compress_level=1
    )
    file, output = convert(tmp_path / "a.png", "tiff")
    assert statuses(file)["samples"] == "kept"
    assert tool("exiftool", "-s3", "-ImageSize", output) == b"15000x15000\n"
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", None)
    with Image.open(tmp_path / "a.png") as source, Image.open(output) as by_libtiff:
        assert hashlib.sha256(by_libtiff.tobytes()).digest() == hashlib.sha256(source.tobytes()).digest()


@pytest.mark.parametrize(("before", "after"), [(2, 0), (0, 2), (2, 1)])
def test_a_fourth_channel_has_to_keep_its_meaning(tmp_path, convert, before, after):
    samples = np.arange(256, dtype=np.uint8).reshape(8, 8, 4)
    tifffile.imwrite(tmp_path / "a.tif", samples, photometric="rgb", extrasamples=[before])
    relabel = python(
        "import tifffile\n"
        f"tifffile.imwrite(destination, tifffile.imread(source), photometric='rgb', extrasamples=[{after}])"
    )
    assert "lose alpha" in convert(tmp_path / "a.tif", {"command": relabel, "extension": "tif"})[0].reason
    assert convert(tmp_path / "a.tif", "tiff")[0].outcome == "migrated"
