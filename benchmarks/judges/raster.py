"""Raster images: pixels by ImageMagick, and metadata by ExifTool."""

import base64
import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.judges.difference import CannotJudge, Difference, output_of

#: One level of 8 bits, in ImageMagick's 16.
ONE_LEVEL = 257
OPAQUE = 65535
TIFF_PALETTE = "3"
TIFF_OLD_JPEG = "6"
PSD_LAB = "9"
CGA_SCREEN = {"FileType": "PCX", "BitsPerPixel": "2", "ImageWidth": "320", "ImageHeight": "200"}
JPEG_2000 = ("JP2", "JPX", "J2C")
PARTS = ("carried parts", "left out", "other parts")
#: What ExifTool works out itself, or reads in a header that describes the pixels.
NOT_METADATA = {"SourceFile", "ExifTool", "Composite", "File", "JFIF", "GIF", "RIFF", "Jpeg2000", "APP14"}
#: Tags that say how and where pixels are stored. ImageMagick judges what they come to.
CODING = re.compile(
    "Image(Width|Height|Depth)|BitsPerSample|Compression|PhotometricInterpretation|FillOrder|SamplesPerPixel"
    "|(Strip|Tile|Free)(Offsets|ByteCounts)|RowsPerStrip|Tile(Width|Length|Depth)|PlanarConfiguration"
    "|Predictor|ColorMap|ExtraSamples|SampleFormat|T[46]Options|YCbCr.*|JPEG(Proc|.*Tables|Restart.*)"
    "|Matteing|DataType|OtherImage.*|[XY]Resolution|ResolutionUnit|NumChannels|BitDepth|ColorMode|ColorType"
    "|Filter|Interlace|Palette|Transparency|PixelsPerUnit[XY]|PixelUnits|ProfileName"
    "|PreviewImage.*"  # its name for strips of JPEG
)
#: ExifTool gives these as positions in the whole file, so they move with the block that holds them.
POSITION = re.compile(r".*(Start|Offset)")
#: By a pattern for ExifTool's group, directory and tag: the word by which a record has to name its absence.
WORDS = {
    r"EXIF:IFD1:.*|.*Thumbnail.*": "thumbnail",
    r"EXIF:SubIFD.*": "SubIFD",
    r"Photoshop:.*:Layer.*": "layer",
    r"CanonRaw:.*|.*:CIFF:.*": "APP0",
    r"MPF:.*": "MPF",
    r"FlashPix:.*": "FPXR",
    r"PNG:.*:BackgroundColor": "bKGD",
    r"PNG:.*:SignificantBits": "sBIT",
    r"PNG:.*:ModifyDate": "tIME",
    r"PNG:.*:Gamma": "gAMA",
    r"PNG:.*:(WhitePoint|Red|Green|Blue)[XY]": "cHRM",
    r"PNG:.*:SRGBRendering": "sRGB",
    r"PNG:.*:PaletteHistogram": "hIST",
    r"PNG:.*:SuggestedPalette": "sPLT",
}
UNKNOWN_TO_EXIFTOOL = (".tga", ".sgi", ".rgb", ".ras", ".sun", ".pam")
GREY_TGA_WITH_ALPHA = re.compile(rb"..[\x03\x0b].{13}\x10", re.DOTALL)
CHUNK_NAME = re.compile("[a-z][A-Za-z][A-Z][A-Za-z]")


class Tag(NamedTuple):
    group: str
    directory: str
    name: str
    id: str
    value: str


class Picture(NamedTuple):
    """One page, as ImageMagick describes it."""

    width: int
    height: int
    colour_space: str
    dpi: tuple[float, float] | None


def judge(source: Path, output: Path) -> Iterator[Difference]:
    before = _tags(source)
    after = _tags(output)
    yield from _metadata(before, after)
    facts = {"FileType": source.suffix[1:].upper()} | {tag.name: tag.value for tag in reversed(before)}
    facts["OutputExtraSamples"] = next((tag.value for tag in after if tag.name == "ExtraSamples"), "")
    if facts.get("BMPVersion") == "64":
        raise CannotJudge("ImageMagick misreads the palette after OS/2's long header")
    if facts["FileType"] == "TGA" and GREY_TGA_WITH_ALPHA.match(source.read_bytes()):
        raise CannotJudge("ImageMagick takes a TGA's grey with alpha for RGB")
    yield from _pictures(source, output, facts)


