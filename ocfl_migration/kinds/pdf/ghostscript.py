"""Ghostscript, asked never to resample an image or compress one with loss; and its faulty releases."""

import functools
import re
import tempfile
from pathlib import Path
from typing import NamedTuple

from ...codes import ReasonCode
from ...errors import ConversionError, UnavailableError, restated, unreadable
from ...text import printable
from ...tools.processes import run
from ...tools.programs import GHOSTSCRIPT
from .dsc import Box

_BATCH = ("-dSAFER", "-dBATCH", "-dNOPAUSE")
_TO_PDF = ("-sDEVICE=pdfwrite", "-dEPSCrop", "-dAutoRotatePages=/None")
_LOSSLESS = (
    "-dDownsampleColorImages=false",
    "-dDownsampleGrayImages=false",
    "-dDownsampleMonoImages=false",
    "-dAutoFilterColorImages=false",
    "-dAutoFilterGrayImages=false",
    "-dColorImageFilter=/FlateEncode",
    "-dGrayImageFilter=/FlateEncode",
)
#: Ghostscript would otherwise leave out the 14 standard fonts.
_EMBED_EVERY_FONT = ("-c", "<</NeverEmbed []>> setdistillerparams")

#: Earlier releases are untested, and some lose metadata (9.24). OCRmyPDF asks for this one too.
_OLDEST_RELEASE = (9, 54, 0)
#: These can garble the text of a PDF. PostScript is not affected.
_GARBLES_TEXT = ((10, 0, 0), (10, 2, 0))
#: These cut up to 15 bytes off the end of a JPEG that they pass through (Ghostscript's bug 708956).
_CUTS_JPEGS = ((10, 6, 0), (10, 6, 99))

_SUBSTITUTION = re.compile(r"Substituting (?:CID )?font (?:resource)?/?(\S+) for /?(\S+?)[.,]?(?:\s|$)")
_OWN_FONT = re.compile(r"^Loading (\S+) font from ", re.MULTILINE)
_WARNING = re.compile(r"^.*(?:\berror\b|\bwarning\b|\*\*\*\*).*$", re.MULTILINE | re.IGNORECASE)
_FATAL_ERROR = re.compile(r"(?<=Error: )/.{1,200}")
_POSITION = re.compile(r"Current file position is (\d+)")
_REMEDY = "Look for an undamaged copy, or try a command rule."
_INK_BOX = re.compile(r"^%%BoundingBox: (-?\d+) (-?\d+) (-?\d+) (-?\d+)", re.MULTILINE)
_PRINT_CMYK_PROFILE = """
    currentuserparams /ICCProfilesDir get dup dup length 1 sub get (/) 0 get ne { (/) concatstrings } if
    (default_cmyk.icc) concatstrings (r) file /profile exch def
    (%stdout) (w) file /output exch def
    { profile 4096 string readstring exch output exch writestring not { exit } if } loop output flushfile
"""
_PROFILE_TIMEOUT = 60  # seconds


class UndefinedNameError(ConversionError):
    """The program uses an operator or a resource that neither it nor Ghostscript defines."""


class Messages(NamedTuple):
    """What Ghostscript said while it ran a file."""

    #: The font that stands in for each one that it did not find.
    substitutes: dict[str, str]
    #: The installed fonts that it loaded, those for PostScript's standard fonts among them.
    loaded_fonts: list[str]
    warnings: list[str]


def release() -> tuple[int, ...]:
    """Such as (10, 2, 1). Empty if the program does not say."""
    found = re.match(r"(\d+)\.(\d+)(?:\.(\d+))?", GHOSTSCRIPT.version())
    return tuple(int(number or 0) for number in found.groups()) if found else ()


def can_garble_text() -> bool:
    """Whether the installed release is known to spoil the text of some PDFs."""
    return _GARBLES_TEXT[0] <= release() <= _GARBLES_TEXT[1]


def cuts_jpegs() -> bool:
    """Whether the installed release is known to spoil the JPEGs that it passes through."""
    return _CUTS_JPEGS[0] <= release() <= _CUTS_JPEGS[1]


def _program() -> str:
    if () < release() < _OLDEST_RELEASE:
        version = GHOSTSCRIPT.version()
        raise UnavailableError(f"Ghostscript {version} is known to spoil files. Install 9.54 or later.")
    return GHOSTSCRIPT.path()


def _place(said: str) -> str:
    found = _POSITION.search(said)
    return f", before byte {int(found[1]):,}" if found else ""


def _run(arguments: list[str], timeout: float) -> tuple[str, str]:
    """All that Ghostscript writes to standard output and to standard error, even if it fails."""
    with tempfile.TemporaryDirectory() as folder:
        printed, errors = Path(folder, "printed"), Path(folder, "errors")
        redirecting = ["sh", "-c", 'exec "$@" >"$0/printed" 2>"$0/errors"', folder]
        command = [*redirecting, _program(), *_BATCH, *arguments]
        try:
            run(command, timeout, capture=False)
        except ConversionError as error:
            if error.code != ReasonCode.CONVERTER_FAILED:
                raise restated(error, str(error).replace("sh ", "gs ", 1)) from None
            said = printed.read_text("latin-1") + errors.read_text("latin-1")
            cause = found[0] if (found := _FATAL_ERROR.search(said)) else " ".join(said.split()[-30:])
            message = f"Ghostscript cannot run it: {printable(cause) or 'no message'}{_place(said)}."
            failure = (UndefinedNameError if cause.startswith("/undefined") else ConversionError)(
                message, remedy=_REMEDY
            )
            raise failure from None
        return printed.read_text("latin-1"), errors.read_text("latin-1")


def distil(source: Path, destination: Path, timeout: float, *options: str) -> Messages:
    """Write PostScript, EPS or PDF out as a new PDF."""
    output_file = str(destination).replace("%", "%%")  # a single % stands for the page number
    settings = [*_TO_PDF, f"-sOutputFile={output_file}", *_LOSSLESS, *options, *_EMBED_EVERY_FONT]
    said, complained = _run([*settings, "-f", str(source)], timeout)
    if not destination.exists():
        raise unreadable("Ghostscript found no page to draw.")
    substitutions = _SUBSTITUTION.findall(f"{said}\n{complained}")
    return Messages(
        substitutes={missing: stand_in for stand_in, missing in substitutions},
        loaded_fonts=_OWN_FONT.findall(said),
        warnings=[
            line.strip() for line in (*_WARNING.findall(said), *complained.splitlines()) if line.strip()
        ],
    )


def ink_boxes(source: Path, timeout: float) -> list[Box]:
    """For each page of a PostScript file, the box around its marks on a sheet without bounds."""
    _, report = _run(["-q", "-sDEVICE=bbox", "-r144", "-f", str(source)], timeout)
    return [Box(*map(float, edges)) for edges in _INK_BOX.findall(report)]


def cmyk_profile() -> bytes:
    """The ICC profile by which Ghostscript itself reads device CMYK."""
    return _cmyk_profile(_program())


@functools.cache
def _cmyk_profile(program: str) -> bytes:
    return run([program, "-q", *_BATCH, "-dNODISPLAY", "-c", _PRINT_CMYK_PROFILE], _PROFILE_TIMEOUT).stdout
