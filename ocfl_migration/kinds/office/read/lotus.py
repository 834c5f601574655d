"""Lotus 1-2-3: the cells of its one sheet."""

import struct
from pathlib import Path

from ..document import Cells, Document


def read_lotus(path: Path) -> Document | None:
    """WKS and WK1. The later versions have no reader outside LibreOffice."""
    data = path.read_bytes()
    if data[:4] != b"\0\0\2\0" or data[5] != 4:
        return None
    cells: Cells = {}
    position = formulas = 0
    while position + 4 <= len(data):
        kind, size = struct.unpack_from("<HH", data, position)
        body, position = data[position + 4 : position + 4 + size], position + 4 + size
        if kind == 1:
            break
        if kind in (13, 14, 15, 16):
            x, y = struct.unpack_from("<HH", body, 1)
            formulas += kind == 16
            if kind != 15:
                (value,) = struct.unpack_from("<h" if kind == 13 else "<d", body, 5)
                if abs(value) < float("inf"):  # the others stand for errors and text
                    cells[y, x] = float(value)
            elif body[5:6] != b"\\" and (label := body[6:].partition(b"\0")[0]).isascii():
                cells[y, x] = label.decode()
    return Document("built-in reader", sheets={"": cells}, formulas=formulas)
