"""Numbers in a source at which LibreOffice stumbles. They are changed in the copy that it reads."""

import struct
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

import olefile

from ...errors import MigrationError
from .read import drawing, ole
from .read.excel.biff import Type, record_positions
from .read.powerpoint.records import Objects

#: The header of an OfficeArtClientAnchorSheet, and its flags.
_ANCHOR = drawing.HEADER.pack(0, drawing.Art.CLIENT_ANCHOR, 18)
_CORNERS_OFFSET = len(_ANCHOR) + 2
#: A column, 1024ths of its width, a row, and 256ths of its height: for the first corner and for the last.
_CORNERS = struct.Struct("<8H")
#: In those fractions, about a tenth of a millimetre.
_LEAST_WIDTH = 16
_LEAST_HEIGHT = 6
_SHAPE_TYPES_OF_LINES = (20, *range(32, 41))


def _with_id_seed(main: bytes, streams: ole.Streams) -> bytes:
    """Some writers do not raise the highest ID as they add slides, and LibreOffice then refuses the file."""
    return Objects(main, ole.stream(streams, "Current User")).with_true_id_seed()


def _anchors(workbook: bytes) -> Iterator[int]:
    """Where the corners of each shape with an area are stated."""
    flags = struct.pack("<HI", drawing.Art.SHAPE_FLAGS, 8)
    for record_type, start, end in record_positions(workbook):
        if record_type not in (Type.DRAWING, Type.CONTINUE):
            continue
        anchor = workbook.find(_ANCHOR, start, end - 18)
        shape = workbook.rfind(flags, start, max(anchor, 0))
        if shape >= 0 and struct.unpack_from("<H", workbook, shape - 2)[0] >> 4 not in _SHAPE_TYPES_OF_LINES:
            yield anchor + _CORNERS_OFFSET


def _spread(first: int, start: int, last: int, end: int, least: int) -> tuple[int, int]:
    """The offsets of two edges in their cells, at least so far apart."""
    if first != last or end - start >= least:
        return start, end
    start = max(start - least, 0)
    return start, start + least


def _without_flat_shapes(workbook: bytes, streams: ole.Streams) -> bytes:
    """Deleting the rows under a chart, a comment or a text box flattens it, and LibreOffice then drops it."""
    changed = bytearray(workbook)
    for position in _anchors(workbook):
        left, x1, top, y1, right, x2, bottom, y2 = _CORNERS.unpack_from(workbook, position)
        x1, x2 = _spread(left, x1, right, x2, _LEAST_WIDTH)
        y1, y2 = _spread(top, y1, bottom, y2, _LEAST_HEIGHT)
        _CORNERS.pack_into(changed, position, left, x1, top, y1, right, x2, bottom, y2)
    return bytes(changed)


#: By the name of a stream. Each keeps its size.
_CHANGES: dict[str, Callable[[bytes, ole.Streams], bytes]] = {
    "PowerPoint Document": _with_id_seed,
    "Workbook": _without_flat_shapes,
}


def prepare(copy: Path) -> None:
    """Change a copy of a source in place. One that cannot be read is left to LibreOffice as it is."""
    with suppress(OSError, ValueError, LookupError, struct.error, MigrationError):
        if not olefile.isOleFile(str(copy)):
            return
        streams = ole.read_streams(copy.read_bytes())
        for name, change in _CHANGES.items():
            before = ole.stream(streams, name)
            if before and (after := change(before, streams)) != before:
                with olefile.OleFileIO(str(copy), write_mode=True) as container:
                    container.write_stream(name, after)
