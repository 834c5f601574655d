"""How a frame is to be shown, by all that the frame, its stream and its container say."""

import re
from dataclasses import replace

from . import ffmpeg
from .contents import Display, Orientation
from .encodings import Stream
from .frames import BOTTOM_FIRST, PROGRESSIVE, TOP_FIRST, PictureShape
from .inventory import Inventory

_FIELD_ORDERS = {"tt": TOP_FIRST, "tb": TOP_FIRST, "bb": BOTTOM_FIRST, "bt": BOTTOM_FIRST}
_SUBSAMPLED = re.compile(r"yuv[aj]?4(?!44)|nv|uy|yuyv|yvyu")
_RGB = re.compile(r"rgb|bgr|gbr|pal8")


def stated_interlacing(stream: Stream) -> str:
    """What ffprobe says of the whole stream. It counts where no frame says that it is interlaced."""
    return _FIELD_ORDERS.get(stream.get("field_order", ""), PROGRESSIVE)


def chroma_position(stream: Stream) -> str:
    """Where the chroma samples lie, or "" if nobody says or each pixel has its own."""
    position = str(stream.get("chroma_location", "unspecified"))
    return position if position != "unspecified" and _SUBSAMPLED.match(stream["pix_fmt"]) else ""


def _probed_orientation(stream: Stream) -> Orientation:
    """ffprobe prints the matrix as three rows, each after its offset."""
    numbers = re.findall(r" (-?\d+)", ffmpeg.side_data(stream, "Display Matrix").get("displaymatrix", ""))
    return (
        Orientation.of_matrix(*(int(numbers[place]) for place in (0, 1, 3, 4))) if numbers else Orientation()
    )


def display_of(found: Inventory, stream: Stream, shape: PictureShape) -> Display:
    """The frame's word on colour and mastering stands above the container's, and below it on the aspect."""
    stated = found.media.track_of(stream).display
    colour = stated.colour | dict(shape.colour)
    if _RGB.search(shape.pixel_format):  # which is of the full range, and needs no matrix
        colour = {key: code for key, code in colour.items() if key not in ("range", "matrix")}
    mastering = stated.mastering | found.said[stream["index"]].mastering
    return replace(
        stated,
        colour=colour,
        mastering={name: value for name, value in mastering.items() if value},  # zero stands for unknown
        pixel_aspect=stated.pixel_aspect or shape.pixel_aspect,
        orientation=stated.orientation
        if stated.orientation != Orientation()
        else _probed_orientation(stream),
    )
