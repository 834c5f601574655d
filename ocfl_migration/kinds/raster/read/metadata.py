"""Metadata blocks that several image formats embed. What a file says first wins, and the rest are parts."""

import io
import math
import struct
from dataclasses import replace

from ..exif import MAIN, MAKER_NOTE_KEY, Field, Tags
from ..frame import CENTIMETRES_PER_INCH, ONE_DOT_A_METRE, ORIENTATION_KEY, Frame
from ..parts import TIFF_LAYERS, Part, tag_part, unpack_parts
from ..resources import PHOTOSHOP_SIGNATURE, Resource, ResourceId, split_resources
from ..tiff_tags import ABOUT_THE_CODING, STRUCTURAL, FieldType, ResolutionUnit, Tag
from .directories import Directories, Page
from .maker_note import read_maker_note
from .remainder import Span, gaps, is_padding

EXIF_PREFIX = b"Exif\0\0"
PREVIEW = "a preview"
FREE_SPACE = "free space"

_UNITS_PER_INCH: dict[float, float] = {
    ResolutionUnit.INCH: 1.0,
    ResolutionUnit.CENTIMETRE: CENTIMETRES_PER_INCH,
}
#: What programs write when they know no resolution.
_DEFAULT_DPI = ((72, 72), (96, 96))
_RESOLUTION_INFO = struct.Struct(">I4xI4x")
_FIXED_POINT_ONE = 65536
_PIXEL_ASPECT = struct.Struct(">4xd")
_ICC_SIGNATURE = slice(36, 40)
#: Below this number lie the tags of TIFF itself, and none of them is an offset that we do not know.
_FIRST_PRIVATE_TAG = 32768
_COUNTS = (Tag.PIXEL_X_DIMENSION, Tag.PIXEL_Y_DIMENSION)


def comment_text(data: bytes) -> str:
    """A comment whose format states no encoding: UTF-8 if it can be, else Latin-1."""
    data = data.rstrip(b"\0")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def add_comment(frame: Frame, text: str, keyword: str = "Comment") -> None:
    """Comments with one keyword become the lines of one text."""
    if keyword in frame.comments:
        frame.comments[keyword] += f"\n{text}"
    elif text.strip():
        frame.comments[keyword] = text


def add_xmp(frame: Frame, data: bytes) -> None:
    """Take an XMP packet."""
    frame.xmp = _first_of(frame, "XMP packet", frame.xmp, data)


def add_iptc(frame: Frame, data: bytes) -> None:
    """Take a block of IPTC datasets."""
    frame.iptc = _first_of(frame, "IPTC block", frame.iptc, data)


def add_profile(frame: Frame, data: bytes) -> None:
    """Take an ICC profile. One that no program could apply would make an output invalid."""
    if data[_ICC_SIGNATURE] == b"acsp" and int.from_bytes(data[:4]) <= len(data):
        frame.icc = _first_of(frame, "ICC profile", frame.icc, data)
    elif data:
        frame.parts.append(Part("invalid ICC profile", data))


def _first_of(frame: Frame, name: str, first: bytes | None, further: bytes) -> bytes | None:
    if is_padding(further):
        return first
    if first and first.rstrip(b"\0") != further.rstrip(b"\0"):
        frame.parts.append(Part(f"further {name}", further))
    return first or further


def add_resolution(frame: Frame, x: float, y: float, per_inch: float | None, stated_in: Part) -> None:
    """Take a resolution, or keep its statement as a part if the file has stated another."""
    stated = replace(frame, dpi=None, aspect=1.0)
    stated.set_resolution(x, y, per_inch)
    if not frame.dpi and frame.aspect == 1:
        frame.dpi, frame.aspect = stated.dpi, stated.aspect
    elif not frame.dpi and stated.dpi and math.isclose(x / y, frame.aspect):
        frame.dpi, frame.aspect = stated.dpi, 1.0
    elif _contradicts(stated, frame):
        needless = "a default, beside another resolution" if stated.dpi in _DEFAULT_DPI else ""
        frame.parts.append(stated_in._replace(needless=needless))


