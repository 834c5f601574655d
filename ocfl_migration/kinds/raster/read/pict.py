"""Macintosh PICT files that hold only pixels. One that draws shapes or text is not read at all."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ....errors import UnsupportedError
from ....limits import Limits
from ..frame import Frame
from ..parts import Part
from .metadata import add_profile, add_resolution
from .pict_bitmaps import (
    BITS,
    DIRECT_BITS,
    PACKED_BITS,
    Bitmap,
    Cursor,
    Rectangle,
    read_bitmap,
    read_compressed,
)
from .pict_canvas import assemble
from .remainder import add_trailer, is_padding

#: The picture's size and frame, and then the opcode that states its version.
_START = re.compile(rb".{10}(?:(?P<first>\x11\x01)|\0\x11\x02\xff)", re.DOTALL)
#: A file has this much room for its program first. A picture from a resource or the clipboard has none.
_PROGRAM_HEADER_SIZE = 512
_SCREEN_DPI = 72
_FIXED_ONE = 0x10000

_CLIP, _PEN_SIZE, _SHORT_COMMENT, _LONG_COMMENT, _END = 0x01, 0x07, 0xA0, 0xA1, 0xFF
_HEADER, _QUICKTIME = 0x0C00, 0x8200
_BITMAPS = frozenset(
    opcode + has_region for opcode in (BITS, PACKED_BITS, DIRECT_BITS) for has_region in (0, 1)
)
#: Settings of the pen, of text and of highlighting, with the size of each. No copied pixel depends on them.
_SETTINGS = {
    **dict.fromkeys((0x00, 0x1C, 0x1E), 0),
    0x04: 1,
    **dict.fromkeys((0x03, 0x05, 0x08, 0x0D, 0x15, 0x16), 2),
    **dict.fromkeys((0x06, _PEN_SIZE, 0x0B), 4),
    **dict.fromkeys((0x1D, 0x1F), 6),
    **dict.fromkeys((0x02, 0x09, 0x0A, 0x10), 8),
}
#: Settings that would tint or move the pixels, with the values at which they do not: the origin, then black
#: on white in the old colours and as RGB.
_NEUTRAL = {0x0C: bytes(4), 0x0E: b"\0\0\0\x21", 0x0F: b"\0\0\0\x1e", 0x1A: bytes(6), 0x1B: b"\xff" * 6}
#: As a pen's height it tells QuickTime to skip so many bytes as the width says: its "QuickTime is needed".
_SKIP_MARK = b"\0\x07\0\xae"
_PROFILE_COMMENT = 224
_POSTSCRIPT_COMMENTS = range(190, 195)


@dataclass
class _Drawing:
    """What the opcodes have said so far."""

    area: Rectangle
    clip: Rectangle = field(default=Rectangle(-(2**15), -(2**15), 2**15, 2**15))
    dpi: tuple[float, float] = (_SCREEN_DPI, _SCREEN_DPI)
    bitmaps: list[Bitmap] = field(default_factory=list)
    profiles: list[bytes] = field(default_factory=list)
    #: Whole opcodes.
    comments: list[bytes] = field(default_factory=list)
    stand_ins: list[bytes] = field(default_factory=list)
    pixels: int = 0

    def add(self, bitmap: Bitmap, limits: Limits) -> None:
        self.bitmaps.append(bitmap)
        self.pixels += bitmap.frame.samples[..., 0].size
        limits.enforce("pixels", self.pixels, f"bitmaps of {self.pixels:,} pixels")


def find_start(data: bytes) -> re.Match[bytes] | None:
    """The beginning of the picture. Its group "first" tells version 1."""
    return _START.match(data, _PROGRAM_HEADER_SIZE) or _START.match(data)


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """The file's bitmaps, as one picture."""
    data = path.read_bytes()
    start = find_start(data)
    if not start:
        raise ValueError("it states no PICT version at byte 522")
    drawing = _Drawing(Cursor(data, start.start() + 2).rectangle())
    cursor = Cursor(data, start.end())
    opcode_size = 1 if start["first"] else 2
    while (opcode := int.from_bytes(cursor.take(opcode_size))) != _END:
        _follow(cursor, opcode, opcode_size, drawing, limits)
        cursor.take(cursor.position % opcode_size)
    frame, (x_scale, y_scale) = assemble(drawing.bitmaps, drawing.area, limits)
    embedded, frame.dpi, frame.aspect = frame.dpi, None, 1.0
    frame.set_resolution(drawing.dpi[0] * x_scale, drawing.dpi[1] * y_scale, per_inch=1.0)
    if embedded:
        add_resolution(frame, *embedded, 1.0, Part("embedded resolution", repr(embedded).encode()))
    for profile in drawing.profiles:
        add_profile(frame, profile)
    pieces = {
        "PICT header": data[: start.start()],
        "PICT comments": b"".join(drawing.comments),
        "PICT stand-in for QuickTime": b"".join(drawing.stand_ins),
    }
    frame.parts += [Part(name, piece) for name, piece in pieces.items() if not is_padding(piece)]
    add_trailer(frame, data[cursor.position :])
    yield frame


