"""Small pictures that have much to lose. Each function writes one into a folder, and returns its path."""

import io
import struct
import zlib
from random import Random

import imagecodecs
import numpy
import tifffile
from PIL import Image, ImageCms
from tifffile import DATATYPE

from tests.damage.raster_edits import Chunk, Png, Tiff
from tests.kinds.raster.builders import layer, psd
from tests.support.helpers import tool

WIDTH, HEIGHT = 24, 16
SEGMENT = b"Bench\0lamp 2, filter 85B, glass plate 0417"
TRAILER = b"Appended by the scanner: batch 77, tray 3"
RESOURCE = b"Plug-in settings: radius 12.5, amount 80"
PRIVATE_CHUNK = b"Calibration target 9, patch 22"
EXTENSION = b"Made for the kiosk in hall 4"
GEOJP2 = bytes.fromhex("b14bf8bd083d4b43a5ae8cd7d5a6ce03")
GEOTIFF_TAGS = [
    (33550, "d", 3, (0.5, 0.25, 0.0), True),
    (33922, "d", 6, (0.0, 0.0, 0.0, 565000.125, 5709000.5, 0.0), True),
    (34735, "H", 16, (1, 1, 0, 3, 1024, 0, 1, 1, 1025, 0, 1, 1, 3072, 0, 1, 25832), True),
]
CAMERA_TAGS = (
    *("-Model=Canon EOS 5D", "-Artist=Survey Office", "-DateTimeOriginal=2009:06:14 10:31:07"),
    *("-ExposureTime=1/250", "-ExposureCompensation=-0.5", "-ISO=200", "-EXIF:UserComment=Roll 12, frame 30"),
    *("-GPSLatitude=51.5339", "-GPSLatitudeRef=N", "-GPSLongitude=9.9356", "-GPSLongitudeRef=E"),
    *("-XResolution=300", "-YResolution=600", "-ResolutionUnit=inches", "-InteropIndex=R98"),
    *("-XMP-dc:Creator=Studio North", "-XMP-dc:Creator=Studio South", "-XMP-dc:Title=Weir, seen upstream"),
    *("-XMP-dc:Title-de=Wehr", "-XMP-photoshop:City=Kassel", "-XMP-photoshop:State=Hessen"),
    *("-XMP-iptcCore:CreatorPostalCode=34117", "-XMP-xmp:Rating=-1"),
    *("-IPTC:Keywords=river", "-IPTC:Keywords=stone", "-IPTC:Caption-Abstract=Flood mark of 1909"),
    *("-IPTC:By-line=Picture Desk", "-Comment=Negative 4471, slightly faded"),
)


def noise(channels, kind="uint8", seed=0):
    samples = numpy.random.default_rng(seed).integers(0, numpy.iinfo(kind).max, (HEIGHT, WIDTH, channels))
    return samples.astype(kind).squeeze()


def odd_profile():
    """It is called sRGB, but its red and green primaries have changed places."""
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    return srgb.replace(b"rXYZ", b"?XYZ").replace(b"gXYZ", b"rXYZ").replace(b"?XYZ", b"gXYZ")


def encoded(samples, form, **options):
    buffer = io.BytesIO()
    Image.fromarray(samples).save(buffer, form, **options)
    return buffer.getvalue()


def written(path, data):
    path.write_bytes(data)
    return path


def with_segment(jpeg, marker, data):
    """A further segment, before the first quantisation table."""
    at = 2
    while jpeg[at + 1] != 0xDB:
        at += 2 + int.from_bytes(jpeg[at + 2 : at + 4])
    return jpeg[:at] + struct.pack(">BBH", 0xFF, marker, len(data) + 2) + data + jpeg[at:]


