"""What OpenDocument and Office Open XML share: a ZIP package of XML parts."""

import io
import zipfile

from lxml import etree

from ....errors import unreadable
from ....limits import Limits

#: The content of each member of a package, by its name.
Members = dict[str, bytes]


_LARGEST_MEMBER = 1 << 28


def read_members(data: bytes, limits: Limits) -> Members:
    """Every file of a package, unless it would unpack to more than the limits allow."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked_size = sum(member.file_size for member in archive.infolist())
            limits.enforce("document_bytes", unpacked_size, "the unpacked document")
            return {
                member.filename: archive.read(member) for member in archive.infolist() if not member.is_dir()
            }
    except zipfile.BadZipFile as error:
        raise unreadable(f"the package cannot be read: {error}.") from None


def parse_xml(data: bytes) -> etree._Element:
    """The root element of one XML part. Its entities are not resolved."""
    try:
        return etree.fromstring(data, etree.XMLParser(resolve_entities=False, huge_tree=True))
    except etree.XMLSyntaxError as error:
        raise unreadable(f"a part of the package is not XML: {error.msg}.") from None


def local_name(element: etree._Element) -> str:
    """Its name without the namespace. A comment has none."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def read_member(data: bytes, name: str) -> bytes:
    """One member of a ZIP package, to tell its format by. A huge one is cut off."""
    with zipfile.ZipFile(io.BytesIO(data)) as package, package.open(name) as member:
        return member.read(_LARGEST_MEMBER)