def _tags(path: Path) -> list[Tag]:
    if path.suffix.lower() in UNKNOWN_TO_EXIFTOOL:
        return []
    printed = output_of("exiftool", "-json", "-a", "-u", "-n", "-b", "-D", "-G:0:1:4", "-m", path)
    (found,) = json.loads(printed, parse_float=str, parse_int=str)
    del found["SourceFile"]
    tags = []
    for key, entry in found.items():
        group, *middle, name = re.sub(r":(Copy\d+)?(?=:)", "", key).split(":")
        value = str(entry["val"])
        if value.startswith("base64:"):  # whatever is not UTF-8
            value = base64.b64decode(value.removeprefix("base64:")).decode("latin-1")
        tags.append(Tag(group, "".join(middle), name, entry["id"], value.strip("\0 \r\n")))
    return tags


def _metadata(before: list[Tag], after: list[Tag]) -> Iterator[Difference]:
    found = {(tag.group, tag.name, tag.value) for tag in after}
    # In a JP2's XML box it does not take XMP for such, and calls its properties by either name.
    found |= {("XML", name, tag.value) for tag in after if tag.group == "XMP" for name in (tag.name, tag.id)}
    texts = "\n".join(tag.value for tag in after if tag.name in ("ImageDescription", "XPComment"))
    missing = defaultdict(list)
    for tag in before:
        is_comment = tag.name == "Comment" and tag.group in ("File", "Jpeg2000")
        if (
            (is_comment or tag.group in ("PNG", "XML"))
            and tag.value in texts
            and not CHUNK_NAME.fullmatch(tag.id)
        ):
            continue
        if is_comment or not (_is_structure(tag) or (tag.group, tag.name, tag.value) in found):
            missing[_word_for(tag)].append(f"{tag.directory or tag.group}:{tag.name}")
    for word, names in missing.items():
        properties = (*PARTS, "exif", "layers", "sub-images", "comments")
        yield Difference(f"missing or altered: {' '.join(names[:6])}", properties, word)


def _is_structure(tag: Tag) -> bool:
    if tag.group in ("EXIF", "Photoshop", "PNG") and CODING.fullmatch(tag.name):
        return True
    says_nothing = not tag.value or (tag.name, tag.value) == ("LayerCount", "0")
    return tag.group in NOT_METADATA or says_nothing or bool(POSITION.fullmatch(tag.name))


def _word_for(tag: Tag) -> str:
    for pattern, word in WORDS.items():
        if re.fullmatch(pattern, f"{tag.group}:{tag.directory}:{tag.name}"):
            return word
    if tag.group == "EXIF":
        return f"tag {tag.id}"
    if tag.name == "Comment" and tag.group != "Ducky":
        return "comment"
    return tag.id if tag.group == "PNG" else tag.group


def _described(pages: str) -> list[Picture]:
    """Pages are turned upright, so their resolutions are sorted."""
    pattern = "%w %h %[colorspace] %[resolution.x] %[resolution.y] %U\n"
    pictures = []
    for line in (
        output_of("convert", pages, "-auto-orient", "-format", pattern, "info:").decode().splitlines()
    ):
        width, height, colour_space, x, y, unit = line.split()
        per_inch = {"PixelsPerInch": 1, "PixelsPerCentimeter": 2.54}.get(unit, 0)
        low, high = sorted((float(x) * per_inch, float(y) * per_inch))
        pictures.append(Picture(int(width), int(height), colour_space, (low, high) if low > 1 else None))
    return pictures


def _samples(pages: str, colour_space: str, options: tuple[str, ...]) -> np.ndarray:
    """A row for each pixel of all pages: its colours, and then its alpha."""
    layout = "cmyka" if colour_space == "CMYK" else "rgba"
    if colour_space not in ("CMYK", "YCbCr"):  # no arithmetic: the samples are to be seen as they are
        options += ("-set", "colorspace", "sRGB")
    plain = ("-auto-orient", "-depth", "16", "-endian", "LSB")
    printed = output_of("convert", pages, *options, *plain, f"{layout}:-")
    return np.frombuffer(printed, "<u2").reshape(-1, len(layout))


