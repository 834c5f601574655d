"""The Amiga's interleaved bitmaps, and Deluxe Paint's packed ones."""

import struct
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..frame import PALETTE_SIZE, Frame, Samples, from_array, from_indices_or_grey, rescale
from ..parts import Part, label
from .bounds import enforce_size, take
from .metadata import PREVIEW, add_comment, add_iptc, add_profile, add_xmp, apply_exif, comment_text
from .packbits import unpack_runs
from .remainder import add_trailer, is_padding

_CHUNK = struct.Struct(">4sI")
_HEADER = struct.Struct(">HH4xBBBxHBB4x")
_INTERLEAVED, _PACKED = b"ILBM", b"PBM "
_MASK_PLANE, _TRANSPARENT_COLOUR = 1, 2
# Display modes.
_HALF_BRIGHT = 0x80
_HOLD_AND_MODIFY = 0x800
#: By the two top bits of a pixel, the channel that it modifies. With 0 it is an index.
_MODIFIED_BY = (2, 3, 1)
#: These give pixels other colours than the palette does: from row to row, by a table, or as inks.
_RECOLOURING = frozenset({b"PCHG", b"SHAM", b"CTBL", b"BEAM", b"RAST", b"CLUT", b"DCOL", b"CMYK", b"PLTP"})
_KEYWORDS = {b"ANNO": "Comment", b"AUTH": "Author", b"(c) ": "Copyright", b"NAME": "Title"}
_BLOCKS: dict[bytes, Callable[[Frame, bytes], None]] = {
    b"ICCP": add_profile,
    b"EXIF": apply_exif,
    b"IPTC": add_iptc,
    b"XMP0": add_xmp,
}


class _Chunk(NamedTuple):
    name: bytes
    data: bytes
    #: Of the data, in the file.
    start: int


class _Header(NamedTuple):
    width: int
    height: int
    planes: int
    masking: int
    compression: int
    transparent_index: int
    #: The shape of a pixel.
    pixel_width: int
    pixel_height: int


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """The file's one picture."""
    data = path.read_bytes()
    container, size = _CHUNK.unpack(take(data, 0, _CHUNK.size))
    form = take(data, _CHUNK.size, 4)
    if container != b"FORM" or form not in (_INTERLEAVED, _PACKED):
        raise unsupported(f"an IFF file of the type {label(container)} {label(form)} is not supported.")
    chunks, end = _chunks(data, _CHUNK.size + size)
    first = {chunk.name: chunk for chunk in reversed(chunks)}
    if names := sorted(first.keys() & _RECOLOURING):
        raise unsupported(
            f"an IFF picture whose chunk {label(names[0])} changes its colours is not supported."
        )
    if not first.keys() >= {b"BMHD", b"BODY"}:
        raise unsupported("an IFF file that holds only a palette or settings is not supported.")
    header = _Header(*_HEADER.unpack_from(first[b"BMHD"].data))
    depths = range(1, 9) if form == _PACKED else (*range(1, 9), 24, 32)
    if header.planes not in depths or header.compression > 1:
        raise unsupported(f"IFF compression {header.compression} at {header.planes} planes is not supported.")
    enforce_size(limits, header.width, header.height)
    values, mask, surplus = _body(data, first[b"BODY"], header, is_packed=form == _PACKED)
    frame = _frame(values, mask, header, {name: chunk.data for name, chunk in first.items()})
    if not is_padding(surplus):
        frame.parts.append(Part("bytes after the pixels", surplus))
    for chunk in chunks:
        _apply_chunk(frame, chunk, is_first=chunk is first[chunk.name])
    _apply_resolution(frame, header, first[b"DPI "].data if b"DPI " in first else b"")
    add_trailer(frame, data[end:])
    yield frame


def _chunks(data: bytes, stated_end: int) -> tuple[list[_Chunk], int]:
    """Those of the form, and where the last ends. Each is padded to an even length."""
    chunks = []
    position = _CHUNK.size + 4
    while position + _CHUNK.size <= stated_end:
        if position >= len(data) >= stated_end - _CHUNK.size:  # some writers count the form's own header
            break
        name, size = _CHUNK.unpack(take(data, position, _CHUNK.size))
        start = position + _CHUNK.size
        chunks.append(_Chunk(name, take(data, start, size), start))
        position = start + size + size % 2
    return chunks, position


