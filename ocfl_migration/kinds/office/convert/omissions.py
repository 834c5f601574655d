"""What LibreOffice drops, hides or rounds is put back from the source."""

from ....convert.protocol import Request
from ....text import counted
from ..document import Document
from ..read.odf.package import Package
from ..saved_results import is_stale
from .hidden import hide_flat_boxes, show_paragraphs
from .objects import restore_objects
from .results import restore_digits


def restore_omissions(source: Document, package: Package, request: Request) -> None:
    """The request's notes say what was done."""
    hide_flat_boxes(source, package)
    if source.counts_as_excel and is_stale(source):
        request.notes.append("the source was saved without being recalculated, so some results are outdated")
    if count := restore_digits(source, package):
        request.notes.append(f"restored the last digits of {counted(count, 'number')}")
    if count := restore_objects(source, package):
        request.notes.append(f"restored {counted(count, 'embedded object')}, which LibreOffice drops")
    if count := show_paragraphs(source, package):
        request.notes.append(f"showed {counted(count, 'paragraph')} again, which LibreOffice hides")
