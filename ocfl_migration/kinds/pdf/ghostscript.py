"""Ghostscript, asked never to resample an image or compress one with loss."""

from pathlib import Path

from ...errors import unreadable
from ...tools.processes import run
from ...tools.programs import GHOSTSCRIPT

_TO_PDF = (
    "-q",
    "-dSAFER",
    "-dBATCH",
    "-dNOPAUSE",
    "-sDEVICE=pdfwrite",
    "-dEPSCrop",
    "-dAutoRotatePages=/None",
)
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


def distil(source: Path, destination: Path, timeout: float, *options: str) -> None:
    """Write PostScript, EPS or PDF out as a new PDF."""
    output_file = str(destination).replace("%", "%%")  # a single % stands for the page number
    settings = [*_TO_PDF, f"-sOutputFile={output_file}", *_LOSSLESS, *options, *_EMBED_EVERY_FONT]
    run([GHOSTSCRIPT.path(), *settings, "-f", source], timeout)
    if not destination.exists():
        raise unreadable("Ghostscript found no page to draw.")
