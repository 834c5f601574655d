"""Image files put together byte by byte, and what the tests of this kind share."""

import io
import json
import struct
import zlib

import numpy as np
from PIL import Image

from tests.support.helpers import tool
from tests.support.verdicts import converted, judged

HEIGHT, WIDTH = 6, 9
PSD_GREY, PSD_INDEXED, PSD_RGB, PSD_DUOTONE, PSD_LAB = 1, 2, 3, 8, 9
LENS = "EF 50mm f/1.8 II"


def noise(channels=3, largest=255, seed=0, shape=(HEIGHT, WIDTH)):
    samples = np.random.default_rng(seed).integers(0, largest + 1, (*shape, channels))
    return samples.astype(np.min_scalar_type(largest))


def written(path, data):
    path.write_bytes(data)
    return path


def saved(samples, form, **options):
    """A file as Pillow writes it."""
    buffer = io.BytesIO()
    Image.fromarray(samples.squeeze()).save(buffer, form, **options)
    return buffer.getvalue()


def migrated(source, converter="tiff", allow_loss=()):
    """The output and its verdict, which has to be a clean one."""
    output = converted(source, converter)
    verdict = judged(source, output, allow_loss)
    assert (verdict.refusal, verdict.verified) == ("", True), verdict
    return output, verdict


def shown(path, mode="RGB"):
    """The pixels as Pillow reads them, which takes libtiff for our TIFFs."""
    with Image.open(path) as image:
        return np.asarray(image.convert(mode))


def exiftool(path, *options):
    (tags,) = json.loads(tool("exiftool", "-json", "-n", *options, path))
    del tags["SourceFile"]
    return tags


def chunk(name, data):
    return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))


def with_chunk(png, name, data):
    """Just after the header."""
    return png[:33] + chunk(name, data) + png[33:]


def with_segment(jpeg, marker, data):
    """Just after JFIF's."""
    return jpeg[:20] + struct.pack(">BBH", 0xFF, marker, len(data) + 2) + data + jpeg[20:]


def box(name, data):
    return struct.pack(">I", len(data) + 8) + name + data


def directory(entries, offset):
    """A little-endian directory for this offset, with its values after it. Entries are tag, type, data."""
    values_offset = offset + 2 + 12 * len(entries) + 4
    table, values = struct.pack("<H", len(entries)), b""
    for tag, kind, data in entries:
        count = len(data) // {3: 2, 4: 4, 5: 8}.get(kind, 1)
        held = data if len(data) <= 4 else struct.pack("<I", values_offset + len(values))
        table += struct.pack("<HHI4s", tag, kind, count, held)
        values += data if len(data) > 4 else b""
    return table + bytes(4) + values


def jpeg_with_exif(main=(), exif=()):
    """The Exif directory lies at offset 200."""
    first = directory([*main, (34665, 4, struct.pack("<I", 200))], 8)
    block = (b"II*\0\x08\0\0\0" + first).ljust(200, b"\0") + directory(exif, 200)
    return with_segment(saved(noise(), "JPEG"), 0xE1, b"Exif\0\0" + block)


def jpeg_with_maker_note(shift=0, note=None):
    """Canon's note counts its offsets from the start of the Exif block. `shift` moves it."""
    serial = b"1234567" + bytes(1 + shift)
    offset = 200 + 2 + 2 * 12 + 4 + len(serial)
    note = note or directory([(6, 2, b"Canon EOS 5D\0\0"), (0x95, 2, LENS.encode() + b"\0\0")], offset)
    return jpeg_with_exif([(271, 2, b"Canon\0")], [(37394, 2, serial), (37500, 7, note)])


def bmp(rows, bits, compression=0, masks=(), palette=b"", header_size=40):
    """`rows` are the stored bytes, of a picture of the usual size."""
    info = struct.pack(
        "<IiiHHIIiiII", header_size, WIDTH, HEIGHT, 1, bits, compression, len(rows), 0, 0, 0, 0
    )
    tables = (info + struct.pack(f"<{len(masks)}I", *masks)).ljust(header_size, b"\0") + palette
    start = 14 + len(tables)
    return struct.pack("<2sI4xI", b"BM", start + len(rows), start) + tables + rows


def bmp_with_fields(channels, widths, header_size=108):
    """16 bits for each pixel, shared out from the lowest among blue, green, red and alpha."""
    shifts = dict(zip((2, 1, 0, 3), np.cumsum([0, widths[2], widths[1], widths[0]]), strict=True))
    pixels = sum(channels[..., number].astype(int) << shifts[number] for number in range(4))
    rows = np.pad(pixels[::-1], ((0, 0), (0, WIDTH % 2))).astype("<u2").tobytes()
    masks = [2**width - 1 << shifts[number] for number, width in enumerate(widths)]
    return bmp(rows, 16, compression=3, masks=masks, header_size=header_size)


def pcx(indices, bits, palette, dpi=300):
    """One plane, with each byte as a run of its own."""
    height, width = indices.shape
    row_size = (width * bits + 15) // 16 * 2
    spread = np.unpackbits(indices[..., None], axis=2)[..., -bits:].reshape(height, -1)
    rows = np.packbits(np.pad(spread, ((0, 0), (0, 8 * row_size - width * bits))), axis=1)
    sizes = struct.pack("<4B6H", 10, 5, 1, bits, 0, 0, width - 1, height - 1, dpi, dpi)
    header = sizes + struct.pack("<48sxBHH", palette, 1, row_size, 1)
    return header.ljust(128, b"\0") + b"".join(bytes([0xC1, byte]) for byte in rows.tobytes())


def _section(data):
    return struct.pack(">I", len(data)) + data


def resource(number, data, name=b""):
    padded_name = (bytes([len(name)]) + name).ljust(len(name) // 2 * 2 + 2, b"\0")
    return b"8BIM" + struct.pack(">H", number) + padded_name + _section(data) + bytes(len(data) % 2)


def layer(samples, top=0, key=b""):
    """The record and the channels of an RGB or RGBA layer. `key` names a block, such as that of text."""
    height, width, count = samples.shape
    planes = [b"\0\0" + samples[..., number].tobytes() for number in range(count)]
    record = struct.pack(">4iH", top, 0, top + height, width, count)
    for number, plane in zip((0, 1, 2, -1), planes, strict=False):
        record += struct.pack(">hI", number, len(plane))
    block = b"8BIM" + key + _section(bytes(4)) if key else b""
    return record + b"8BIMnorm\xff\0\0\0" + _section(bytes(8) + b"\x07Layer 1" + block), b"".join(planes)


def psd(merged, mode=PSD_RGB, resources=b"", layers=(), is_transparent=False, table=b"", blocks=b""):
    height, width, channels = merged.shape
    header = struct.pack(">4sH6xHIIHH", b"8BPS", 1, channels, height, width, 8 * merged.itemsize, mode)
    info = b""
    if layers:
        records, planes = map(b"".join, zip(*layers, strict=True))
        info = struct.pack(">h", -len(layers) if is_transparent else len(layers)) + records + planes
    layer_section = _section(info + bytes(len(info) % 2)) + _section(b"") + blocks
    pixels = merged.transpose(2, 0, 1).astype(merged.dtype.newbyteorder(">")).tobytes()
    return header + _section(table) + _section(resources) + _section(layer_section) + b"\0\0" + pixels
