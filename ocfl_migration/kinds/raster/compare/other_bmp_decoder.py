"""Bitmaps, by whichever other decoder reads their variant."""

import struct
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from PIL import Image

from ..frame import Frame, from_indices
from ..read import pillow
from .opinion import Opinion, by_pillow, whole_range
from .other_fax_decoder import fax_by_libtiff
from .other_jpeg_png_decoders import jpeg_opinions, png_opinions


def bmp_opinions(path: Path) -> Iterator[Opinion]:
    """The one picture."""
    import imagecodecs

    data = path.read_bytes()
    header_size, bits, compression = struct.unpack_from("<14xI10xHI", data)
    if header_size == 12:  # OS/2's, which imagecodecs does not know
        yield Opinion("Pillow", by_pillow(data, "BMP"))
    elif header_size > 16 and compression in (4, 5):
        start, size = struct.unpack_from("<10xI20xI", data)
        yield from (jpeg_opinions if compression == 4 else png_opinions)(data[start : start + size])
    elif header_size > 16 and (compression, bits) == (3, 1):
        yield Opinion("libtiff", _bmp_with_fax_codes(data))
    elif bits == 2:
        yield Opinion("Pillow", _bmp_of_two_bits(data))
    elif header_size > 16 and compression in (1, 2):
        yield Opinion("a second run-length decoder", _bmp_with_runs(data))
    else:
        if (
            header_size > 16 and compression == 6
        ):  # four masks after the header lie where a longer one has them
            data = data[:14] + struct.pack("<I", max(header_size, 56)) + data[18:30] + b"\3" + data[31:]
        try:
            samples = imagecodecs.bmp_decode(data)
        except imagecodecs.BmpError:  # as for a palette that is too long, or not needed
            yield Opinion("Pillow", by_pillow(data, "BMP"))
            return
        if bits == 32 and not compression:  # it drops the spare byte, in which there may be alpha
            yield Opinion("imagecodecs", whole_range(samples), knows_alpha=False)
        else:
            yield Opinion("imagecodecs", whole_range(samples), is_rounded=bits in (16, 32))


def _bmp_with_fax_codes(data: bytes) -> Frame:
    start, header_size, width, height = struct.unpack_from("<10xIIii", data)
    indices = fax_by_libtiff(data[start:], (width, abs(height)))
    colours = np.frombuffer(data, np.uint8, 8, 14 + header_size).reshape(2, 4)[:, 2::-1]
    return from_indices(indices[::-1] if height > 0 else indices, colours)


def _bmp_of_two_bits(data: bytes) -> Frame:
    """Windows CE's depth, which Pillow's plug-in does not know."""
    start, header_size, width, height = struct.unpack_from("<10xIIii", data)
    row_size, direction = (width + 15) // 16 * 4, -1 if height > 0 else 1
    image = Image.frombytes("P", (width, abs(height)), data[start:], "raw", "P;2", row_size, direction)
    colours = np.frombuffer(data[14 + header_size : start][:16], np.uint8).reshape(-1, 4)[:, 2::-1]
    return from_indices(np.asarray(image), colours)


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
