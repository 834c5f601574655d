"""PDF/A outputs, as Poppler and ExifTool read them. The checks use pikepdf and PDFium."""

import hashlib
import io
import json
import re
import subprocess
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image

from benchmarks.judges.difference import CannotJudge, Difference, output_of

DPI = 72
#: The first pages are drawn. Text, links, images and tags are read from all.
PAGES_DRAWN = 8
#: Of 255. Poppler is one program on both sides, so only rounding in a colour profile is allowed for.
PIXEL_TOLERANCE = 8
#: With stand-in fonts or new appearances, how far the mean grey of a square of 12 pt may move.
AREA_TOLERANCE = 64
AREA_SIDE = 12
#: Tags that are about the bytes of the file, and not about the document.
ABOUT_THE_BYTES = re.compile(
    r"PDF:(PDFVersion|Linearized|Warning)|XMP-x:XMPToolkit|XMP-rdf:About|XMP-pdfaid:.*"
)
ENCRYPTION_TAGS = ("PDF:Encryption", "PDF:UserAccess")


def text_of(*arguments: object) -> str:
    return output_of(*arguments).decode(errors="replace")


def geometry(path: Path) -> list[str]:
    lines = text_of("pdfinfo", "-box", "-l", 100_000, path).splitlines()
    return [line.replace("-0.00", " 0.00") for line in lines if re.match(r"Pages:|Page +\d", line)]


def words(path: Path) -> list[str]:
    """For each page, its characters in the order of the content."""
    return ["".join(page.split()) for page in text_of("pdftotext", "-raw", path, "-").split("\f")]


def structure(path: Path) -> list[list[str]]:
    """Each element of the structure tree, with its attributes in any order."""
    tree = re.sub(r"Object \d+ \d+", "", text_of("pdfinfo", "-struct", path))
    return [sorted(element.splitlines()) for element in re.split(r"\n(?! */)", tree)]


def images(path: Path) -> Counter[str]:
    """A digest of each image and mask. What has a codec of its own stays in it."""
    with tempfile.TemporaryDirectory() as folder:
        output_of("pdfimages", "-j", "-jp2", "-jbig2", "-l", PAGES_DRAWN, path, f"{folder}/image")
        return Counter(hashlib.sha256(file.read_bytes()).hexdigest() for file in Path(folder).iterdir())


def attachments(path: Path) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        output_of("pdfdetach", "-saveall", "-o", folder, path)
        return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


def outline_and_links(path: Path) -> list[str]:
    page = text_of("pdftohtml", "-xml", "-i", "-stdout", "-nodrm", "-l", PAGES_DRAWN, path)
    items = re.findall(r"<item.*</item>|</?outline>", page)
    targets = {target.partition("#")[2] for target in re.findall(r'href="([^"]*)"', page)}
    # A link to a missing object leads to page "0", and one to null to "". In PDF the two are the same.
    return items + sorted({"" if target == "0" else target for target in targets})


def unembedded_fonts(path: Path) -> list[str]:
    rows = text_of("pdffonts", path).splitlines()[2:]
    return [row.split()[0] for row in rows if row.split()[-5] == "no"]


def tags(path: Path) -> dict[str, set[str]]:
    arguments = ["exiftool", "-j", "-a", "-G1", "-n", "-PDF:all", "-XMP:all", path]
    (found,) = json.loads(subprocess.run(arguments, capture_output=True).stdout, parse_float=str)
    del found["SourceFile"]
    return {tag: set(map(str, value if isinstance(value, list) else [value])) for tag, value in found.items()}


def metadata_differences(source: Path, output: Path) -> Iterator[Difference]:
    after = tags(output)
    for tag, values in tags(source).items():
        if ABOUT_THE_BYTES.fullmatch(tag) or values <= after.get(tag, set()) | {""}:
            continue
        what = f"{tag} was {sorted(values)!s:.80} and is {sorted(after.get(tag, ()))!s:.80}"
        if tag in ENCRYPTION_TAGS:
            yield Difference(what, ("encryption",))
        elif re.search("UsageRights|Signing", tag):
            yield Difference(what, ("left out",), "usage rights")
        elif tag.startswith("XMP"):
            yield Difference(what, ("carried parts", "file properties"), "XMP packet")
        else:
            yield Difference(what, ("metadata", "file properties"), tag.partition(":")[2])


