"""Files of the formats in `more-images`, put together byte by byte."""

import struct

import imagecodecs
import numpy as np

from tests.kinds.raster.builders import HEIGHT, WIDTH, noise, saved

COLOURS = noise(shape=(1, 256), seed=7)[0]
SECTOR = 2048


def packed(data):
    return bytes(imagecodecs.packbits_encode(bytes(data)))


def macpaint(is_black, header=b""):
    return header + bytes(512) + b"".join(packed(row) for row in np.packbits(is_black, axis=1))


def dcx(*pages):
    files = [saved(page, "PCX") for page in pages]
    starts = np.cumsum([4100, *map(len, files[:-1])])
    return struct.pack(f"<{len(files) + 1}I", 0x3ADE68B1, *starts).ljust(4100, b"\0") + b"".join(files)


def scitex(samples, mask=15):
    """72 dpi, in millimetres."""
    height, width, inks = samples.shape
    sizes = b"%+.7E%+.7E%+012d%+012d" % (height * 25.4 / 72, width * 25.4 / 72, height, width)
    header = (b"Cover".ljust(80) + b"CT").ljust(1024, b"\0") + struct.pack(">BBH", 0, inks, mask) + sizes
    rows = np.pad(samples.transpose(0, 2, 1), ((0, 0), (0, 0), (0, width % 2)))
    return header.ljust(2048, b"\0") + rows.tobytes()


def cineon(codes, orientation=0):
    height, width, _ = codes.shape
    pixels = sum(codes[..., number].astype(int) << shift for number, shift in enumerate((22, 12, 2)))
    header = struct.pack(">6I", 0x802A5FD7, 2048, 1024, 1024, 0, 2048 + 4 * pixels.size) + b"V4.5"
    channels = b"".join(struct.pack(">xBBxII16x", number, 10, width, height) for number in (1, 2, 3))
    header = (header.ljust(192, b"\0") + bytes([orientation, 3, 0, 0]) + channels).ljust(680, b"\0") + b"\0\5"
    return header.ljust(2048, b"\0") + pixels.astype(">u4").tobytes()


