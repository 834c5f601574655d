"""What a rule's `where` can ask of a file."""

from typing import Any

from ....files import File
from ....limits import Limits
from .encodings import depth
from .media import probe_file


def measure(file: File, limits: Limits) -> dict[str, Any]:
    """What a rule's `where` can ask, of the first audio and video streams. The video codec counts."""
    probed = probe_file(file.path, limits.seconds)
    facts: dict[str, Any] = {"duration": probed.duration}
    audio, video = probed.streams("audio"), probed.streams("video")
    facts["video"] = bool(video)
    facts["tracks"] = len(audio) + len(video)
    if audio:
        facts["codec"] = audio[0].get("codec_name")
        facts["channels"] = audio[0].get("channels")
        facts["depth"] = depth(audio[0])
    if video:
        facts["codec"] = video[0].get("codec_name")
        facts["width"] = video[0].get("width")
        facts["height"] = video[0].get("height")
    return facts
