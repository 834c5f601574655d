"""Writing an OpenDocument package, with the parts that it carries."""

import re
import zipfile
from collections.abc import Iterable
from pathlib import Path

from lxml import etree

from ..carried import FOLDER, is_held, stored_name
from ..document import Part
from ..read.odf.names import MANIFEST, MANIFEST_PART
from ..read.odf.package import Package

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
#: Readers find a package's type at a fixed place, and pictures are compressed already.
_STORED = re.compile(r"mimetype|.*\.(png|jpe?g|gif)")


def xml_text(text: str) -> str:
    """The text without the characters that XML cannot hold."""
    return _NOT_XML.sub("", text)


def add_member(
    package: Package, name: str, data: bytes, media_type: str = "application/octet-stream"
) -> None:
    """Add a file, and list it in the manifest."""
    if name not in package.members:
        entry = {MANIFEST + "full-path": name, MANIFEST + "media-type": media_type}
        etree.SubElement(package.manifest, MANIFEST + "file-entry", entry)
    package.members[name] = data


def carry(package: Package, parts: Iterable[Part]) -> None:
    """Add those parts that the package does not hold already."""
    files = set(package.members.values())
    for part in parts:
        if not is_held(part, files):
            add_member(package, FOLDER + stored_name(part.name), part.data)


def write(package: Package, destination: Path) -> None:
    """The members keep their order, and get ZIP's first day as their date."""
    trees = {
        "content.xml": package.content,
        "styles.xml": package.styles,
        "meta.xml": package.meta,
        MANIFEST_PART: package.manifest,
    }
    with zipfile.ZipFile(destination, "w") as archive:
        for name, data in package.members.items():
            if name in trees:
                data = etree.tostring(trees[name], encoding="UTF-8", xml_declaration=True)
            method = zipfile.ZIP_STORED if _STORED.fullmatch(name) else zipfile.ZIP_DEFLATED
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, method)
