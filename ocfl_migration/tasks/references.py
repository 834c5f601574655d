"""The tasks that find what documents say about other files, and that rewrite it."""

import io
import os
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InvalidObjectError, MigrationError
from ..limits import Limits
from ..links.checksums import checksums_of
from ..links.edit import edited, require_read_back, stated_values
from ..links.listings import is_a_checksum_list
from ..links.readings import HEAD, encoding_of_text, is_text
from ..links.reference import Edit, Reference, Span
from ..links.remove import cuts_for
from ..links.resolve import Link, Resolver
from ..links.rewrite import as_utf8, replace_spans
from ..links.scan import scan
from ..links.search import Search
from ..workers.child import portable, watchdog
from .conversion import ConversionContext, OutputFile
from .describe import describe
from .source import ReadableFile, safe_name


class Document(NamedTuple):
    """How to read a file."""

    #: The logical path that its references start from.
    name: str
    #: As `scan` takes it; "" for a file that is only searched, if it is text at all.
    syntax: str
    #: Further options for `scan`.
    options: Mapping[str, Any]


class Scope(NamedTuple):
    """What is the same for all the documents of an object. A worker builds its tables once."""

    resolver: Resolver
    search: Search
    options: Mapping[str, Any]
    limits: Limits


class Said(NamedTuple):
    """All that a document says about other files."""

    #: The document's own, or "checksums" if it has turned out to be a checksum list.
    syntax: str = ""
    links: Sequence[Link] = ()
    #: Only of a bag's files: the references that lead to no file.
    unresolved: Sequence[Reference] = ()
    #: What stands anywhere else in it, as in `search.Found`.
    names: Collection[str] = ()
    checksums: Collection[str] = ()
    is_text: bool = False


def read_documents(
    documents: Sequence[tuple[Document, ReadableFile]], scope: Scope
) -> list[Said | MigrationError]:
    """For each document what it says, or why it cannot be read."""
    results: list[Said | MigrationError] = []
    for document, source in documents:
        try:
            with watchdog(scope.limits.allowance(os.path.getsize(source.path))):
                results.append(_read(document, source, scope))
        except InvalidObjectError:  # it does not have its digest
            raise
        except Exception as error:
            results.append(portable(error))
    return results


def _read(document: Document, source: ReadableFile, scope: Scope) -> Said:
    path = Path(source.path)
    with open(path, "rb") as stream:
        head = stream.read(HEAD)
    if not document.syntax and not is_text(head):
        return Said()
    source.check()
    syntax = document.syntax
    if not syntax and is_a_checksum_list(head.decode(encoding_of_text(head), "replace").encode()):
        syntax = "checksums"
    if not syntax:
        with open(path, "rb") as stream:
            return Said("", (), (), *scope.search.in_stream(stream), is_text=True)

    links: list[Link] = []
    unresolved = []
    for reference in scan(path, syntax, {**scope.options, **document.options}, scope.limits):
        found = scope.resolver.links(reference, document.name)
        links += found
        if not found and reference.style == "bag-line":
            unresolved.append(reference)
    rest = replace_spans(path.read_bytes(), _accounted_for(links), document.options.get("encoding", ""))
    return Said(syntax, links, unresolved, *scope.search.in_stream(io.BytesIO(rest)), is_text=True)


def _accounted_for(links: Sequence[Link]) -> dict[Span, str]:
    """Blanks for what the links keep true. A query may name yet another file, so it stays to be searched."""
    blanks = {}
    for link in links:
        if link.reference.span:
            blanks[link.reference.span] = f" {link.suffix} "
            blanks |= {span: " " for _, span in link.reference.stated}
    return blanks


def rewrite(
    document: Document,
    source: ReadableFile,
    edits: Sequence[Edit],
    additions: Sequence[Edit],
    destination: Path,
    context: ConversionContext,
    removals: Sequence[Reference] = (),
) -> OutputFile:
    """Write a document to `destination`, plus its extension: edited, and with entries added and removed."""
    source.check()
    old_path = Path(source.path)
    new_path = destination.with_name(safe_name(destination.name, source.name))
    options = {**context.link_options, **document.options}
    with watchdog(context.limits.allowance(os.path.getsize(old_path))):
        encoding = options.get("encoding", "")
        data = old_path.read_bytes()
        cuts = cuts_for(as_utf8(data, encoding) if removals else b"", document.syntax, removals)
        new_path.write_bytes(edited(data, document.syntax, edits, additions, encoding, cuts))
        old = scan(old_path, document.syntax, options, context.limits)
        old = [reference for reference in old if not reference.span or not cuts.cover(reference.span)]
        new = scan(new_path, document.syntax, options, context.limits)
        require_read_back(old, new, edits, additions)
    return describe([new_path], context)[0]


def statements(
    document: Document, source: ReadableFile, references: Sequence[Reference], limits: Limits
) -> list[dict[str, str]]:
    """For each of a document's references, what it states about that file."""
    source.check()
    with watchdog(limits.allowance(os.path.getsize(source.path))):
        text = as_utf8(Path(source.path).read_bytes(), document.options.get("encoding", ""))
        return [stated_values(text, reference) for reference in references]


def check_digests(sources: Sequence[ReadableFile], limits: Limits) -> None:
    """Raise `InvalidObjectError` unless each file has its digests."""
    for source in sources:
        with watchdog(limits.allowance(os.path.getsize(source.path))):
            source.check()


def checksums(files: Sequence[tuple[ReadableFile, Collection[str]]], limits: Limits) -> list[dict[str, str]]:
    """For each file its checksums, by these algorithms."""
    results = []
    for source, algorithms in files:
        source.check()
        with watchdog(limits.allowance(os.path.getsize(source.path))), open(source.path, "rb") as stream:
            results.append(checksums_of(stream, algorithms))
    return results
