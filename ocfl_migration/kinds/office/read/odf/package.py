"""An OpenDocument package, with its XML parts parsed."""

import posixpath
from functools import cached_property
from urllib.parse import unquote

from lxml import etree

from .....errors import needs_password, unreadable
from ..package import Members, parse_xml
from .names import MANIFEST, MANIFEST_PART, OFFICE


class Package:
    """A converter may change the trees of `content`, `styles` and `meta`, which are parsed once."""

    def __init__(self, members: Members) -> None:
        self.members = members
        if "content.xml" not in members:
            raise unreadable("the package has no content.xml.")
        if self.manifest.find(f".//{MANIFEST}encryption-data") is not None:
            raise needs_password()
        self.content = parse_xml(members["content.xml"])
        self.styles = self._optional("styles.xml", OFFICE + "document-styles")
        self.meta = self._optional("meta.xml", OFFICE + "document-meta")

    def _optional(self, name: str, root: str) -> etree._Element:
        return parse_xml(self.members[name]) if name in self.members else etree.Element(root)

    @cached_property
    def manifest(self) -> etree._Element:
        """The list of its members."""
        return self._optional(MANIFEST_PART, MANIFEST + "manifest")

    @property
    def body(self) -> etree._Element:
        """The element that says what kind of document it is."""
        return self.content.find(f"{OFFICE}body/{OFFICE}*")

    def member(self, href: str) -> bytes | None:
        """The member that a link leads to."""
        return self.members.get(posixpath.normpath(unquote(href)))
