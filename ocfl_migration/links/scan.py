"""Finding the references in a file of any syntax that we know."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..files import File
from ..limits import Limits
from ..text import suffix
from .reference import Reference, Resolver, mentions
from .rewrite import as_utf8

#: For files whose format has no group.
_SYNTAX_BY_EXTENSION = {
    "xml": "xml",
    "svg": "xml",
    "xsl": "xml",
    "xslt": "xml",
    "xsd": "xml",
    "mets": "xml",
    "alto": "xml",
    "html": "html",
    "htm": "html",
    "xhtml": "html",
    "css": "css",
    "js": "script",
}


def syntax_of(name: str, group: str) -> str:
    """How to search a file of this format group: as "xml", "html", "css" or "script"; or "", not at all."""
    if group in ("xml", "html", "css"):
        return group
    if group:
        return ""
    return _SYNTAX_BY_EXTENSION.get(suffix(name).lower(), "")


def scan(path: Path, syntax: str, options: Mapping[str, Any], limits: Limits) -> list[Reference]:
    """Every reference in a file. `options` may hold a rule's `references` (XPaths) and `namespaces`."""
    from . import web, xml  # their parsers are needed only in a worker

    limits.enforce("document_bytes", path.stat().st_size, "the document")
    text = as_utf8(path.read_bytes())
    if syntax == "xml":
        return xml.in_xml(text, options.get("references", ()), options.get("namespaces", {}))
    if syntax == "script":
        return mentions(text.decode(), "it stands in a script")
    if syntax == "html":
        return web.in_html(text)
    return web.in_css(text)


def references_among(
    files: Sequence[File], options: Mapping[str, Any], limits: Limits
) -> Iterator[tuple[Reference, File]]:
    """The references from the first file, which is XML, to the others."""
    referrer = files[0]
    members = {file.name: file for file in files[1:]}
    resolver = Resolver(members, options.get("top", ""))
    for reference in scan(referrer.path, "xml", options, limits):
        if reference.style != "mention":
            for link in resolver.links(reference, referrer.name):
                yield link.reference, members[link.target]
