"""For each family, a decoder that the converters do not use. Each gives the pixels as they are stored."""

import io
import struct
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import cast

import numpy as np
from PIL import Image, ImageSequence

from ..frame import COLOURS, Frame, Samples, from_array, from_indices, from_levels
from ..read import jpeg, pcx, pillow
from ..read.jpeg_segments import split_pictures
from ..read.png_chunks import split_chunks
from .opinion import Opinion, whole_range
from .other_jpeg2000_decoder import jpeg2000_opinions
from .other_tiff_decoder import tiff_opinions

_PSD_MODELS = {"RGB": "RGB", "INDEXED": "RGB", "CMYK": "CMYK", "LAB": "Lab"}


def _by_pillow(file: Path | bytes, plugin: str) -> Frame:
    with pillow.open_image(file, plugin) as image:
        return pillow.to_frame(image)


def _bmp(path: Path) -> Iterator[Opinion]:
    import imagecodecs

    data = path.read_bytes()
    header_size, bits, compression = struct.unpack_from("<14xI10xHI", data)
    if header_size == 12:  # OS/2's, which imagecodecs does not know
        yield Opinion("Pillow", _by_pillow(data, "BMP"))
    elif header_size > 16 and compression in (1, 2):
        yield Opinion("a second run-length decoder", _bmp_with_runs(data))
    else:
        try:
            samples = imagecodecs.bmp_decode(data)
        except imagecodecs.BmpError:  # as for a palette that is too long, or not needed
            yield Opinion("Pillow", _by_pillow(data, "BMP"))
            return
        if bits == 32 and not compression:  # it drops the spare byte, in which there may be alpha
            yield Opinion("imagecodecs", whole_range(samples), knows_alpha=False)
        else:
            yield Opinion("imagecodecs", whole_range(samples), is_rounded=bits in (16, 32))


