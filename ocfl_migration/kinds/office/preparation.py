"""Details of a source at which LibreOffice stumbles. They are changed in the copy that it reads."""

import re
import struct
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import olefile

from .read import drawing, ole
from .read.excel.anchors import Grid, anchor_in
from .read.excel.biff import Type, record_positions
from .read.powerpoint.records import Objects
from .read.rtf.characters import code_page_of
from .read.rtf.groups import parse
from .read.rtf.vocabulary import CHARSET_CODE_PAGES
from .read.word.document import stray_nulls

_SHAPE_FLAGS = struct.pack("<HI", drawing.Art.SHAPE_FLAGS, 8)
#: The fonts of an RTF document, each of which may have groups of its own.
_FONT_TABLE = re.compile(rb"\{\\fonttbl(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\})*+\}")
_DEFAULT_CHARSET = re.compile(rb"\\fcharset1(?!\d)")
#: A control character that means nothing in a text.
_PASSED_OVER = 0x03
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
    if anchor_in(workbook) is None:
        return workbook
    changed = bytearray(workbook)
    grid = Grid()
    for record_type, start, end in record_positions(workbook):
        piece = workbook[start:end]
        grid.read(record_type, piece)
        if (
            record_type in (Type.DRAWING, Type.CONTINUE)
            and (found := anchor_in(piece))
            and not _is_line(piece)
        ):
            position, anchor = found
            packed = grid.with_an_area(anchor).packed
            changed[start + position : start + position + len(packed)] = packed
    return bytes(changed)


def _without_stray_nulls(main: bytes, streams: ole.Streams) -> bytes:
    """LibreOffice makes the page's number of each."""
    changed = bytearray(main)
    for offset in stray_nulls(streams):
        changed[offset] = _PASSED_OVER
    return bytes(changed)


#: By the name of a stream. Each keeps its size.
_CHANGES: dict[str, Callable[[bytes, ole.Streams], bytes]] = {
    "PowerPoint Document": _with_id_seed,
    "WordDocument": _without_stray_nulls,
    "Workbook": _without_flat_shapes,
}


def _prepare_container(copy: Path) -> None:
    streams = ole.read_streams(copy.read_bytes())
    for name, change in _CHANGES.items():
        before = ole.stream(streams, name)
        if before and (after := change(before, streams)) != before:
            with olefile.OleFileIO(str(copy), write_mode=True) as container:
                container.write_stream(name, after)


def _prepare_rtf(copy: Path) -> None:
    """For a font of the default character set, LibreOffice takes this machine's and not the document's."""
    data = copy.read_bytes()
    table = _FONT_TABLE.search(data)
    if table is None or not _DEFAULT_CHARSET.search(table[0]):
        return
    code_page = code_page_of(parse(data[: table.start()] + b"}")[0])
    charset = next((number for number, page in CHARSET_CODE_PAGES.items() if page == code_page), None)
    if charset is not None:
        fonts = _DEFAULT_CHARSET.sub(rb"\\fcharset%d" % charset, table[0])
        copy.write_bytes(data[: table.start()] + fonts + data[table.end() :])


def prepare(copy: Path) -> None:
    """Change a copy of a source in place. One that cannot be read is left to LibreOffice as it is."""
    with suppress(Exception):  # libraries raise what they like
        with copy.open("rb") as file:
            start = file.read(len(olefile.MAGIC))
        if ole.is_ole(start):
            _prepare_container(copy)
        elif start.startswith(rb"{\rtf"):
            _prepare_rtf(copy)