def _body(data: bytes, body: _Chunk, header: _Header, *, is_packed: bool) -> tuple[Samples, Samples, bytes]:
    """A byte for every eight planes of each pixel; the mask, which may be empty; and what follows them."""
    has_mask = header.masking == _MASK_PLANE and not is_packed
    row_size = header.width + header.width % 2 if is_packed else (header.width + 15) // 16 * 2
    planes = 1 if is_packed else header.planes + has_mask
    size = header.height * planes * row_size
    body_end = body.start + len(body.data)
    if header.compression:
        stored, end = unpack_runs(data, body.start, size, end=body_end)
    elif size <= len(body.data):
        stored, end = body.data[:size], body.start + size
    else:
        raise ValueError(
            f"its pixels end at byte {body_end:,}, in row {len(body.data) // (planes * row_size):,}"
        )
    rows = np.frombuffer(stored, np.uint8).reshape(header.height, planes, row_size)
    if is_packed:
        return rows[:, 0, : header.width, None], np.empty(0), data[end:body_end]
    bits = np.unpackbits(rows, axis=2, count=header.width).transpose(0, 2, 1)
    values = np.packbits(bits[..., : header.planes], axis=2, bitorder="little")
    return values, bits[..., header.planes :], data[end:body_end]


def _frame(values: Samples, mask: Samples, header: _Header, chunks: dict[bytes, bytes]) -> Frame:
    mode = int.from_bytes(chunks.get(b"CAMG", b"")[:4])
    palette = np.frombuffer(chunks.get(b"CMAP", b""), np.uint8)
    listed = palette[: len(palette) // 3 * 3].reshape(-1, 3)[:PALETTE_SIZE]
    colours = np.pad(listed, ((0, PALETTE_SIZE - len(listed)), (0, 0)))
    indices = values[..., 0]
    is_held = bool(mode & _HOLD_AND_MODIFY) and 5 <= header.planes <= 8
    if header.planes > 8:
        frame = from_array(values, bits=8)
    elif is_held:
        frame = from_array(_held_and_modified(indices, colours, bits=4 if header.planes <= 6 else 6), bits=8)
    elif not len(listed):
        frame = from_array(rescale(indices, 2**header.planes - 1, 8), bits=8)
    elif mode & _HALF_BRIGHT and header.planes == 6:
        frame = from_indices_or_grey(indices, np.concatenate([colours[:32], colours[:32] >> 1]))
    else:
        frame = from_indices_or_grey(indices, listed)
    if not mode and header.planes == 6 and len(listed) in (16, 32) and indices.max() >= len(listed):
        raise unsupported("an IFF picture of 6 planes that does not state its display mode is not supported.")
    if header.masking == _TRANSPARENT_COLOUR and header.planes <= 8 and not is_held:
        mask = indices != header.transparent_index
    if mask.all():
        return frame
    if frame.alpha:
        raise unsupported("an IFF picture with both alpha and a mask is not supported.")
    opaque = rescale(frame.samples, 2**frame.bits - 1, 8)
    return from_array(np.dstack([opaque, mask.astype(np.uint8) * 255]), bits=8)


def _held_and_modified(values: Samples, colours: Samples, bits: int) -> Samples:
    """Each pixel is a colour of the palette, or its left neighbour with one channel set anew."""
    values = np.pad(values, ((0, 0), (1, 0)))  # a row starts from the border, which has the first colour
    control, level = values >> bits, values & (2**bits - 1)
    widened = level << (8 - bits) | level >> (2 * bits - 8)
    columns = np.arange(values.shape[1])
    channels = []
    for number, code in enumerate(_MODIFIED_BY):
        stated = np.where(control == 0, colours[level, number], widened)
        last_stated = np.maximum.accumulate(columns * ((control == 0) | (control == code)), axis=1)
        channels.append(np.take_along_axis(stated, last_stated, axis=1)[:, 1:])
    return np.dstack(channels)


def _apply_chunk(frame: Frame, chunk: _Chunk, *, is_first: bool) -> None:
    name, data, _ = chunk
    part = Part(f"IFF chunk {label(name)}", data)
    if name in _KEYWORDS:
        add_comment(frame, comment_text(data), _KEYWORDS[name])
    elif name in _BLOCKS:
        _BLOCKS[name](frame, data)
    elif name == b"TINY":
        frame.left_out["the IFF thumbnail"] = PREVIEW
    elif name in (b"BMHD", b"CMAP", b"CAMG", b"DPI ") and is_first:  # colour cycling refers to the palette
        frame.parts.append(part._replace(needless="it says how the pixels are shown"))
    elif name == b"BODY" and not is_first:
        frame.parts.append(part._replace(loss="pages"))
    elif name != b"BODY" and not is_padding(data):
        frame.parts.append(part)


def _apply_resolution(frame: Frame, header: _Header, stated: bytes) -> None:
    if not frame.dpi and len(stated) == 4:
        x, y = struct.unpack(">HH", stated)
        frame.set_resolution(x, y, per_inch=1.0)
    if not frame.dpi:
        frame.set_resolution(header.pixel_height, header.pixel_width, per_inch=None)
