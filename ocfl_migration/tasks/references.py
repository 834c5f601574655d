"""The tasks that find a document's references, and rewrite them."""

import hashlib
import os
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import ConversionError
from ..limits import Limits
from ..links.reference import Reference, Span
from ..links.rewrite import as_utf8, escaped, replace_spans
from ..links.scan import scan
from ..store.digests import digest_content
from ..text import suffix
from ..workers.child import watchdog
from .convert import ConversionContext, OutputFile
from .identify import identify_file
from .source import ReadableFile, safe_name


class Edit(NamedTuple):
    """A reference, and the value that it is to have."""

    reference: Reference
    value: str
    #: The new content that it leads to, and the media type if that has changed.
    content: Path | None = None
    mimetype: str = ""


def _checksum(path: Path, algorithm: str) -> str:
    with open(path, "rb") as stream:
        if algorithm not in ("CRC32", "ADLER-32"):
            return hashlib.file_digest(stream, algorithm.replace("-", "").lower()).hexdigest()
        update, value = (zlib.crc32, 0) if algorithm == "CRC32" else (zlib.adler32, 1)
        while chunk := stream.read(1 << 20):
            value = update(chunk, value)
        return f"{value:08x}"


def _stated_values(edit: Edit, text: bytes) -> dict[Span, str]:
    """The new size, checksum and media type, for the places where a METS entry states them."""
    if edit.content is None:
        return {}
    values = {}
    for attribute, (start, end) in edit.reference.stated:
        if attribute == "SIZE":
            values[start, end] = str(edit.content.stat().st_size)
        elif attribute == "MIMETYPE":
            if edit.mimetype:
                values[start, end] = escaped(edit.mimetype)
        else:
            checksum = _checksum(edit.content, attribute)
            values[start, end] = checksum.upper() if text[start:end].isupper() else checksum
    return values


def _edited(data: bytes, edits: Sequence[Edit]) -> bytes:
    text = as_utf8(data)
    replacements: dict[Span, str] = {}
    for edit in edits:
        reference = edit.reference
        assert reference.span
        if edit.value != reference.value:
            replacements[reference.span] = edit.value if reference.style == "css" else escaped(edit.value)
        replacements |= _stated_values(edit, text)
    return replace_spans(data, replacements)


def _require_read_back(old: Sequence[Reference], new: Sequence[Reference], edits: Sequence[Edit]) -> None:
    """The new file must have the edited references, and all the others as they were."""
    edited = {edit.reference.span: edit.value for edit in edits}
    wanted = [edited.get(reference.span, reference.value) for reference in old if reference.span]
    if [reference.value for reference in new if reference.span] != wanted:
        raise ConversionError("its references did not read back as they were written")


def rewrite(
    source: ReadableFile, syntax: str, edits: Sequence[Edit], destination: Path, context: ConversionContext
) -> OutputFile:
    """Write a document with these edits to `destination`, plus its extension."""
    source.check()
    old_path = Path(source.path)
    new_path = destination.with_name(safe_name(destination.name, source.name))
    to_read = [old_path, *(edit.content for edit in edits if edit.content)]
    with watchdog(context.limits.allowance(sum(map(os.path.getsize, to_read)))):
        new_path.write_bytes(_edited(old_path.read_bytes(), edits))
        old = scan(old_path, syntax, context.link_options, context.limits)
        new = scan(new_path, syntax, context.link_options, context.limits)
        _require_read_back(old, new, edits)
    digests = digest_content(new_path, context.algorithms)
    identification = identify_file(new_path, context.actions, context.limits)
    return OutputFile(str(new_path), suffix(new_path.name), digests, identification)


def find_references(
    source: ReadableFile, syntax: str, options: Mapping[str, Any], limits: Limits
) -> list[Reference]:
    """Every reference in a document, whether or not it leads to a file."""
    source.check()
    with watchdog(limits.allowance(os.path.getsize(source.path))):
        return scan(Path(source.path), syntax, options, limits)
