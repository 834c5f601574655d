"""Truevision's TGA."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..frame import PALETTE_SIZE, Frame, Samples, from_array, from_indices, unpack_bits
from ..parts import Part
from .bmp import from_masks
from .bounds import enforce_size, take
from .metadata import PREVIEW, add_comment, comment_text
from .remainder import Span, add_unclaimed

_HEADER = struct.Struct("<BBBHHBHHHHBB")
_MAPPED, _TRUE_COLOUR, _GREY = 1, 2, 3
_HAS_RUNS = 8  # added to those types
_DEPTHS = {_MAPPED: (8,), _TRUE_COLOUR: (15, 16, 24, 32), _GREY: (1, 8, 16)}
# The descriptor's bits.
_ALPHA_BITS = 0x0F
_RIGHT_TO_LEFT = 0x10
_TOP_DOWN = 0x20
_INTERLEAVED = 0xC0
#: In a packet's first byte. The other bits count its pixels, less one.
_REPEATED = 0x80

_FOOTER = struct.Struct("<II18s")  # the offsets of the extension area and of the developers' directory
_SIGNATURE = b"TRUEVISION-XFILE.\0"
_DEVELOPER_ENTRY = struct.Struct("<HII")
# The extension area.
_EXTENSION_SIZE = 495
_TEXTS = {"Author": slice(2, 43), "Description": slice(43, 367), "Job": slice(379, 420)}
#: A date, the job's duration, the software, a key colour, and gamma.
_OTHER_FIELDS = (slice(367, 379), slice(420, 474), slice(478, 482))
_ASPECT_OFFSET = 474
_TABLES_OFFSET = 482  # of the colour correction table, the postage stamp, and the table of rows
_CORRECTION_SIZE = 2048
_ATTRIBUTE_TYPE = 494
#: By that type. With the others, the channel is something else than transparency.
_ALPHA = {3: "straight", 4: "premultiplied"}


class _Header(NamedTuple):
    id_size: int
    has_map: int
    type: int
    first_index: int
    map_length: int
    map_bits: int
    left: int
    bottom: int
    width: int
    height: int
    bits: int
    descriptor: int

    @property
    def pixel_size(self) -> int:
        return (self.bits + 7) // 8


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """The file's one picture."""
    data = path.read_bytes()
    header = _Header(*_HEADER.unpack_from(data))
    kind = header.type & ~_HAS_RUNS
    if header.bits not in _DEPTHS.get(kind, ()) or header.descriptor & _INTERLEAVED:
        raise unsupported(f"a TGA file of type {header.type} at {header.bits} bits is not supported.")
    enforce_size(limits, header.width, header.height)
    map_start = _HEADER.size + header.id_size
    map_size = header.map_length * ((header.map_bits + 7) // 8) if header.has_map else 0
    colour_map = take(data, map_start, map_size)
    pixels, end = _pixels(data, map_start + map_size, header)
    if kind == _MAPPED:
        frame = _mapped(pixels[..., 0], colour_map, header)
    elif kind == _GREY:
        frame = from_array(pixels > 0 if header.bits == 1 else pixels, min(header.bits, 8))
    else:
        frame = _true_colour(pixels, header)
    if colour_map and kind != _MAPPED:
        frame.parts.append(Part("TGA colour map", colour_map))
    if header.left or header.bottom:
        frame.parts.append(Part("TGA header", data[: _HEADER.size], needless="a place on the screen"))
    identification = data[_HEADER.size : map_start].rstrip(b"\0")
    if b"\0" in identification:
        frame.parts.append(Part("TGA image ID", data[_HEADER.size : map_start]))
    else:
        add_comment(frame, comment_text(identification))
    add_unclaimed(frame, data, [Span(0, end), *_apply_footer(frame, data, header, pixels_end=end)])
    yield frame


def _pixels(data: bytes, start: int, header: _Header) -> tuple[Samples, int]:
    """Height × width × the bytes of a pixel, as they are shown; and where their data ends."""
    row_size = (header.width + 7) // 8 if header.bits == 1 else header.width * header.pixel_size
    size = row_size * header.height
    if header.type & _HAS_RUNS:
        stored, end = _decode_packets(data, start, size, header.pixel_size)
    else:
        stored, end = take(data, start, size), start + size
    rows: Samples = np.frombuffer(stored, np.uint8).reshape(header.height, row_size)
    if header.bits == 1:
        rows = unpack_bits(rows, 1, header.width)
    pixels = rows.reshape(header.height, header.width, -1)
    if not header.descriptor & _TOP_DOWN:
        pixels = pixels[::-1]
    if header.descriptor & _RIGHT_TO_LEFT:
        pixels = pixels[:, ::-1]
    return pixels, end


def _decode_packets(data: bytes, position: int, size: int, pixel_size: int) -> tuple[bytes, int]:
    stored = bytearray()
    while len(stored) < size:
        (control,) = take(data, position, 1)
        count = (control & ~_REPEATED) + 1
        packet = take(data, position + 1, pixel_size if control & _REPEATED else count * pixel_size)
        stored += packet * count if control & _REPEATED else packet
        position += 1 + len(packet)
    return bytes(stored[:size]), position


def _true_colour(pixels: Samples, header: _Header) -> Frame:
    """Writers often state no alpha bits and have alpha, or state one and leave it 0."""
    states_alpha = bool(header.descriptor & _ALPHA_BITS)
    if pixels.shape[2] == 2:
        numbers = np.ascontiguousarray(pixels).view("<u2")[..., 0]
        has_alpha = states_alpha and (numbers >> 15).any()
        return from_masks(numbers, (0x7C00, 0x03E0, 0x001F, 0x8000)[: 4 if has_alpha else 3])
    if pixels.shape[2] == 4 and (states_alpha or pixels[..., 3].any()):
        return from_array(pixels[..., [2, 1, 0, 3]], bits=8)
    return from_array(pixels[..., 2::-1], bits=8)


def _mapped(indices: Samples, colour_map: bytes, header: _Header) -> Frame:
    if not colour_map or header.map_bits not in _DEPTHS[_TRUE_COLOUR]:
        raise unsupported(f"a TGA colour map of {header.map_bits} bits is not supported.")
    entries = _true_colour(np.frombuffer(colour_map, np.uint8).reshape(1, header.map_length, -1), header)
    colours = np.pad(entries.samples[0], ((header.first_index, PALETTE_SIZE), (0, 0)))
    frame = from_array(colours[indices], bits=8) if entries.alpha else from_indices(indices, colours)
    frame.maxima = entries.maxima
    frame.clear_has_colour = False
    return frame


def _apply_footer(frame: Frame, data: bytes, header: _Header, pixels_end: int) -> list[Span]:
    """What TGA 2.0 adds. Returns the spans that it takes up."""
    start = data.rfind(_SIGNATURE) + len(_SIGNATURE) - _FOOTER.size
    if _SIGNATURE not in data or start < pixels_end:
        return []
    extension_offset, directory_offset, _ = _FOOTER.unpack_from(data, start)
    claimed = [Span(start, start + _FOOTER.size)]
    if extension_offset:
        claimed += _apply_extension(frame, data, extension_offset, header)
    if directory_offset:
        (count,) = struct.unpack_from("<H", data, directory_offset)
        entries = take(data, directory_offset + 2, count * _DEVELOPER_ENTRY.size)
        claimed.append(Span(directory_offset, directory_offset + 2 + len(entries)))
        for tag, offset, size in _DEVELOPER_ENTRY.iter_unpack(entries):
            frame.parts.append(Part(f"TGA developer field {tag}", take(data, offset, size)))
            claimed.append(Span(offset, offset + size))
    return claimed


def _apply_extension(frame: Frame, data: bytes, start: int, header: _Header) -> list[Span]:
    extension = take(data, start, _EXTENSION_SIZE)
    for keyword, place in _TEXTS.items():
        lines = [line.strip() for line in extension[place].split(b"\0")]
        add_comment(frame, comment_text(b"\n".join(filter(None, lines))), keyword)
    if any(extension[place].strip(b"\0 ") for place in _OTHER_FIELDS):
        frame.parts.append(Part("TGA extension area", extension))
    pixel_width, pixel_height = struct.unpack_from("<HH", extension, _ASPECT_OFFSET)
    frame.set_resolution(pixel_height, pixel_width, per_inch=None)
    if frame.alpha:
        frame.alpha = _ALPHA.get(extension[_ATTRIBUTE_TYPE], "")

    claimed = [Span(start, start + _EXTENSION_SIZE)]
    correction, stamp, row_table = struct.unpack_from("<III", extension, _TABLES_OFFSET)
    if correction:
        frame.parts.append(Part("TGA colour correction table", take(data, correction, _CORRECTION_SIZE)))
        claimed.append(Span(correction, correction + _CORRECTION_SIZE))
    if stamp:
        width, height = take(data, stamp, 2)
        frame.left_out["the postage stamp"] = PREVIEW
        claimed.append(Span(stamp, stamp + 2 + width * height * header.pixel_size))
    if row_table:
        claimed.append(Span(row_table, row_table + 4 * header.height))
    return claimed
