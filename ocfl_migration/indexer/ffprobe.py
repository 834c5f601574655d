"""`ffprobe`: the streams of audio and video files."""

from pathlib import Path

from ..kinds.av.read import ffmpeg
from ..kinds.catalogue import group_of
from ..records.lines import IndexBody


def ffprobe(path: Path, body: IndexBody, timeout: float) -> None:
    """Add the streams, the duration and the size of the picture."""
    if group_of(body["pronom"], body["mimetype"]) not in ("audio", "video"):
        return
    probe = ffmpeg.probe(path, timeout)
    body["metadata"]["ffprobe"] = probe.raw
    body["type"] = "video" if probe.streams("video") else "audio"
    body["subtype"] = probe.raw["format"]["format_name"]
    body["duration"] = int(float(probe.raw["format"].get("duration", 0)))
    for stream in probe.streams("video")[:1]:
        body["width"], body["height"] = stream.get("width", 0), stream.get("height", 0)