def _bmp_with_runs(data: bytes) -> Frame:
    """Pillow reads the header, but its own decoder lets rows slip. So the runs are followed here."""
    with pillow.open_image(data, "BMP") as image:
        width, height = image.size
    start, header_size, signed_height, bits = struct.unpack_from("<10xII4xi2xH", data)
    rows = [bytearray(width) for _ in range(height)]
    stream = iter(data[start:])
    x = y = 0
    for count, value in zip(stream, stream, strict=False):
        if y >= height or (count, value) == (0, 1):
            break
        if (count, value) == (0, 0):
            x, y = 0, y + 1
        elif (count, value) == (0, 2):
            x, y = x + next(stream), y + next(stream)
        else:
            run = bytes([value] * count) if count else bytes(islice(stream, -(-value * bits // 16) * 2))
            if bits == 4:
                run = bytes(half for byte in run for half in divmod(byte, 16))
            rows[y][x : x + (count or value)] = run[: count or value]
            x += count or value
    indices = np.frombuffer(b"".join(row[:width] for row in rows), np.uint8).reshape(height, width)
    palette = np.frombuffer(data[14 + header_size : start], np.uint8)
    colours = palette[: len(palette) // 4 * 4].reshape(-1, 4)[:, 2::-1]
    return from_indices(indices[::-1] if signed_height > 0 else indices, colours)


def _pcx(path: Path) -> Iterator[Opinion]:
    """Pillow's plug-in knows few layouts, and no palette of two colours. Its decoders serve for all."""
    data = path.read_bytes()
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
        yield Opinion("Pillow", _by_pillow(data, "PCX"))
    else:
        yield Opinion("Pillow", whole_range(samples))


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
    frame = _by_pillow(data, "TGA")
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
        yield Opinion("Pillow", _by_pillow(header + rows, "SUN"))


def _sgi(path: Path) -> Iterator[Opinion]:
    """Pillow keeps only the high byte of 16 bits."""
    with open(path, "rb") as stream:
        sample_size = stream.read(4)[3]
    yield Opinion("Pillow", _by_pillow(path, "SGI"), is_rounded=sample_size == 2)


def _gif(path: Path) -> Iterator[Opinion]:
    """Where browsers leave the canvas transparent, Pillow may fill it with a colour."""
    with pillow.open_image(path, "GIF") as image:
        for each in ImageSequence.Iterator(image):
            yield Opinion("Pillow", pillow.to_frame(each.convert("RGBA")), knows_alpha=False)


def _png(path: Path) -> Iterator[Opinion]:
    import imagecodecs

    data = path.read_bytes()
    names = [chunk.name for chunk in split_chunks(data)[0]]
    before_the_pixels = names[: names.index(b"IDAT")]
    if b"acTL" not in before_the_pixels:
        yield Opinion("libpng", whole_range(imagecodecs.png_decode(data)))
        return
    has_hidden_first = b"fcTL" not in before_the_pixels
    decoded = imagecodecs.apng_decode(data)
    for samples in decoded[has_hidden_first:] if names.count(b"fcTL") + has_hidden_first > 1 else [decoded]:
        yield Opinion("libpng", whole_range(samples))


def _jpeg(path: Path) -> Iterator[Opinion]:
    import imagecodecs

    data = path.read_bytes()
    main, *further = split_pictures(data)
    for picture in [main, *(picture for picture in further if jpeg.is_page(picture, main))]:
        samples = imagecodecs.jpeg8_decode(data[slice(*picture.span)])
        if samples.shape[2:] == (COLOURS["CMYK"],):  # stored with full ink at 0, as Photoshop does
            yield Opinion("imagecodecs", whole_range(~samples, "CMYK"))
        else:
            yield Opinion("imagecodecs", whole_range(samples))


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


def _psd(path: Path) -> Iterator[Opinion]:
    from psd_tools.constants import ColorMode, Resource
    from psd_tools.psd import PSD

    with open(path, "rb") as stream:
        document = PSD.read(stream)
    header = document.header
    planes = np.frombuffer(cast(bytes, document.image_data.get_data(header, split=False)), np.uint8)
    if header.depth == 1:
        planes = np.unpackbits(planes.reshape(header.height, -1), axis=1, count=header.width) == 0
    elif header.depth > 8:
        number = "u2" if header.depth == 16 else "f4"
        planes = planes.view(f">{number}").astype(number)
    samples = planes.reshape(header.channels, header.height, header.width).transpose(1, 2, 0)
    model = _PSD_MODELS.get(header.color_mode.name, "grey")
    if header.color_mode == ColorMode.CMYK:
        samples = np.dstack([~samples[..., :4], samples[..., 4:]])
    elif header.color_mode == ColorMode.LAB:
        signed = samples[..., 1:3] - samples.dtype.type(2**header.depth // 2)
        samples = np.dstack([samples[..., :1], signed, samples[..., 3:]])
    elif header.color_mode == ColorMode.INDEXED:
        palette = np.frombuffer(document.color_mode_data.interleave(), np.uint8).reshape(-1, 3)
        key = document.image_resources.get_data(Resource.TRANSPARENCY_INDEX)
        alpha = [] if key is None else [np.where(samples[..., 0] == int(key), 0, 255).astype(np.uint8)]
        samples = np.dstack([palette[samples[..., 0]], *alpha, samples[..., 1:]])
    yield Opinion("psd-tools", from_array(samples, header.depth, model), may_be_blended=True)


OTHER_DECODERS: dict[str, Callable[[Path], Iterator[Opinion]]] = {
    "bmp": _bmp,
    "gif": _gif,
    "jpeg": _jpeg,
    "jpeg2000": jpeg2000_opinions,
    "pcx": _pcx,
    "png": _png,
    "pnm": _pnm,
    "psd": _psd,
    "sgi": _sgi,
    "sun": _sun,
    "tga": _tga,
    "tiff": tiff_opinions,
    "webp": _webp,
}
