"""Stating in Matroska how a picture is to be shown. Each release of ffmpeg writes another part of that."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..read.colours import CHROMA_POSITIONS
from ..read.containers.ebml import COLOUR_IDS, CROP_IDS, Element, Id
from ..read.contents import Display, Orientation
from ..read.frames import BOTTOM_FIRST, PROGRESSIVE, TOP_FIRST
from ..read.mastering import FIELDS, LIGHT_LEVELS
from .elements import fraction, parent, whole_number

_IS_INTERLACED, _IS_PROGRESSIVE = 1, 2
_FIELD_ORDERS = {TOP_FIRST: 1, BOTTOM_FIRST: 6}
_UNIT_ASPECT_RATIO = 3
_FLAT = 0
_REPLACED = (
    Id.INTERLACED,
    Id.FIELD_ORDER,
    *CROP_IDS,
    Id.DISPLAY_WIDTH,
    Id.DISPLAY_HEIGHT,
    Id.DISPLAY_UNIT,
    Id.COLOUR,
)


@dataclass(frozen=True)
class Showing:
    """How the first frame of a source's track is shown."""

    display: Display
    interlacing: str
    chroma_position: str


def _interlacing(interlacing: str) -> Iterator[bytes]:
    yield whole_number(Id.INTERLACED, _IS_PROGRESSIVE if interlacing == PROGRESSIVE else _IS_INTERLACED)
    if interlacing != PROGRESSIVE:
        yield whole_number(Id.FIELD_ORDER, _FIELD_ORDERS[interlacing])


def _shape(display: Display, width: int, height: int) -> Iterator[bytes]:
    """The display's size is that of what the crop leaves."""
    crop = display.crop
    yield from (
        whole_number(element_id, edge) for element_id, edge in zip(CROP_IDS, crop, strict=True) if edge
    )
    if display.pixel_aspect and display.pixel_aspect != 1:
        shape = (
            display.pixel_aspect
            * max(width - crop.left - crop.right, 1)
            / max(height - crop.top - crop.bottom, 1)
        )
        yield whole_number(Id.DISPLAY_WIDTH, shape.numerator)
        yield whole_number(Id.DISPLAY_HEIGHT, shape.denominator)
        yield whole_number(Id.DISPLAY_UNIT, _UNIT_ASPECT_RATIO)


def _colour(showing: Showing) -> Iterator[bytes]:
    mastering = showing.display.mastering
    yield from (whole_number(COLOUR_IDS[key], code) for key, code in showing.display.colour.items())
    if position := CHROMA_POSITIONS.get(showing.chroma_position):
        yield from map(whole_number, (Id.CHROMA_ACROSS, Id.CHROMA_DOWN), position)
    yield from (
        whole_number(FIELDS[name], int(mastering[name])) for name in LIGHT_LEVELS if name in mastering
    )
    if fields := [
        fraction(FIELDS[name], value) for name, value in mastering.items() if name not in LIGHT_LEVELS
    ]:
        yield parent(Id.MASTERING, fields)


def _projection(orientation: Orientation) -> bytes:
    """Matroska mirrors first, and then turns anticlockwise by up to 180° either way."""
    roll = orientation.degrees if orientation.mirrored else -orientation.degrees
    pose = [fraction(Id.YAW, 180 * orientation.mirrored), fraction(Id.ROLL, 180 - (180 - roll) % 360)]
    return parent(Id.PROJECTION, [whole_number(Id.PROJECTION_TYPE, _FLAT), *pose])


def video_element(written: Element, showing: Showing) -> bytes:
    """The element `Video` that ffmpeg has written, made to say all of this."""
    is_turned = showing.display.orientation != Orientation()
    replaced = (*_REPLACED, Id.PROJECTION) if is_turned else _REPLACED
    children = [child.whole for child in written.children if child.id not in replaced]
    children += _interlacing(showing.interlacing)
    children += _shape(showing.display, *map(written.fields.whole_number, (Id.WIDTH, Id.HEIGHT)))
    if colour := list(_colour(showing)):
        children.append(parent(Id.COLOUR, colour))
    if is_turned:
        children.append(_projection(showing.display.orientation))
    return parent(Id.VIDEO, children)
