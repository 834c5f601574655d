"""PNM and PAM, whose samples past 8 bits Pillow would cut without a word."""

import re
from collections.abc import Iterator
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....limits import Limits
from ..frame import Frame, Samples, from_array, rescale
from .size_limit import enforce_size

_GAP = rb"(?:\s|#[^\r\n]*+)++"  # white space and comments
_MAGIC_AND_SIZE = re.compile(rb"\s*P([1-6])" + _GAP + rb"(\d+)" + _GAP + rb"(\d+)")
_MAXVAL = re.compile(_GAP + rb"(\d+)")
_PAM_NUMBER = re.compile(rb"(?m)^([A-Z]+)[ \t]+(\d+)")
_PAM_HEADER_END = b"ENDHDR\n"
_COMMENT = re.compile(rb"#[^\r\n]*")
_COMMENT_TEXT = re.compile(rb"#[ ]?([^\r\n]+)")
_LOOKAHEAD = 64  # bytes: so much white space after an image ends the file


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
    def bits(self) -> int:
        if self.magic in _BITMAPS:
            return 1
        return 16 if self.maxval > 255 else 8


def read_pnm(path: Path, limits: Limits) -> Iterator[Frame]:
    """Each image in the file: it can hold several, one after the other."""
    data = path.read_bytes()
    start = 0
    while data[start : start + _LOOKAHEAD].strip():
        header = _pam_header(data, start) if data.startswith(b"P7", start) else _pnm_header(data, start)
        enforce_size(limits, header.width, header.height)
        samples, end = _samples(data, header)
        yield _frame(samples, header, header_text=data[start : header.end])
        start = end


def _pam_header(data: bytes, start: int) -> _Header:
    end = data.index(_PAM_HEADER_END, start) + len(_PAM_HEADER_END)
    numbers = dict(_PAM_NUMBER.findall(data[start:end]))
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
        words = _COMMENT.sub(b"", data[header.end :]).split()
        if header.magic == _Magic.PLAIN_PBM:  # its digits need no space between them
            return np.frombuffer(b"".join(words), np.uint8) == ord("0"), len(data)
        return np.array(words, np.uint16), len(data)
    if header.magic == _Magic.PBM:
        row_size = (header.width + 7) // 8
        end = header.end + row_size * header.height
        rows = np.frombuffer(data[header.end : end], np.uint8).reshape(header.height, -1)
        return np.unpackbits(rows, axis=1, count=header.width) == 0, end
    dtype = ">u2" if header.bits == 16 else "u1"
    count = header.width * header.height * header.channels
    samples = np.frombuffer(data, dtype, count=count, offset=header.end)
    return samples, header.end + samples.nbytes


def _frame(samples: Samples, header: _Header, header_text: bytes) -> Frame:
    samples = samples.reshape(header.height, header.width, header.channels)
    if header.bits > 1:
        samples = rescale(samples, header.maxval, header.bits)
    model = "CMYK" if b"TUPLTYPE CMYK" in header_text else ""
    frame = from_array(samples, header.bits, model)
    if comments := _COMMENT_TEXT.findall(header_text):
        frame.comments["Comment"] = b"\n".join(comments).decode(errors="replace")
    return frame