def exif_with_maker_note():
    """Canon's note is a directory whose offsets count from the start of the Exif block."""
    exif = Image.Exif()
    exif[271] = "Canon"
    exif.get_ifd(34665)[36864] = b"0230"
    tiff = Tiff(exif.tobytes().removeprefix(b"Exif\0\0"))
    texts = {6: b"Canon EOS 5D body\0", 7: b"Firmware Version 1.1.1\0\0"}
    offset = tiff.append(b"") + 2 + 12 * len(texts) + 4
    note = struct.pack(tiff.order + "H", len(texts))
    for tag, text in texts.items():
        note += struct.pack(tiff.order + "HHII", tag, DATATYPE.ASCII, len(text), offset)
        offset += len(text)
    tiff.pages[0].exif.put("MakerNote", DATATYPE.UNDEFINED, note + bytes(4) + b"".join(texts.values()))
    return b"Exif\0\0" + bytes(tiff)


def camera(folder):
    jpeg = encoded(noise(3), "JPEG", exif=exif_with_maker_note(), icc_profile=odd_profile())
    path = written(folder / "camera.jpg", jpeg)
    tool("exiftool", "-overwrite_original", "-JFIF:all=", *CAMERA_TAGS, path)
    return path


def turned(folder):
    exif = Image.Exif()
    exif[274] = 6
    return written(folder / "turned.jpg", encoded(noise(3), "JPEG", exif=exif))


def appended(folder):
    """A JPEG with parts that no specification describes."""
    resource = b"8BIM" + struct.pack(">HHI", 4001, 0, len(RESOURCE)) + RESOURCE
    jpeg = with_segment(encoded(noise(3), "JPEG"), 0xE9, SEGMENT)
    jpeg = with_segment(jpeg, 0xED, b"Photoshop 3.0\0" + resource)
    return written(folder / "appended.jpg", jpeg + TRAILER)


def stereo(folder):
    second = Image.fromarray(noise(3, seed=1))
    return written(folder / "stereo.jpg", encoded(noise(3), "MPO", save_all=True, append_images=[second]))


def bitmap(folder):
    path = folder / "bitmap.bmp"
    Image.fromarray(noise(3)).quantize(16).save(path, dpi=(254, 254))
    return path


def book(folder):
    """Three pages of 16 bits."""
    path = folder / "book.tif"
    with tifffile.TiffWriter(path, byteorder=">") as tiff:
        for number in range(3):
            options = {"resolution": (400, 400), "description": f"Leaf {number + 1} recto", "metadata": None}
            tiff.write(noise(3, "uint16", number), compression="lzw", **options)
    return path


def nearly_shallow(folder):
    """Only one sample needs more than 8 bits."""
    samples = noise(1).astype("uint16") * 257
    samples[5, 7] += 1
    return written(folder / "nearly-shallow.png", imagecodecs.png_encode(samples))


def nearly_grey(folder):
    """Only one pixel has a colour."""
    samples = numpy.dstack([noise(1)] * 3)
    samples[5, 7, 2] += 1
    return written(folder / "nearly-grey.bmp", encoded(samples, "BMP"))


def inks(folder):
    path = folder / "inks.tif"
    tifffile.imwrite(path, noise(4), photometric="separated", compression="lzw", metadata=None)
    return path


def cutout(folder):
    """A PNG with alpha, gamma, primaries, oblong pixels, texts and a private chunk."""
    samples = noise(4)
    samples[0, :, 3] = 0
    chunks = Png(encoded(samples, "PNG"))
    chunks.add(b"gAMA", struct.pack(">I", 55556))
    chunks.add(b"cHRM", struct.pack(">8I", 34570, 35850, 64000, 33000, 21000, 71000, 15000, 6000))
    chunks.add(b"pHYs", struct.pack(">IIB", 11, 10, 0))
    chunks.add(b"tEXt", b"Source\0Plate 118")
    chunks.add(b"zTXt", b"Warning\0\0" + zlib.compress(b"Plate 204"))
    chunks.add(b"caLb", PRIVATE_CHUNK)
    return written(folder / "cutout.png", bytes(chunks))


