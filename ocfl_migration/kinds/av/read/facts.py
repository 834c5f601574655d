"""What a rule's `where` and `require` can ask of a file."""

from collections.abc import Iterator
from typing import Any

from ....files import File
from ....limits import Limits
from .encodings import Stream, depth, is_lossy
from .media import probe_file


def measure(file: File, limits: Limits) -> dict[str, Any]:
    """What a rule's `where` can ask, of the first audio and video streams. The video codec counts."""
    probed = probe_file(file.path, limits.seconds)
    facts: dict[str, Any] = {"duration": probed.duration if "duration" in probed.raw["format"] else None}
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


def _stored_depth(stream: Stream) -> int | None:
    """Bits of each sample in the file. A lossy codec has no such number, whatever its decoder gives."""
    if is_lossy(stream):
        return None
    return int(stream.get("bits_per_raw_sample") or stream.get("bits_per_sample") or depth(stream))


def measure_tracks(file: File, limits: Limits) -> Iterator[tuple[str, dict[str, Any]]]:
    """The facts of every track. In a file with pictures, `codec` is theirs."""
    probed = probe_file(file.path, limits.seconds)
    audio, video = probed.streams("audio"), probed.streams("video")
    for number, stream in enumerate(video, 1):
        facts = {"width": stream.get("width"), "height": stream.get("height")}
        yield f"video track {number}", facts | {"codec": stream.get("codec_name")}
    for number, stream in enumerate(audio, 1):
        facts = {"channels": stream.get("channels"), "depth": _stored_depth(stream)}
        if not video:
            facts["codec"] = stream.get("codec_name")
        yield f"audio track {number}", facts
