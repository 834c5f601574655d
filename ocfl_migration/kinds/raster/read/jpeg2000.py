"""PNM, SGI, PSD and JPEG 2000, whose samples past 8 bits Pillow would cut without a word."""

import re
import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ....errors import UnsupportedError
from ....limits import Limits
from ..frame import COLOURS, Frame, Samples, from_array, rescale
from . import pillow
from .metadata import apply_exif, apply_photoshop

_GAP = rb"(?:\s|#[^\r\n]*+)++"
_PNM = re.compile(rb"\s*P([1-6])" + _GAP + rb"(\d+)" + _GAP + rb"(\d+)")
_MAXIMUM = re.compile(_GAP + rb"(\d+)")


def _pnm_header(data: bytes, start: int) -> tuple[int, int, int, int, int, int]:
    """Kind, width, height, channels, largest value, and where the samples start."""
    if data.startswith(b"P7", start):
        end = data.index(b"ENDHDR\n", start) + 7
        fields = dict(re.findall(rb"(?m)^([A-Z]+)[ \t]+(\d+)", data[start:end]))
        width, height, depth, top = (int(fields[key]) for key in (b"WIDTH", b"HEIGHT", b"DEPTH", b"MAXVAL"))
        return 7, width, height, depth, top, end
    found = _PNM.match(data, start)
    last = found if not found or found[1] in b"14" else _MAXIMUM.match(data, found.end())
    if not found or not last:
        raise ValueError("no PNM header")
    kind, width, height = map(int, found.groups())
    return (
        kind,
        width,
        height,
        3 if kind in (3, 6) else 1,
        1 if last is found else int(last[1]),
        last.end() + 1,
    )


def read_pnm(path: Path, limits: Limits) -> Iterator[Frame]:
    data, end = path.read_bytes(), 0
    while data[end : end + 64].strip():  # one file can hold several images
        start = end
        kind, width, height, channels, top, body = _pnm_header(data, start)
        limits.enforce("pixels", width * height, f"{width:,} × {height:,} pixels")
        count = width * height * channels
        samples: Samples
        if kind <= 3:
            text, end = re.sub(rb"#[^\r\n]*", b"", data[body:]), len(data)
            if kind == 1:
                samples = np.frombuffer(b"".join(text.split()), np.uint8) == ord("0")
            else:
                samples = np.array(text.split(), np.uint16)
        elif kind == 4:
            end = body + (width + 7) // 8 * height
            rows = np.frombuffer(data[body:end], np.uint8).reshape(height, -1)
            samples = np.unpackbits(rows, axis=1, count=width) == 0
        else:
            samples = np.frombuffer(data, ">u2" if top > 255 else "u1", count, body)
            end = body + samples.nbytes
        bits = 1 if kind in (1, 4) else 16 if top > 255 else 8
        samples = samples.reshape(height, width, channels)
        header = data[start:body]
        model = "CMYK" if b"TUPLTYPE CMYK" in header else ""
        frame = from_array(samples if bits == 1 else rescale(samples, top, bits), bits, model)
        if comments := re.findall(rb"#[ ]?([^\r\n]+)", header):
            frame.comments["Comment"] = b"\n".join(comments).decode(errors="replace")
        yield frame


def read_sgi(path: Path, limits: Limits) -> Iterator[Frame]:
    data = path.read_bytes()
    packed, size, width, height, channels = struct.unpack_from(">BB2xHHH", data, 2)
    if size == 1:
        yield from pillow.read(path, "sgi", limits)
        return
    limits.enforce("pixels", width * height * max(1, channels // 4), f"{width:,} × {height:,} pixels")
    if not packed:
        rows = np.frombuffer(data, ">u2", channels * height * width, 512).astype(np.uint16)
    else:
        rows = np.empty((channels * height, width), np.uint16)
        for row, start in zip(rows, np.frombuffer(data, ">u4", len(rows), 512), strict=True):
            words, at, x = np.frombuffer(data, ">u2", (len(data) - int(start)) // 2, int(start)), 0, 0
            while x < width and (count := int(words[at]) & 0x7F):
                literal = words[at] & 0x80
                row[x : x + count] = words[at + 1 : at + 1 + count] if literal else words[at + 1]
                at, x = at + 1 + (count if literal else 1), x + count
            if x != width:
                raise ValueError("a row has the wrong length")
    yield from_array(rows.reshape(channels, height, width).transpose(1, 2, 0)[::-1], 16)


def read_psd(path: Path, limits: Limits) -> Iterator[Frame]:
    """The merged picture. Layers are counted, so that their loss shows."""
    import imagecodecs

    data = path.read_bytes()
    version, channels, height, width, bits, mode = struct.unpack_from(">H6xHIIHH", data, 4)
    limits.enforce("pixels", width * height, f"{width:,} × {height:,} pixels")
    model = {0: "grey", 1: "grey", 2: "grey", 3: "RGB", 4: "CMYK"}.get(mode)
    if version != 1 or model is None or bits not in (1, 8, 16):
        raise UnsupportedError(f"Photoshop mode {mode} at {bits} bits cannot be read. Use a command rule.")
    sections, position = [], 26
    for _ in range(3):
        (size,) = struct.unpack_from(">I", data, position)
        sections.append(data[position + 4 : position + 4 + size])
        position += 4 + size
    colours, resources, layers = sections
    row_bytes, body = (width * bits + 7) // 8, data[position + 2 :]
    if data[position + 1] == 1:
        body = bytes(imagecodecs.packbits_decode(body[2 * channels * height :]))
    elif data[position + 1]:
        raise UnsupportedError("a zipped Photoshop picture cannot be read. Use a command rule.")
    planes: Samples = np.frombuffer(body, np.uint8, channels * height * row_bytes).reshape(
        channels, height, -1
    )
    if bits == 1:
        planes = np.unpackbits(planes, axis=2, count=width) == 0
    elif bits == 16:
        planes = planes.view(">u2").astype(np.uint16)
    samples = planes.transpose(1, 2, 0).copy()
    if model == "CMYK":
        samples[..., :4] = ~samples[..., :4]
    frame = from_array(samples, bits, model)
    if mode == 2:
        table = np.frombuffer(colours, np.uint8, 768).reshape(3, 256).T
        frame = from_array(np.concatenate([table[samples[..., 0]], samples[..., 1:]], axis=2), 8, "RGB")
    apply_photoshop(frame, resources)
    deep_layers = re.search(rb"8BIMLr16", layers)
    at = deep_layers.end() if deep_layers else 0
    if layers[at : at + 4].strip(b"\0") and (count := abs(struct.unpack_from(">h", layers, at + 4)[0])) > 1:
        frame.extras["layers"] = count
    yield frame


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
        raise UnsupportedError(f"JPEG 2000 colour space {space} cannot be read. Use a command rule.")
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
