"""Text is compared as it is saved. So the fields of an output have to show that text when it is opened."""

from ....text import brief, counted
from ....verify.comparison import Comparison
from ..document import Document
from ..read.odf.fields import result_of
from ..read.odf.package import Package
from ..read.package import local_name, read_members
from ..recalculation import changed_on_opening, doubtful_fields
from ..staging import staged


def compare_fields(comparison: Comparison, source: Document) -> None:
    """Report the fields of an output in OpenDocument that would lose their saved results."""
    file = comparison.outputs[0]
    package = Package(read_members(file.path.read_bytes(), comparison.limits))
    changing, to_try = doubtful_fields(package, source)
    if to_try and not changing:
        with staged(file) as path:
            changed = changed_on_opening(to_try, package, path, comparison.limits, comparison.timeout)
        if changed is None:
            comparison.unchecked("text", f"LibreOfficeKit did not work out {counted(len(to_try), 'field')}")
        changing = changed or []
    if changing:
        fields = [f"{local_name(field)} {result_of(field)[:40]!r}" for field in changing]
        comparison.lost("text", f"fields will show other results when it is opened: {brief(fields)}")
