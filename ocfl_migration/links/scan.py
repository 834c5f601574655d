"""Finding the references in a file of any syntax that we know."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..files import File
from ..limits import Limits
from ..text import suffix
from .reference import Reference, Resolver
from .rewrite import as_utf8

_EXTENSIONS = dict.fromkeys(("xml", "svg", "xsl", "xslt", "xsd", "mets", "alto"), "xml")
_EXTENSIONS |= {"html": "html", "htm": "html", "xhtml": "html", "css": "css", "js": "script"}


def syntax_of(name: str, group: str) -> str:
    """How to search a file of this format group: as "xml", "html", "css" or "script"; or "", not at all."""
    if group in ("xml", "html", "css"):
        return group
    if group:
        return ""
    return _EXTENSIONS.get(suffix(name).lower(), "")


def scan(path: Path, syntax: str, options: Mapping[str, Any], limits: Limits) -> list[Reference]:
    """`options` may hold a rule's `references` (XPaths) and `namespaces`."""
    from . import reference, web, xml

    limits.enforce("document_bytes", path.stat().st_size, "the document")
    text = as_utf8(path.read_bytes())
    if syntax == "xml":
        return xml.in_xml(text, options.get("references", ()), options.get("namespaces", {}))
    if syntax == "script":
        return reference.mentions(text.decode(), "it stands in a script")
    return web.in_html(text) if syntax == "html" else web.in_css(text)


def references_among(
    files: Sequence[File], options: Mapping[str, Any], limits: Limits
) -> Iterator[tuple[Reference, File]]:
    """The references from the first file, which is XML, to the others."""
    members = {file.name: file for file in files[1:]}
    names = Resolver(members, options.get("top", ""))
    for reference in scan(files[0].path, "xml", options, limits):
        if reference.style != "mention":
            for link in names.links(reference, files[0].name):
                yield link.reference, members[link.target]