def _contradicts(stated: Frame, frame: Frame) -> bool:
    if stated.dpi:
        return not same_resolution(frame.dpi, stated.dpi)
    return stated.aspect != 1 and not math.isclose(stated.aspect, frame.pixel_aspect)


def same_resolution(first: tuple[float, float] | None, second: tuple[float, float] | None) -> bool:
    """Within one dot a metre, or a thousandth, is rounding between units."""
    if not first or not second:
        return False
    pairs = zip(first, second, strict=True)
    return all(math.isclose(one, other, rel_tol=1e-3, abs_tol=ONE_DOT_A_METRE) for one, other in pairs)


def share_appearance(first: Frame, later: Frame) -> None:
    """Give an animation's later frame what says how to show it. The first holds all other metadata."""
    later.icc, later.gamma = first.icc, first.gamma
    later.dpi, later.aspect = first.dpi, first.aspect
    if ORIENTATION_KEY in first.tags:
        later.tags[ORIENTATION_KEY] = first.tags[ORIENTATION_KEY]


def apply_page(frame: Frame, page: Page) -> None:
    """Take what a TIFF directory or an Exif block says."""
    main = {tag: field for (directory, tag), field in page.tags.items() if directory == MAIN}
    _apply_resolution(frame, main)
    for key, field in page.tags.items():
        directory, tag = key
        if directory == MAIN and tag in ABOUT_THE_CODING:
            frame.parts.append(tag_part(key, field)._replace(needless="about the source's coding"))
        elif directory != MAIN or tag not in STRUCTURAL:
            frame.tags[key] = field
    frame.parts += page.parts
    frame.left_out |= page.left_out
    for tag, add in ((Tag.XMP, add_xmp), (Tag.IPTC, add_iptc), (Tag.ICC_PROFILE, add_profile)):
        if tag in main:
            add(frame, main[tag].data)
    if Tag.PHOTOSHOP_RESOURCES in main:
        apply_photoshop(frame, main[Tag.PHOTOSHOP_RESOURCES].data)
    if Tag.IMAGE_SOURCE_DATA in main:
        place = f"TIFF tag {Tag.IMAGE_SOURCE_DATA}"
        frame.parts.append(Part(TIFF_LAYERS, main[Tag.IMAGE_SOURCE_DATA].data, loss="layers", place=place))
    if Tag.CARRIED_PARTS in main:
        frame.parts += unpack_parts(main[Tag.CARRIED_PARTS].data, f"TIFF tag {Tag.CARRIED_PARTS}")


def _apply_resolution(frame: Frame, main: dict[int, Field]) -> None:
    if Tag.X_RESOLUTION not in main and Tag.Y_RESOLUTION not in main:
        return
    x = (main.get(Tag.X_RESOLUTION) or main[Tag.Y_RESOLUTION]).number(0)
    y = (main.get(Tag.Y_RESOLUTION) or main[Tag.X_RESOLUTION]).number(0)
    unit: float = ResolutionUnit.INCH
    if Tag.RESOLUTION_UNIT in main:
        unit = main[Tag.RESOLUTION_UNIT].number(unit)
    words = f"XResolution {x!r}\nYResolution {y!r}\nResolutionUnit {unit:g}\n"
    add_resolution(frame, x, y, _UNITS_PER_INCH.get(unit), Part("Exif resolution", words.encode()))


def may_point_into(page: Page, spans: list[Span]) -> bool:
    """Whether the page has an entry that we do not know, and that may be an offset into one of the spans."""
    if page.parts and spans:
        return True
    numbers = (
        value
        for (_, tag), field in page.tags.items()
        if tag >= _FIRST_PRIVATE_TAG
        and tag not in _COUNTS
        and field.type in (FieldType.LONG, FieldType.LONG8)
        for value in field.values()
    )
    return any(start <= number < end for number in numbers for start, end in spans)