def drawings(path: Path, *options: str) -> Iterator[Image.Image]:
    stream = io.BytesIO(output_of("pdftoppm", "-r", DPI, "-l", PAGES_DRAWN, *options, path))
    while stream.readline():
        width, height = map(int, stream.readline().split())
        stream.readline()
        yield Image.frombytes("RGB", (width, height), stream.read(3 * width * height))


def distance(one: Image.Image, other: Image.Image) -> int:
    return int(np.abs(np.asarray(one, np.int16) - np.asarray(other, np.int16)).max())


def drawing_differences(source: Path, output: Path) -> Iterator[Difference]:
    for number, (one, other) in enumerate(zip(drawings(source), drawings(output), strict=False), 1):
        if one.size != other.size:
            yield Difference(f"page {number} is drawn in another size", ("size",))
        elif (moved := distance(one.reduce(AREA_SIDE), other.reduce(AREA_SIDE))) > AREA_TOLERANCE:
            yield Difference(f"an area of page {number} moved by {moved} of 255", ("appearance",), "CMYK")
        elif (moved := distance(one, other)) > PIXEL_TOLERANCE:
            names = ("appearance", "annotations", "forms")
            yield Difference(f"a pixel of page {number} moved by {moved} of 255", names)


def text_differences(source: Path, output: Path) -> Iterator[Difference]:
    for number, (one, other) in enumerate(zip(words(source), words(output), strict=False), 1):
        if one != other:
            gone, new = Counter(one) - Counter(other), Counter(other) - Counter(one)
            what = f"the text of page {number} lacks {''.join(gone)[:20]!r} and gains {''.join(new)[:20]!r}"
            yield Difference(what, ("text",) if gone else ("text", "forms"))


def pdf_differences(source: Path, output: Path) -> Iterator[Difference]:
    readings = {
        "pages and boxes": (geometry, ("pages", "size")),
        "addresses": (lambda path: output_of("pdfinfo", "-url", path), ()),
        "named destinations": (lambda path: sorted(text_of("pdfinfo", "-dests", path).splitlines()), ()),
        "bookmarks and links": (outline_and_links, ("bookmarks",)),
        "tags": (structure, ("tags",)),
        "scripts": (lambda path: output_of("pdfinfo", "-js", path), ("scripts",)),
        "attachments": (attachments, ("attachments",)),
    }
    for what, (read, properties) in readings.items():
        try:
            if read(source) != read(output):
                yield Difference(f"other {what}", properties)
        except CannotJudge as error:
            if what != "addresses" or "Bad annotation destination" not in str(error):
                raise
            errs = "pdfinfo -url crashes on a link to a missing page, once that is written as null"
            yield Difference(str(error), judge_errs=errs)
    before, after = images(source), images(output)
    if before.total() != after.total():
        yield Difference("another number of images", ("images",))
    elif before != after:  # Poppler writes them as RGB, by the profile that they have
        yield Difference("other images", ("images", "appearance"), "CMYK")
    for name in Counter(unembedded_fonts(source)) - Counter(unembedded_fonts(output)):
        yield Difference(f"the font {name} has a stand-in", ("fonts",), name if name.isascii() else "")
    yield from text_differences(source, output)
    yield from drawing_differences(source, output)
    yield from metadata_differences(source, output)


def postscript_differences(source: Path, output: Path) -> Iterator[Difference]:
    """Poppler does not run PostScript. ExifTool reads its comments."""
    arguments = (
        "exiftool",
        "-j",
        "-PostScript:Title",
        "-PostScript:Pages",
        "-PostScript:BoundingBox",
        source,
    )
    stated = defaultdict(str, json.loads(output_of(*arguments))[0])
    information = text_of("pdfinfo", output)
    pages = re.search(r"Pages: +(\d+)", information)[1]
    if str(stated["Pages"]).partition(" ")[0] not in ("", "0", "(atend)", "atend", pages):
        yield Difference(f"{stated['Pages']} pages became {pages}", ("pages", "independent reading"))
    if str(stated["Title"]).strip("()") not in information:
        yield Difference(f"the title {stated['Title']!r} is gone", ("carried parts",), "header")
    if all(page.getcolors(1) for page in drawings(output)):
        yield Difference("every page is blank", ("independent reading",))


def judge(source: Path, output: Path) -> Iterator[Difference]:
    is_pdf = b"%PDF-" in source.read_bytes()[:1024]
    try:
        geometry(output)
    except CannotJudge as error:
        yield Difference(f"Poppler cannot read the output: {error}")
        return
    yield from (pdf_differences if is_pdf else postscript_differences)(source, output)
