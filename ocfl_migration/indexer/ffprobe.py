"""`ffprobe`: the streams of audio and video files."""

from pathlib import Path
from typing import Any

from ..kinds.av.read import ffmpeg
from ..kinds.catalogue import group_of


def ffprobe(path: Path, line: dict[str, Any], timeout: float) -> None:
    if group_of(line["pronom"], line["mimetype"]) not in ("audio", "video"):
        return
    probe = ffmpeg.probe(path, timeout)
    line["metadata"]["ffprobe"] = probe.raw
    line["type"] = "video" if probe.streams("video") else "audio"
    line["subtype"] = probe.raw["format"]["format_name"]
    line["duration"] = int(float(probe.raw["format"].get("duration", 0)))
    for stream in probe.streams("video")[:1]:
        line["width"], line["height"] = stream.get("width", 0), stream.get("height", 0)
