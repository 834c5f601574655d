"""What MXF states of a track, by its descriptor and by the elements that hold its essence."""

import math
import struct
from dataclasses import dataclass
from fractions import Fraction

from ..contents import Crop, Pcm, Track
from ..mastering import read_mastering_display
from .mxf_header import Field, FileTrack, Set

#: Frame layouts in which the stated heights are those of a field.
_SEPARATE_FIELDS, _SEGMENTED_FRAME = 1, 4
_MACROBLOCK = 16
#: The classes of the descriptors of AES3 and WAVE sound.
_PCM_DESCRIPTORS = (0x47, 0x48)
#: An element of D-10's sound has a header, and room for eight channels of four bytes.
_D10_SOUND = b"\x06\x01\x10"
_D10_HEADER_SIZE, _D10_BLOCK_SIZE = 4, 32
#: The primaries, the white point, and the greatest and least luminance.
_MASTERING_LABELS = [bytes.fromhex(f"0420040101{place:02x}0000") for place in (1, 2, 3, 4)]


@dataclass
class Essence:
    """The elements that have one key in one container."""

    type: str
    #: The last four bytes of the key.
    number: bytes
    #: Where the value of the first starts.
    start: int
    count: int = 0
    size: int = 0


def _mastering(descriptor: Set) -> dict[str, float]:
    """The primaries may come in any order. Green has the greatest y, and red the greatest x."""
    if not all(label in descriptor.values for label in _MASTERING_LABELS):
        return {}
    primaries, *rest = (descriptor.values[label] for label in _MASTERING_LABELS)
    *others, red = sorted(struct.iter_unpack(">HH", primaries))
    blue, green = sorted(others, key=lambda point: point[1])
    return read_mastering_display(struct.pack(">6H", *green, *blue, *red) + b"".join(rest))


def _is_padded(shown: int, stored: int, fields: int) -> bool:
    """Whether the rest only fills the last macroblocks, which the decoder takes off itself."""
    return shown <= stored <= math.ceil(shown / (fields * _MACROBLOCK)) * fields * _MACROBLOCK


def _video(essence: Essence, described: FileTrack) -> Track:
    descriptor = described.descriptor
    layout = descriptor.number(Field.FRAME_LAYOUT)
    fields = 2 if layout in (_SEPARATE_FIELDS, _SEGMENTED_FRAME) else 1
    width, height = descriptor.number(Field.STORED_WIDTH), fields * descriptor.number(Field.STORED_HEIGHT)
    shown_width = descriptor.number(Field.DISPLAY_WIDTH) or width
    shown_height = fields * descriptor.number(Field.DISPLAY_HEIGHT) or height
    left, top = descriptor.number(Field.DISPLAY_LEFT), fields * descriptor.number(Field.DISPLAY_TOP)
    if not left and _is_padded(shown_width, width, 1):
        width = shown_width
    if not top and _is_padded(shown_height, height, fields):
        height = shown_height
    frames = essence.count if essence.count > 1 else described.duration  # one element may hold them all
    track = Track("video", width=width, height=height, frames=frames, has_separate_fields=fields == 2)
    crop = Crop(left, top, width - shown_width - left, height - shown_height - top)
    if min(crop) >= 0:
        track.display.crop = crop
    across, down = descriptor.ratio(Field.ASPECT)
    if min(across, down, shown_width, shown_height) > 0:
        track.display.pixel_aspect = Fraction(across * shown_height, down * shown_width)
    track.display.mastering = _mastering(descriptor)
    return track


def _sound(essence: Essence, described: FileTrack) -> Track:
    descriptor = described.descriptor
    samples, seconds = descriptor.ratio(Field.SAMPLE_RATE)
    channels, bits = descriptor.number(Field.CHANNELS), descriptor.number(Field.SAMPLE_BITS)
    track = Track("audio", channels=channels, rate=samples // max(seconds, 1))
    if essence.number.startswith(_D10_SOUND):
        track.samples = (essence.size - essence.count * _D10_HEADER_SIZE) // _D10_BLOCK_SIZE
    elif descriptor.set_class in _PCM_DESCRIPTORS and channels and bits:
        sample_bytes = math.ceil(bits / 8)
        track.samples = essence.size // (channels * sample_bytes)
        if essence.count == 1 and sample_bytes > 1:
            track.pcm = Pcm(
                essence.start, essence.start + essence.size, "i", sample_bytes, is_big_endian=False
            )
    return track


def stated_track(essence: Essence, described: FileTrack) -> Track:
    """The track of video or sound that these elements make up."""
    track = _video(essence, described) if essence.type == "video" else _sound(essence, described)
    track.seconds = described.seconds
    return track