def _follow(cursor: Cursor, opcode: int, opcode_size: int, drawing: _Drawing, limits: Limits) -> None:
    start = cursor.position - opcode_size
    if opcode in _BITMAPS:
        drawing.add(read_bitmap(cursor, opcode, drawing.clip, limits), limits)
    elif opcode == _QUICKTIME:
        drawing.add(read_compressed(cursor, drawing.clip, limits), limits)
        cursor.take(cursor.position % 2)
        _skip_stand_in(cursor, drawing, limits)
    elif opcode == _CLIP:
        drawing.clip = cursor.region()
    elif opcode == _HEADER:
        version, x_dpi, y_dpi, *area = cursor.numbers(">h2xII4h4x")
        if version == -2:  # then the opcodes count in the pixels of that resolution
            drawing.area, drawing.dpi = Rectangle(*area), (x_dpi / _FIXED_ONE, y_dpi / _FIXED_ONE)
    elif opcode in (_SHORT_COMMENT, _LONG_COMMENT):
        (kind,) = cursor.numbers(">H")
        content = cursor.take(cursor.numbers(">H")[0]) if opcode == _LONG_COMMENT else b""
        if kind in _POSTSCRIPT_COMMENTS:
            raise _drawing_error("PostScript", start)
        if not (kind == _PROFILE_COMMENT and _add_to_profile(drawing, content)):
            drawing.comments.append(cursor.data[start : cursor.position])
    elif opcode in _SETTINGS:
        cursor.take(_SETTINGS[opcode])
    elif opcode not in _NEUTRAL or cursor.take(len(_NEUTRAL[opcode])) != _NEUTRAL[opcode]:
        what = (
            "text" if 0x28 <= opcode <= 0x2E else "lines or shapes" if 0x20 <= opcode < BITS else "a drawing"
        )
        raise _drawing_error(f"{what} (opcode {opcode:04X})", start)


def _drawing_error(what: str, position: int) -> UnsupportedError:
    cause = f"the PICT file has {what} at byte {position:,}, which a picture of pixels would lose."
    return UnsupportedError(
        cause, remedy="Use a command rule with a program that draws it, such as LibreOffice."
    )


def _add_to_profile(drawing: _Drawing, content: bytes) -> bool:
    """A profile comes in pieces, each after 0 if it is the first and else 1. False for any other comment."""
    selector, piece = int.from_bytes(content[:4]), content[4:]
    if selector == 0 and piece:
        drawing.profiles.append(piece)
    elif selector == 1 and drawing.profiles:
        drawing.profiles[-1] += piece
    else:
        return False
    return True


def _skip_stand_in(cursor: Cursor, drawing: _Drawing, limits: Limits) -> None:
    """What a Macintosh without QuickTime shows instead: a warning in words, or as a bitmap in that place."""
    start = cursor.position
    if cursor.data.startswith(_SKIP_MARK, start):
        cursor.take(cursor.numbers(">4xH")[0])
    elif (opcode := int.from_bytes(cursor.data[start : start + 2])) in _BITMAPS:
        cursor.take(2)
        if read_bitmap(cursor, opcode, drawing.clip, limits).destination != drawing.bitmaps[-1].destination:
            cursor.position = start
    drawing.stand_ins.append(cursor.data[start : cursor.position])
