"""Windows and OS/2 bitmaps."""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..frame import (
    METRES_PER_INCH,
    Frame,
    Samples,
    from_array,
    from_indices,
    from_indices_or_grey,
    from_levels,
    unpack_bits,
)
from ..parts import Part
from . import jpeg, png
from .bmp_header import (
    CORE_HEADER,
    FILE_HEADER,
    INFO_HEADER,
    WINDOWS_HEADER_SIZES,
    Compression,
    Header,
    read_header,
)
from .bounds import enforce_size, take
from .fax import decode_fax
from .metadata import add_profile, add_resolution
from .remainder import Span, add_unclaimed

_COLOUR_SPACE = slice(56, 60)
_CALIBRATION = slice(60, 108)  # primaries and gammas
_PROFILE_LOCATION = 112
_CALIBRATED, _EMBEDDED, _LINKED = bytes(4), b"DEBM", b"KNIL"

#: Red, green and blue, by the bits of a pixel.
_DEFAULT_MASKS = {16: (0x7C00, 0x03E0, 0x001F), 32: (0xFF0000, 0xFF00, 0xFF)}
# In run-length data, what a count of 0 is followed by. A larger number counts literal pixels.
_END_OF_ROW, _END_OF_PICTURE, _JUMP = range(3)
#: The indices that each byte stands for, at 8 and at 4 bits.
_BYTES = [bytes([byte]) for byte in range(256)]
_HALVES = [bytes(divmod(byte, 16)) for byte in range(256)]


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """The file's one picture."""
    data = path.read_bytes()
    signature, reserved, pixels_offset = FILE_HEADER.unpack_from(data)
    if signature != b"BM":
        raise unsupported("this kind of bitmap is not supported.")
    header, info = read_header(data)
    enforce_size(limits, header.width, abs(header.height))
    header_end = FILE_HEADER.size + header.size
    if header.compression in (Compression.JPEG, Compression.PNG):
        frame = _embedded(data, pixels_offset, header, limits)
        tables_end, pixels_end = 0, pixels_offset + header.stored_size
    else:
        rows, pixels_end = _rows(data, pixels_offset, header)
        if header.height > 0:
            rows = rows[::-1]
        if header.bits <= 8:
            frame, tables_end = _indexed(data, Span(header_end, pixels_offset), header, info, rows)
        else:
            frame, tables_end = _direct(data, header, rows)
    claimed = [Span(0, max(header_end, tables_end)), Span(pixels_offset, pixels_end)]
    stated_in = Part("BMP header", info[: header.size])
    add_resolution(frame, header.x_per_metre, header.y_per_metre, METRES_PER_INCH, stated_in)
    if any(reserved):
        frame.parts.append(Part("BMP reserved field", reserved))
    if header.size in WINDOWS_HEADER_SIZES:
        claimed += _apply_colour_space(frame, data, info)
    elif any(info[INFO_HEADER.size :]):
        frame.parts.append(stated_in)
    add_unclaimed(frame, data, claimed)
    yield frame


def _embedded(data: bytes, start: int, header: Header, limits: Limits) -> Frame:
    """A bitmap for a printer holds a whole JPEG or PNG file."""
    decode = jpeg.decode if header.compression == Compression.JPEG else png.decode
    frame, *further = decode(take(data, start, header.stored_size), limits)
    if further or frame.samples.shape[:2] != (abs(header.height), header.width):
        raise unsupported("a bitmap whose embedded file is not one picture of its size is not supported.")
    frame.decoder = "Pillow"
    return frame


