"""Ghostscript, asked never to resample an image or compress one with loss; and its faulty releases."""

import functools
import re
import tempfile
from pathlib import Path
from typing import NamedTuple

from ...errors import UnavailableError, unreadable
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
_INK_BOX = re.compile(r"^%%BoundingBox: (-?\d+) (-?\d+) (-?\d+) (-?\d+)", re.MULTILINE)
_PRINT_CMYK_PROFILE = """
    currentuserparams /ICCProfilesDir get dup dup length 1 sub get (/) 0 get ne { (/) concatstrings } if
    (default_cmyk.icc) concatstrings (r) file /profile exch def
    (%stdout) (w) file /output exch def
    { profile 4096 string readstring exch output exch writestring not { exit } if } loop output flushfile
"""
_PROFILE_TIMEOUT = 60  # seconds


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


def distil(source: Path, destination: Path, timeout: float, *options: str) -> Messages:
    """Write PostScript, EPS or PDF out as a new PDF."""
    output_file = str(destination).replace("%", "%%")  # a single % stands for the page number
    settings = [*_TO_PDF, f"-sOutputFile={output_file}", *_LOSSLESS, *options, *_EMBED_EVERY_FONT]
    finished = run([_program(), *_BATCH, *settings, "-f", source], timeout)
    if not destination.exists():
        raise unreadable("Ghostscript found no page to draw.")
    said = finished.stdout.decode(errors="replace")
    substitutions = _SUBSTITUTION.findall(f"{said}\n{finished.stderr}")
    return Messages(
        substitutes={missing: stand_in for stand_in, missing in substitutions},
        loaded_fonts=_OWN_FONT.findall(said),
        warnings=[line.strip() for line in (*_WARNING.findall(said), finished.stderr) if line],
    )


def ink_boxes(source: Path, timeout: float) -> list[Box]:
    """For each page of a PostScript file, the box around its marks on a sheet without bounds."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "boxes")
        # The device writes to standard error, of which `run` keeps only the end.
        command = [_program(), "-q", *_BATCH, "-sDEVICE=bbox", "-r144", "-f", str(source)]
        run(["sh", "-c", 'exec "$@" 2>"$0"', report, *command], timeout, capture=False)
        return [Box(*map(float, edges)) for edges in _INK_BOX.findall(report.read_text("latin-1"))]


def cmyk_profile() -> bytes:
    """The ICC profile by which Ghostscript itself reads device CMYK."""
    return _cmyk_profile(_program())


@functools.cache
def _cmyk_profile(program: str) -> bytes:
    return run([program, "-q", *_BATCH, "-dNODISPLAY", "-c", _PRINT_CMYK_PROFILE], _PROFILE_TIMEOUT).stdout