def square(folder):
    """It states that its pixels are square, but no resolution."""
    return written(folder / "square.jpg", encoded(noise(3), "JPEG"))


def animation(folder):
    """Four frames with their own durations, a comment, and an application's extension."""
    frames = [Image.fromarray(noise(3, seed=seed)).quantize(16) for seed in range(4)]
    path = folder / "animation.gif"
    options = {"duration": [100, 200, 70, 500], "loop": 2, "comment": b"Loop 7 of 12"}
    frames[0].save(path, save_all=True, append_images=frames[1:], **options)
    extension = b"\x21\xff\x0bEXAMPLE_1.0" + bytes([len(EXTENSION)]) + EXTENSION + b"\0"
    return written(path, path.read_bytes()[:-1] + extension + b";")


def layer_samples(number):
    return Random(number).randbytes(WIDTH * HEIGHT)


def document(folder):
    """A PSD with two layers, which are not compressed."""
    planes = (
        numpy.frombuffer(layer_samples(number), numpy.uint8).reshape(HEIGHT, WIDTH) for number in (0, 1)
    )
    lower, upper = (numpy.dstack([plane] * 3) for plane in planes)
    path = folder / "document.psd"
    path.write_bytes(psd(upper, layers=[layer(lower), layer(upper)]))
    return path


def layered(folder):
    """A grey TIFF with two layers of Photoshop's, which are not compressed."""
    records, planes = b"", b""
    for number, name in enumerate((b"Retouch", b"Lettering 1")):
        plane = bytes(2) + layer_samples(number)
        extra = bytes(8) + bytes([len(name)]) + name
        records += struct.pack(">4iHhI", 0, 0, HEIGHT, WIDTH, 1, 0, len(plane))
        records += b"8BIMnorm" + struct.pack(">4BI", 255, 0, 0, 0, len(extra)) + extra
        planes += plane
    layers = struct.pack(">h", 2) + records + planes
    layers += bytes(-len(layers) % 4)
    block = b"Adobe Photoshop Document Data Block\08BIMLayr" + struct.pack(">I", len(layers)) + layers
    path = folder / "layered.tif"
    options = {"byteorder": ">", "extratags": [("ImageSourceData", DATATYPE.UNDEFINED, 0, block, True)]}
    tifffile.imwrite(path, noise(1), compression="lzw", metadata=None, **options)
    return path


def fireworks(folder):
    chunks = Png(encoded(noise(3), "PNG"))
    chunks.insert(1, Chunk(b"mkBF", b"\xfa\xde\xca\xfe" + bytes(68)))
    chunks.insert(2, Chunk(b"mkTS", zlib.compress(b"Two layers")))
    chunks.insert(3, Chunk(b"mkBT", b"\xfa\xce\xca\xfe" + layer_samples(0)))
    return written(folder / "fireworks.png", bytes(chunks))


def bands(folder):
    """A TIFF with two SubIFDs of the full size."""
    path = folder / "bands.tif"
    with tifffile.TiffWriter(path) as tiff:
        tiff.write(noise(1), subifds=2, compression="lzw", metadata=None)
        tiff.write(noise(1, seed=1), metadata=None)
        tiff.write(noise(1, seed=2), metadata=None)
    return path


def geotiff(folder):
    path = folder / "map.tif"
    tifffile.imwrite(path, noise(3), extratags=GEOTIFF_TAGS, compression="lzw", metadata=None)
    return path


def geojp2(folder):
    """Its box holds a GeoTIFF of one pixel."""
    tags = io.BytesIO()
    tifffile.imwrite(tags, numpy.zeros((1, 1), "uint8"), extratags=GEOTIFF_TAGS, metadata=None)
    box = struct.pack(">I", 24 + len(tags.getvalue())) + b"uuid" + GEOJP2 + tags.getvalue()
    jp2 = encoded(noise(3), "JPEG2000")
    at = jp2.index(b"jp2c") - 4
    return written(folder / "map.jp2", jp2[:at] + box + jp2[at:])
