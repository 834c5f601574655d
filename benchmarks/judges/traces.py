"""Whether anything of our scratch space has got into an output, of any kind."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def _unpacked(path: Path) -> Iterator[bytes]:
    """The file, the parts of a package, and the compressed streams of a PDF."""
    data = path.read_bytes()
    yield data
    if data.startswith(b"PK\3\4"):
        with zipfile.ZipFile(path) as package:
            yield from map(package.read, package.namelist())
    elif data.startswith(b"%PDF"):
        for start in re.finditer(rb"(?<!end)stream\r?\n", data):
            with suppress(zlib.error):
                yield zlib.decompressobj().decompress(memoryview(data)[start.end() :])


def _found(path: Path, words: tuple[str, ...]) -> set[str]:
    return {
        word
        for data in _unpacked(path)
        for word in words
        if word.encode() in data or word.encode("utf-16-le")[:-1] in data
    }


def traces(source: Path, output: Path) -> set[str]:
    """The names of our scratch folder and files that the output has, and the source has not."""
    words = ("ocfl-migration-scratch-", f"source{source.suffix}", f"output{output.suffix}")
    return _found(output, words) - _found(source, words)
