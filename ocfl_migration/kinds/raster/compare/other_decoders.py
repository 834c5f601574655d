"""For each family, a decoder that the converters do not use. Each gives the pixels as they are stored."""

import io
import struct
from collections.abc import Callable, Iterator
from itertools import takewhile
from pathlib import Path
from typing import cast

import numpy as np
from PIL import Image, ImageSequence

from ..frame import Samples, from_array, from_indices, from_levels
from ..read import macpaint, pcx, pillow
from .opinion import Opinion, by_pillow, whole_range
from .other_bmp_decoder import bmp_opinions
from .other_jpeg2000_decoder import jpeg2000_opinions
from .other_jpeg_png_decoders import jpeg_opinions, png_opinions
from .other_psd_decoder import psd_opinions
from .other_tiff_decoder import tiff_opinions


def _pcx(data: bytes) -> Iterator[Opinion]:
    """Pillow's plug-in knows few layouts, and no palette of two colours. Its decoders serve for all."""
    header = pcx.Header.of(data)
    width, height = header.size
    size = (header.planes * header.row_size, height)
    rows = data[pcx.HEADER_SIZE :]
    if header.has_runs:
        rows = Image.frombytes("L", size, rows, "pcx", "L", size[0]).tobytes()
    layout = "P" if header.bits == 8 else f"P;{header.bits}"
    starts = range(0, size[0], header.row_size)
    planes = [
        Image.frombytes("P", (width, height), rows[start:] + bytes(start), "raw", layout, size[0])
        for start in starts
    ]
    samples = np.dstack([np.asarray(plane) for plane in planes])
    if header.bits < 8:
        indices = sum(samples[..., plane] << plane * header.bits for plane in range(header.planes))
        yield Opinion("Pillow", from_indices(cast(Samples, indices), header.colours()))
    elif header.planes == 1:
        yield Opinion("Pillow", by_pillow(data, "PCX"))
    else:
        yield Opinion("Pillow", whole_range(samples))


def _dcx(path: Path) -> Iterator[Opinion]:
    """Pillow's plug-in would seek a page's palette at the end of the whole file."""
    data = path.read_bytes()
    starts = list(takewhile(bool, (start for (start,) in struct.iter_unpack("<I", data[4:4096].ljust(4092)))))
    for start in starts:
        yield from _pcx(data[start : min((other for other in starts if other > start), default=None)])


def _macpaint(path: Path) -> Iterator[Opinion]:
    data = path.read_bytes()
    rows = data[macpaint.header_start(data) + macpaint.HEADER_SIZE :]
    image = Image.frombytes("1", (macpaint.WIDTH, macpaint.HEIGHT), rows, "packbits", "1;I")
    yield Opinion("Pillow", pillow.to_frame(image))


def _tga(path: Path) -> Iterator[Opinion]:
    """Pillow has other rules for when a spare bit or byte is alpha."""
    data = path.read_bytes()
    id_size, has_map, kind, map_length, map_bits, width, height, bits = struct.unpack_from(
        "<BBB2xHB4xHHB", data
    )
    if kind > 8 and bits >= 8:  # its plug-in lets no run go on in the next row, so they are one long row here
        start = 18 + id_size + has_map * map_length * ((map_bits + 7) // 8)
        mode = ("L", "LA", "RGB", "RGBA")[(bits - 1) // 8]
        row = Image.frombytes(mode, (width * height, 1), data[start:], "tga_rle", mode, 1, 8 * len(mode))
        data = data[:2] + bytes([kind - 8]) + data[3:start] + row.tobytes()
    frame = by_pillow(data, "TGA")
    if frame.model == "RGB" and {bits, map_bits} & {15, 16}:
        yield Opinion("Pillow", from_array(frame.samples[..., :3], bits=8), is_rounded=True)
    else:
        yield Opinion("Pillow", frame, knows_alpha=bool(frame.alpha and frame.samples[..., -1].any()))


def _sun(path: Path) -> Iterator[Opinion]:
    """Pillow takes the last of four bytes for the spare one, and passes over a palette of two colours."""
    data = path.read_bytes()
    width, height, bits, kind, map_size = struct.unpack_from(">4xIII4xI4xI", data)
    row_size = (width * bits + 15) // 16 * 2
    rows = data[32 + map_size :]
    if kind == 2:
        rows = Image.frombytes("L", (row_size, height), rows, "sun_rle", "L").tobytes()
    if bits == 32:
        layout = "XRGB" if kind == 3 else "XBGR"
        image = Image.frombytes("RGB", (width, height), rows, "raw", layout)
        yield Opinion("Pillow", pillow.to_frame(image), knows_alpha=False)
    elif bits == 1 and map_size:
        indices = np.asarray(Image.frombytes("P", (width, height), rows, "raw", "P;1", row_size))
        yield Opinion(
            "Pillow", from_indices(indices, np.frombuffer(data, np.uint8, map_size, 32).reshape(3, -1).T)
        )
    else:  # without its runs, since Pillow's plug-in would not pad their rows
        header = data[:20] + struct.pack(">I", 1 if kind == 2 else kind) + data[24 : 32 + map_size]
        yield Opinion("Pillow", by_pillow(header + rows, "SUN"))


def _sgi(path: Path) -> Iterator[Opinion]:
    """Pillow keeps only the high byte of 16 bits."""
    with open(path, "rb") as stream:
        sample_size = stream.read(4)[3]
    yield Opinion("Pillow", by_pillow(path, "SGI"), is_rounded=sample_size == 2)


def _gif(path: Path) -> Iterator[Opinion]:
    """Where browsers leave the canvas transparent, Pillow may fill it with a colour."""
    with pillow.open_image(path, "GIF") as image:
        for each in ImageSequence.Iterator(image):
            yield Opinion("Pillow", pillow.to_frame(each.convert("RGBA")), knows_alpha=False)


def _webp(path: Path) -> Iterator[Opinion]:
    import imagecodecs

    decoded = imagecodecs.webp_decode(path.read_bytes(), index=None)
    for samples in decoded if decoded.ndim == 4 else [decoded]:
        yield Opinion("imagecodecs", whole_range(samples))


def _pnm(path: Path) -> Iterator[Opinion]:
    import netpbmfile

    data = path.read_bytes().lstrip()
    while data:
        with netpbmfile.NetpbmFile(io.BytesIO(data)) as file:
            file.frames = 1  # it would take all further images for more samples of the first
            samples = file.asarray().reshape(file.height, file.width, file.depth)
        if samples.dtype == bool:
            yield Opinion("netpbmfile", from_array(~samples, bits=1))
        else:
            model = "CMYK" if file.tupltype.startswith("CMYK") else ""
            yield Opinion(
                "netpbmfile", from_levels(list(samples.transpose(2, 0, 1)), [file.maxval] * file.depth, model)
            )
        size = (file.width + 7) // 8 * file.height if file.magicnumber == "P4" else samples.nbytes
        data = data[file.dataoffset + size :].lstrip()


OTHER_DECODERS: dict[str, Callable[[Path], Iterator[Opinion]]] = {
    "bmp": bmp_opinions,
    "dcx": _dcx,
    "gif": _gif,
    "jpeg": lambda path: jpeg_opinions(path.read_bytes()),
    "jpeg2000": jpeg2000_opinions,
    "macpaint": _macpaint,
    "pcx": lambda path: _pcx(path.read_bytes()),
    "png": lambda path: png_opinions(path.read_bytes()),
    "pnm": _pnm,
    "psd": psd_opinions,
    "sgi": _sgi,
    "sun": _sun,
    "tga": _tga,
    "tiff": tiff_opinions,
    "webp": _webp,
}
