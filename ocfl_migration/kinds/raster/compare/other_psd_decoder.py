"""Photoshop files as psd-tools reads them."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np

from ..frame import COLOURS, Samples, from_array
from .layers import contents
from .opinion import Opinion

if TYPE_CHECKING:
    from psd_tools.psd import PSD

_MODELS = {"RGB": "RGB", "INDEXED": "RGB", "CMYK": "CMYK", "LAB": "Lab"}
_TRANSPARENCY_CHANNEL = -1


def psd_opinions(path: Path) -> Iterator[Opinion]:
    """The merged picture; or the only layer, if the file says that it has none."""
    from psd_tools.constants import ColorMode, Resource
    from psd_tools.psd import PSD

    with open(path, "rb") as stream:
        document = PSD.read(stream)
    header = document.header
    model = _MODELS.get(header.color_mode.name, "grey")
    planes = np.frombuffer(cast(bytes, document.image_data.get_data(header, split=False)), np.uint8)
    if header.depth == 1:
        planes = np.unpackbits(planes.reshape(header.height, -1), axis=1, count=header.width) == 0
    elif header.depth > 8:
        number = "u2" if header.depth == 16 else "f4"
        planes = planes.view(f">{number}").astype(number)
    samples = planes.reshape(header.channels, header.height, header.width).transpose(1, 2, 0)
    version = document.image_resources.get_data(Resource.VERSION_INFO)
    is_merged = version is None or version.has_composite
    if not is_merged and header.depth in (8, 16):
        samples = _with_only_layer(document, samples, COLOURS[model])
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
    section = document.layer_and_mask_information
    frame = from_array(samples, header.depth, model)
    layers = contents(section.layer_info, section.tagged_blocks)
    yield Opinion("psd-tools", frame, may_be_blended=True, layers=layers)


def _with_only_layer(document: "PSD", stand_in: Samples, colours: int) -> Samples:
    """The layer on a clear canvas, and then the document's further channels."""
    from psd_tools import PSDImage
    from psd_tools.api.utils import has_transparency

    image = PSDImage(document)
    layers = list(image.descendants())
    if len(layers) != 1 or not layers[0].has_pixels():
        return stand_in
    layer = layers[0]
    rows = np.arange(layer.top, layer.bottom)
    columns = np.arange(layer.left, layer.right)
    shown_rows, shown_columns = (rows >= 0) & (rows < image.height), (columns >= 0) & (columns < image.width)
    place = np.ix_(rows[shown_rows], columns[shown_columns])
    canvas = np.zeros((image.height, image.width, colours + 1), stand_in.dtype)
    canvas[..., -1][place] = 2**image.depth - 1
    for info, channel in zip(layer._record.channel_info, layer._channels, strict=True):
        if info.id >= _TRANSPARENCY_CHANNEL:
            data = channel.get_data(layer.width, layer.height, image.depth)
            values = np.frombuffer(data, f">u{image.depth // 8}").reshape(layer.height, layer.width)
            canvas[..., int(info.id)][place] = values[np.ix_(shown_rows, shown_columns)]
    listing = document.layer_and_mask_information.layer_info
    is_transparent = has_transparency(image) and (
        image.depth > 8 or bool(listing and listing.layer_count < 0)
    )
    return np.dstack([canvas, stand_in[..., colours + is_transparent :]])
