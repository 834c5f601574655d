"""`tiff`: lossless TIFF with every page, and the source's metadata.

The file is put together here: tifffile cannot write Exif directories, and as a reader only it is an
independent judge of the result.
"""

import struct
from fractions import Fraction
from itertools import chain

import imagecodecs
import numpy as np

from ....convert.protocol import Request
from ..exif import BIG_TIFF, CLASSIC_TIFF, MAIN, STRUCT_CODES, Field, Variant
from ..frame import COLOURS, ONE_DOT_A_METRE, Frame, Samples, comments_as_text, rescale
from ..parts import TIFF_LAYERS, comment_part
from ..resources import pack_resources
from ..tiff_tags import (
    Compression,
    ExtraSample,
    FieldType,
    Photometric,
    PlanarConfiguration,
    Predictor,
    ResolutionUnit,
    SampleFormat,
    Tag,
)
from .directories import TiffWriter
from .repair import repair_tags
from .source import carried_archive, source_frames

#: Bytes. A classic TIFF's offsets end at 2**32; the rest is room for a directory.
LARGEST_CLASSIC = 4_000_000_000
_STRIP_SIZE = 1 << 18  # bytes, before compression

_PHOTOMETRIC = {
    "grey": Photometric.BLACK_IS_ZERO,
    "RGB": Photometric.RGB,
    "CMYK": Photometric.SEPARATED,
    "Lab": Photometric.CIELAB,
}
_COMPRESSION = {"none": Compression.NONE, "lzw": Compression.LZW, "deflate": Compression.DEFLATE}
_ALPHA = {"straight": ExtraSample.UNASSOCIATED_ALPHA, "premultiplied": ExtraSample.ASSOCIATED_ALPHA}
#: By NumPy's letter for the type. Unsigned is TIFF's default.
_SAMPLE_FORMATS = {"i": SampleFormat.SIGNED, "f": SampleFormat.FLOAT}

#: Of a page's main directory.
_Fields = dict[Tag, Field]


def convert(request: Request) -> None:
    """Write a classic TIFF, which more programs read; or start again as BigTIFF if that gets too large."""
    request.used("imagecodecs", "Pillow", "tifffile")
    if not _write_file(request, CLASSIC_TIFF):
        _write_file(request, BIG_TIFF)


def _write_file(request: Request, variant: Variant) -> bool:
    """False if the pages might not fit a classic TIFF."""
    compression = _COMPRESSION[request.options.get("compression", "deflate")]
    frames = source_frames(request)
    first = next(frames)
    notes = []
    with open(request.destination, "wb") as stream:
        writer = TiffWriter(stream, variant, first.byte_order, first.maker_note)
        for frame in chain([first], frames):
            worst_size = frame.samples.nbytes * 3 // 2  # LZW can grow by half
            if (
                variant is CLASSIC_TIFF
                and max(writer.end, writer.reserved.stop) + worst_size > LARGEST_CLASSIC
            ):
                return False
            notes += repair_tags(frame)
            fields = _write_pixels(writer, frame, compression) | _metadata_fields(frame)
            writer.add_page(
                frame.tags | {(MAIN, tag): field for tag, field in fields.items()}, frame.maker_note
            )
    request.notes.extend(dict.fromkeys(notes))
    return True


