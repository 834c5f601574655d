"""`pdfa`: the gentlest route that conforms.

First the file is repaired in place: missing fonts are embedded and device colours are given profiles,
and no page's content is touched. Only if fonts or graphics still fail does Ghostscript redraw the pages.
"""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import pikepdf
from pikepdf import pdfa

from ....codes import ReasonCode
from ....convert.protocol import Request
from ....errors import RefusedError
from ....tools.programs import GHOSTSCRIPT, VERAPDF
from .. import postscript
from ..carried import Part
from ..dsc import statements_of
from ..envelope import envelope_of
from ..formats import FORMATS
from ..read import all_dictionaries, is_attachment, missing_fonts, open_pdf
from ..verapdf import Conformance, conformance
from . import colours
from .carrier import Carrier
from .metadata import declare, detach_information
from .redraw import redrawn
from .repair import repair, set_aside_inner_metadata

# Clauses of ISO 19005 on graphics, fonts and transparency. Part 3 numbers them as part 2 does.
_DRAWING_CLAUSES_OF_PART_1 = ("6.1.10", "6.1.12", "6.2.", "6.3.", "6.4")
_DRAWING_CLAUSES_OF_PART_2 = ("6.1.10", "6.1.13", "6.2.")
_XMP_CLAUSES = ("6.6.2", "6.7.2", "6.7.5", "6.7.9")  # the first of part 2, the others of part 1
#: The newest PDF that parts 2 and 3 permit.
_NEWEST_VERSION = "1.7"


def _part(level: str) -> str:
    """The part of ISO 19005: "2" for the level "2b"."""
    return level[0]


def _default_level(dictionaries: Sequence[pikepdf.Object]) -> str:
    """Only PDF/A-3 permits attachments of any format."""
    return "3b" if any(is_attachment(dictionary) for dictionary in dictionaries) else "2b"


def _save(document: pikepdf.Pdf, level: str, path: Path) -> None:
    if document.pdf_version > _NEWEST_VERSION and level != "1b":
        settings = pdfa.resolve_save_kwargs(level, force_version=_NEWEST_VERSION)
    else:
        settings = pdfa.resolve_save_kwargs(level)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about widgets that the form does not list, as in the source
        document.save(path, **settings)


def _needs_redrawing(result: Conformance, level: str) -> bool:
    drawing_clauses = _DRAWING_CLAUSES_OF_PART_1 if _part(level) == "1" else _DRAWING_CLAUSES_OF_PART_2
    return any(clause.startswith(drawing_clauses) for clause in result.clauses)


def _refusal(result: Conformance, level: str, *, needs_redrawing: bool) -> RefusedError:
    code = ReasonCode.TOOL_MISSING
    if not VERAPDF.find():
        remedy = f"It knows only part of PDF/A, and {VERAPDF.missing}"
    elif needs_redrawing and not GHOSTSCRIPT.find():
        remedy = f"Its pages need redrawing, and {GHOSTSCRIPT.missing}"
    else:
        remedy = "Keep the original, or try another level or a command rule."
        code = ReasonCode.INVALID_OUTPUT
    message = f"{result.validator} does not pass it as PDF/A-{level}: {result.summary}. {remedy}"
    return RefusedError(message, code=code)


def _validated(document: pikepdf.Pdf, level: str, request: Request) -> Conformance:
    _save(document, level, request.destination)
    return conformance(request.destination, level, request.timeout)


def _repair_as_told(document: pikepdf.Pdf, carrier: Carrier, result: Conformance, request: Request) -> bool:
    """Make the repairs that only a validator can tell are needed. Returns whether there were any."""
    problems = " ".join(result.problems)
    needs_cmyk = "DeviceCMYK" in problems and GHOSTSCRIPT.find() is not None
    needs_rgb = "DeviceRGB" in problems
    has_bad_xmp = any(clause.startswith(_XMP_CLAUSES) for clause in result.clauses)
    if needs_cmyk:
        request.used(GHOSTSCRIPT)
        colours.define_cmyk(document, carrier)
    if needs_rgb:
        colours.define_rgb(document)
    if has_bad_xmp:
        set_aside_inner_metadata(document, carrier)
    return needs_cmyk or needs_rgb or has_bad_xmp


def _write(document: pikepdf.Pdf, carrier: Carrier, level: str, request: Request) -> Conformance:
    """Save the document to the destination, and once more if the validator's findings can be mended."""
    result = _validated(document, level, request)
    if not result.passed and _repair_as_told(document, carrier, result, request):
        return _validated(document, level, request)
    return result


def _carry_envelope(source: Path, carrier: Carrier) -> None:
    for part, data in zip((Part.LEADING_BYTES, Part.TRAILING_BYTES), envelope_of(source), strict=True):
        if data:
            carrier.add(part, data)


def make_conform(source: Path, request: Request, source_parts: Mapping[str, bytes] | None = None) -> None:
    """Write the PDF at `source` to the request's destination as PDF/A, or refuse.

    `source_parts` are those of the file that the PDF was made of, which the output is to carry.
    """
    request.used("pikepdf")
    with open_pdf(source, request.limits) as document:
        detach_information(document)
        dictionaries = list(all_dictionaries(document))
        level = request.options.get("level") or _default_level(dictionaries)
        carrier = Carrier(document)
        _carry_envelope(source, carrier)
        for name, data in (source_parts or {}).items():
            carrier.add_source_part(name, data)
        if missing_fonts(dictionaries):
            from .fonts import embed_fonts  # loads fontTools, which most files do not need

            request.notes.extend(embed_fonts(document, dictionaries))
        repair(document, dictionaries, carrier, level)
        declare(document, carrier, level, colours.output_intent(document, carrier, level))

        result = _write(document, carrier, level, request)
        needs_redrawing = _needs_redrawing(result, level)
        if not result.passed and needs_redrawing and GHOSTSCRIPT.find():
            with redrawn(document, level, request):
                second = _write(document, carrier, level, request)
            result = second if second.passed else result  # a refusal is to name the faults of the source
    if not result.passed:
        raise _refusal(result, level, needs_redrawing=needs_redrawing)


def _convert_postscript(request: Request) -> None:
    request.used(GHOSTSCRIPT)
    statements = statements_of(request.source)
    distilled = request.destination.parent.with_name("distilled.pdf")
    postscript.distil(request.source, statements, distilled, request.timeout)
    make_conform(distilled, request, statements.parts)


def convert(request: Request) -> None:
    """Write a PDF as PDF/A. PostScript and EPS are distilled to PDF first."""
    if FORMATS.group_of(request.source_format) == "postscript":
        _convert_postscript(request)
    else:
        make_conform(request.source, request)
