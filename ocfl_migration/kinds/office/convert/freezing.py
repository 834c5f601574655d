"""A field that would lose its saved result when the output is opened becomes plain text."""

import tempfile
from pathlib import Path

from lxml import etree

from ....convert.protocol import Request
from ..document import Document
from ..read.odf.names import TABLE, TEXT
from ..read.odf.package import Package
from ..recalculation import Fields, changed_on_opening, doubtful_fields
from .package import write

#: No plain text says the same as these. They stay, for the comparison to refuse.
_NO_TEXT = (TEXT + "hidden-text", TEXT + "hidden-paragraph", TEXT + "script", TABLE + "table-cell")
#: Freezing one field can change others, such as the numbers of later figures. After these, all are frozen.
_MOST_TRIALS = 4


def freeze(field: etree._Element) -> None:
    """Leave only the text that it holds."""
    text = "".join(field.itertext())
    field.clear(keep_tail=True)
    field.tag = TEXT + "span"
    field.text = text


def _failing_a_trial(fields: Fields, package: Package, request: Request) -> Fields:
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "draft.odt")
        write(package, draft)
        changed = changed_on_opening(fields, package, draft, request.limits, request.timeout)
    return fields if changed is None else changed


def freeze_changing_fields(source: Document, package: Package, request: Request) -> int:
    """Only those stay that LibreOffice works out to their saved results. Returns how many do not."""
    if not source.has_stories:  # so the saved results are not known
        return 0
    changing, to_try = doubtful_fields(package, source)
    frozen = [field for field in changing if field.tag not in _NO_TEXT]
    for field in frozen:
        freeze(field)
    trials = 0
    while to_try:
        failing = _failing_a_trial(to_try, package, request) if trials < _MOST_TRIALS else to_try
        if not failing:
            break
        for field in failing:
            freeze(field)
        frozen += failing
        to_try = doubtful_fields(package, source)[1]
        trials += 1
    return len(frozen)
