"""Shorten: one stream of Rice codes, in which the original's other bytes lie between the blocks of sound."""

import functools
import re

from ..contents import Bytes, Contents, Need, Part, Track, check_size, cut
from ..tags.loose import take_end_tags
from .wave import take_packed_original

MAGIC = b"ajkg"
_HEADER_SIZE = 5
_QUIT, _BLOCK_SIZE, _BIT_SHIFT, _PREDICTED, _ZEROS, _VERBATIM = range(4, 10)
_WINDOW_BYTES = 1 << 18
_WIDEST_CODE = 32
_LARGEST_BLOCK = 65535
_SEEK_TABLE = re.compile(rb"SEEK.*SHNAMPSK", re.DOTALL)


@functools.lru_cache(maxsize=256)
def _codes(width: int, count: int) -> re.Pattern[str]:
    """A Rice code is some zeros, a one, and so many more bits."""
    if width > _WIDEST_CODE or count > _LARGEST_BLOCK:
        raise ValueError("no encoder writes such a block")
    return re.compile(f"(?:0*+1.{{{width}}}){{{count}}}+")


class _Bits:
    """The bits as text, in which a regular expression passes over a block far quicker than a loop would."""

    def __init__(self, data: Bytes, start: int, end: int) -> None:
        self._data, self._next, self._end = data, start, end
        self._text, self._position = "", 0

    @property
    def offset(self) -> int:
        """Of the first byte of which no bit has been read."""
        return self._next - (len(self._text) - self._position) // 8

    def skip(self, width: int, count: int) -> re.Match[str]:
        """Pass over some codes. Raises `EOFError` at the end of the data."""
        while not (found := _codes(width, count).match(self._text, self._position)):
            more = self._data[self._next : min(self._next + _WINDOW_BYTES, self._end)]
            if not more:
                raise EOFError
            if len(self._text) - self._position > 32 * _WINDOW_BYTES:
                raise ValueError("no block is so long")
            self._text = self._text[self._position :] + f"{int.from_bytes(more, 'big'):0{8 * len(more)}b}"
            self._next, self._position = self._next + len(more), 0
        self._position = found.end()
        return found

    def code(self, width: int) -> int:
        """The value of the next code."""
        zeros, _, low_bits = self.skip(width, 1)[0].partition("1")
        return len(zeros) << width | int(low_bits or "0", 2)

    def number(self) -> int:
        """A code that its own width comes before."""
        return self.code(self.code(2))


class _Stream:
    def __init__(self, bits: _Bits) -> None:
        self.bits = bits
        _, self.channels, self.block_size, _, _, skipped = (bits.number() for _ in range(6))
        self.before = bytearray(bits.code(7) for _ in range(skipped))
        self.after = bytearray()
        #: Of all channels.
        self.samples = 0

    def read_command(self, command: int) -> None:
        bits = self.bits
        if command == _BLOCK_SIZE:
            self.block_size = bits.number()
        elif command == _BIT_SHIFT:
            bits.code(2)
        elif command == _VERBATIM:
            kept = self.after if self.samples else self.before
            kept.extend(bits.code(8) & 0xFF for _ in range(bits.code(5)))
            check_size(len(kept))
        elif command > _VERBATIM:
            raise ValueError("it is no command")
        else:
            if command != _ZEROS:
                width = bits.code(3) + 1
                if command == _PREDICTED:
                    bits.skip(6, bits.code(2))
                bits.skip(width, self.block_size)
            self.samples += self.block_size


def _rate(header: bytes) -> int:
    """Only the original's header states it."""
    description = header.find(b"fmt ") if header.startswith(b"RIFF") else -1
    return int.from_bytes(header[description + 12 : description + 16], "little") if description > 0 else 0


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk a file of version 1 to 3."""
    if not 1 <= data[start + len(MAGIC)] <= 3:
        raise ValueError("it is of another version")
    end = take_end_tags(contents, data, start)
    bits = _Bits(data, start + _HEADER_SIZE, end)
    stream = _Stream(bits)
    try:
        while (command := bits.code(2)) != _QUIT:
            stream.read_command(command)
    except EOFError:
        contents.doubt_end(end, "within a block")
    samples = stream.samples // stream.channels
    before = bytes(stream.before)
    contents.tracks.append(Track("audio", channels=stream.channels, rate=_rate(before), samples=samples))
    take_packed_original(contents, before, bytes(stream.after))
    rest = b"" if contents.doubts else cut(data, bits.offset, end)
    if _SEEK_TABLE.fullmatch(rest.lstrip(b"\0")):
        contents.parts.append(Part("Shorten seek table", rest, Need.NOTHING))
    else:
        contents.add_unknown("bytes after the end", rest)