def apply_exif(frame: Frame, block: bytes) -> None:
    """Take what an Exif block says, with or without the prefix that it has in a JPEG."""
    block = block.removeprefix(EXIF_PREFIX)
    try:
        directories = Directories(io.BytesIO(block))
        page = directories.page(directories.first_offset)
    except (ValueError, OverflowError):
        if not is_padding(block):
            frame.parts.append(Part("unreadable Exif block", block))
        return
    if frame.tags:
        if any(frame.tags.get(key) != field for key, field in _descriptive(page.tags).items()):
            frame.parts.append(Part("further Exif block", block))
        return
    frame.byte_order = directories.byte_order
    frame.maker_note = read_maker_note(directories, page, keep_all=True)
    apply_page(frame, page)
    _leave_out_thumbnails(frame, directories, page)
    unclaimed = [gap for gap in gaps(directories.claimed, len(block)) if not is_padding(block[slice(*gap)])]
    if may_point_into(page, unclaimed):
        frame.parts.append(Part("Exif block", block))
    elif unclaimed and MAKER_NOTE_KEY not in page.tags:
        frame.left_out["bytes of the Exif block that no tag refers to"] = FREE_SPACE


def _descriptive(tags: Tags) -> Tags:
    return {
        (directory, tag): field
        for (directory, tag), field in tags.items()
        if directory != MAIN or not (tag in STRUCTURAL or tag in ABOUT_THE_CODING)
    }


def _leave_out_thumbnails(frame: Frame, directories: Directories, page: Page) -> None:
    """The directories after the first describe thumbnails. What else they say is kept."""
    seen = {0, directories.first_offset}
    while page.next_offset not in seen:
        seen.add(page.next_offset)
        try:
            page = directories.page(page.next_offset)
        except (ValueError, OverflowError):
            return
        frame.left_out["the Exif thumbnail"] = PREVIEW
        for (directory, tag), field in _descriptive(page.tags).items():
            if tag != Tag.ORIENTATION and frame.tags.get((directory, tag)) != field:
                frame.parts.append(tag_part((f"thumbnail {directory}", tag), field))


def apply_photoshop(frame: Frame, block: bytes) -> None:
    """Take what Photoshop's image resources say."""
    resources, rest = split_resources(block)
    if not is_padding(rest):
        frame.parts.append(Part("bytes after the Photoshop resources", rest))
    own_attributes = {
        ResourceId.EXIF: apply_exif,
        ResourceId.IPTC: add_iptc,
        ResourceId.ICC_PROFILE: add_profile,
        ResourceId.XMP: add_xmp,
    }
    for resource in resources:
        known = resource.id if resource.signature == PHOTOSHOP_SIGNATURE else None
        if known in own_attributes:
            own_attributes[ResourceId(known)](frame, resource.data)
        elif known in (ResourceId.THUMBNAIL, ResourceId.OLD_THUMBNAIL):
            frame.left_out["Photoshop's thumbnail"] = PREVIEW
        elif resource not in frame.resources:
            frame.resources.append(resource)
            if known == ResourceId.RESOLUTION_INFO and not frame.dpi:
                _apply_resolution_info(frame, resource)


def _apply_resolution_info(frame: Frame, resource: Resource) -> None:
    if len(resource.data) == _RESOLUTION_INFO.size:
        x, y = _RESOLUTION_INFO.unpack(resource.data)
        frame.set_resolution(x, y, 1 / _FIXED_POINT_ONE)


def apply_pixel_aspect(frame: Frame) -> None:
    """Photoshop states a pixel's width over its height apart from the resolution, which holds for rows."""
    for resource in frame.resources:
        if resource.id == ResourceId.PIXEL_ASPECT and len(resource.data) == _PIXEL_ASPECT.size:
            (stretch,) = _PIXEL_ASPECT.unpack(resource.data)
            if frame.pixel_aspect == 1 and stretch > 0:
                _, y = frame.dpi or (1, 1)
                frame.set_resolution(y / stretch, y, 1 if frame.dpi else None)
