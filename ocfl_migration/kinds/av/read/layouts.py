"""Which speaker each channel of a stream is for."""

from .encodings import Stream
from .media import Media
from .tags.keys import canonical

#: The tag that holds ffmpeg's name of the layout, since Matroska has no field for that of PCM.
LAYOUT_KEY = "channel_layout"
#: They say no more than the number of channels does.
_PLAIN = ("unknown", "mono", "stereo", "1 channels (FL)")
_MASK_KEY = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK"
#: WAVE's channel masks of the usual layouts.
_MASKS = {
    "quad": "0x33",
    "5.0": "0x37",
    "5.0(side)": "0x607",
    "5.1": "0x3f",
    "5.1(side)": "0x60f",
    "7.1": "0x63f",
}
_PLAIN_MASKS = {1: "0x4", 2: "0x3"}


def layout_of(media: Media, stream: Stream) -> str:
    """ffmpeg's name of the layout, or "" for none and for a plain one."""
    tagged = [tag.value for tag in media.tags_of(stream) if canonical(tag.key) == canonical(LAYOUT_KEY)]
    layout = str(stream.get("channel_layout") or "unknown")
    if layout in ("unknown", f"{stream.get('channels')} channels"):
        layout = tagged[0] if tagged else "unknown"
    return "" if layout in _PLAIN else layout


def mask_of(media: Media, stream: Stream) -> str:
    """WAVE's channel mask for the layout, or "" if it is no usual one."""
    layout = layout_of(media, stream)
    return _MASKS.get(layout, "") if layout else _PLAIN_MASKS.get(stream.get("channels", 0), "")


def tagged_masks(media: Media, stream: Stream) -> set[str]:
    """The channel masks in the tags of the stream and of its file, spelt as `mask_of` spells them."""
    tags = [*media.tags_of(stream), *(tag for part in media.contents.parts for tag in part.tags)]
    masks = (tag.value.lower() for tag in tags if canonical(tag.key) == canonical(_MASK_KEY))
    return {"0x" + mask.removeprefix("0x").lstrip("0") for mask in masks}
