"""What Microsoft's binary formats share: the OLE container, and the drawing layer's pictures."""

import re
from typing import Any

#: The header of a stored picture in Office's drawing layer: instance, then type.
_PICTURE = re.compile(
    rb"(?s)(?:[\x40\x50]\x3d\x1a|[\x60\x70]\x21\x1b|[\x20\x30]\x54\x1c|[\xa0\xb0]\x46\x1d|[\x20\x30]\x6e\x1d"
    rb"|[\x00\x10]\x6e\x1e|[\x80\x90]\x7a\x1f|[\x40\x50]\x6e\x29)\xf0(.{4})(.{16})"
)


def count_pictures(*streams: bytes) -> int:
    found = ((match, len(data)) for data in streams for match in _PICTURE.finditer(data))
    return len({match[2] for match, size in found if int.from_bytes(match[1], "little") < size})


def stream_bytes(ole: Any, name: str) -> bytes:
    return bytes(ole.openstream(name).read()) if ole.exists(name) else b""


def count_parts(ole: Any) -> dict[str, int]:
    paths = ole.listdir()
    objects = {path[1] for path in paths if path[0] == "ObjectPool" and len(path) > 2}
    objects |= {path[0] for path in paths if path[0].startswith("MBD")}
    return {"embedded objects": len(objects), "macros": int(any("VBA" in path for path in paths))}
