"""Pillow's opinion of a JPEG 2000 file. It reads the boxes itself, and applies no profile."""

import struct
from collections.abc import Iterator
from pathlib import Path

from ..frame import from_array
from ..read import pillow
from ..read.jpeg2000_boxes import CODESTREAM_BOX, marker_segments, split_boxes
from .opinion import Opinion

#: A codestream's number of components, the first one's bits less one, and the second one's step across.
_LAYOUT = struct.Struct(">40xHB3xB")
_SYCC = b"\0\0\0\x12"  # the number of that colour space
_CODING_STYLE = 0xFF52
_WAVELET = 9  # where that segment has 0 for the irreversible wavelet


def jpeg2000_opinions(path: Path) -> Iterator[Opinion]:
    """Pillow has only 8 bits for colour. The irreversible wavelet and YCC are rounded by each in its way."""
    boxes = dict(reversed(split_boxes(path.read_bytes())[0]))
    codestream = boxes[CODESTREAM_BOX]
    components, depth, chroma_step = _LAYOUT.unpack_from(codestream)
    bits = depth + 1
    is_ycc = boxes.get(b"colr", b"").endswith(_SYCC) or (components == 3 and chroma_step > 1)
    is_lossy = any(
        marker == _CODING_STYLE and not data[_WAVELET] for marker, data in marker_segments(codestream)
    )
    with pillow.open_image(path, "JPEG2000") as image:
        frame = pillow.to_frame(image)
    if bits < frame.bits and b"pclr" not in boxes:  # it has shifted them
        frame = from_array(frame.samples >> frame.bits - bits, bits, frame.model)
    is_narrowed = bits > frame.bits
    yield Opinion("Pillow", frame, is_rounded=is_ycc or is_lossy or is_narrowed, white_wraps=is_narrowed)
