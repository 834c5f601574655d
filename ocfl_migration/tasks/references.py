"""The task that rewrites a document's references in a worker, and checks what it wrote."""

import hashlib
import os
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import ConversionError
from ..limits import Limits
from ..links.reference import Reference
from ..links.rewrite import as_utf8, escaped, replace_spans
from ..links.scan import scan
from ..store.digests import digest_content
from ..text import suffix
from ..workers.child import watchdog
from .convert import ConversionContext, OutputFile
from .identify import identify_file
from .source import ReadableFile, safe_name


class Edit(NamedTuple):
    reference: Reference
    value: str
    #: The new content that it leads to, and the media type if that has changed.
    content: Path | None = None
    mimetype: str = ""


def _checksum(path: Path, kind: str) -> str:
    with open(path, "rb") as stream:
        if kind not in ("CRC32", "ADLER-32"):
            return hashlib.file_digest(stream, kind.replace("-", "").lower()).hexdigest()
        update, value = (zlib.crc32, 0) if kind == "CRC32" else (zlib.adler32, 1)
        while chunk := stream.read(1 << 20):
            value = update(chunk, value)
        return f"{value:08x}"


def rewrite(
    source: ReadableFile, syntax: str, edits: Sequence[Edit], keep: Path, context: ConversionContext
) -> OutputFile:
    source.check()
    path = keep.with_name(safe_name(keep.name, source.name))
    with watchdog(
        context.limits.allowance(
            os.path.getsize(source.path) + sum(os.path.getsize(e.content or os.devnull) for e in edits)
        )
    ):
        data = Path(source.path).read_bytes()
        text, spans, values = as_utf8(data), {}, {}
        for edit in edits:
            assert edit.reference.span
            values[edit.reference.span] = edit.value
            if edit.value != edit.reference.value:
                spans[edit.reference.span] = (
                    edit.value if edit.reference.style == "css" else escaped(edit.value)
                )
            for kind, (start, end) in edit.reference.stated if edit.content else ():
                assert edit.content
                if kind == "SIZE":
                    spans[start, end] = str(edit.content.stat().st_size)
                elif kind != "MIMETYPE":
                    checksum = _checksum(edit.content, kind)
                    spans[start, end] = checksum.upper() if text[start:end].isupper() else checksum
                elif edit.mimetype:
                    spans[start, end] = escaped(edit.mimetype)
        path.write_bytes(replace_spans(data, spans))
        old, new = (
            scan(each, syntax, context.link_options, context.limits) for each in (Path(source.path), path)
        )
        wanted = [values.get(item.span, item.value) for item in old if item.span]
        if [item.value for item in new if item.span] != wanted:
            raise ConversionError("its references did not read back as they were written")
    return OutputFile(
        str(path),
        suffix(path.name),
        digest_content(path, context.algorithms),
        identify_file(path, context.actions, context.limits),
    )


def find_references(
    source: ReadableFile, syntax: str, options: Mapping[str, Any], limits: Limits
) -> list[Reference]:
    source.check()
    with watchdog(limits.allowance(os.path.getsize(source.path))):
        return scan(Path(source.path), syntax, options, limits)