def _pictures(source: Path, output: Path, facts: dict[str, str]) -> Iterator[Difference]:
    kind = facts.get("FileType", "")
    # The further pictures of a Photoshop file are its layers; and of a JPEG, ImageMagick sees only the first.
    pages = "[0]" if kind in ("PSD", "JPEG", "MPO") else ""
    before = _described(f"{source}{pages}")
    try:
        after = _described(f"{output}{pages}")
        theirs = _samples(f"{output}{pages}", after[0].colour_space, ())
    except CannotJudge as error:
        yield Difference(f"ImageMagick cannot read the output: {error}")
        return
    options = ("-background", "none", "-coalesce") if kind == "GIF" else ()
    # Of old-style JPEG it gets RGB from libtiff, and would convert that from YCbCr again.
    is_old_jpeg = kind == "TIFF" and facts["Compression"] == TIFF_OLD_JPEG
    ours = _samples(f"{source}{pages}", "sRGB" if is_old_jpeg else before[0].colour_space, options)
    if kind != "GIF" and [each[:2] for each in before] != [each[:2] for each in after]:
        yield Difference(f"sizes {before} became {after}")
    elif ours.shape != theirs.shape:
        yield Difference(f"samples of the shape {ours.shape} became {theirs.shape}")
    else:
        yield from _pixels(ours, theirs, facts)
    yield from _resolution(before[0].dpi, after[0].dpi)


def _pixels(before: np.ndarray, after: np.ndarray, facts: dict[str, str]) -> Iterator[Difference]:
    distances = np.maximum(before, after) - np.minimum(before, after)
    distances[(before[:, -1] == 0) & (after[:, -1] == 0)] = 0  # transparent on both sides
    differing = distances.any(axis=1)
    if not differing.any():
        return
    what = f"{differing.sum():,} of {len(before):,} pixels differ, by up to {distances.max():,}"
    if (
        facts.get("FileType") == "TGA"
        and not before[:, -1].any()
        and np.array_equal(before[:, :3], after[:, :3])
    ):
        yield Difference(what, judge_errs="ImageMagick takes a TGA's unused spare bit for transparency")
    elif facts["OutputExtraSamples"] == "0" and np.array_equal(before[:, :-1], after[:, :-1]):
        yield Difference(what, judge_errs="ImageMagick takes a TIFF's unspecified extra sample for alpha")
    elif facts.get("ColorMode") == PSD_LAB and distances.max() < ONE_LEVEL and not distances[:, 0].any():
        yield Difference(what, judge_errs="ImageMagick puts the middle of a and b elsewhere in PSD and TIFF")
    elif [facts.get(name) for name in CGA_SCREEN] == [*CGA_SCREEN.values()] and _is_recolouring(
        before, after
    ):
        yield Difference(what, judge_errs="ImageMagick takes the CGA's settings in a PCX for colours")
    elif facts.get("FileType") in JPEG_2000 and distances.max() <= ONE_LEVEL and differing.mean() < 1e-5:
        yield Difference(what, judge_errs="builds of OpenJPEG round a few lossy samples the other way")
    elif facts.get("FileType") == "GIF" and not after[differing, -1].any():
        yield Difference(what, PARTS, "background")
    elif distances.max() > ONE_LEVEL:
        yield Difference(what, judge_errs=_known_fault(facts) if _are_alike_in_pattern(before, after) else "")
    elif facts.get("FileType") == "PSD" and (before[differing, -1] < OPAQUE).all():
        yield Difference(what, PARTS, "blend")
    elif facts.get("PhotometricInterpretation") == TIFF_PALETTE:
        yield Difference(what, PARTS, "colour map")
    else:
        yield Difference(what, ("depth",))


def _are_alike_in_pattern(before: np.ndarray, after: np.ndarray) -> bool:
    """Whether pixels that are equal in the one are equal in the other, so that only their palettes differ."""
    counts = {len(np.unique(pixels, axis=0)) for pixels in (before, after, np.hstack([before, after]))}
    return len(counts) == 1


def _is_recolouring(before: np.ndarray, after: np.ndarray) -> bool:
    """Whether both can be the same four indices, in palettes that may each repeat a colour."""
    return len(np.unique(np.hstack([before, after]), axis=0)) <= 4


def _known_fault(facts: dict[str, str]) -> str:
    """Each was seen by looking at both pictures, beside the format's specification."""
    kind = facts.get("FileType")
    if kind == "PCX" and (facts["BitsPerPixel"], facts["ColorPlanes"]) == ("1", "1"):
        return "ImageMagick shows any PCX of two colours in black and white, with white at 0"
    if kind == "PCX" and facts["Software"] == "3":
        return "ImageMagick takes colours from a PCX whose version has no palette"
    if kind == "BMP" and facts.get("Compression") == "3":
        return "ImageMagick shifts a BMP's bit fields, so that white and opaque fall short"
    return ""


def _resolution(
    before: tuple[float, float] | None, after: tuple[float, float] | None
) -> Iterator[Difference]:
    pairs = zip(before or (), after or (0, 0), strict=False)
    if not all(math.isclose(one, other, rel_tol=0.002, abs_tol=0.03) for one, other in pairs):
        yield Difference(f"resolution {before} became {after}", (*PARTS, "resolution"), "resolution")
