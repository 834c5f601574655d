"""What OpenDocument and Office Open XML share: a ZIP package of XML parts, and dates in cells."""

import zipfile
from datetime import datetime, timedelta
from pathlib import Path

from lxml import etree

from ....limits import Limits

DAY_ZERO = datetime(1899, 12, 30)


def day_number(moment: datetime) -> float:
    """Days since the spreadsheets' day zero."""
    return (moment.replace(tzinfo=None) - DAY_ZERO) / timedelta(days=1)


def open_package(path: Path, limits: Limits) -> zipfile.ZipFile:
    """The package, unless it would unpack to more than the limits allow."""
    archive = zipfile.ZipFile(path)
    unpacked_size = sum(member.file_size for member in archive.infolist())
    limits.enforce("document_bytes", unpacked_size, "the unpacked document")
    return archive


def parse_part(archive: zipfile.ZipFile, name: str) -> etree._Element:
    """The root element of one XML part. Its entities are not resolved."""
    return etree.fromstring(archive.read(name), etree.XMLParser(resolve_entities=False, huge_tree=True))
