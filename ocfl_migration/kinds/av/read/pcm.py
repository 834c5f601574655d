"""Our own reader of plain samples, as a second opinion beside ffmpeg's."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .contents import Pcm
from .frames import BLOCK_BYTES

#: Shares of full scale. 64-bit floats hold every sample of up to 32 bits exactly, and clip nothing.
Samples = NDArray[np.float64]
BLOCK_SAMPLES = BLOCK_BYTES // 8  # as many as ffmpeg gives at a time
_SAMPLE_BYTES = {"u": (1,), "i": (1, 2, 3, 4), "f": (4, 8)}


def can_read(pcm: Pcm) -> bool:
    """Whether the samples are of a size that is in use."""
    return pcm.sample_bytes in _SAMPLE_BYTES[pcm.kind]


def _decoded(block: bytes, pcm: Pcm) -> Samples:
    order = ">" if pcm.is_big_endian else "<"
    if pcm.sample_bytes == 3:  # NumPy has no such integer, so each gets a zero as its lowest byte
        wide = np.zeros((len(block) // 3, 4), np.uint8)
        place = slice(0, 3) if pcm.is_big_endian else slice(1, 4)
        wide[:, place] = np.frombuffer(block, np.uint8).reshape(-1, 3)
        return wide.view(f"{order}i4").ravel().astype(np.float64) / 2.0**31
    values = np.frombuffer(block, f"{order}{pcm.kind}{pcm.sample_bytes}").astype(np.float64)
    if pcm.kind == "f":
        return values
    shares = values / 2.0 ** (8 * pcm.sample_bytes - 1)
    return shares - 1 if pcm.kind == "u" else shares


def read_samples(path: Path, pcm: Pcm, channels: int) -> Iterator[Samples]:
    """Blocks of `BLOCK_SAMPLES`, and then the rest."""
    left = pcm.end - pcm.start
    left -= left % (pcm.sample_bytes * channels)
    with open(path, "rb") as stream:
        stream.seek(pcm.start)
        while left > 0 and (block := stream.read(min(left, BLOCK_SAMPLES * pcm.sample_bytes))):
            left -= len(block)
            yield _decoded(block, pcm)
