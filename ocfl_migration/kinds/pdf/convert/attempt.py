"""One attempt at PDF/A: repairing a document for one level, saving it, and asking the validator."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import pikepdf
from pikepdf import pdfa

from ....convert.protocol import Request
from ....errors import ConversionError
from ....tools.programs import GHOSTSCRIPT
from ..carried import Part
from ..claims import exchange_claims
from ..envelope import envelope_of
from ..read import all_dictionaries, missing_fonts, open_pdf
from ..verapdf import Conformance, conformance
from . import colours, exchange
from .carrier import Carrier
from .levels import Faults, basic_level
from .metadata import declare, detach_information
from .redraw import redrawn
from .repair import repair, set_aside_inner_metadata

#: The newest PDF that parts 2 and 3 permit, and the only one that part 4 does.
_NEWEST_VERSION = "1.7"
_VERSION_OF_PART_4 = "2.0"
#: Device CMYK may need a profile, then an output intent, and then device RGB a profile.
_MOST_ROUNDS = 3
_NOT_VALIDATED = Conformance(passed=False, validator="", problems=())


class Aim(NamedTuple):
    """What an attempt is to make, and what it may do for that."""

    level: str
    #: Those of the file that the PDF was made of, which the output is to carry. In such a PDF a code without
    #: a glyph is a sign that was lost on the way, and so is not mended.
    source_parts: Mapping[str, bytes] | None = None
    may_redraw: bool = False
    #: Whether the XMP and the document information stay as they are, but for the level.
    keeps_metadata: bool = False
    #: Whether it stays PDF/X or PDF/E. Then it can get no stand-in, no profile and no new drawing.
    keeps_claims: bool = False


@dataclass
class Attempt:
    """What came of it."""

    aim: Aim
    conformance: Conformance = _NOT_VALIDATED
    #: For the record, if it has passed.
    notes: list[str] = field(default_factory=list)
    #: A better reason for a refusal than the validator's.
    obstacle: ConversionError | None = None

    @property
    def faults(self) -> Faults:
        """What the validator objects to."""
        return Faults(self.conformance.clauses, self.aim.level)


def _save(document: pikepdf.Pdf, aim: Aim, path: Path) -> None:
    settings = pdfa.resolve_save_kwargs(basic_level(aim.level))
    if aim.level[0] == "4":
        settings["force_version"] = _VERSION_OF_PART_4
    elif document.pdf_version > _NEWEST_VERSION and aim.level[0] != "1":
        settings["force_version"] = _NEWEST_VERSION
    if aim.keeps_claims:  # PDF/X-1a and PDF/X-3 are older than object streams
        settings["object_stream_mode"] = pikepdf.ObjectStreamMode.disable
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about widgets that the form does not list, as in the source
        document.save(path, **settings)


def _validate(document: pikepdf.Pdf, made: Attempt, request: Request) -> None:
    _save(document, made.aim, request.destination)
    made.conformance = conformance(request.destination, made.aim.level, request.timeout)


def _mend_colours(document: pikepdf.Pdf, carrier: Carrier, made: Attempt, request: Request) -> bool:
    problems = "" if made.aim.keeps_claims else " ".join(made.conformance.problems)
    is_changed = False
    if "DeviceCMYK" in problems and GHOSTSCRIPT.find():
        request.used(GHOSTSCRIPT)
        is_changed = colours.define_cmyk(document, carrier) or colours.intend_for_print(document, carrier)
    if "Overprint mode" in problems and not colours.is_for_print(document):  # so it has no device CMYK
        is_changed |= colours.drop_overprint_mode(document, carrier)
    if "DeviceRGB" in problems:
        is_changed |= colours.define_rgb(document)
    return is_changed


def _mend_fonts(document: pikepdf.Pdf, made: Attempt) -> bool:
    faults = made.faults
    if not faults.of_glyphs and not faults.of_widths:
        return False
    from .missing_glyphs import add_missing_glyphs  # these load fontTools, which most files do not need
    from .widths import fit_widths

    notes = add_missing_glyphs(document) if faults.of_glyphs and made.aim.source_parts is None else []
    notes += fit_widths(document)
    made.notes += [note for note in notes if note not in made.notes]
    return bool(notes)


def _write(document: pikepdf.Pdf, carrier: Carrier, made: Attempt, request: Request) -> None:
    """Save the document to the destination, and again while the validator's findings can be mended."""
    _validate(document, made, request)
    for _ in range(_MOST_ROUNDS):
        if made.conformance.passed:
            return
        is_changed = _mend_colours(document, carrier, made, request)
        is_changed |= _mend_fonts(document, made)
        is_changed |= made.faults.of_xmp and set_aside_inner_metadata(document, carrier)
        if not is_changed:
            return
        _validate(document, made, request)


def _redraw(document: pikepdf.Pdf, carrier: Carrier, made: Attempt, request: Request) -> None:
    in_place = made.conformance
    with redrawn(document, made.aim.level, request):
        _write(document, carrier, made, request)
    if not made.conformance.passed:  # a refusal is to name the faults of the source
        made.conformance = in_place


def _carry(source: Path, aim: Aim, carrier: Carrier) -> None:
    for part, data in zip((Part.LEADING_BYTES, Part.TRAILING_BYTES), envelope_of(source), strict=True):
        if data:
            carrier.add(part, data)
    for name, data in (aim.source_parts or {}).items():
        carrier.add_source_part(name, data)


def _prepare(document: pikepdf.Pdf, carrier: Carrier, made: Attempt, request: Request) -> None:
    aim, level = made.aim, basic_level(made.aim.level)
    dictionaries = list(all_dictionaries(document))
    if missing_fonts(dictionaries) and not aim.keeps_claims:
        from .missing_fonts import embed_fonts  # loads fontTools

        embedded = embed_fonts(document, dictionaries, level)
        made.notes += sorted(embedded.notes)
        made.obstacle = embedded.obstacle
    repair(document, dictionaries, carrier, aim.level)
    intent = None
    if not exchange_claims(document) or not colours.share_output_intent(document, level, request):
        intent = colours.output_intent(document, carrier, level)
    declare(
        document, carrier, aim.level, intent, keeps_metadata=aim.keeps_metadata, keeps_claims=aim.keeps_claims
    )
    if aim.keeps_claims:
        exchange.let_pdfa_come_first(document)


def attempt(source: Path, aim: Aim, request: Request) -> Attempt:
    """Write the PDF at `source` to the request's destination, whether or not that conforms."""
    made = Attempt(aim)
    with open_pdf(source, request.limits) as document:
        detach_information(document)
        carrier = Carrier(document)
        _carry(source, aim, carrier)
        _prepare(document, carrier, made, request)
        if aim.keeps_claims and not exchange.can_stay(document, aim.level):
            return made
        _write(document, carrier, made, request)
        if not made.faults.of_embedding:
            made.obstacle = None
        # Where no stand-in could be found, Ghostscript would draw other letters, or none.
        may_redraw = aim.may_redraw and not aim.keeps_claims and not made.obstacle
        if may_redraw and not made.conformance.passed and made.faults.of_drawing and GHOSTSCRIPT.find():
            _redraw(document, carrier, made, request)
    return made
