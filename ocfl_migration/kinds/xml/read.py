"""XML through lxml, with no network and no file but those that a rule or its catalogue names."""

import functools
import os
from pathlib import Path
from typing import Any

from lxml import etree

from ...codes import ReasonCode
from ...errors import ConversionError, UnsupportedError, unsupported
from .catalog import DTD_NOT_AT_HAND, CatalogResolver


@functools.lru_cache(maxsize=32)
def _parser(catalog: str | None, folders: tuple[str, ...]) -> etree.XMLParser:
    # What a DTD supplies is written out, because a stylesheet's output no longer has that DTD.
    parser = etree.XMLParser(
        no_network=True, load_dtd=True, resolve_entities=True, attribute_defaults=True, huge_tree=True
    )
    parser.resolvers.add(CatalogResolver(catalog, folders))
    return parser


def parse(path: Path | str, catalog: str | None = None, trusted: tuple[str, ...] = ()) -> etree._ElementTree:
    """A tree. `trusted` are the folders from which it, or a stylesheet run on it, may load more."""
    parser = _parser(catalog, trusted)
    try:
        with open(path, "rb") as stream:
            tree = etree.parse(stream, parser, base_url=str(path))
    except etree.XMLSyntaxError as error:
        name = os.path.basename(path) if trusted else "it"  # a document is a scratch copy
        raise _parsing_error(name, error.msg, parser.error_log) from None
    for entry in parser.error_log:
        if entry.type_name.endswith("UNDECLARED_ENTITY"):
            raise _needs_dtd(f"{entry.message} in line {entry.line}")
    return tree


def recognise(path: Path) -> str:
    """PRONOM's signature needs a declaration. A well-formed document without one is XML 1.0."""
    try:
        parse(path)
    except ConversionError:
        return ""
    return "fmt/101"


def _parsing_error(name: str, message: str, log: etree._ListErrorLog) -> ConversionError:
    kinds = {entry.type_name for entry in log}
    if "WAR_UNKNOWN_VERSION" in kinds:
        return unsupported(f"{name} is XML 1.1, which lxml reads only as far as it is XML 1.0: {message}.")
    if "WAR_UNDECLARED_ENTITY" in kinds:  # libxml2's name for it where a DTD might declare it
        return _needs_dtd(message)
    return ConversionError(
        f"{name} is not well-formed XML: {message}. Correct it.", code=ReasonCode.UNREADABLE
    )


def _needs_dtd(message: str) -> UnsupportedError:
    return UnsupportedError(f"{message}. Add its DTD to the rule's catalog.")


def lacks_its_dtd(tree: etree._ElementTree) -> bool:
    """Whether the document names a DTD that could not be loaded, and whose default values are unknown."""
    subsets = (tree.docinfo.internalDTD, tree.docinfo.externalDTD)
    return any(entity.name == DTD_NOT_AT_HAND for dtd in subsets if dtd for entity in dtd.iterentities())


@functools.lru_cache(maxsize=32)
def _compiled(role: str, path: str, catalog: str | None, modified: int) -> Any:
    """`modified` is only part of the cache's key, so that an edited file is compiled anew."""
    tree = parse(path, catalog, (os.path.dirname(path),))
    try:
        if role == "xsd":
            return etree.XMLSchema(tree)
        if role == "schematron":
            from lxml import isoschematron

            return isoschematron.Schematron(tree, store_report=True)
        access = etree.XSLTAccessControl(write_file=False, create_dir=False, write_network=False)
        return etree.XSLT(tree, access_control=access)
    except etree.LxmlError as error:
        raise ConversionError(f"{path} does not compile: {error}") from None


def compiled(role: str, path: str, catalog: str | None) -> Any:
    """The file at `path`, compiled once per process.

    `role` is "stylesheet", "xsd" or "schematron", and gives an `XSLT`, `XMLSchema` or `Schematron` of lxml.
    """
    return _compiled(role, path, catalog, os.stat(path).st_mtime_ns)
