"""Finding the references in a file of any syntax that we know."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..files import File
from ..limits import Limits
from ..text import suffix
from . import listings
from .reference import Reference, mentions
from .resolve import Resolver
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
    if suffix(name).lower() == "csv":  # one cell of markup makes PRONOM take a table for a document
        return ""
    if group in ("xml", "html", "css"):
        return group
    if group:
        return ""
    return _SYNTAX_BY_EXTENSION.get(suffix(name).lower(), "")


def scan(path: Path, syntax: str, options: Mapping[str, Any], limits: Limits) -> list[Reference]:
    """Every reference in a file.

    `syntax` is from `syntax_of` or `PackageMap.syntax_of`, or "checksums". `options` may hold a rule's
    `references` (XPaths) and `namespaces`; and for a bag's file its `encoding`, its `algorithm`, and whether
    it `lists_payload`.
    """
    from . import mets, ro_crate, web, xml  # their parsers are needed only in a worker

    limits.enforce("document_bytes", path.stat().st_size, "the document")
    text = as_utf8(path.read_bytes(), options.get("encoding", ""))
    match syntax:
        case "xml" | mets.E_ARK | mets.AIP:
            return xml.in_xml(text, syntax, options.get("references", ()), options.get("namespaces", {}))
        case "html":
            return web.in_html(text)
        case "css":
            return web.in_css(text)
        case "checksums":
            return listings.in_checksum_list(text)
        case "bag-manifest":
            return listings.in_bag_manifest(
                text, options["algorithm"], lists_payload=options["lists_payload"]
            )
        case "bag-info":
            return listings.in_bag_info(text)
        case "ro-crate":
            return ro_crate.in_ro_crate(text)
        case _:
            return mentions(text.decode(), "it stands in a script")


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