def _write_pixels(writer: TiffWriter, frame: Frame, compression: Compression) -> _Fields:
    """Write a page's strips. Returns the fields that say where and how they are stored."""
    samples = _stored_samples(frame)
    predictor_helps = samples.dtype.kind == "u" and samples.itemsize <= 2 and not frame.palette
    predict = predictor_helps and compression != Compression.NONE
    height = len(samples)
    rows_per_strip = min(height, max(1, _STRIP_SIZE // samples[0].nbytes))
    offsets = []
    sizes = []
    for top in range(0, height, rows_per_strip):
        strip = _encode_strip(
            samples[top : top + rows_per_strip], compression, writer.byte_order, predict=predict
        )
        offsets.append(writer.append(strip))
        sizes.append(len(strip))

    fields = _sample_fields(samples) | _colour_fields(frame)
    fields[Tag.COMPRESSION] = _shorts(compression)
    fields[Tag.ROWS_PER_STRIP] = _integers(FieldType.LONG, rows_per_strip)
    fields[Tag.STRIP_OFFSETS] = _integers(writer.variant.offset_type, *offsets)
    fields[Tag.STRIP_BYTE_COUNTS] = _integers(writer.variant.offset_type, *sizes)
    if predict:
        fields[Tag.PREDICTOR] = _shorts(Predictor.HORIZONTAL_DIFFERENCING)
    return fields


def _stored_samples(frame: Frame) -> Samples:
    """Palette indices, or samples that fill their type. Only a single channel stays at one bit."""
    if frame.palette:
        return frame.palette.indices[..., None]
    samples = frame.samples
    if samples.dtype.kind == "u" or (samples.dtype == bool and samples.shape[2] > 1):
        return rescale(samples, 2**frame.bits - 1, 8 * samples.itemsize)
    return samples


def _encode_strip(rows: Samples, compression: Compression, byte_order: str, *, predict: bool) -> bytes:
    if rows.dtype == bool:
        rows = np.packbits(rows[..., 0], axis=1)
    elif predict:  # each pixel as its difference from the one to its left
        rows = np.concatenate([rows[:, :1], rows[:, 1:] - rows[:, :-1]], axis=1)
    data = rows.astype(f"{byte_order}{rows.dtype.kind}{rows.itemsize}", copy=False).tobytes()
    if compression == Compression.DEFLATE:
        return bytes(imagecodecs.deflate_encode(data))
    if compression == Compression.LZW:
        return bytes(imagecodecs.lzw_encode(data))
    return data


def _sample_fields(samples: Samples) -> _Fields:
    """The shape and type of the stored samples."""
    height, width, channels = samples.shape
    bits = 1 if samples.dtype == bool else 8 * samples.itemsize
    fields = {
        Tag.IMAGE_WIDTH: _integers(FieldType.LONG, width),
        Tag.IMAGE_LENGTH: _integers(FieldType.LONG, height),
        Tag.SAMPLES_PER_PIXEL: _shorts(channels),
        Tag.PLANAR_CONFIGURATION: _shorts(PlanarConfiguration.CHUNKY),
        Tag.BITS_PER_SAMPLE: _shorts(*[bits] * channels),
    }
    if sample_format := _SAMPLE_FORMATS.get(samples.dtype.kind):
        fields[Tag.SAMPLE_FORMAT] = _shorts(*[sample_format] * channels)
    return fields


def _colour_fields(frame: Frame) -> _Fields:
    """What the channels mean."""
    fields = {}
    if frame.palette:
        colour_map = frame.palette.colours.T.astype("<u2") * 257  # 16 bits: all reds, greens, then blues
        fields[Tag.PHOTOMETRIC_INTERPRETATION] = _shorts(Photometric.PALETTE)
        fields[Tag.COLOR_MAP] = Field(FieldType.SHORT, colour_map.size, colour_map.tobytes())
    else:
        fields[Tag.PHOTOMETRIC_INTERPRETATION] = _shorts(_PHOTOMETRIC[frame.model])
    further_channels = frame.samples.shape[2] - COLOURS[frame.model]
    if further_channels:
        first = _ALPHA.get(frame.alpha, ExtraSample.UNSPECIFIED)
        others = [ExtraSample.UNSPECIFIED] * (further_channels - 1)
        fields[Tag.EXTRA_SAMPLES] = _shorts(first, *others)
    return fields


def _metadata_fields(frame: Frame) -> _Fields:
    """What the frame holds apart from its `tags`."""
    fields = _resolution_fields(frame) | _comment_fields(frame)
    if frame.notes and not frame.comments and (MAIN, Tag.IMAGE_DESCRIPTION) not in frame.tags:
        fields[Tag.IMAGE_DESCRIPTION] = _block(FieldType.ASCII, " ".join(frame.notes).encode() + b"\0")
    if frame.xmp:
        fields[Tag.XMP] = _block(FieldType.BYTE, frame.xmp)
    if frame.iptc:
        fields[Tag.IPTC] = _block(FieldType.UNDEFINED, frame.iptc)
    if frame.icc:
        fields[Tag.ICC_PROFILE] = _block(FieldType.UNDEFINED, frame.icc)
    elif frame.gamma:
        fields[Tag.ICC_PROFILE] = _block(FieldType.UNDEFINED, frame.gamma_profile())
    if frame.resources:
        fields[Tag.PHOTOSHOP_RESOURCES] = _block(FieldType.BYTE, pack_resources(frame.resources))
    for part in frame.parts:
        if part.name == TIFF_LAYERS:
            fields[Tag.IMAGE_SOURCE_DATA] = _block(FieldType.UNDEFINED, part.data)
    if archive := carried_archive(frame.parts):
        fields[Tag.CARRIED_PARTS] = _block(FieldType.UNDEFINED, archive)
    return fields


def _intended_dpi(dpi: float) -> float:
    """15748 dots a metre is 400 dpi as nearly as a BMP or PNG can say it."""
    whole = round(dpi)
    return whole if dpi > 1 and abs(dpi - whole) < ONE_DOT_A_METRE else dpi


def _resolution_fields(frame: Frame) -> _Fields:
    if frame.dpi:
        x, y = map(_intended_dpi, frame.dpi)
        unit = ResolutionUnit.INCH
    else:
        x, y = frame.aspect, 1
        unit = ResolutionUnit.NONE
    return {
        Tag.X_RESOLUTION: _rational(x),
        Tag.Y_RESOLUTION: _rational(y),
        Tag.RESOLUTION_UNIT: _shorts(unit),
    }


def _comment_fields(frame: Frame) -> _Fields:
    """All comments as one text, in the first tag that is free and can hold it; or else among the parts."""
    if not frame.comments:
        return {}
    text = comments_as_text(frame.comments)
    if "\0" not in text:
        if (MAIN, Tag.IMAGE_DESCRIPTION) not in frame.tags and text.isascii():
            return {Tag.IMAGE_DESCRIPTION: _block(FieldType.ASCII, text.encode() + b"\0")}
        if (MAIN, Tag.XP_COMMENT) not in frame.tags:
            return {Tag.XP_COMMENT: _block(FieldType.BYTE, text.encode("utf-16-le") + b"\0\0")}
    frame.parts += [comment_part(keyword, comment) for keyword, comment in frame.comments.items()]
    return {}


def _integers(field_type: FieldType, *values: int) -> Field:
    data = struct.pack(f"<{len(values)}{STRUCT_CODES[field_type]}", *values)
    return Field(field_type, len(values), data)


def _shorts(*values: int) -> Field:
    return _integers(FieldType.SHORT, *values)


def _block(field_type: FieldType, data: bytes) -> Field:
    return Field(field_type, len(data), data)


def _rational(value: float) -> Field:
    # At most a million, and so small that the numerator fits in 32 bits.
    largest_denominator = int(4e9 / (value + 4e3)) or 1
    fraction = Fraction(value).limit_denominator(largest_denominator)
    return Field(FieldType.RATIONAL, 1, struct.pack("<II", fraction.numerator, fraction.denominator))
