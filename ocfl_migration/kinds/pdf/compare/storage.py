"""What a PDF file holds that no object of the document refers to."""

import pikepdf

from ....text import counted
from ....verify.comparison import Comparison
from ..carried import Part, place_of
from ..envelope import envelope_of, revision_count
from .document import Document

_STORAGE_TYPES = (pikepdf.Name.ObjStm, pikepdf.Name.XRef)


def _unreachable_count(document: Document) -> int:
    reached = {item.objgen for item in document.objects}
    count = 0
    for item in document.pdf.objects:
        if isinstance(item, pikepdf.Dictionary | pikepdf.Stream) and item.objgen not in reached:
            is_hint_table = isinstance(item, pikepdf.Stream) and "/S" in item
            count += not (item.get("/Type") in _STORAGE_TYPES or "/Linearized" in item or is_hint_table)
    return count


def _has_earlier_revisions(document: Document) -> bool:
    """A linearized file has two sections of cross-references from the start, and so has a hybrid one."""
    trailer = document.pdf.trailer
    if "/Prev" not in trailer or document.pdf.is_linearized:
        return False
    return "/XRefStm" not in trailer or revision_count(document.path) > 2


def report_deleted(comparison: Comparison, source: Document) -> None:
    """Say that what the author had deleted or overwritten is not in the output."""
    if _has_earlier_revisions(source):
        comparison.left_out("earlier revisions", "the author had replaced them")
    if count := _unreachable_count(source):
        comparison.left_out(counted(count, "object"), "nothing refers to them")


def compare_envelope(comparison: Comparison, source: Document, output: Document) -> None:
    """Compare the bytes before the header and after the end."""
    places = {Part.LEADING_BYTES: "before the header", Part.TRAILING_BYTES: "after the end of the file"}
    envelopes = zip(places.items(), envelope_of(source.path), envelope_of(output.path), strict=True)
    for (part, where), before, after in envelopes:
        if before == after:
            continue
        if after:
            comparison.unaccounted(f"added: {counted(len(after), 'byte')} {where}")
        elif before == output.carried_bytes(part):
            comparison.carried(f"{counted(len(before), 'byte')} {where}", place_of(part))
        else:
            comparison.unaccounted(f"{counted(len(before), 'byte')} {where}")
