"""PNM and PAM, whose samples past 8 bits Pillow would cut without a word."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ....limits import Limits
from ..frame import Frame, Samples, from_array, rescale

_GAP = rb"(?:\s|#[^\r\n]*+)++"
_PNM = re.compile(rb"\s*P([1-6])" + _GAP + rb"(\d+)" + _GAP + rb"(\d+)")
_MAXIMUM = re.compile(_GAP + rb"(\d+)")


def _pnm_header(data: bytes, start: int) -> tuple[int, int, int, int, int, int]:
    """Kind, width, height, channels, largest value, and where the samples start."""
    if data.startswith(b"P7", start):
        end = data.index(b"ENDHDR\n", start) + 7
        fields = dict(re.findall(rb"(?m)^([A-Z]+)[ \t]+(\d+)", data[start:end]))
        width, height, depth, top = (int(fields[key]) for key in (b"WIDTH", b"HEIGHT", b"DEPTH", b"MAXVAL"))
        return 7, width, height, depth, top, end
    found = _PNM.match(data, start)
    last = found if not found or found[1] in b"14" else _MAXIMUM.match(data, found.end())
    if not found or not last:
        raise ValueError("no PNM header")
    kind, width, height = map(int, found.groups())
    return (
        kind,
        width,
        height,
        3 if kind in (3, 6) else 1,
        1 if last is found else int(last[1]),
        last.end() + 1,
    )


def read_pnm(path: Path, limits: Limits) -> Iterator[Frame]:
    data, end = path.read_bytes(), 0
    while data[end : end + 64].strip():  # one file can hold several images
        start = end
        kind, width, height, channels, top, body = _pnm_header(data, start)
        limits.enforce("pixels", width * height, f"{width:,} × {height:,} pixels")
        count = width * height * channels
        samples: Samples
        if kind <= 3:
            text, end = re.sub(rb"#[^\r\n]*", b"", data[body:]), len(data)
            if kind == 1:
                samples = np.frombuffer(b"".join(text.split()), np.uint8) == ord("0")
            else:
                samples = np.array(text.split(), np.uint16)
        elif kind == 4:
            end = body + (width + 7) // 8 * height
            rows = np.frombuffer(data[body:end], np.uint8).reshape(height, -1)
            samples = np.unpackbits(rows, axis=1, count=width) == 0
        else:
            samples = np.frombuffer(data, ">u2" if top > 255 else "u1", count, body)
            end = body + samples.nbytes
        bits = 1 if kind in (1, 4) else 16 if top > 255 else 8
        samples = samples.reshape(height, width, channels)
        header = data[start:body]
        model = "CMYK" if b"TUPLTYPE CMYK" in header else ""
        frame = from_array(samples if bits == 1 else rescale(samples, top, bits), bits, model)
        if comments := re.findall(rb"#[ ]?([^\r\n]+)", header):
            frame.comments["Comment"] = b"\n".join(comments).decode(errors="replace")
        yield frame
