"""`pdfa` and `pdfa-repair`: the gentlest route that conforms.

First the file is repaired in place: missing fonts are embedded and device colours are given profiles,
and no page's content is touched. Only if fonts or graphics still fail does Ghostscript redraw the pages.
"""

from collections.abc import Mapping
from pathlib import Path

from ....codes import ReasonCode
from ....convert.protocol import Request
from ....errors import RefusedError, unsupported
from ....text import printable
from ....tools.programs import GHOSTSCRIPT, VERAPDF
from .. import illustrator, postscript
from ..claims import exchange_standard
from ..dsc import statements_of
from ..envelope import has_pdf_header
from ..formats import FORMATS, PDFA_LEVELS
from ..read import all_dictionaries, is_attachment, open_pdf
from .attempt import Aim, Attempt, attempt
from .levels import levels_from
from .twins import disagreements


def _survey(source: Path, request: Request) -> tuple[bool, str]:
    """Whether the file has attachments, and the standard for exchange that it claims."""
    request.used("pikepdf")
    with open_pdf(source, request.limits) as document:
        if illustrator.shows_only_a_notice(document, source):
            remedy = 'Save it again in Illustrator with "Create PDF Compatible File".'
            raise RefusedError(f"{illustrator.NO_PDF_CONTENT}.", remedy=remedy)
        return any(map(is_attachment, all_dictionaries(document))), exchange_standard(document)


def _refusal(failed: Attempt) -> RefusedError:
    code = ReasonCode.TOOL_MISSING
    if not VERAPDF.find():
        remedy = f"It knows only part of PDF/A, and {VERAPDF.missing}"
    elif failed.faults.of_drawing and not GHOSTSCRIPT.find():
        remedy = f"Its pages need redrawing, and {GHOSTSCRIPT.missing}"
    else:
        remedy = "Keep the original, or try another level or a command rule."
        code = ReasonCode.INVALID_OUTPUT
    result = failed.conformance
    message = f"{result.validator} does not pass it as PDF/A-{failed.aim.level}: {result.summary}. {remedy}"
    return RefusedError(message, code=code)


def _gently(source: Path, aim: Aim, request: Request, standard: str) -> Attempt:
    """Keep the claim to a standard for exchange, and the metadata as it is, for as long as that conforms."""
    for keeps_claims in (True, False) if standard else (False,):
        keeps_metadata = aim.keeps_metadata and (keeps_claims or not standard)
        made = attempt(
            source, aim._replace(keeps_claims=keeps_claims, keeps_metadata=keeps_metadata), request
        )
        if made.aim.keeps_metadata and made.faults.of_metadata:
            made = attempt(source, made.aim._replace(keeps_metadata=False), request)
        if made.conformance.passed:
            break
    return made


def _accept(made: Attempt, request: Request, standard: str) -> None:
    if not made.conformance.passed:
        raise made.obstacle or _refusal(made)
    request.notes.extend(made.notes)
    if standard and not made.aim.keeps_claims:
        request.notes.append(printable(f"the claim to be {standard} is withdrawn, as it would not be true"))


def make_conform(source: Path, request: Request, source_parts: Mapping[str, bytes] | None = None) -> None:
    """Write the PDF at `source` to the request's destination as PDF/A, or refuse.

    `source_parts` are those of the file that the PDF was made of, which the output is to carry.
    """
    has_attachments, standard = _survey(source, request)
    level = request.options.get("level") or ("3b" if has_attachments else "2b")  # only 3 permits any format
    aim = Aim(level, source_parts, may_redraw=True)
    _accept(_gently(source, aim, request, standard), request, standard)


def _convert_postscript(request: Request) -> None:
    request.used(GHOSTSCRIPT)
    statements = statements_of(request.source)
    distilled = request.destination.parent.with_name("distilled.pdf")
    if postscript.distil(request.source, statements, distilled, request.timeout).program != request.source:
        request.notes.append(postscript.OWN_PROCEDURES)
    if postscript.is_blank_artwork(statements, distilled):
        raise unsupported(f"{postscript.BLANK_ARTWORK}.")
    make_conform(distilled, request, statements.parts)


def convert(request: Request) -> None:
    """Write a PDF as PDF/A. PostScript and EPS are distilled to PDF first."""
    family = FORMATS.get(request.source_format)
    # PRONOM has one identifier for the PDF and the PostScript of Illustrator 9.
    if family and (
        family.group == "postscript" or (family.name == "ai" and not has_pdf_header(request.source))
    ):
        _convert_postscript(request)
    else:
        make_conform(request.source, request)


def _is_worth_redrawing(made: Attempt) -> bool:
    """A new drawing has no tags, and for part 1 it would turn whatever is transparent into an image."""
    return made.aim.level.endswith("b") and made.faults.of_drawing and not made.faults.of_transparency


def repair(request: Request) -> None:
    """Make a file that claims PDF/A conform: at its own level, or else at the nearest that it can meet."""
    has_attachments, standard = _survey(request.source, request)
    claimed = PDFA_LEVELS.get(request.source_format, "2b")
    chosen = request.options.get("level")
    levels = [chosen] if chosen else levels_from(claimed, has_attachments=has_attachments)
    why = "the rule asks for that" if chosen else ""
    if not chosen and claimed[0] == "1":
        with open_pdf(request.source, request.limits) as document:
            names = disagreements(document)
        if names:  # nothing tells which is right, and a later part keeps both
            levels = [level for level in levels if level[0] != "1"]
            why = f"its document information and its XMP differ in {', '.join(names)}"
    attempts = []
    for level in levels:
        attempts.append(_gently(request.source, Aim(level, keeps_metadata=True), request, standard))
        if attempts[-1].conformance.passed:
            break
    first, last = attempts[0], attempts[-1]
    if not last.conformance.passed and (redrawable := next(filter(_is_worth_redrawing, attempts), None)):
        last = attempt(request.source, redrawable.aim._replace(may_redraw=True), request)
    _accept(last if last.conformance.passed else first, request, standard)
    if last.aim.level != claimed:
        why = why or first.conformance.summary
        request.notes.append(printable(f"it claimed PDF/A-{claimed}, and is PDF/A-{last.aim.level}: {why}"))