def xwd(rows, bits, visual, masks=(0, 0, 0), colours=(), is_big_endian=True):
    """`rows` are the stored bytes, of a picture of the usual size. `colours` have 16 bits."""
    numbers = (106, 7, 2, min(bits, 24), WIDTH, HEIGHT, 0, is_big_endian, 8, 1, 8, bits, len(rows) // HEIGHT)
    header = struct.pack(">25I", *numbers, visual, *masks, 8, 256, len(colours), WIDTH, HEIGHT, 0, 0, 0)
    entries = b"".join(struct.pack(">I3HBx", index, *colour, 7) for index, colour in enumerate(colours))
    return header + b"xterm\0" + entries + rows


def iff_chunk(name, data):
    return name + struct.pack(">I", len(data)) + data + bytes(len(data) % 2)


def iff(values, planes, chunks=b"", masking=0, form=b"ILBM", colours=COLOURS):
    """With `masking` 1, the bit above the planes is the mask. The transparent index is 3."""
    height, width = values.shape
    if form == b"ILBM":
        bits = values[:, None] >> np.arange(planes + (masking == 1))[:, None] & 1
        rows = np.packbits(np.pad(bits, ((0, 0), (0, 0), (0, -width % 16))), axis=2).reshape(
            -1, -(-width // 16) * 2
        )
    else:
        rows = np.pad(values, ((0, 0), (0, width % 2))).astype(np.uint8)
    header = struct.pack(">HH4xBBBxHBBHH", width, height, planes, masking, 1, 3, 10, 11, width, height)
    palette = iff_chunk(b"CMAP", colours[: 2**planes].tobytes()) if planes <= 8 else b""
    body = iff_chunk(b"BODY", b"".join(map(packed, rows)))
    return iff_chunk(b"FORM", form + iff_chunk(b"BMHD", header) + palette + chunks + body)


def rectangle(top, left, height, width):
    return struct.pack(">4h", top, left, top + height, left + width)


def pict_bitmap(samples, top=0, mode=0):
    """An opcode that copies RGB, or indices into `COLOURS`."""
    height, width, channels = samples.shape
    place = rectangle(top, 0, height, width)
    if channels == 1:
        start, layout = struct.pack(">HH", 0x98, 0x8000 | width), (0, 0, 8, 1, 8)
        table = (
            struct.pack(">IHH", 0, 0, 255) + np.c_[:256, COLOURS.astype(int) * 257].astype(">u2").tobytes()
        )
    else:
        start, layout, table = (
            struct.pack(">HIH", 0x9A, 255, 0x8000 | 4 * width),
            (4, 16, 32, channels, 8),
            b"",
        )
    pixmap = struct.pack(">2xH4xII4H12x", layout[0], 72 << 16, 72 << 16, *layout[1:])
    rows = b"".join(bytes([len(row)]) + row for row in (packed(row.T.tobytes()) for row in samples))
    return (
        start + place + pixmap + table + place + place + struct.pack(">H", mode) + rows + bytes(len(rows) % 2)
    )


def pict_jpeg(jpeg):
    """QuickTime's opcode, and the words that it skips."""
    matrix = struct.pack(">2x9i", 1 << 16, 0, 0, 0, 1 << 16, 0, 0, 0, 1 << 30)
    description = struct.pack(">I4s24xHH8xI", 86, b"jpeg", WIDTH, HEIGHT, len(jpeg)).ljust(86, b"\0")
    content = matrix + bytes(14) + rectangle(0, 0, HEIGHT, WIDTH) + bytes(8) + description + jpeg
    content += bytes(len(content) % 2)
    warning = b"\0\x28\0\0\0\0\x09QuickTime"
    return b"\x82\0" + struct.pack(">I", len(content)) + content + b"\0\x07\0\xae\0\x10" + warning


def pict(*opcodes, dpi=72):
    area = rectangle(0, 0, HEIGHT, WIDTH)
    header = b"\0\x11\x02\xff\x0c\0" + struct.pack(">h2xII", -2, dpi << 16, dpi << 16) + area + bytes(4)
    return bytes(514) + area + header + b"\0\x01\0\x0a" + area + b"".join(opcodes) + b"\0\xff"


#: Differences, whose codes are 00, 01, 100 and 101.
_DIFFERENCES = (0, 3, -2, 90)
_CODE_TABLE = b"\3" + b"".join(
    struct.pack(">BHb", *entry)
    for entry in zip((1, 1, 2, 2), (0, 0x4000, 0x8000, 0xA000), _DIFFERENCES, strict=True)
)


def _symbols(width):
    return np.random.default_rng(width).integers(0, 4, (7, width))


def differences(width, height, plane=0):
    """What the residuals add to a plane of this size. Seven rows take turns."""
    return np.array(_DIFFERENCES)[_symbols(width)][(np.arange(height) * (2 if plane else 1) + plane) % 7]


def _residuals(width, height, planes, padding):
    codes = np.array(["00", "01", "100", "101"])
    lumas, chromas = (["".join(row) for row in codes[_symbols(count)]] for count in (width, width // 2))
    rows = []
    for number in range(height):
        for plane in (0, 2, 3)[: 1 if number % 2 else planes]:
            content = chromas[(number + plane) % 7] if plane else lumas[number % 7]
            rows += [f"{0xFFFFFE:b}{plane:02b}{number:013b}0", content, padding * (-len(content) % 8)]
    bits = "".join(rows) + f"{0xFFFFFE:b}00{height:013b}0"
    bits += "0" * (-len(bits) % (8 * SECTOR))
    return int(bits, 2).to_bytes(len(bits) // 8)


def photocd(luma, blue, red, doublings=0, turns=0, padding=""):
    """`luma` is 512 × 768, and the chromas half of that. `padding` is a bit that fills up each row."""
    base = np.hstack([luma.reshape(256, -1), blue, red]).astype(np.uint8).tobytes()
    rest = (
        bytes(4 * SECTOR) + _CODE_TABLE.ljust(SECTOR, b"\0") + _residuals(1536, 1024, 1, padding)
        if doublings
        else b""
    )
    first_stop = 384 + len(rest) // SECTOR
    if doublings == 2:
        rest += (
            bytes(12 * SECTOR)
            + (3 * _CODE_TABLE).ljust(2 * SECTOR, b"\0")
            + _residuals(3072, 2048, 3, padding)
        )
    header = (b"\xff" * 32).ljust(SECTOR, b"\0") + b"PCD_IPI"
    header = header.ljust(3586, b"\0") + struct.pack(">BH", doublings << 2 | turns, first_stop)
    return header.ljust(96 * SECTOR, b"\0") + base + rest + bytes(SECTOR)
