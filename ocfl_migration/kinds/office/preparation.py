"""Numbers in a source at which LibreOffice stumbles. They are changed in the copy that it reads."""

import struct
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import olefile

from ...errors import MigrationError
from .read import drawing, ole
from .read.excel.anchors import anchor_in
from .read.excel.biff import Type, record_positions
from .read.powerpoint.records import Objects

_SHAPE_FLAGS = struct.pack("<HI", drawing.Art.SHAPE_FLAGS, 8)
_SHAPE_TYPES_OF_LINES = (20, *range(32, 41))


def _with_id_seed(main: bytes, streams: ole.Streams) -> bytes:
    """Some writers do not raise the highest ID as they add slides, and LibreOffice then refuses the file."""
    return Objects(main, ole.stream(streams, "Current User")).with_true_id_seed()


def _is_line(piece: bytes) -> bool:
    """A shape's type is the instance of the record with its flags."""
    found = piece.rfind(_SHAPE_FLAGS)
    return found >= 2 and int.from_bytes(piece[found - 2 : found], "little") >> 4 in _SHAPE_TYPES_OF_LINES


def _without_flat_shapes(workbook: bytes, streams: ole.Streams) -> bytes:
    """LibreOffice drops a chart, a comment or a text box that has no height or no width."""
    changed = bytearray(workbook)
    for record_type, start, end in record_positions(workbook):
        piece = workbook[start:end] if record_type in (Type.DRAWING, Type.CONTINUE) else b""
        if piece and (found := anchor_in(piece)) and not _is_line(piece):
            position, anchor = found
            packed = anchor.with_an_area.packed
            changed[start + position : start + position + len(packed)] = packed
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
