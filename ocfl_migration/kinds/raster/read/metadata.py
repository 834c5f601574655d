"""Metadata blocks that several image formats embed."""

import io
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

from ..exif import Tags, descriptive, read_tags
from ..frame import Frame

_SRGB = (0.45455, 0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06)


def comment_text(data: bytes) -> str:
    try:
        return data.rstrip(b"\0").decode()
    except UnicodeDecodeError:
        return data.rstrip(b"\0").decode("latin-1")


def apply_tags(frame: Frame, tags: Tags) -> None:
    """Take what a TIFF directory or an EXIF block says. What the file said elsewhere wins."""
    x, y, unit = (tags.get(("main", code)) for code in (282, 283, 296))
    if x and y and x.count and y.count and not frame.dpi:
        per_inch = {2: 1.0, 3: 2.54}.get(unit.values()[0] if unit else 2)
        frame.set_resolution(x.values()[0], y.values()[0], per_inch)
    for name, code in (("xmp", 700), ("iptc", 33723), ("icc", 34675)):
        if (tag := tags.get(("main", code))) and not getattr(frame, name):
            setattr(frame, name, tag.data)
    frame.tags = descriptive(tags)


def apply_exif(frame: Frame, block: bytes) -> None:
    try:
        apply_tags(frame, read_tags(io.BytesIO(block.removeprefix(b"Exif\0\0"))))
    except (struct.error, ValueError, OverflowError):
        frame.extras["exif"] = 1  # unreadable, so it cannot be carried over


def apply_photoshop(frame: Frame, block: bytes) -> None:
    """Photoshop's image resources."""
    position = 0
    while block[position : position + 4] == b"8BIM" and position + 12 <= len(block):
        code, name = struct.unpack_from(">HB", block, position + 4)
        position += 6 + (name + 2) // 2 * 2
        (size,) = struct.unpack_from(">I", block, position)
        data = block[position + 4 : position + 4 + size]
        position += 4 + size + size % 2
        if code == 1005 and size >= 16 and not frame.dpi:
            x, y = struct.unpack_from(">I4xI", data)
            frame.set_resolution(x, y, 1 / 65536)
        elif code == 1058 and not frame.tags:
            apply_exif(frame, data)
        elif field := {1028: "iptc", 1039: "icc", 1060: "xmp"}.get(code):
            setattr(frame, field, getattr(frame, field) or data)


def png_chunks(path: Path) -> Iterator[tuple[bytes, bytes]]:
    """Every chunk; those with pixels come without their data."""
    with open(path, "rb") as stream:
        stream.seek(8)
        while len(head := stream.read(8)) == 8:
            size, name = struct.unpack(">I4s", head)
            pixels = name in (b"IDAT", b"fdAT")
            yield name, b"" if pixels else stream.read(size)
            stream.seek(4 + (size if pixels else 0), io.SEEK_CUR)
            if name == b"IEND":
                return
    raise ValueError("the PNG file is cut off")


def _inflate(data: bytes) -> bytes:
    inflater = zlib.decompressobj()
    result = inflater.decompress(data, 64 << 20)
    if inflater.unconsumed_tail:
        raise ValueError("a compressed metadata chunk is larger than 64 MiB")
    return result


def _png_text(name: bytes, data: bytes) -> tuple[str, str]:
    key, _, rest = data.partition(b"\0")
    if name == b"iTXt":
        text = rest[2:].split(b"\0", 2)[-1]
        return key.decode("latin-1"), (_inflate(text) if rest[0] else text).decode(errors="replace")
    return key.decode("latin-1"), (_inflate(rest[1:]) if name == b"zTXt" else rest).decode("latin-1")


def _apply_png_text(frame: Frame, key: str, text: str) -> None:
    kind = key.removeprefix("Raw profile type ").lower()
    if key == "XML:com.adobe.xmp":
        frame.xmp = text.encode()
    elif key.startswith("Raw profile type ") and kind in ("exif", "app1", "iptc", "8bim", "xmp"):
        data = bytes.fromhex("".join(text.split()[2:]))  # ImageMagick's way: name, length, hex digits
        if data.startswith(b"8BIM"):
            apply_photoshop(frame, data)
        elif kind in ("iptc", "xmp"):
            setattr(frame, kind, data)
        else:
            apply_exif(frame, data)
    else:
        frame.comments[key] = f"{frame.comments[key]}\n{text}" if key in frame.comments else text


def apply_png(frame: Frame, chunks: list[tuple[bytes, bytes]]) -> None:
    first = dict(reversed(chunks))
    if b"pHYs" in first:
        x, y, metres = struct.unpack(">IIB", first[b"pHYs"])
        frame.set_resolution(x, y, 0.0254 if metres else None)
    if b"iCCP" in first:
        frame.icc = _inflate(first[b"iCCP"].partition(b"\0")[2][1:])
    elif b"sRGB" not in first and (b"gAMA" in first or b"cHRM" in first):
        data = first.get(b"gAMA", struct.pack(">I", 45455)) + first.get(b"cHRM", b"")
        values = tuple(value / 1e5 for (value,) in struct.iter_unpack(">I", data))
        if values[0] and any(abs(a - b) > 0.002 for a, b in zip(values, _SRGB, strict=False)):
            frame.gamma = values
    for name, data in chunks:
        if name == b"eXIf":
            apply_exif(frame, data)
        elif name in (b"tEXt", b"zTXt", b"iTXt"):
            _apply_png_text(frame, *_png_text(name, data))
        elif name in (b"cICP", b"mkBF", b"mkBT", b"mkTS"):
            frame.extras["colour profile" if name == b"cICP" else "layers"] = 1
