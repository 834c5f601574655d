"""Photoshop files, whose samples past 8 bits Pillow would cut without a word."""

import re
import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..frame import Frame, Samples, from_array
from .metadata import apply_photoshop


def read_psd(path: Path, limits: Limits) -> Iterator[Frame]:
    """The merged picture. Layers are counted, so that their loss shows."""
    import imagecodecs

    data = path.read_bytes()
    version, channels, height, width, bits, mode = struct.unpack_from(">H6xHIIHH", data, 4)
    limits.enforce("pixels", width * height, f"{width:,} × {height:,} pixels")
    model = {0: "grey", 1: "grey", 2: "grey", 3: "RGB", 4: "CMYK"}.get(mode)
    if version != 1 or model is None or bits not in (1, 8, 16):
        raise unsupported(f"Photoshop mode {mode} at {bits} bits cannot be read.")
    sections, position = [], 26
    for _ in range(3):
        (size,) = struct.unpack_from(">I", data, position)
        sections.append(data[position + 4 : position + 4 + size])
        position += 4 + size
    colours, resources, layers = sections
    row_bytes, body = (width * bits + 7) // 8, data[position + 2 :]
    if data[position + 1] == 1:
        body = bytes(imagecodecs.packbits_decode(body[2 * channels * height :]))
    elif data[position + 1]:
        raise unsupported("a zipped Photoshop picture cannot be read.")
    planes: Samples = np.frombuffer(body, np.uint8, channels * height * row_bytes).reshape(
        channels, height, -1
    )
    if bits == 1:
        planes = np.unpackbits(planes, axis=2, count=width) == 0
    elif bits == 16:
        planes = planes.view(">u2").astype(np.uint16)
    samples = planes.transpose(1, 2, 0).copy()
    if model == "CMYK":
        samples[..., :4] = ~samples[..., :4]
    frame = from_array(samples, bits, model)
    if mode == 2:
        table = np.frombuffer(colours, np.uint8, 768).reshape(3, 256).T
        frame = from_array(np.concatenate([table[samples[..., 0]], samples[..., 1:]], axis=2), 8, "RGB")
    apply_photoshop(frame, resources)
    deep_layers = re.search(rb"8BIMLr16", layers)
    at = deep_layers.end() if deep_layers else 0
    if layers[at : at + 4].strip(b"\0") and (count := abs(struct.unpack_from(">h", layers, at + 4)[0])) > 1:
        frame.extras["layers"] = count
    yield frame
