"""Ghostscript, asked never to resample an image or compress one with loss."""

from pathlib import Path

from ...errors import unreadable
from ...tools.processes import run
from ...tools.programs import GHOSTSCRIPT

_LOSSLESS = [
    *(f"-dDownsample{kind}Images=false" for kind in ("Color", "Gray", "Mono")),
    *(f"-dAutoFilter{kind}Images=false" for kind in ("Color", "Gray")),
    *(f"-d{kind}ImageFilter=/FlateEncode" for kind in ("Color", "Gray")),
]


def distil(source: Path, destination: Path, timeout: float, *options: str) -> None:
    """Write PostScript, EPS or PDF out as a new PDF."""
    arguments = [
        GHOSTSCRIPT.path(),
        "-q",
        "-dSAFER",
        "-dBATCH",
        "-dNOPAUSE",
        "-sDEVICE=pdfwrite",
        "-dEPSCrop",
    ]
    arguments += ["-dAutoRotatePages=/None", f"-sOutputFile={str(destination).replace('%', '%%')}"]
    run(
        [*arguments, *_LOSSLESS, *options, "-c", "<</NeverEmbed []>> setdistillerparams", "-f", source],
        timeout,
    )
    if not destination.exists():
        raise unreadable("Ghostscript found no page to draw.")
