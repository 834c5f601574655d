"""Judging an output against its source. The media kinds decide how, whatever made the output."""

import importlib
from collections.abc import Collection, Sequence

from ..codes import ReasonCode
from ..errors import UnavailableError, UnsupportedError, cause_of
from ..formats import OFFICE, group_of
from ..verify.comparison import Check, Comparison, Verdict

_COMPARERS = {
    ("raster", "raster"): "raster.compare",
    ("raster", "pdf"): "pages.images_to_pdf",
    ("pdf", "pdf"): "pdf.compare",
    ("pdf", "raster"): "pages.pdf_to_images",
    ("postscript", "pdf"): "postscript.from_postscript",
    ("postscript", "raster"): "postscript.from_postscript",
    ("office", "office"): "office.compare",
    ("office", "pdf"): "office.to_pdf",
    ("office", "raster"): "office.to_images",
    ("av", "av"): "av.compare",
    ("xml", "xml"): "xml.compare",
}
_MODULES = {
    "raster": "raster.compare",
    "postscript": "pdf.compare.postscript",
    "pages": "pdf.compare.page_images",
    "pdf": "pdf.compare.documents",
    "office": "office.compare",
    "av": "av.compare.container",
    "xml": "xml.compare",
}
_VALIDATORS = {"pdf": "pdf.validate", "xml": "xml.validate", "office": "office.validate"}
_GROUPS = dict.fromkeys(OFFICE, "office") | {"audio": "av", "video": "av"}


def _call(function: str, comparison: Comparison) -> None:
    module, _, name = function.partition(".")
    getattr(importlib.import_module(f"{__package__}.{_MODULES[module]}"), name)(comparison)


def _group(kind: str) -> str:
    return _GROUPS.get(kind, kind)


def verify(comparison: Comparison, allow_loss: Collection[str], checks: Sequence[Check] = ()) -> Verdict:
    """Validate the outputs, compare them with the sources, and run the user's checks."""
    sources = [_group(group_of(file.pronom, file.mimetype)) for file in comparison.sources]
    outputs = {_group(group_of(file.pronom, file.mimetype)) for file in comparison.outputs}
    after = outputs.pop() if len(outputs) == 1 else ""
    if (
        comparison.options.get("xsd")
        or comparison.options.get("schematron")
        or comparison.options.get("preserve")
    ):
        sources[0], after = sources[0] or "xml", after or "xml"  # PRONOM misses XML without a declaration
    before = sources[0] if len(set(sources)) == 1 or sources[0] == "xml" else ""
    comparer = _COMPARERS.get((before, after), "")
    several = len(comparison.outputs) > 1 or (len(sources) > 1 and before != "xml")
    if several and comparer.partition(".")[0] not in ("raster", "pages") and comparer != "office.to_images":
        comparer = "pdf.compare_parts" if comparer == "pdf.compare" else ""
    if after in _VALIDATORS:
        _call(_VALIDATORS[after], comparison)
    try:
        if comparer:
            _call(comparer, comparison)
    except (UnsupportedError, UnavailableError) as error:
        comparison.confirmed = False
        comparison.unchecked("content", cause_of(error))
    for check in checks:
        check(comparison)
    if not comparison.properties and not comparison.confirmed:
        comparison.unchecked("content", "no comparison exists for this pair of formats")

    properties = tuple(comparison.properties.values())
    reasons = []
    if lost := [item for item in properties if item.status == "lost" and item.name not in allow_loss]:
        names = ", ".join(f'"{item.name}"' for item in lost)
        reasons.append(
            f"it would lose {'; '.join(f'{item.name} ({item.detail})' for item in lost)}. Use another "
            f"converter, or accept that with allow_loss = [{names}]."
        )
    if comparison.validity == "invalid":
        reasons.append(
            f"the output is not valid by {comparison.validator}: {comparison.problem}. Check the converter."
        )
    return Verdict(
        comparison.confirmed,
        comparison.validity,
        comparison.validator,
        properties,
        " Also, ".join(reasons),
        ReasonCode.WOULD_LOSE if lost else ReasonCode.INVALID_OUTPUT if reasons else None,
    )
