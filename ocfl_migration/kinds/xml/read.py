"""XML through lxml, with no network and no file but those that a rule or its catalogue names."""

import functools
import os
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urljoin, urlsplit

from lxml import etree

from ...codes import ReasonCode
from ...errors import ConversionError


class _Resolver(etree.Resolver):  # type: ignore[misc]
    """Serves what an OASIS catalogue maps, and files below `folders`."""

    def __init__(self, catalog: str | None, folders: tuple[str, ...]) -> None:
        self._folders = folders
        self._exact: dict[str, str] = {}
        self._prefixes: dict[str, str] = {}
        if catalog:
            self._folders += (os.path.dirname(catalog),)
            self._load(Path(catalog).as_uri())

    def _load(self, url: str) -> None:
        parser = etree.XMLParser(no_network=True, resolve_entities=False)
        for entry in etree.parse(unquote(urlsplit(url).path), parser, base_url=url).iter("{*}*"):
            name = entry.get("systemId") or entry.get("publicId") or entry.get("name")
            start = entry.get("systemIdStartString") or entry.get("uriStartString")
            if name and entry.get("uri"):
                self._exact.setdefault(name, urljoin(entry.base, entry.get("uri")))
            elif start and entry.get("rewritePrefix"):
                self._prefixes.setdefault(start, urljoin(entry.base, entry.get("rewritePrefix")))
            elif etree.QName(entry).localname == "nextCatalog":
                self._load(urljoin(entry.base, entry.get("catalog")))

    def resolve(self, url: str, public: str | None, context: Any) -> Any:
        mapped = self._exact.get(url) or self._exact.get(public or "")
        for start in sorted(self._prefixes, key=len, reverse=True):
            if not mapped and url.startswith(start) and ".." not in unquote(url):
                mapped = self._prefixes[start] + url.removeprefix(start)
        parts = urlsplit(mapped or url)
        path = os.path.realpath(unquote(parts.path) if parts.scheme else mapped or url)
        if parts.scheme in ("", "file") and os.path.isfile(path):
            if mapped:
                self._folders += (
                    (os.path.dirname(path),) if os.path.dirname(path) not in self._folders else ()
                )
            if any(Path(path).is_relative_to(folder) for folder in self._folders):
                return self.resolve_filename(path, context)
        if url.lower().endswith(".dtd"):  # harmless to go without: an entity that it defines is then an error
            return self.resolve_string("", context)
        raise ConversionError(
            f"it needs {url}, which is not in the rule's catalog. Add a local copy there.",
            code=ReasonCode.UNREADABLE,
        )


@functools.lru_cache(maxsize=32)
def _parser(catalog: str | None, folders: tuple[str, ...]) -> Any:
    parser = etree.XMLParser(no_network=True, load_dtd=True, resolve_entities=True, huge_tree=True)
    parser.resolvers.add(_Resolver(catalog, folders))
    return parser


def parse(path: Path | str, catalog: str | None = None, trusted: tuple[str, ...] = ()) -> Any:
    """A tree. `trusted` are the folders from which it, or a stylesheet run on it, may load more."""
    parser = _parser(catalog, trusted)
    try:
        with open(path, "rb") as stream:
            tree = etree.parse(stream, parser, base_url=str(path))
    except etree.XMLSyntaxError as error:
        remedy = "Add its DTD to the rule's catalog." if "Entity" in error.msg else "Correct it."
        raise ConversionError(
            f"{os.path.basename(path)} is not well-formed XML: {error.msg}. {remedy}",
            code=ReasonCode.UNREADABLE,
        ) from None
    for entry in parser.error_log:
        if entry.type_name.endswith("UNDECLARED_ENTITY"):
            raise ConversionError(
                f"{entry.message} in line {entry.line}. Add its DTD to the rule's catalog.",
                code=ReasonCode.UNREADABLE,
            )
    return tree


@functools.lru_cache(maxsize=32)
def _compiled(kind: str, path: str, catalog: str | None, stamp: int) -> Any:
    tree = parse(path, catalog, (os.path.dirname(path),))
    try:
        if kind == "xsd":
            return etree.XMLSchema(tree)
        if kind == "schematron":
            from lxml import isoschematron

            return isoschematron.Schematron(tree, store_report=True)
        access = etree.XSLTAccessControl(write_file=False, create_dir=False, write_network=False)
        return etree.XSLT(tree, access_control=access)
    except etree.LxmlError as error:
        raise ConversionError(f"{path} does not compile: {error}") from None


def compiled(kind: str, path: str, catalog: str | None) -> Any:
    """A "stylesheet", "xsd" or "schematron", compiled once per process."""
    return _compiled(kind, path, catalog, os.stat(path).st_mtime_ns)
