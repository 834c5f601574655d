"""Which fields of an OpenDocument file will show other results than they hold, once it is opened."""

import tempfile
from collections import defaultdict
from pathlib import Path

from lxml import etree

from ...limits import Limits
from . import libreoffice
from .document import Document
from .read.odf.fields import calculated_fields, counterparts, follows_from_the_document, result_of
from .read.odf.names import OFFICE
from .read.odf.package import Package
from .read.package import read_members

Fields = list[etree._Element]


def doubtful_fields(package: Package, source: Document) -> tuple[Fields, Fields]:
    """Of those that are not to stay live: the ones that may change on any day, and the ones to try out."""
    is_text = package.body.tag == OFFICE + "text"
    changing: Fields = []
    to_try: Fields = []
    for field in calculated_fields(package):
        if counterparts(field) & source.fields:
            continue
        if is_text and follows_from_the_document(field):
            to_try.append(field)
        else:
            changing.append(field)
    return changing, to_try


def _by_tag(package: Package) -> defaultdict[str, Fields]:
    fields: defaultdict[str, Fields] = defaultdict(list)
    for field in calculated_fields(package):
        fields[field.tag].append(field)
    return fields


def changed_on_opening(
    fields: Fields, package: Package, path: Path, limits: Limits, timeout: float
) -> Fields | None:
    """Those for which LibreOffice arrives at other results. None if it cannot be asked.

    The fields are elements of the package, which is saved at `path`.
    """
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "recalculated.odt")
        if not libreoffice.save_recalculated(path, saved, timeout):
            return None
        after = _by_tag(Package(read_members(saved.read_bytes(), limits)))
    steady = set()
    for tag, before in _by_tag(package).items():
        if len(before) == len(after[tag]):  # else it is not known which is which
            pairs = zip(before, after[tag], strict=True)
            steady |= {old for old, new in pairs if result_of(old) == result_of(new)}
    return [field for field in fields if field not in steady]
