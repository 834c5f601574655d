"""PNM and PAM."""

import re
from collections.abc import Iterator
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..frame import COLOURS, Frame, Samples, from_array, from_levels
from ..parts import Part
from .bounds import enforce_size, take
from .metadata import add_comment, comment_text
from .remainder import add_trailer

_GAP = rb"(?:\s|#[^\r\n]*+)++"  # white space and comments
_MAGIC_AND_SIZE = re.compile(rb"\s*P([1-6])" + _GAP + rb"(\d+)" + _GAP + rb"(\d+)")
_MAXVAL = re.compile(_GAP + rb"(\d+)")
_PAM_NUMBER = re.compile(rb"(?m)^([A-Z]+)[ \t]+(\d+)")
_PAM_HEADER_END = b"ENDHDR\n"
_COMMENT = re.compile(rb"#[^\r\n]*")
_COMMENT_TEXT = re.compile(rb"#[ ]?([^\r\n]+)")
_NEXT_IMAGE = re.compile(rb"\s*(?=P[1-7][\s#])")
#: The samples of a plain format, with the white space and comments between them.
_PLAIN_SAMPLES = re.compile(rb"(?:[\d\s]++|#[^\r\n]*+)*+")
_PAM_TYPE = re.compile(rb"(?m)^TUPLTYPE[ \t]+(.*\S)")
_PAM_MODELS = {b"BLACKANDWHITE": "grey", b"GRAYSCALE": "grey", b"RGB": "RGB", b"CMYK": "CMYK"}
_LARGEST_MAXVAL = 65535


class _Magic(IntEnum):
    """The digit after the P. Plain formats have their samples as text."""

    PLAIN_PBM = 1
    PLAIN_PGM = 2
    PLAIN_PPM = 3
    PBM = 4
    PGM = 5
    PPM = 6
    PAM = 7


_PLAIN = (_Magic.PLAIN_PBM, _Magic.PLAIN_PGM, _Magic.PLAIN_PPM)
_BITMAPS = (_Magic.PLAIN_PBM, _Magic.PBM)
_PIXMAPS = (_Magic.PLAIN_PPM, _Magic.PPM)


class _Header(NamedTuple):
    magic: _Magic
    width: int
    height: int
    channels: int
    #: The largest value that a sample can have.
    maxval: int
    #: Where the samples start.
    end: int

    @property
    def sample_count(self) -> int:
        return self.width * self.height * self.channels


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """Each image in the file: it can hold several, one after the other."""
    data = path.read_bytes()
    following = _NEXT_IMAGE.match(data)
    while following:
        start = following.end()
        header = _pam_header(data, start) if data.startswith(b"P7", start) else _pnm_header(data, start)
        enforce_size(limits, header.width, header.height, header.channels)
        if not 0 < header.maxval <= _LARGEST_MAXVAL:
            raise unsupported(f"PNM samples up to {header.maxval} are not supported.")
        samples, end = _samples(data, header)
        frame = _frame(samples, header, header_text=data[start : header.end])
        text_end = end if header.magic in _PLAIN else header.end
        for comment in _COMMENT_TEXT.findall(data, start, text_end):
            add_comment(frame, comment_text(comment))
        following = _NEXT_IMAGE.match(data, end)
        if not following:
            add_trailer(frame, data[end:])
        yield frame


def _pam_header(data: bytes, start: int) -> _Header:
    end = data.find(_PAM_HEADER_END, start) + len(_PAM_HEADER_END)
    numbers = dict(_PAM_NUMBER.findall(data[start:end]))
    if not numbers.keys() >= {b"WIDTH", b"HEIGHT", b"DEPTH", b"MAXVAL"}:
        raise ValueError("its PAM header is incomplete")
    return _Header(
        magic=_Magic.PAM,
        width=int(numbers[b"WIDTH"]),
        height=int(numbers[b"HEIGHT"]),
        channels=int(numbers[b"DEPTH"]),
        maxval=int(numbers[b"MAXVAL"]),
        end=end,
    )


def _pnm_header(data: bytes, start: int) -> _Header:
    match = _MAGIC_AND_SIZE.match(data, start)
    if not match:
        raise ValueError("no PNM header")
    magic = _Magic(int(match[1]))
    maxval = 1
    end = match.end()
    if magic not in _BITMAPS:
        stated_maxval = _MAXVAL.match(data, end)
        if not stated_maxval:
            raise ValueError("no PNM header")
        maxval = int(stated_maxval[1])
        end = stated_maxval.end()
    return _Header(
        magic=magic,
        width=int(match[2]),
        height=int(match[3]),
        channels=3 if magic in _PIXMAPS else 1,
        maxval=maxval,
        end=end + 1,  # after one white space
    )


def _samples(data: bytes, header: _Header) -> tuple[Samples, int]:
    """An image's samples in file order, and where they end. In a bitmap 0 is white."""
    if header.magic in _PLAIN:
        return _plain_samples(data, header)
    if header.magic == _Magic.PBM:
        stored = take(data, header.end, (header.width + 7) // 8 * header.height)
        rows = np.frombuffer(stored, np.uint8).reshape(header.height, -1)
        return np.unpackbits(rows, axis=1, count=header.width) == 0, header.end + len(stored)
    sample_size = 2 if header.maxval > 255 else 1
    stored = take(data, header.end, header.sample_count * sample_size)
    return np.frombuffer(stored, f">u{sample_size}"), header.end + len(stored)


def _plain_samples(data: bytes, header: _Header) -> tuple[Samples, int]:
    match = _PLAIN_SAMPLES.match(data, header.end - 1)
    text = match[0] if match else b""
    words = _COMMENT.sub(b"", text).split()
    samples: Samples
    if header.magic == _Magic.PLAIN_PBM:  # its digits need no space between them
        samples = np.frombuffer(b"".join(words), np.uint8) == ord("0")
    else:
        samples = np.array(words, np.uint16)
    if len(samples) != header.sample_count:
        raise ValueError(f"it has {len(samples):,} samples, and states {header.sample_count:,}")
    return samples, header.end - 1 + len(text)


def _frame(samples: Samples, header: _Header, header_text: bytes) -> Frame:
    samples = samples.reshape(header.height, header.width, header.channels)
    if header.magic in _BITMAPS:
        return from_array(samples, bits=1)
    if samples.max() > header.maxval:
        raise ValueError("a sample is larger than the largest that it states")
    tuple_type = b" ".join(_PAM_TYPE.findall(header_text))
    model = _PAM_MODELS.get(tuple_type.removesuffix(b"_ALPHA"), "")
    if header.channels < COLOURS.get(model, 0):
        raise ValueError("it has too few channels for its tuple type")
    frame = from_levels(list(samples.transpose(2, 0, 1)), [header.maxval] * header.channels, model)
    if tuple_type and not tuple_type.endswith(b"_ALPHA"):
        frame.alpha = ""
    if tuple_type and not model:
        frame.parts.append(Part("PAM tuple type", tuple_type))
    return frame
