"""JPEG 2000, whose samples past 8 bits Pillow would cut without a word."""

import struct
from collections.abc import Iterator, Mapping
from enum import IntEnum
from pathlib import Path

from ....errors import unsupported
from ....limits import Limits
from ..frame import COLOURS, METRES_PER_INCH, Frame, from_array
from .metadata import apply_exif
from .size_limit import enforce_size

_BOX_HEADER_SIZE = 8
_LONG_BOX_HEADER_SIZE = 16
# Sizes with a meaning of their own.
_TO_THE_END = 0
_LONG_SIZE_FOLLOWS = 1
#: Boxes that hold other boxes: the header, the resolutions, and associations.
_SUPERBOXES = (b"jp2h", b"res ", b"asoc")

_CODESTREAM_BOX = b"jp2c"
_START_OF_CODESTREAM = b"\xff\x4f"
_END_OF_CODESTREAM = b"\xff\xd9"
_SIZ_WIDTH_OFFSET = 8  # in the codestream
_DEPTH_MASK = 0x7F  # the bits less one; the top bit is the sign

# The colr box has a method, two further bytes, and then a colour space's number or an ICC profile.
_ENUMERATED_METHOD = 1
_ICC_METHODS = (2, 3)
_COLOUR_CONTENT_OFFSET = 3
_ENUMERATED_SPACE = slice(3, 7)
_ICC_COLOUR_SPACE = slice(19, 23)

# A uuid box starts with a UUID that says what it holds. The first four bytes tell them apart.
_UUID_SIZE = 16
_XMP_UUID = b"\xbe\x7a\xcf\xcb"
_IPTC_UUID = b"\x33\xc7\xa4\xd2"
_GEOTIFF_UUID = b"\xb1\x4b\xf8\xbd"
_EXIF_UUID = b"JpgTiffExif->JP2"


class _ColourSpace(IntEnum):
    """The enumerated colour spaces that we can read."""

    UNSTATED = 0  # also the number of bi-level
    CMYK = 12
    SRGB = 16
    GREY = 17
    SYCC = 18


_READABLE_SPACES = frozenset(_ColourSpace)


def read_jpeg2000(path: Path, limits: Limits) -> Iterator[Frame]:
    """The first codestream of a JP2 or JPX file, or a bare one. Further ones are counted as layers."""
    data = path.read_bytes()
    if data.startswith(_START_OF_CODESTREAM):
        boxes = [(_CODESTREAM_BOX, memoryview(data))]
    else:
        boxes = list(_boxes(memoryview(data)))
    first_by_name = dict(reversed(boxes))
    frame = _decode(data, first_by_name, limits)
    for name, content in boxes:
        _apply_box(frame, name, content)
    resolution = first_by_name.get(b"resc") or first_by_name.get(b"resd")  # of capture, else for display
    if resolution:
        _apply_resolution(frame, resolution)
    codestreams = sum(name == _CODESTREAM_BOX for name, _ in boxes)
    if codestreams > 1:
        frame.extras["layers"] = codestreams
    if frame.samples.shape[2] < COLOURS[frame.model]:
        raise ValueError("too few components for its colour space")
    yield frame


def _boxes(data: memoryview) -> Iterator[tuple[bytes, memoryview]]:
    """The name and content of each box, with superboxes opened."""
    while len(data) >= _BOX_HEADER_SIZE:
        size, name = struct.unpack_from(">I4s", data)
        header_size = _BOX_HEADER_SIZE
        if size == _LONG_SIZE_FOLLOWS:
            (size,) = struct.unpack_from(">Q", data, _BOX_HEADER_SIZE)
            header_size = _LONG_BOX_HEADER_SIZE
        elif size == _TO_THE_END:
            size = len(data)
        if not header_size <= size <= len(data):
            raise ValueError("the JPEG 2000 file is cut off")
        content = data[header_size:size]
        if name in _SUPERBOXES:
            yield from _boxes(content)
        else:
            yield name, content
        data = data[size:]


def _decode(data: bytes, first_by_name: Mapping[bytes, memoryview], limits: Limits) -> Frame:
    import imagecodecs

    codestream = first_by_name[_CODESTREAM_BOX]
    width, height, first_depth = struct.unpack_from(">II26xB", codestream, _SIZ_WIDTH_OFFSET)
    enforce_size(limits, width, height)
    tail = bytes(codestream[-16:]).rstrip(b"\0")  # some writers pad it
    if not tail.endswith(_END_OF_CODESTREAM):
        raise ValueError("the JPEG 2000 codestream is cut off")
    is_cmyk = b"colr" in first_by_name and _is_cmyk(bytes(first_by_name[b"colr"]))
    samples = imagecodecs.jpeg2k_decode(data)
    if b"pclr" in first_by_name or b"bpcc" in first_by_name:  # a palette, or components of several depths
        bits = 8 * samples.itemsize
    else:
        bits = (first_depth & _DEPTH_MASK) + 1
    return from_array(samples, bits, "CMYK" if is_cmyk else "")


def _is_cmyk(colour_box: bytes) -> bool:
    """Raises `UnsupportedError` for a colour space that is neither CMYK, grey nor a kind of RGB."""
    space: int = _ColourSpace.UNSTATED
    if colour_box[0] == _ENUMERATED_METHOD:
        space = int.from_bytes(colour_box[_ENUMERATED_SPACE])
    if space not in _READABLE_SPACES:
        raise unsupported(f"JPEG 2000 colour space {space} cannot be read.")
    return space == _ColourSpace.CMYK or colour_box[_ICC_COLOUR_SPACE] == b"CMYK"


def _apply_box(frame: Frame, name: bytes, content: memoryview) -> None:
    if name == b"colr" and content[0] in _ICC_METHODS:
        frame.icc = frame.icc or bytes(content[_COLOUR_CONTENT_OFFSET:])
    elif name == b"uuid":
        _apply_uuid_box(frame, uuid=bytes(content[:_UUID_SIZE]), payload=content[_UUID_SIZE:])
    elif name == b"xml ":
        key = f"XML {len(frame.comments) + 1}"
        frame.comments[key] = bytes(content).decode(errors="replace").strip("\0")


def _apply_uuid_box(frame: Frame, uuid: bytes, payload: memoryview) -> None:
    if uuid.startswith(_XMP_UUID):
        frame.xmp = bytes(payload)
    elif uuid == _EXIF_UUID:
        apply_exif(frame, bytes(payload))
    elif uuid.startswith(_IPTC_UUID):
        frame.iptc = bytes(payload)
    elif uuid.startswith(_GEOTIFF_UUID):
        frame.extras["georeference"] = 1


def _apply_resolution(frame: Frame, box: memoryview) -> None:
    y_numerator, y_denominator, x_numerator, x_denominator, y_exponent, x_exponent = struct.unpack(
        ">HHHHbb", box
    )
    if x_denominator and y_denominator:
        x_per_metre = x_numerator / x_denominator * 10.0**x_exponent
        y_per_metre = y_numerator / y_denominator * 10.0**y_exponent
        frame.set_resolution(x_per_metre, y_per_metre, METRES_PER_INCH)
