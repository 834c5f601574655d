"""JPEG 2000, whose samples past 8 bits Pillow would cut without a word."""

import struct
from collections.abc import Iterator
from pathlib import Path

from ....errors import unsupported
from ....limits import Limits
from ..frame import COLOURS, Frame, from_array
from .metadata import apply_exif


def _boxes(data: memoryview) -> Iterator[tuple[bytes, memoryview]]:
    while len(data) >= 8:
        size, name = struct.unpack_from(">I4s", data)
        head = 16 if size == 1 else 8
        size = struct.unpack_from(">Q", data, 8)[0] if size == 1 else size or len(data)
        if not head <= size <= len(data):
            raise ValueError("the JPEG 2000 file is cut off")
        if name in (b"jp2h", b"res ", b"asoc"):
            yield from _boxes(data[head:size])
        else:
            yield name, data[head:size]
        data = data[size:]


def read_jpeg2000(path: Path, limits: Limits) -> Iterator[Frame]:
    import imagecodecs

    data = path.read_bytes()
    boxes = [(b"jp2c", memoryview(data))] if data[:2] == b"\xff\x4f" else list(_boxes(memoryview(data)))
    first = dict(reversed(boxes))
    width, height, depth = struct.unpack_from(">II26xB", first[b"jp2c"], 8)
    limits.enforce("pixels", width * height, f"{width:,} × {height:,} pixels")
    if bytes(first[b"jp2c"][-16:]).rstrip(b"\0")[-2:] != b"\xff\xd9":
        raise ValueError("the JPEG 2000 codestream is cut off")
    colour = bytes(first.get(b"colr", b"\1"))
    space = int.from_bytes(colour[3:7]) if colour[0] == 1 else 0
    if space not in (0, 12, 16, 17, 18):
        raise unsupported(f"JPEG 2000 colour space {space} cannot be read.")
    samples = imagecodecs.jpeg2k_decode(data)
    bits = 8 * samples.itemsize if b"pclr" in first or b"bpcc" in first else (depth & 0x7F) + 1
    cmyk = space == 12 or colour[19:23] == b"CMYK"
    frame = from_array(samples, bits, "CMYK" if cmyk else "")
    for name, box in boxes:
        if name == b"colr" and box[0] in (2, 3):
            frame.icc = frame.icc or bytes(box[3:])
        elif name == b"uuid" and bytes(box[:4]) == b"\xbe\x7a\xcf\xcb":
            frame.xmp = bytes(box[16:])
        elif name == b"uuid" and bytes(box[:16]) == b"JpgTiffExif->JP2":
            apply_exif(frame, bytes(box[16:]))
        elif name == b"uuid" and bytes(box[:4]) == b"\x33\xc7\xa4\xd2":
            frame.iptc = bytes(box[16:])
        elif name == b"uuid" and bytes(box[:4]) == b"\xb1\x4b\xf8\xbd":
            frame.extras["georeference"] = 1
        elif name == b"xml ":
            frame.comments[f"XML {len(frame.comments) + 1}"] = bytes(box).decode(errors="replace").strip("\0")
    if resolution := first.get(b"resc") or first.get(b"resd"):
        yn, yd, xn, xd, ye, xe = struct.unpack(">HHHHbb", resolution)
        frame.set_resolution(xd and xn / xd * 10.0**xe, yd and yn / yd * 10.0**ye, 0.0254)
    if (streams := sum(name == b"jp2c" for name, _ in boxes)) > 1:
        frame.extras["layers"] = streams
    if frame.samples.shape[2] < COLOURS[frame.model]:
        raise ValueError("too few components for its colour space")
    yield frame
