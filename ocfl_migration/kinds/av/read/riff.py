"""The chunks of WAVE and AIFF files."""

import struct
from collections.abc import Iterator
from pathlib import Path


def chunks(path: Path) -> Iterator[tuple[bytes, int, int]]:
    """Name, data offset and size of each chunk of a WAVE or AIFF file; nothing for other files."""
    with open(path, "rb") as stream:
        head = stream.read(36)
        if head[:4] not in (b"RIFF", b"RF64", b"FORM") or head[8:12] not in (b"WAVE", b"AIFF", b"AIFC"):
            return
        position = stream.seek(12)
        while len(entry := stream.read(8)) == 8 and entry[:4].isascii() and entry[:4].strip(b"\0"):
            name, size = struct.unpack(">4sI" if head[:4] == b"FORM" else "<4sI", entry)
            if name == b"data" and head[:4] == b"RF64":
                (size,) = struct.unpack_from("<Q", head, 28)
            yield name, position + 8, size
            position = stream.seek(position + 8 + size + size % 2)


def side_chunks(path: Path) -> list[tuple[bytes, bytes]]:
    """The chunks that are neither sound nor plain tags: bext, iXML, cue points, markers and the like."""
    plain = b"fmt |data|fact|ds64|JUNK|junk|PAD |FLLR|PEAK|COMM|SSND|FVER|CHAN|NAME|AUTH|ANNO|(c) ".split(
        b"|"
    )
    found = []
    with open(path, "rb") as stream:
        for name, offset, size in chunks(path):
            if name not in plain:
                stream.seek(offset)
                data = stream.read(size)
                if not (name == b"LIST" and data.startswith(b"INFO")):
                    found.append((name.lower() if name == b"ID3 " else name, data))
    return found