def _rows(data: bytes, start: int, header: Header) -> tuple[Samples, int]:
    """Rows of indices, or of the bytes of direct colours; and where their data ends."""
    if header.compression in (Compression.RLE8, Compression.RLE4):
        return _decode_runs(data, start, header)
    height = abs(header.height)
    if header.is_huffman:
        end = start + header.stored_size if header.stored_size else len(data)
        return decode_fax(data, start, end, (header.width, height)), end
    row_size = (header.width * header.bits + 31) // 32 * 4
    size = row_size * height
    last_padding = row_size - (header.width * header.bits + 7) // 8  # which some writers omit
    stored = take(data, start, size - last_padding) + bytes(last_padding)
    rows = np.frombuffer(stored, np.uint8).reshape(height, row_size)
    if header.bits <= 8:
        return unpack_bits(rows, header.bits, header.width), start + size
    return rows[:, : header.width * header.bits // 8], start + size


def _decode_runs(data: bytes, position: int, header: Header) -> tuple[Samples, int]:
    """Pixels that the runs jump over get index 0. What runs past a row's end is padding."""
    width, height = header.width, abs(header.height)
    indices = np.zeros((height, width), np.uint8)
    row = 0
    line = bytearray()
    while row < height:
        position = _follow_runs(data, position, header.bits, line, width)
        indices[row, : len(line)] = memoryview(line)[:width]
        if position == len(data) and row == height - 1 and len(line) >= width:
            break  # whole, but for the mark at its end
        _, mark = take(data, position, 2)
        position += 2
        if mark == _END_OF_PICTURE:
            return indices, position
        if mark == _END_OF_ROW:
            row, line = row + 1, bytearray()
        else:
            right, down = take(data, position, 2)
            position += 2
            if down:
                row, line = row + down, bytearray(len(line))
            if len(line) < width:
                line += bytes(right)
    if data.startswith(bytes([0, _END_OF_PICTURE]), position):
        position += 2
    return indices, position


def _follow_runs(data: bytes, position: int, bits: int, line: bytearray, width: int) -> int:
    """Append indices to the line up to the next mark, or the end of the data. Returns where that is."""
    pixels_of = _BYTES if bits == 8 else _HALVES
    end = len(data) - 1
    while position < end:
        count, value = data[position], data[position + 1]
        if count:
            run = pixels_of[value] * count
            position += 2
        elif value > _JUMP:
            count = value
            stored = take(data, position + 2, (count * bits + 15) // 16 * 2)
            run = stored if bits == 8 else b"".join(_HALVES[byte] for byte in stored)
            position += 2 + len(stored)
        else:
            break
        if len(line) < width:
            line += run[:count]
    return position


def _indexed(data: bytes, room: Span, header: Header, info: bytes, indices: Samples) -> tuple[Frame, int]:
    """The frame, and where its palette ends."""
    entry_size = 3 if header.size == CORE_HEADER.size else 4
    count = min(header.colours_used or 2**header.bits, (room.end - room.start) // entry_size)
    if count <= 0:
        raise unsupported("a bitmap without its palette is not supported.")
    entries = np.frombuffer(take(data, room.start, count * entry_size), np.uint8).reshape(count, entry_size)
    make_frame = from_indices if info[_COLOUR_SPACE] == _EMBEDDED else from_indices_or_grey  # an RGB profile
    return make_frame(indices, entries[:, 2::-1]), room.start + entries.size


def _direct(data: bytes, header: Header, rows: Samples) -> tuple[Frame, int]:
    """The frame, and where its masks end. They stand in the same place, within the header or after it."""
    if header.bits == 24:
        return from_array(rows.reshape(len(rows), -1, 3)[..., ::-1], bits=8), 0
    pixels = np.ascontiguousarray(rows).view(f"<u{header.bits // 8}")
    masks_start = FILE_HEADER.size + INFO_HEADER.size
    masks: tuple[int, ...] = _DEFAULT_MASKS[header.bits]
    masks_end = 0
    if header.compression != Compression.NONE:
        has_alpha = header.size >= INFO_HEADER.size + 16 or header.compression == Compression.ALPHA_BIT_FIELDS
        count = 4 if has_alpha else 3
        red, green, blue, *alpha = struct.unpack_from(f"<{count}I", data, masks_start)
        masks = (red, green, blue, *filter(None, alpha))
        masks_end = masks_start + 4 * count
    elif header.bits == 32 and (spare := pixels >> 24).any() and spare.min() < 255:
        masks += (0xFF000000,)  # many programs keep alpha in the spare byte; all 0 or all 255 is padding
    return from_masks(pixels, masks), masks_end


def from_masks(pixels: Samples, masks: tuple[int, ...]) -> Frame:
    """A frame of numbers whose bits are shared out among red, green, blue and perhaps alpha."""
    channels, maxima = [], []
    unused = int(np.iinfo(pixels.dtype).max)
    for mask in masks:
        shift = max(0, (mask & -mask).bit_length() - 1)
        largest = mask >> shift
        if not mask or mask & ~unused or largest & (largest + 1):
            raise unsupported("colour masks that are empty, broken up or overlapping are not supported.")
        unused &= ~mask
        channels.append((pixels >> shift) & largest)
        maxima.append(largest)
    frame = from_levels(channels, maxima)
    spare = pixels & unused
    if spare.min() != spare.max():
        frame.parts.append(Part("spare bits of the pixels", spare.tobytes()))
    return frame


def _apply_colour_space(frame: Frame, data: bytes, info: bytes) -> list[Span]:
    """Returns where the profile lies, if there is one."""
    space = info[_COLOUR_SPACE]
    if space == _CALIBRATED and any(info[_CALIBRATION]):
        frame.parts.append(Part("BMP primaries and gammas", info[_CALIBRATION]))
    if space not in (_EMBEDDED, _LINKED):
        return []
    offset, size = struct.unpack_from("<II", info, _PROFILE_LOCATION)
    start = FILE_HEADER.size + offset
    if space == _EMBEDDED:
        add_profile(frame, take(data, start, size))
    else:
        frame.parts.append(Part("BMP link to a profile", take(data, start, size)))
    return [Span(start, start + size)]
