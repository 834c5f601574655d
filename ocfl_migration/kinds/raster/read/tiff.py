"""TIFF through tifffile, and old-style JPEG in TIFF through libtiff."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..exif import read_tags
from ..frame import COLOURS, Frame, from_array
from . import pillow
from .metadata import apply_photoshop, apply_tags

_MODELS = {0: "grey", 1: "grey", 2: "RGB", 3: "RGB", 5: "CMYK", 6: "RGB", 8: "Lab"}


def _samples(page: Any) -> Frame:
    model, bits = _MODELS.get(page.photometric), page.bitspersample
    if model is None or page.imagedepth > 1 or not isinstance(bits, int):
        raise unsupported(f"TIFF pixels of the kind {page.photometric!r} cannot be read.")
    samples = page.asarray(squeeze=False)[:, 0]  # planes, height, width, interleaved channels
    samples = samples[0] if len(samples) == 1 else samples[..., 0].transpose(1, 2, 0)
    palette = None
    if page.photometric == 0:
        samples = samples.copy()
        grey = samples[..., 0]
        samples[..., 0] = ~grey if bits == 1 else (2**bits - 1 if grey.dtype.kind == "u" else 1) - grey
    elif page.photometric == 3:
        table, indices, extra = page.colormap.T, samples[..., 0].astype(np.uint16), samples[..., 1:]
        narrow = not (table % 257).any() or not (table % 256).any() or table.max() < 256
        if narrow:
            table = (table >> 8 if table.max() > 255 else table).astype(np.uint8)
        if narrow and bits <= 8 and not extra.size:
            palette = indices.astype(np.uint8), np.pad(table, ((0, 256 - len(table)), (0, 0)))
        scale = (255 if narrow else 65535) // (2**bits - 1)
        samples = np.concatenate([table[indices], extra.astype(table.dtype) * scale], axis=2)
        bits = 8 if narrow else 16
    frame = from_array(samples, bits, model)
    frame.palette = palette
    if samples.shape[2] > COLOURS[model] and page.extrasamples:
        frame.alpha = {1: "premultiplied", 2: "straight"}.get(page.extrasamples[0], "")
    return frame


def _through_libtiff(path: Path, number: int) -> Frame:
    with pillow.open_image(path, "tiff") as image:
        image.seek(number)
        return pillow.to_frame(image)


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    import tifffile  # slow to load, and only TIFF needs it

    with tifffile.TiffFile(path) as tiff, open(path, "rb") as stream:
        limits.enforce("pages", len(tiff.pages), f"{len(tiff.pages):,} pages")
        page: Any
        for number, page in enumerate(tiff.pages):
            width, height = page.imagewidth, page.imagelength
            limits.enforce("pixels", width * height, f"{width:,} × {height:,} pixels")
            ends = map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))
            if max(ends) > tiff.filehandle.size and page.compression != 6:
                raise ValueError("the TIFF file is cut off")
            tags = read_tags(stream, page.offset)
            if page.compression == 6 or (page.photometric == 6 and page.compression != 7):
                frame = _through_libtiff(path, number)
                tags.pop(("main", 274), None)  # Pillow has turned it upright
            else:
                frame = _samples(page)
            if iptc := page.tags.get(33723):  # typed as long numbers, though it is bytes in file order
                stream.seek(iptc.valueoffset)
                frame.iptc = stream.read(iptc.valuebytecount)
            apply_tags(frame, tags)
            if resources := tags.get(("main", 34377)):
                apply_photoshop(frame, resources.data)
            if ("main", 37724) in tags:
                frame.extras["layers"] = 1
            if page.subifds:
                frame.extras["sub-images"] = len(page.subifds)
            yield frame
        stream.seek(tiff.pages.next_page_offset or 0)
        if tiff.pages.next_page_offset and stream.read(tiff.tiff.offsetsize).strip(b"\0"):
            raise ValueError("the TIFF file names a further page that cannot be read")
