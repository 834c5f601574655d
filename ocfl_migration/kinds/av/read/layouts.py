"""Which speaker each channel of a stream is for."""

from .encodings import Stream
from .media import Media
from .tags.keys import canonical

#: The tag that holds ffmpeg's name of the layout, since Matroska has no field for that of PCM.
LAYOUT_KEY = "channel_layout"
#: They say no more than the number of channels does.
_PLAIN = ("unknown", "mono", "stereo", "1 channels (FL)")


def layout_of(media: Media, stream: Stream) -> str:
    """ffmpeg's name of the layout, or "" for none and for a plain one."""
    tagged = [tag.value for tag in media.tags_of(stream) if canonical(tag.key) == canonical(LAYOUT_KEY)]
    layout = str(stream.get("channel_layout") or "unknown")
    if layout in ("unknown", f"{stream.get('channels')} channels"):
        layout = tagged[0] if tagged else "unknown"
    return "" if layout in _PLAIN else layout
