"""Second decoders that are programs: for the families that no library of ours reads."""

import io
import struct
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from ....tools.processes import run
from ....tools.programs import FFMPEG, MAGICK
from ..frame import Frame, Samples, from_array
from ..read import photocd, pict
from ..read.pict_bitmaps import Rectangle
from .opinion import Opinion, whole_range

_PICT_HEADER_SIZE = 512
_PICT_EXTENDED_HEADER = b"\x0c\0\xff\xfe"
#: In version 2: where the opcodes start, and that of a rectangular clip.
_PICT_OPCODES = 552
_PICT_CLIP = b"\0\x01\0\x0a"
#: A copy has this name, since the programs read meanings into others.
_INPUT = "source"


def _pam(data: bytes) -> tuple[Samples, str]:
    import netpbmfile

    with netpbmfile.NetpbmFile(io.BytesIO(data)) as file:
        samples = file.asarray().reshape(file.height, file.width, file.depth)
        return samples.astype(samples.dtype.newbyteorder("=")), file.tupltype


def _output_of(command: list[str], data: bytes, timeout: float) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, _INPUT).write_bytes(data)
        return run(command, timeout, cwd=Path(folder)).stdout


def _by_magick(coder: str, data: bytes, timeout: float, *options: str) -> Frame:
    command = [MAGICK.path(), f"{coder}:{_INPUT}", *options, "-depth", "16", "pam:-"]
    samples, kind = _pam(_output_of(command, data, timeout))
    return whole_range(samples, "CMYK" if kind.startswith("CMYK") else "")


def _pict(data: bytes, timeout: float) -> Iterator[Opinion]:
    """It paints white where we leave the picture transparent."""
    frame = _by_magick("pict", _fit_for_magick(data), timeout)
    has_alpha = bool(frame.alpha) and bool(np.ptp(frame.samples[..., -1]))
    yield Opinion("ImageMagick", frame, knows_alpha=has_alpha)


def _fit_for_magick(data: bytes) -> bytes:
    """It needs a file's header. And it takes the clip for the size, so that is cut to the frame."""
    start = pict.find_start(data)
    if start and not start.start():
        data = bytes(_PICT_HEADER_SIZE) + data
    position = data.find(_PICT_CLIP, _PICT_OPCODES) + len(_PICT_CLIP)
    if not start or start["first"] or position < _PICT_OPCODES:
        return data
    is_extended = data.startswith(_PICT_EXTENDED_HEADER, _PICT_HEADER_SIZE + 14)
    frame = Rectangle(*struct.unpack_from(">4h", data, _PICT_HEADER_SIZE + (28 if is_extended else 2)))
    clip = Rectangle(*struct.unpack_from(">4h", data, position)).within(frame)
    return data[:position] + struct.pack(">4h", *clip) + data[position + 8 :]


def _plain(coder: str, data: bytes, timeout: float) -> Iterator[Opinion]:
    yield Opinion("ImageMagick", _by_magick(coder, data, timeout))


def _cineon(data: bytes, timeout: float) -> Iterator[Opinion]:
    """Naming a colour space keeps it from converting the samples."""
    yield Opinion("ImageMagick", _by_magick("cin", data, timeout, "-set", "colorspace", "sRGB"))


def _photocd(data: bytes, timeout: float) -> Iterator[Opinion]:
    """It gives luma and chroma, of the size that is asked for. A quarter turn it makes itself.

    It doubles a plane in place, and so works out the fourth sample from one that it has overwritten.
    """
    scale = 2 ** photocd.doublings(data)
    size = ("-size", f"{768 * scale}x{512 * scale}")
    command = [MAGICK.path(), *size, f"pcd:{_INPUT}", "-set", "colorspace", "sRGB", "-depth", "8", "pam:-"]
    samples, _ = _pam(_output_of(command, data, timeout))
    if samples.shape[0] > samples.shape[1]:
        samples = np.rot90(samples, -photocd.quarter_turns(data))
    yield Opinion("ImageMagick", photocd.from_photo_ycc(samples), blind_corner=(scale, 4 * scale))


def _iff(data: bytes, timeout: float) -> Iterator[Opinion]:
    reading = ["-v", "error", "-f", "iff", "-i", _INPUT]
    writing = ["-frames:v", "1", "-pix_fmt", "rgba", "-c:v", "pam", "-f", "image2pipe", "-"]
    samples, _ = _pam(_output_of([FFMPEG.path(), *reading, *writing], data, timeout))
    yield Opinion("ffmpeg", from_array(samples, bits=8))


#: Each is given the file, and the seconds that are left.
OUTSIDE_DECODERS: dict[str, Callable[[bytes, float], Iterator[Opinion]]] = {
    "cals": partial(_plain, "cals"),
    "cineon": _cineon,
    "iff": _iff,
    "photocd": _photocd,
    "pict": _pict,
    "scitex": partial(_plain, "sct"),
    "xwd": partial(_plain, "xwd"),
}
