"""Reading and writing JSON Lines, plain or compressed, in bounded memory."""

import codecs
import io
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

import orjson

from ..errors import InvalidObjectError
from ..limits import Limits
from ..store.backends.base import Content
from ..text import marked_encoding

_CHUNK = 1 << 16


def _gunzip(chunks: Iterable[bytes]) -> Iterator[bytes]:
    inflater = None
    for chunk in chunks:
        while chunk:
            if inflater is None or inflater.eof:
                inflater = zlib.decompressobj(31)
            yield inflater.decompress(chunk, 1 << 20)
            chunk = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
    if inflater:
        yield inflater.flush()
        if not inflater.eof:
            raise ValueError("the gzip stream is cut off")


def _unbrotli(chunks: Iterable[bytes]) -> Iterator[bytes]:
    import brotli

    inflater = None
    try:
        for chunk in chunks:
            inflater = inflater or brotli.Decompressor()
            data = inflater.process(chunk, output_buffer_limit=1 << 20)
            while data or not inflater.can_accept_more_data():
                yield data
                if inflater.is_finished():
                    break
                data = inflater.process(b"", output_buffer_limit=1 << 20)
    except brotli.error:
        raise ValueError("it is no brotli stream") from None
    if inflater and not inflater.is_finished():
        raise ValueError("the brotli stream is cut off")


def _lines(chunks: Iterable[bytes], path: str, limits: Limits) -> Iterator[bytes]:
    """The lines in UTF-8, whatever encoding the record was saved in."""
    total = 0
    rest = b""  # the start of a line that the last chunk did not end
    decoder = None
    for chunk in filter(None, chunks):
        if not total and chunk[:2] != b'{"' and (encoding := marked_encoding(chunk)):
            decoder = codecs.getincrementaldecoder(encoding)()
        total += len(chunk)
        limits.enforce("record_bytes", total, path)
        data = rest + (decoder.decode(chunk).encode() if decoder else chunk)
        lines = data.splitlines(keepends=True)
        rest = lines.pop() if lines and not data.endswith(b"\n") else b""
        if len(data) > limits.line_bytes:
            limits.enforce("line_bytes", max(map(len, (rest, *lines))) - 1, f"a line of {path}")
        yield from lines
    if rest:
        yield rest


def read_lines(stream: IO[bytes], path: str, limits: Limits) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each line's number and JSON object. Blank lines and byte-order marks are passed over."""
    chunks: Iterable[bytes] = iter(partial(stream.read, _CHUNK), b"")
    if path.endswith(".gz"):
        chunks = _gunzip(chunks)
    elif path.endswith(".br"):
        chunks = _unbrotli(chunks)
    number = 0
    try:
        for number, line in enumerate(_lines(chunks, path, limits), 1):
            if not line.startswith(b"{"):
                line = line.removeprefix(codecs.BOM_UTF8).strip(b" \t\r\n\x1a")
            if not line:
                continue
            try:
                value = orjson.loads(line)
            except orjson.JSONDecodeError as error:
                raise broken(path, number, f"it is not JSON in UTF-8 ({error.msg})") from None
            if not isinstance(value, dict):
                raise broken(path, number, "it is not a JSON object")
            yield number, value
    except (ValueError, zlib.error) as error:
        raise broken(path, number + 1, str(error)) from None


def broken(path: str, number: int, cause: str) -> InvalidObjectError:
    """The error for a line of a record that cannot be read."""
    return InvalidObjectError(f"{path}, line {number}: {cause}. Restore the record from a good copy.")


class RecordFile:
    """A record being written. It moves from memory to a scratch file when it grows."""

    def __init__(self, compress: str, new_path: Callable[[], Path]) -> None:
        self._new_path = new_path
        self._path: Path | None = None
        self._buffer = io.BytesIO()
        self._pack: Callable[[bytes], bytes] = bytes
        self._end: Callable[[], bytes] = bytes
        if compress == "gzip":
            deflater = zlib.compressobj(wbits=31)
            self._pack, self._end = deflater.compress, deflater.flush
        elif compress == "brotli":
            import brotli

            packer = brotli.Compressor(quality=5)
            self._pack, self._end = packer.process, packer.finish

    def add(self, line: bytes) -> None:
        """Add one line of JSON, given without its line feed."""
        self._buffer.write(self._pack(line + b"\n"))
        if self._buffer.tell() > 1 << 20:
            self._spill()

    def _spill(self) -> Path:
        self._path = self._path or self._new_path()
        with open(self._path, "ab") as stream:
            stream.write(self._buffer.getvalue())
        self._buffer = io.BytesIO()
        return self._path

    def finish(self) -> Content:
        """The whole record: its bytes, or the scratch file that holds them."""
        self._buffer.write(self._end())
        return self._spill() if self._path else self._buffer.getvalue()
